"""One robot's work in a job. Its lap time is the time until it is home.

1. A robot counts a cell as done when its own poses have passed within a quarter of a sweep width of
   the waypoint. With a tool, the same holds for each point of the cell's passes. It goes back for
   one that it has missed, three times at most. What is done is in its journal within 2 s, and
   spreads by gossip.
2. Its gradient is the time until it will be home, at its measured pace. A robot that is ahead asks
   one in range that is behind. That one gives it the stretch of its path that gets both home
   soonest. With nothing left to do, a robot drives out to help one that it knows to be behind.
3. It goes home: to a charger if there are any, and else to its start. Robots that share a start
   park a metre apart round it.
4. If some cells are not known to be done a fifth later than all should have been home, the nearest
   robot looks for their owner. If it is not found, those cells are swept by the others.
5. A robot that has work, and has not moved for a minute, gives all its open cells to any that ask.
6. Cells that obstacles cut off get a look of 25 s from before the obstacle, and are then set aside.
   When all else is done they get a second look, and are swept if the way has opened.

So a job also ends where robots die or the radio fails, at the price of sweeping some floor twice.
Where the homes are out of each other's range, the robots must drive out again to learn that all is
done, which can take longer than the job. A robot that goes to charge gives its open cells to any
that ask. With ``rule: none``, nobody helps a robot that is alive.
"""

import numpy as np

from ros_dra.arrays import Ints, Point
from ros_dra.motion.stall import Stall
from ros_dra.team.capabilities import Capabilities
from ros_dra.team.member_status import Status
from ros_dra.team.orders import Order
from ros_dra.team.view import TeamView
from ros_dra.territory.handover import Handover
from ros_dra.territory.ownership import Runs, owner_of
from ros_dra.territory.summary import FRESH, NOBODY
from ros_dra.tours.job_itinerary import JobItinerary
from ros_dra.tours.ways import Ways
from ros_dra.work.intent import Situation
from ros_dra.work.job.errands import IDLE, Errands
from ros_dra.work.job.helping import Helping
from ros_dra.work.job.homing import Homing
from ros_dra.work.job.last_look import LastLook
from ros_dra.work.job.work_stealing import Worker, stretch_to_give
from ros_dra.work.work import Work

_OUT_OF_ACTION = 600.0  # seconds added while it cannot sweep, so that others come for its cells


