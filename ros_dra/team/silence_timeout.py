"""When a silent robot is retired, with ``retire_after``.

A time that is too short for the site would retire running robots again and again. So it doubles at
each such mistake, as in Chandra and Toueg's eventually perfect failure detector (JACM, 1996).
"""

from ros_dra.team.member_status import Status
from ros_dra.team.packets import STEP_BITS, MemberRecord
from ros_dra.team.view import TeamView


class SilenceTimeout:
    """For one robot."""

    def __init__(self, view: TeamView, seconds: float) -> None:
        self._view = view
        self._seconds = seconds
        self._retired: dict[int, MemberRecord] = {}

    def expired(self) -> list[int]:
        """The members to retire now."""
        view, roster, records = self._view, self._view.roster, self._view.membership.records
        for robot in [k for k in self._retired if records[k].status != Status.RETIRED]:
            starts = {
                each.serial >> STEP_BITS for each in (self._retired.pop(robot), records[robot])
            }
            self._seconds *= 2 if len(starts) == 1 else 1  # it had been running all along
        silent = [
            k
            for k in view.membership.others()
            if min(roster.silence(view.now, k), roster.unexplained(view.now, k)) > self._seconds
        ]
        self._retired |= {k: records[k] for k in silent if k in records}
        return silent
