"""One robot's work with ``job: once``. Its lap time is the time until it is home."""

from collections.abc import Mapping

import numpy as np

from ros_dra.arrays import Ints
from ros_dra.motion.stall import Stall
from ros_dra.team.capabilities import Capabilities
from ros_dra.team.member_status import Status
from ros_dra.team.membership import Membership
from ros_dra.team.packets import MemberRecord
from ros_dra.team.roster import Roster
from ros_dra.team.team_config import TeamConfig
from ros_dra.territory.handover import FRESH, NOBODY, Contact, TerritorySummary
from ros_dra.territory.ownership import OwnershipMap, Runs, owner_of
from ros_dra.work.intent import Situation
from ros_dra.work.job.errands import Errands
from ros_dra.work.job.helping import Helping
from ros_dra.work.job.homing import Homing
from ros_dra.work.job.last_look import LastLook
from ros_dra.work.job.open_path import OpenPath
from ros_dra.work.job.progress import Progress
from ros_dra.work.job.work_stealing import Worker, stretch_to_give, timetable
from ros_dra.work.work import Work

# In seconds.
_IDLE = 0.01  # the least that a robot has left, until it has finished
_OUT_OF_ACTION = 600.0  # added while it cannot sweep, so that others come for its cells


class Job(Work):
    """Sweeps its open cells, takes more from robots that are behind, and goes home."""

    def __init__(
        self,
        team: TeamConfig,
        robot: int,
        roster: Roster,
        ownership: OwnershipMap,
        own: Capabilities,
        states: bytes,
    ) -> None:
        assert team.floor
        self.progress = Progress(team.floor, states)
        self._home = home = team.homes[robot]
        path = OpenPath(team.floor_for(own.body), own.body, own.speed, self.progress, home)
        super().__init__(team, robot, roster, ownership, own.body, path)
        self.has_cells_left = True
        self.last_look = LastLook(path, self.navigator, team.period)
        self.errands = Errands(team, robot, roster, self._handover, path)
        self.homing = Homing(home, path, self._handover, team.period)
        self._path = path
        self._helping = Helping()
        self._assigned: tuple[Runs | None, set[int]] = None, set()
        self._seconds = self._first_seconds = 0.0
        self._can_sweep = False
        self._stall = Stall()  # while it has cells left

    @property
    def is_complete(self) -> bool:
        """Whether it knows that no cell of the whole floor is open."""
        return 0 not in self.progress.states

    @property
    def pace(self) -> float:
        """The seconds that a cell takes it, as planned and then measured."""
        path = self._path
        return self._floor.cell_size * path.stretch * self.navigator.slowness / path.costs.speed

    @property
    def lap_time(self) -> float:
        """It is 0 only when the robot knows that the job is complete."""
        if self.is_complete:
            return 0.0
        return max(self._seconds, _IDLE) + _OUT_OF_ACTION * (
            self.has_cells_left and not self._can_sweep
        )

    @property
    def summary(self) -> TerritorySummary:
        return super().summary._replace(requesting=self._helping.asking)

    def trade(
        self, now: float, contacts: Mapping[int, Contact], membership: Membership, gradient: float
    ) -> None:
        team, roster, here = membership.members, self._roster, self.navigator.cell
        self._accept_cells(membership.retired)
        near = {k for k, c in contacts.items() if k in team and c.mutual and c.age <= FRESH}
        takers = (
            {k for k in near if team[k].max_cells and self.can_save} - roster.away - roster.paused
        )
        takers -= self._cut_off.hand_over(contacts, takers)
        if team[self._robot].status == Status.LEAVING:
            if takers:
                self._handover.give(min(takers), self.ownership.owned(self._robot))
            self._helping.stop_asking()
        elif self._robot not in roster.paused:
            self._share_work(now, contacts, takers, team)
            if self._is_replanning and self.homing.has_wheel and here is not None:
                self._choose_errand(now, here, team)

    def _update_tour(self, situation: Situation) -> None:
        navigator, path, (now, position, here, speed, _, contacts) = (
            self.navigator,
            self._path,
            situation,
        )
        ready = not (navigator.is_held or self._robot in self._roster.away)
        if position:
            self._stall.follow(position, self._team.period * (ready and self.has_cells_left))
        self._can_sweep = ready and position is not None and not self._stall.is_stuck(speed)
        # A gift stays its own work, unless the taker is there to accept it.
        takers = self._handover.unaccepted().intersection(contacts)
        if changed := self._assigned != (self.territory, takers):
            self._assigned, runs = (self.territory, takers), self.territory
            duty = runs[~np.isin(owner_of(runs.entries), list(takers))].cells()
            path.assign(now, frozenset(duty.tolist()))
        if here is None:
            return
        planned = path.is_planned
        path.follow(now, here, navigator.route.points, navigator.skipped)
        ahead = path.ahead
        self.has_cells_left = bool(ahead) or not path.is_planned
        if (changed or not planned or self._is_replanning) and here not in path.unreachable:
            times = timetable(path.costs, [here, *ahead, self._reachable_home(here)])
            self._seconds = times[-1] * navigator.slowness
            self._first_seconds = self._first_seconds or now + self._seconds

    def _share_work(
        self,
        now: float,
        contacts: Mapping[int, Contact],
        takers: set[int],
        team: Mapping[int, MemberRecord],
    ) -> None:
        if self._team.rule is None or self._assigned[0] is not self.territory or not self.can_save:
            self._helping.stop_asking()
            return
        if self._can_sweep and self._path.is_planned and self._room(self._robot, team):
            others = {
                k: team[k].lap for k in contacts if k in team and k not in self._roster.paused
            }
            self._helping.ask(now, self.lap_time, others)
        else:
            self._helping.stop_asking()
        # A helper's figures must be from after its last gift, from this robot or from another.
        helpers = {
            k: team[k].lap
            for k, contact in contacts.items()
            if k in takers
            and contact.summary.requesting == self._robot
            and contact.summary.cell != NOBODY
            and contact.summary.territory_hash == self.ownership.territory_hash(k)
        }
        if self.has_cells_left and (helper := self._helping.answer(now, helpers)) is not None:
            gift = self._gift_for(
                contacts[helper].summary.cell, team[helper], self._room(helper, team)
            )
            self._handover.give(helper, gift)

    def _room(self, robot: int, team: Mapping[int, MemberRecord]) -> int:
        """How many more cells a robot's largest share allows."""
        return max(0, int(team[robot].max_cells) - int(self.ownership.sizes[robot]))

    def _gift_for(self, cell: int, record: MemberRecord, most: int) -> Ints:
        here, path = self.navigator.cell, self._path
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

    def _choose_errand(self, now: float, here: int, team: Mapping[int, MemberRecord]) -> None:
        cells = self.progress.open_among(np.arange(len(self._floor)))
        owners = owner_of(self.ownership.entries[cells])
        others = set(owners.tolist()) - {self._robot} - self._roster.paused
        due = {self._robot: self._first_seconds}
        for k in others:
            since, left = now - self._roster.unexplained(now, k), team[k].lap if k in team else 0.0
            due[k] = since + left if left > _IDLE else max(since, self._first_seconds)
        work = {k: cells[owners == k] for k in sorted(others)}
        speed = self._path.costs.speed / self.navigator.slowness
        may_help = self._team.rule is not None and self._room(self._robot, team) > 0
        self.errands.choose(now, here, speed, work, due, may_help)

    def _reachable_home(self, here: int) -> int:
        return here if self._home in self._path.unreachable else self._home
