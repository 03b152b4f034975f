"""One robot's controller on a patrol: it moves its borders, and makes trips to do so."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from ros_dra.arrays import Point
from ros_dra.floor.cell_graph import Floor
from ros_dra.team.capabilities import Capabilities
from ros_dra.team.membership import Membership
from ros_dra.team.team_config import TeamConfig
from ros_dra.territory.cover import part_to_cover
from ros_dra.territory.handover import NOBODY, Contact
from ros_dra.territory.ownership import OwnershipMap, Runs
from ros_dra.territory.rebalance_planner import RebalancePlan, RebalancePlanner
from ros_dra.work.patrol.absences import Absences
from ros_dra.work.patrol.rendezvous import Rendezvous
from ros_dra.work.patrol.tour_keeper import TourKeeper
from ros_dra.work.patrol.trip_reasons import BODY, POINT, TripReasons
from ros_dra.work.work import Work

_OVERLAP = 0.75  # laps for which a robot that is going to charge sweeps on
_SHORTEST_LAP = 20  # steps; robots with a few cells each would otherwise always be overdue
_HANDOVER_STEPS = 10


class Patrol(Work):
    """Keeps the territory at its share, and covers for robots that are absent."""

    def __init__(
        self, team: TeamConfig, floor: Floor, robot: int, ownership: OwnershipMap, own: Capabilities
    ) -> None:
        radio_range, period = team.radio_range, team.period
        driven = team.driving_graph if own.body else floor
        super().__init__(team, robot, ownership, own.body, TourKeeper(driven, own.body, own.speed))
        tolerances = BODY if own.body else POINT
        self.rendezvous = Rendezvous(floor, robot, radio_range, period, bool(own.body), team.cover)
        self._range = radio_range
        self._reasons = TripReasons(robot, tolerances, self._handover, self.rendezvous)
        self._absences = Absences(period, self.rendezvous)
        self._uncovered_since = math.inf
        self._covered_for: object = None
        self._leaving_since = math.inf
        self._assigned: Runs | None = None
        self._planner = RebalancePlanner(floor, robot, tolerances.dead_band)
        self._planned_for: object = None
        self._plan = RebalancePlan(frozenset(), {})

    @property
    def silent(self) -> frozenset[int]:
        return self._absences.silent

    @property
    def not_found(self) -> frozenset[int]:
        return self.silent | self.rendezvous.absent

    @property
    def has_handed_over(self) -> bool:
        """Whether its neighbours know that it is going, and it has swept on while they set out."""
        waited = self._now - self._leaving_since
        return waited > _OVERLAP * self.patrol.tour.lap.seconds and not self._uninformed()

    @property
    def swept_area(self) -> float:
        """Its area without the cells that are cut off."""
        cut_off = self.unreachable and self._floor.weights(np.array(self.unreachable)).sum()
        return max(self.area - int(cut_off or 0) * self._floor.cell_size**2, 0.0)

    @property
    def lap_time(self) -> float:
        """The seconds that those cells take, as planned and then measured."""
        rate = self.patrol.tour.costs.speed * self._floor.cell_size
        return self.swept_area * self.patrol.stretch / rate

    @property
    def present_lap_time(self) -> float:
        return self.lap_time * self.patrol.present_stretch / self.patrol.stretch

    def room(self, membership: Membership) -> float:
        """It is finite only while the robot is shut in."""
        return self._cut_off.room(self._now, self._robot, membership.members)

    def _hand_over(
        self, contacts: Mapping[int, Contact], membership: Membership, gradient: float
    ) -> None:
        handover, now = self._handover, self._now
        team, replanning = membership.members, self._is_replanning
        self.rendezvous.lossy = self.lossy
        if replanning and self._team.cover:
            self._judge_absences(now, membership)
        absent = handover.absent = self.silent | self.away
        self._leaving_since = min(self._leaving_since, now) if self._robot in absent else math.inf
        self._accept_cells(membership.retired)
        self._reasons.follow(now, contacts, gradient)
        self.rendezvous.unreachable = self.patrol.tour.unreachable
        takers = {peer for peer in contacts if peer in team and team[peer].max_cells} - absent
        cut_off = self._cut_off.hand_over(contacts, takers)
        if replanning and self._robot not in absent:
            self._cover(now, membership)
        partner = contacts.get(handover.requesting)
        if replanning or (partner is not None and partner.summary.accepting == self._robot):
            self._revise_plan(membership, cut_off)
        if replanning and self.patrol.cell is not None:
            self._choose_trip(now, self.patrol.cell, membership)
        handover.step(
            {k: c for k, c in contacts.items() if k not in cut_off},
            self._plan.repartitions,
            self.request_within,
        )

    def _update_tour(self, now: float, position: Point | None, speed: float) -> None:
        if self._assigned is not self.territory:
            self._assigned = self.territory
            cells = self.territory.cells()
            neglected = cells[np.isin(self.ownership.owners_of(cells), list(self.silent))]
            self.patrol.tour.assign(now, frozenset(cells.tolist()), frozenset(neglected.tolist()))

    def _destination(self, now: float, speed: float, contacts: Mapping[int, Contact]) -> int | None:
        here = self.patrol.cell
        if here is None or self.errand is not None:
            return self.errand
        partner = contacts.get(self._handover.partner)
        if partner is None or partner.summary.cell == NOBODY or self._in_passing(now, speed):
            return self.rendezvous.destination(now, here, self._handover.swept)
        waypoints = self._floor.waypoints
        apart = math.dist(waypoints[here], waypoints[partner.summary.cell])
        near = 0.6 * self._range
        # With enough radio range, the patrol can go on during a hand-over.
        if apart + 4 * speed * self._period <= near or not self.rendezvous.may_linger(now):
            return None
        return partner.summary.cell if apart > near else here

    def _in_passing(self, now: float, speed: float) -> bool:
        """Whether a body drives on through a hand-over. If that cuts it short, another follows."""
        return (
            self._body is not None
            and self._range > _HANDOVER_STEPS * self._period * speed
            and not self.rendezvous.came_for(now, self._handover.partner)
        )

    def _judge_absences(self, now: float, membership: Membership) -> None:
        absences, ownership = self._absences, self.ownership
        absences.follow(now, membership.members, self._contacts)
        absences.excuse(now, self.away | self.paused)
        others = set(range(len(self._team.names))) - membership.retired - {self._robot}
        suspects = self._plan.neighbours | ownership.unaccepting | absences.silent
        laps = self._laps(suspects & others, membership)
        own = self._laps([self._robot], membership)[self._robot]
        laps = {robot: max(lap, own) for robot, lap in laps.items()}
        absences.judge(now, laps, ownership.unaccepting, others - self.away - self.paused)

    def _cover(self, now: float, membership: Membership) -> None:
        """Take a part of the floor that the absent have left, and after a lap all the rest."""
        absent, swept, robot = self.absent, self._handover.swept, self._robot
        left = absent & self._plan.neighbours
        self._uncovered_since = min(self._uncovered_since, now) if left else math.inf
        alone = now > self._uncovered_since + self.lap_time
        if left and self._covered_for != (inputs := (swept, alone, self.patrol.tour.unreachable)):
            self._covered_for = inputs
            cells = np.concatenate([swept.owned(k) for k in sorted(absent)])
            cells = np.setdiff1d(cells, list(self.patrol.tour.unreachable))
            shares = {
                k: record.share
                for k, record in membership.members.items()
                if record.max_cells and k not in absent and (k == robot or not alone)
            }
            self._handover.cover(part_to_cover(self._floor, swept, cells, shares, robot))

    def _revise_plan(self, membership: Membership, cut_off: frozenset[int]) -> None:
        swept, futile = self._handover.swept, self._handover.futile()
        left_out = cut_off | self.rendezvous.absent | self.absent - {self._robot}
        inputs = swept, membership.revision, left_out, futile
        if inputs != self._planned_for:
            self._planned_for = inputs
            self._plan = self._planner.plan(swept, membership.members, left_out, futile)
            repartitions = self._handover.untried(self._plan.repartitions, membership.revision)
            self._plan = replace(
                self._plan, repartitions={} if self._robot in self.absent else repartitions
            )

    def _choose_trip(self, now: float, here: int, membership: Membership) -> None:
        plan, team, handover = self._plan, membership.members, self._handover
        leaving = self._robot in self.absent
        urgent = self._uninformed() if leaving else self._reasons.urgent(plan, team)
        uneven = self._reasons.uneven(now, plan, team, plan.neighbours - self.absent)
        worth_meeting = (urgent | handover.unaccepted() | plan.neighbours) - self.absent
        laps = self._laps(worth_meeting - membership.retired | {self._robot}, membership)
        overdue, free = self._absences.overdue & laps.keys(), handover.partner == NOBODY
        self.rendezvous.choose(now, here, handover.swept, laps, urgent, uneven, overdue, free)

    def _uninformed(self) -> set[int]:
        """The neighbours that may not know that this robot is going, and could cover for it."""
        since, rendezvous = self._leaving_since + 2 * self._period, self.rendezvous
        neighbours = self._plan.neighbours - self.absent - self.paused
        return {k for k in neighbours if not rendezvous.has_tried(k, since)}

    def _laps(self, robots: Iterable[int], membership: Membership) -> dict[int, float]:
        team, shortest = membership.members, _SHORTEST_LAP * self._period
        return {k: max(team[k].lap if k in team else 0, shortest) for k in robots}
