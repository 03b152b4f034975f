"""One robot's controller for ``job: once``. Its lap time is the time until it is home."""

import math
from collections.abc import Mapping

import numpy as np

from ros_dra.arrays import Ints, Point
from ros_dra.floor.cell_graph import Floor
from ros_dra.motion.route import NEAR_ENOUGH
from ros_dra.team.capabilities import Capabilities
from ros_dra.team.member_status import Status
from ros_dra.team.membership import Membership
from ros_dra.team.packets import MemberRecord
from ros_dra.team.record_dates import RecordDates
from ros_dra.team.team_config import TeamConfig
from ros_dra.territory.handover import FRESH, NOBODY, Contact, TerritorySummary
from ros_dra.territory.ownership import OwnershipMap, Runs, owner_of
from ros_dra.work.job.ending import BlockedCells, cells_round
from ros_dra.work.job.errands import Errands
from ros_dra.work.job.helping import Helping
from ros_dra.work.job.open_path import OpenPath
from ros_dra.work.job.progress import Progress
from ros_dra.work.job.work_stealing import Worker, stretch_to_give, timetable
from ros_dra.work.search import reachable
from ros_dra.work.work import Work

# In seconds.
_IDLE = 0.01  # the least that a robot has left, until it has finished
_OUT_OF_ACTION = 600.0  # added while it cannot sweep, so that others come for its cells
_NO_WAY_HOME = 60.0  # after this long near home, or cut off from it, it is as near as it can be
_STUCK = 60.0  # with work to do, and no move of _STILL. It then counts as out of action
_STILL = 0.1  # metres
_NEAR_HOME = 2.0  # metres
_JUMP = 3.0  # times its longest step; no line is drawn across a larger change of its pose


