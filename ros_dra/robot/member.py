"""A robot's own place in the team: it leaves and joins, retires others, and hears their records."""

from collections.abc import Callable

from ros_dra.robot.allocation_state import AllocationState
from ros_dra.robot.assignment import Assignment
from ros_dra.robot.journal_keeper import JournalKeeper
from ros_dra.team.incarnations import changed_status, news_of_itself
from ros_dra.team.member_status import Status, StatusEvent
from ros_dra.team.packets import (
    MemberRecord,
)
from ros_dra.team.silence_timeout import SilenceTimeout
from ros_dra.team.view import TeamView


class Member:
    """Each change of the membership goes through here, so that the ledger follows it."""

    def __init__(self, view: TeamView, allocation: AllocationState, journal: JournalKeeper) -> None:
        self.released = False
        """Whether it has left, and knows that a member knows: it can be switched off."""
        self._view = view
        self._membership = view.membership
        self._allocation = allocation
        self._journal = journal
        after = view.team.retire_after
        self._timeout = SilenceTimeout(view, after) if after else None

    def change_status(self, event: StatusEvent, heard_incarnation: int = 0) -> None:
        """If the event changes it at all."""
        own = self._membership.own
        if changed := changed_status(own, event, heard_incarnation):
            self.released &= changed.incarnation == own.incarnation
            self.announce(changed)

    def announce(self, own: MemberRecord) -> None:
        """Replace its own record."""
        self._membership.hear(own)
        self._allocation.follow_membership()

    def retire(self, robot: int, incarnation: int | None = None) -> None:
        """The given incarnation of a robot, or the latest known."""
        if incarnation is None:
            known = self._membership.records.get(robot)
            incarnation = known.incarnation if known else 0
        self.hear(MemberRecord(robot, incarnation, Status.RETIRED))

    def hear(self, record: MemberRecord, relayed: bool = True) -> None:
        """Merge a record of any robot."""
        view, membership = self._view, self._membership
        if record.robot != view.robot:
            known = membership.records.get(record.robot)
            membership.hear(record)
            if (latest := membership.records[record.robot]) is not known:
                view.roster.hear(view.now, latest, relayed)
                self._allocation.follow_membership()
        elif (event := news_of_itself(membership.own, self._journal.serial, record)) is not None:
            self.change_status(event, record.incarnation)
            if event == StatusEvent.HEARD_RETIRED:
                self.released = membership.own.status == Status.RETIRED

    def step(self, assignment: Assignment | None, save: Callable[[], bool]) -> None:
        """Retire those that an update has removed or that are long silent, and finish leaving."""
        view, membership = self._view, self._membership
        for robot in view.team.removed - membership.retired:
            if robot == view.robot:
                self.change_status(StatusEvent.TOLD_TO_LEAVE)
            else:
                self.retire(robot)
        status = membership.own.status
        if status == Status.LEAVING and not (assignment and len(assignment.standing.territory)):
            hearing = (membership.members[k].status for k in view.peers.mutual(view.steps))
            if Status.MEMBER in hearing and save():  # or a restart would undo it
                self.change_status(StatusEvent.HANDED_OVER)
        elif self._timeout and status == Status.MEMBER and view.steps % 8 == 0:
            for robot in self._timeout.expired():
                self.retire(robot)