class Job(Work):
    """Sweeps its open cells, takes more from robots that are behind, and goes home.

    ``done`` has each cell's state so far. An idle robot has a job in which all are done.
    """

    def __init__(
        self,
        view: TeamView,
        handover: Handover,
        own: Capabilities,
        done: bytes,
        order: Order | None = None,
    ) -> None:
        team, zones = view.team, order.zones if order else ()
        ages = team.job_ages(zones)
        ages.hear_states(np.arange(len(done)), np.frombuffer(done, np.uint8))
        ways = Ways(team.floor_for(own.body), own.body, own.speed)
        home = team.homes[view.robot]
        self.tour: JobItinerary = JobItinerary(ways, ages, home, team.pass_order)
        super().__init__(view, handover, self.tour, team.area(zones))
        self.tag = order.tag if order else 0
        self._has_reopened = self.ages.is_complete
        self.has_cells_left = not self._has_reopened
        self.last_look = LastLook(self, self.tour)
        self.errands = Errands(self, home)
        self.homing = Homing(self, home)
        self._helping = Helping()
        self._assigned: tuple[Runs | None, set[int]] = None, set()
        self._seconds = self._first_finish = 0.0
        self._can_sweep = self._is_timed = False
        self._stall = Stall()  # while it has cells left

    @property
    def pace(self) -> float:
        """The seconds that a cell takes it, as planned and then measured."""
        stretch = self.tour.stretch * self.navigator.timer.so_far
        return self.floor.cell_size * stretch / self.ways.costs.speed

    @property
    def lap_time(self) -> float:
        """It is 0 only when the robot knows that the job is complete."""
        delay = _OUT_OF_ACTION if self.has_cells_left and not self._can_sweep else 0.0
        return 0.0 if self.is_complete else max(self._seconds, IDLE) + delay

    @property
    def requesting(self) -> int:
        return self._helping.asking

    @property
    def is_complete(self) -> bool:
        """Whether no cell is open, and it has had a second look at its own that were blocked."""
        return self._has_reopened and not self.tour.is_trying_again

    def trade(self, gradient: float, request_within: int) -> None:
        view, handover, here = self.view, self.handover, self.navigator.cell
        team, roster = view.membership.members, view.roster
        handover.accept_cells(view.membership.retired)
        near = {k for k, c in view.contacts.items() if k in team and c.mutual and c.age <= FRESH}
        able = {k for k in near - roster.paused - roster.unable_to_save if team[k].max_cells}
        able -= (
            able
            if view.journal_error
            else self.cut_off.hand_over(view.contacts, able - roster.away)
        )
        takers, is_leaving = able - roster.away, team[view.robot].status == Status.LEAVING
        if is_leaving:
            if heirs := takers or (set() if self.has_cells_left else able):
                handover.give(min(heirs), handover.ownership.owned(view.robot))
            self._helping.asking = NOBODY
        elif view.robot not in roster.paused:
            self._share_work(takers)
        if self._is_replanning and self.homing.has_wheel and here is not None:
            may_help = view.team.rule is not None and self._room(view.robot) > 0
            self.errands.choose(here, self._first_finish, may_help)

    def keep_to_own_side(self, peer: int, position: Point, its_position: Point) -> None:
        cells = self.ages.open_among(self.handover.ownership.owned(peer))
        own = self.ages.open_among(self.handover.ownership.owned(self.view.robot))
        nearer = self._nearer_by(position, its_position)
        if not self.view.journal_error:
            self.handover.take(cells[nearer[cells] > 0])
            self.handover.give(peer, own[nearer[own] < 0])

    def _update_tour(self, situation: Situation) -> None:
        view, navigator, tour, here = self.view, self.navigator, self.tour, self.navigator.head
        ready = not (navigator.is_held or view.robot in view.roster.away)
        if position := situation.position:
            should_move = ready and self.has_cells_left and not tour.is_planning
            self._stall.follow(position, view.team.period * should_move)
        self._can_sweep = ready and bool(position) and not self._stall.is_stuck(situation.speed)
        # A gift stays its own work, unless the taker is there to accept it.
        runs, takers = self.handover.territory, self.handover.unaccepted() & view.contacts.keys()
        if self._assigned != (runs, takers):
            self._assigned, self._is_timed = (runs, takers), False
            duty = runs[~np.isin(owner_of(runs.entries), list(takers))].cells()
            tour.assign(frozenset(duty.tolist()))
        if self.ages.is_complete and not self._has_reopened:
            self._has_reopened = True
            tour.reopen()
        self._is_timed &= tour.is_planned
        self._follow_tour(situation.position)
        if here is not None:
            self.has_cells_left = bool(tour.ahead) or not tour.is_planned
        elif position:  # it has no route yet
            here = self.floor.nearest(position)
        if not self._is_timed or self._is_replanning:
            self._time_path(here)

    def _time_path(self, here: int | None) -> None:
        """Until it has a path, it counts its cells. With no time, it would seem free to help."""
        tour = self.tour
        if here is None or tour.is_planning or here in self.ways.unreachable:
            left = self.ages.open_among(self.handover.territory.cells())
            self._seconds = max(self._seconds, len(left) * self.pace)
            return
        times = self.ways.costs.timetable([here, *tour.ahead, tour.end_from(here)])
        self._seconds, self._is_timed = times[-1] * self.navigator.timer.so_far, True
        self._first_finish = self._first_finish or self.view.now + self._seconds

    def _share_work(self, takers: set[int]) -> None:
        view, handover, team = self.view, self.handover, self.view.membership.members
        # It must first have planned for any new cells.
        able = view.team.rule and self._assigned[0] is handover.territory and not view.journal_error
        has_room = able and self._can_sweep and self._is_timed and self._room(view.robot)
        others = {
            k: team[k].lap for k in view.contacts if k in team and k not in view.roster.paused
        }
        self._helping.ask(view.now, self.lap_time, others if has_room else {})
        # A helper's figures must be from after its last gift, from this robot or from another.
        helpers = {
            k: team[k].lap
            for k, (summary, _, _) in view.contacts.items()
            if k in takers and summary.requesting == view.robot and summary.cell != NOBODY
            if summary.territory_hash == handover.ownership.territory_hash(k)
        }
        if (
            able
            and self.has_cells_left
            and (k := self._helping.answer(view.now, helpers)) != NOBODY
        ):
            handover.give(k, self._gift_for(k))

    def _room(self, robot: int) -> int:
        """How many more cells a robot's largest share allows."""
        most = self.view.membership.members[robot].max_cells
        return max(0, int(most) - int(self.handover.ownership.sizes[robot]))

    def _gift_for(self, robot: int) -> Ints:
        view, here, tour, most = self.view, self.navigator.head, self.tour, self._room(robot)
        owned, record = self.handover.ownership.owned, view.membership.members[robot]
        if not self._can_sweep or here is None:
            return self.ages.open_among(owned(view.robot))[:most]
        if not (tour.is_planned and (ahead := tour.ahead)) or here in self.ways.unreachable:
            return np.zeros(0, np.int64)
        own = Worker(here, tour.end_from(here), self._seconds, self.pace)
        pace = self.floor.cell_size / max(record.sweep_speed, 1e-6)
        helper = Worker(view.contacts[robot].summary.cell, view.team.homes[robot], record.lap, pace)
        its_cells = self.ages.open_among(owned(robot))
        stretch = stretch_to_give(self.ways, ahead, own, helper, its_cells, most)
        return np.unique(self.ages.belongs_to[stretch])
