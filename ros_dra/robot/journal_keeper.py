"""Write a robot's journal whenever anything has changed that others may come to rely on."""

from dataclasses import replace

from ros_dra.robot.allocation_state import AllocationState
from ros_dra.robot.assignment import Assignment
from ros_dra.storage.journal import Journal, SavedState
from ros_dra.team.packets import STEP_BITS, Links
from ros_dra.team.view import TeamView


class JournalKeeper:
    """``saved`` is what the robot has started from."""

    def __init__(self, journal: Journal, saved: SavedState, view: TeamView) -> None:
        self.starts = saved.starts + 1
        self._journal = journal
        self._view = view
        self._mark: object = None
        self._links = {view.membership.own.member_id: saved.links}

    @property
    def serial(self) -> int:
        """The number of the present step, higher than any of this start or an earlier one."""
        return self.starts << STEP_BITS | self._view.steps

    @property
    def links(self) -> Links:
        """The ledger's totals as they are on the disk, for the present incarnation."""
        return self._links.get(self._view.membership.own.member_id, {})

    def save(self, allocation: AllocationState, assignment: Assignment | None) -> bool:
        """Return whether the journal is up to date. If not, the view has the error."""
        view = self._view
        told = view.notices.pauses.stamps, view.orders.orders
        if (mark := (allocation.changes, told, assignment and assignment.mark)) != self._mark:
            state = self.state(allocation, assignment)
            try:
                self._journal.save(state)
            except OSError as error:
                view.journal_error = error
                return False
            self._mark, self._links = mark, {view.membership.own.member_id: state.links}
        view.journal_error = None
        return True

    def state(self, allocation: AllocationState, assignment: Assignment | None) -> SavedState:
        """What it would save now."""
        view, team = self._view, self._view.team
        state = SavedState(
            team=team.fingerprints,
            robot=view.robot,
            starts=self.starts,
            records=tuple(view.membership.records.values()),
            links=allocation.ledger.links,
            serials=view.peers.serials,
            ownership=None,
            pauses=tuple(view.notices.pauses.stamps.items()),
            orders=view.orders.orders,
            revision=team.version.digest,
        )
        if assignment is None:
            return state
        return replace(
            state,
            ownership=assignment.standing.ownership,
            progress=assignment.progress,
            ages=assignment.ages_to_save,
            jobs=assignment.begun,
        )
