"""When each robot's latest record was made, by this robot's clock."""

from collections.abc import Container, Mapping

from ros_dra.team.packets import STEP_BITS, MemberRecord

_DRIFT = 1.1  # how much slower another robot's steps may be


class RecordDates:
    """A record that was relayed is older than it seems. Its serial tells by how much.

    A ``generous`` date is the latest that is plausible. Otherwise it is the likeliest, for which
    the robots are taken to have started together.
    """

    def __init__(self, period: float, generous: bool) -> None:
        self.made_at: dict[int, float] = {}
        self._period = period * (_DRIFT if generous else 1.0)
        self._generous = generous
        self._serials: dict[int, int] = {}

    def follow(
        self, now: float, team: Mapping[int, MemberRecord], in_range: Container[int]
    ) -> dict[int, float]:
        """For each robot with a later record and no restart, how old its last one had become."""
        gaps = {}
        for robot, record in team.items():
            if (serial := self._serials.get(robot)) == record.serial:
                continue
            made_at = now
            if serial is not None and 0 < (steps := record.serial - serial) < 2 ** (STEP_BITS - 1):
                gaps[robot] = now - self.made_at[robot]
                if robot not in in_range:
                    made_at = min(now, self.made_at[robot] + steps * self._period)
            elif not (serial or self._generous or robot in in_range):
                made_at = min(now, record.serial % 2**STEP_BITS * self._period)
            self._serials[robot], self.made_at[robot] = record.serial, made_at
        return gaps