class Job(Work):
    """Sweeps its open cells, takes more from robots that are behind, and goes home."""

    def __init__(
        self,
        team: TeamConfig,
        floor: Floor,
        robot: int,
        ownership: OwnershipMap,
        own: Capabilities,
        states: bytes,
    ) -> None:
        self.progress = Progress(floor, states)
        self._home = team.homes[robot]
        driven = team.driving_graph if own.body else floor
        self._path = OpenPath(driven, own.body, own.speed, self.progress, self._home)
        super().__init__(team, robot, ownership, own.body, self._path)
        self._dates = RecordDates(team.period, generous=False)
        self._helping = Helping()
        self._errands = Errands(floor, robot, team.homes, team.radio_range)
        self._blocked = BlockedCells(self.progress, self._path, team.period)
        self._assigned: tuple[Runs | None, set[int]] = None, set()
        self._in_range: frozenset[int] = frozenset()
        self._position: Point | None = None
        self._seconds = self._first_seconds = self._homing_for = 0.0
        self._busy, self._can_sweep = True, False
        self._stood_at: Point = (math.inf, math.inf)
        self._stood_for = 0.0

    @property
    def is_complete(self) -> bool:
        """Whether it knows that no cell of the whole floor is open."""
        return 0 not in self.progress.states

    @property
    def is_home(self) -> bool:
        """Whether it has got there, or as near as it can."""
        home = self.patrol.floor.waypoints[self._home]
        there = self._position is not None and math.dist(self._position, home) <= NEAR_ENOUGH / 2
        return (there and self.patrol.cell == self._home) or self._homing_for > _NO_WAY_HOME

    @property
    def pace(self) -> float:
        """The seconds that a cell takes it, as planned and then measured."""
        path = self._path
        return self._floor.cell_size * path.stretch * self.patrol.slowness / path.costs.speed

    @property
    def lap_time(self) -> float:
        """It is 0 only when the robot knows that the job is complete."""
        if self.is_complete:
            return 0.0
        return max(self._seconds, _IDLE) + _OUT_OF_ACTION * (self._busy and not self._can_sweep)

    @property
    def not_found(self) -> frozenset[int]:
        return frozenset(self._errands.not_found)

    @property
    def has_handed_over(self) -> bool:
        return True

    @property
    def summary(self) -> TerritorySummary:
        return super().summary._replace(requesting=self._helping.asking)

    def _hand_over(
        self, contacts: Mapping[int, Contact], membership: Membership, gradient: float
    ) -> None:
        team, self._in_range = membership.members, frozenset(contacts)
        self._dates.follow(self._now, team, contacts)
        self._accept_cells(membership.retired)
        near = {k: c for k, c in contacts.items() if k in team and c.mutual and c.age <= FRESH}
        takers = {k for k in near if team[k].max_cells} - self.away - self.paused
        takers -= self._cut_off.hand_over(contacts, takers)
        if team[self._robot].status == Status.LEAVING:
            if takers:
                self._handover.give(min(takers), self.ownership.owned(self._robot))
            self._helping.stop_asking()
        elif self._robot not in self.paused:
            self._share_work({k: near[k] for k in takers}, team)
            if self._is_replanning and not self._busy and self.patrol.cell is not None:
                self._choose_errand(self.patrol.cell, team)

    def _share_work(self, near: Mapping[int, Contact], team: Mapping[int, MemberRecord]) -> None:
        if self._team.rule is None or self._assigned[0] is not self.territory:
            self._helping.stop_asking()
            return
        if self._can_sweep and self._path.is_planned and self._room(self._robot, team):
            others = {k: team[k].lap for k in self._contacts if k in team and k not in self.paused}
            self._helping.ask(self._now, self.lap_time, others)
        else:
            self._helping.stop_asking()
        # A helper's figures must be from after its last gift, from this robot or from another.
        helpers = {
            k: team[k].lap
            for k, contact in near.items()
            if contact.summary.requesting == self._robot
            and contact.summary.cell != NOBODY
            and contact.summary.territory_hash == self.ownership.territory_hash(k)
        }
        if self._busy and (helper := self._helping.answer(self._now, helpers)) is not None:
            gift = self._gift_for(near[helper].summary.cell, team[helper], self._room(helper, team))
            self._handover.give(helper, gift)

    def _room(self, robot: int, team: Mapping[int, MemberRecord]) -> int:
        """How many more cells a robot's largest share allows."""
        return max(0, int(team[robot].max_cells) - int(self.ownership.sizes[robot]))

    def _gift_for(self, cell: int, record: MemberRecord, most: int) -> Ints:
        here, path = self.patrol.cell, self._path
        if not self._can_sweep or here is None:
            return self._open_cells(self._robot)[:most]
        if not (path.is_planned and (ahead := path.ahead)) or here in path.unreachable:
            return np.zeros(0, np.int64)
        own = Worker(here, self._reachable_home(here), self._seconds, self.pace)
        pace = self._floor.cell_size / max(record.sweep_speed, 1e-6)
        helper = Worker(cell, self._team.homes[record.robot], record.lap, pace)
        its_cells = self._open_cells(record.robot)
        return np.array(stretch_to_give(path, ahead, own, helper, its_cells, most), np.int64)

    def _open_cells(self, robot: int) -> Ints:
        return self.progress.open_among(self.ownership.owned(robot))

    def _choose_errand(self, here: int, team: Mapping[int, MemberRecord]) -> None:
        cells = self.progress.open_among(np.arange(len(self._floor)))
        owners = owner_of(self.ownership.entries[cells])
        others = set(owners.tolist()) - {self._robot} - self.paused
        due = dict.fromkeys((*others, self._robot), self._first_seconds)
        for k in others.intersection(team):
            if team[k].lap > _IDLE:
                due[k] = self._dates.made_at[k] + team[k].lap
        work = {k: cells[owners == k] for k in sorted(others)}
        speed = self._path.costs.speed / self.patrol.slowness
        may_help = self._team.rule is not None and self._room(self._robot, team) > 0
        self._errands.choose(self._now, here, speed, work, due, may_help)

    def _update_tour(self, now: float, position: Point | None, speed: float) -> None:
        self._note_visits(position, speed)
        path, here = self._path, self.patrol.cell
        ready = bool(position and speed) and self._robot not in self.away
        if position and math.dist(position, self._stood_at) > _STILL:
            self._stood_at, self._stood_for = position, 0.0
        self._stood_for += self._period * (ready and self._busy)
        self._can_sweep = ready and self._stood_for < _STUCK
        # A gift stays its own work, unless the taker is there to accept it.
        takers = self._handover.unaccepted().intersection(self._in_range)
        if changed := self._assigned != (self.territory, takers):
            self._assigned, runs = (self.territory, takers), self.territory
            duty = runs[~np.isin(owner_of(runs.entries), list(takers))].cells()
            path.assign(now, frozenset(duty.tolist()))
        if here is None:
            return
        planned = path.is_planned
        path.follow(now, here, self.patrol.route.points, self.patrol.skipped)
        ahead = path.ahead
        self._busy = bool(ahead) or not path.is_planned
        if (changed or not planned or self._is_replanning) and here not in path.unreachable:
            times = timetable(path.costs, [here, *ahead, self._reachable_home(here)])
            self._seconds = times[-1] * self.patrol.slowness
            self._first_seconds = self._first_seconds or now + self._seconds

    def _reachable_home(self, here: int) -> int:
        return here if self._home in self._path.unreachable else self._home

    def _note_visits(self, position: Point | None, speed: float) -> None:
        """A point turns between two poses, so its line goes through its route's corners."""
        before, self._position = self._position, position
        if position is None:
            return
        line = [position, position]
        longest = _JUMP * self._path.costs.speed * self._period + self._floor.cell_size / 2
        if before and math.dist(before, position) < longest:
            line = [before, *(() if self._body else self.patrol.corners_passed(position)), position]
        self.progress.drove(line)

    def _destination(self, now: float, speed: float, contacts: Mapping[int, Contact]) -> int | None:
        here, path = self.patrol.cell, self._path
        if here is None or self._position is None or self.errand is not None:
            return self.errand
        if self._busy:
            self._errands.cancel()
            self._homing_for = 0.0
            return None
        if (target := self._blocked.look(here, self.patrol.skipped)) is None:
            near = {k for k, contact in contacts.items() if contact.mutual}
            target, given_up = self._errands.destination(
                now, self._period, here, near, path.unreachable
            )
            if given_up is not None:
                self._handover.take(self._open_cells(given_up))
        if target != self._home:
            self._homing_for = 0.0
            return target
        return self._way_home(self._position)

    def _way_home(self, position: Point) -> int:
        path, apart = self._path, math.dist(position, self.patrol.floor.waypoints[self._home])
        if apart < _NEAR_HOME and self._can_sweep and not self._homing_for:
            round_it = cells_round(self.progress, path, self._home)
            self._handover.take(reachable(round_it, path.unreachable))
        blocked = self._home in path.unreachable or self._home in self.patrol.skipped
        blocked |= self._stood_for >= _STUCK
        self._homing_for += self._period * (apart < _NEAR_HOME or blocked)
        return self._home
