"""Which work a robot does now: the job whose turn it is, or else its patrol or nothing.

The team's standing territories outlast a job, which shares out its cells on a map of its own.
"""

import math

from ros_dra.motion.stall import STUCK
from ros_dra.robot.carry_over import move_job_ages, move_patrol_ages
from ros_dra.storage.journal import SavedJob, SavedState
from ros_dra.team.capabilities import Capabilities
from ros_dra.team.member_status import Status
from ros_dra.team.orders import Kind, Order, Outcome
from ros_dra.team.packets import OwnershipPacket
from ros_dra.team.view import TeamView
from ros_dra.territory.handover import Handover
from ros_dra.tours.ages import CellState
from ros_dra.work.job.first_parts import first_map
from ros_dra.work.job.job import Job
from ros_dra.work.patrol.patrol import Patrol
from ros_dra.work.work import REPLAN_STEPS

_SAVE_AGES_EVERY = 120  # steps, while it drives
_SECOND_LOOK = 120.0  # seconds for which a job with blocked cells stays open


class Assignment:
    """Call ``follow_orders`` at the start of each step, and ``end_step`` at its end."""

    def __init__(self, view: TeamView, saved: SavedState, own: Capabilities) -> None:
        team, floor = view.team, view.team.floor
        assert floor
        assert saved.ownership
        self.standing = Handover(floor, view.robot, saved.ownership)
        self.order: Order | None = None
        """The job that it is on."""
        self.ages_to_save = saved.ages
        self._view = view
        self.ages = team.patrol_ages()
        """Of its patrol, which outlast a job."""
        self.ages.restore(*saved.ages)
        self._begun = {job.tag: job for job in saved.jobs}
        self._progress_to_save, self._complete_at = 0, math.inf
        self._doing = self._wanted()
        self.work: Patrol | Job = (
            Job(view, self.standing, own, saved.progress) if team.once else self._begin(own)
        )

    @property
    def mark(self) -> object:
        """Changes whenever the journal should be written."""
        territories = self.standing.territory, self.work.handover.territory
        return territories, self._progress_to_save, self.ages_to_save

    @property
    def progress(self) -> bytes:
        """With ``job: once``, each cell's state."""
        return self.work.ages.states.tobytes() if self._view.team.once else b""

    @property
    def begun(self) -> tuple[SavedJob, ...]:
        """The open jobs that it has worked on. An earlier one that is heard of late goes first."""
        work, jobs = self.work, self._begun.copy()
        if work.tag:
            jobs[work.tag] = SavedJob(work.tag, work.handover.ownership, work.ages.states.tobytes())
        return tuple(jobs[job.tag] for job in self._view.orders.jobs if job.tag in jobs)

    def carry_on_from(self, before: "Assignment") -> None:
        """After an update. A journal has rounded ages of cells, and these are exact, of nodes."""
        old, new, work = before._view.team, self._view.team, self.work
        move_patrol_ages(before.ages, self.ages, old, new)
        if (work.tag and work.tag == before.work.tag) or (old.once and new.once):
            move_job_ages(before.work.ages, work.ages, old, new)
        work.carry_on_from(before.work)

    def follow_orders(self, own: Capabilities) -> bool:
        """Return whether the work has changed."""
        view, before = self._view, self.work
        if view.team.once or not view.orders.revision:
            return False
        if self.order and isinstance(before, Job) and before.is_complete:
            self._complete_at = min(self._complete_at, view.now)
            is_blocked = (before.ages.states == CellState.BLOCKED).any()
            if view.now >= self._complete_at + _SECOND_LOOK * is_blocked:
                view.orders.merge([self.order._replace(outcome=Outcome.DONE)])
        if (wanted := self._wanted()) == self._doing:
            return False
        self._begun, self._doing = {job.tag: job for job in self.begun}, wanted
        self.standing.absent = view.roster.silent = frozenset()
        view.roster.excuse(view.now, [view.robot])
        self.work = self._begin(own)
        self.work.carry_on_from(before)
        return True

    def hear(self, packet: OwnershipPacket) -> None:
        """Merge a part of the standing map, or of the present job's."""
        if not packet.job or packet.job == self.work.tag:
            handover = self.work.handover if packet.job else self.standing
            handover.ownership = handover.ownership.merged(packet.delta.runs)

    def end_step(self) -> None:
        """Note what is worth saving."""
        work, steps = self.work, self._view.steps
        if isinstance(work, Job):
            self.ages.now += self._view.team.period
            if steps % REPLAN_STEPS == 1:
                self._progress_to_save = work.ages.revision
        elif steps % _SAVE_AGES_EVERY == 0 and work.navigator.stall.seconds < STUCK / 2:
            self.ages_to_save = work.ages.now, work.ages.codes().tobytes()

    def _wanted(self) -> int | str:
        """A job's tag, ``patrol`` or ``idle``."""
        team, orders = self._view.team, self._view.orders
        jobs = (job for job in orders.jobs if team.has_zones(job.zones))
        is_in_team = self._view.membership.own.status != Status.RETIRED
        self.order = next(jobs, None) if is_in_team and not team.once else None
        if self.order:
            return self.order.tag
        return team.job if orders.mode is None else "idle" if orders.mode == Kind.IDLE else "patrol"

    def _begin(self, own: Capabilities) -> Patrol | Job:
        view, floor, order = self._view, self.standing.floor, self.order
        self._complete_at = math.inf
        if order:
            _, ownership, done = self._begun.get(order.tag) or SavedJob(
                order.tag, first_map(view.team, order.zones), b""
            )
            return Job(view, Handover(floor, view.robot, ownership), own, done, order)
        if self._doing == "idle":
            return Job(view, self.standing, own, bytes([CellState.DONE]) * len(floor))
        return Patrol(view, self.standing, own, self.ages)
