"""Which operator commands a robot obeys. One that was recorded and sent again does nothing."""

from ros_dra.team.member_status import Status
from ros_dra.team.membership import Membership
from ros_dra.team.packets import Command

_LIFETIME = 60.0  # seconds


class CommandFilter:
    """A command names the incarnation and the serial of a heartbeat that the operator has heard."""

    def __init__(self, membership: Membership, period: float, serial: int) -> None:
        self._membership = membership
        self._lifetime = _LIFETIME / period
        self._last = serial

    def is_new(self, command: Command, serial: int) -> bool:
        """Of a command to this robot, or to retire any. ``serial`` is that of the present step."""
        known = self._membership.records.get(command.robot)
        if command.verb == "retire":
            done = command.incarnation, Status.RETIRED
            return known is None or (known.incarnation, known.status) < done
        in_time = max(self._last, serial - self._lifetime) < command.serial < serial
        if not (in_time and known and known.incarnation == command.incarnation):
            return False
        self._last = command.serial
        return True
