"""One robot's work on a patrol: it moves its borders, and makes trips to do so."""

import math
from collections.abc import Iterable, Mapping, Set
from dataclasses import replace

import numpy as np

from ros_dra.team.capabilities import Capabilities
from ros_dra.team.membership import Membership
from ros_dra.team.roster import Roster
from ros_dra.team.team_config import TeamConfig
from ros_dra.territory.cover import part_to_cover
from ros_dra.territory.handover import Contact
from ros_dra.territory.ownership import OwnershipMap, Runs
from ros_dra.territory.rebalance_planner import RebalancePlan, RebalancePlanner
from ros_dra.work.intent import Situation
from ros_dra.work.patrol.absences import Absences
from ros_dra.work.patrol.rendezvous import Rendezvous
from ros_dra.work.patrol.stay_by_partner import StayByPartner
from ros_dra.work.patrol.tour_keeper import TourKeeper
from ros_dra.work.patrol.trip_reasons import BODY, POINT, TripReasons
from ros_dra.work.work import Work

_OVERLAP = 0.75  # laps for which a robot that is going to charge sweeps on
_SHORTEST_LAP = 20  # steps; robots with a few cells each would otherwise always be overdue


class Patrol(Work):
    """Keeps the territory at its share, and covers for robots that are absent."""

    def __init__(
        self,
        team: TeamConfig,
        robot: int,
        roster: Roster,
        ownership: OwnershipMap,
        own: Capabilities,
    ) -> None:
        self.tour = TourKeeper(team.floor_for(own.body), own.body, own.speed)
        super().__init__(team, robot, roster, ownership, own.body, self.tour)
        floor, handover, tolerances = self._floor, self._handover, BODY if own.body else POINT
        self.rendezvous = Rendezvous(team, robot, roster, handover, self.tour)
        self.stay_by_partner = StayByPartner(team, floor, bool(own.body), handover, self.rendezvous)
        self._reasons = TripReasons(robot, tolerances, handover)
        self._absences = Absences(roster, self.rendezvous)
        self._uncovered_since = math.inf
        self._covered_for: object = None
        self._leaving_since = math.inf
        self._assigned: Runs | None = None
        self._planner = RebalancePlanner(floor, robot, tolerances.dead_band)
        self._planned_for: object = None
        self._plan = RebalancePlan(frozenset(), {})

    @property
    def swept_area(self) -> float:
        """Its area without the cells that are cut off."""
        cut_off = self.unreachable and self._floor.weights(np.array(self.unreachable)).sum()
        return max(self.area - int(cut_off or 0) * self._floor.cell_size**2, 0.0)

    @property
    def lap_time(self) -> float:
        """The seconds that those cells take, as planned and then measured."""
        rate = self.tour.costs.speed * self._floor.cell_size
        return self.swept_area * self.navigator.stretch / rate

    @property
    def present_lap_time(self) -> float:
        return self.lap_time * self.navigator.present_stretch / self.navigator.stretch

    def has_handed_over(self, now: float) -> bool:
        """Whether its neighbours know that it is going, and it has swept on while they set out."""
        waited = now - self._leaving_since
        return waited > _OVERLAP * self.tour.lap.seconds and not self._uninformed()

    def trade(
        self, now: float, contacts: Mapping[int, Contact], membership: Membership, gradient: float
    ) -> None:
        handover, team, replanning = self._handover, membership.members, self._is_replanning
        self.rendezvous.lossy = self.lossy
        overdue = self._judge_absences(now, membership) if replanning else set()
        absent = handover.absent = self._roster.absent
        self._leaving_since = min(self._leaving_since, now) if self._robot in absent else math.inf
        self._accept_cells(membership.retired)
        self._reasons.follow(contacts, gradient)
        takers = {peer for peer in contacts if peer in team and team[peer].max_cells} - absent
        cut_off = self._cut_off.hand_over(contacts, takers)
        self._cut_off.find_room(now, self._robot, team)
        if replanning and self._robot not in absent:
            self._cover(now, membership)
        partner = contacts.get(handover.requesting)
        if replanning or (partner is not None and partner.summary.accepting == self._robot):
            self._revise_plan(membership, cut_off)
        if replanning and self.navigator.cell is not None:
            self._choose_trip(now, self.navigator.cell, membership, overdue)
        partners = {k: c for k, c in contacts.items() if k not in cut_off and self.can_save}
        handover.step(partners, self._plan.repartitions, self.request_within)

    def _update_tour(self, situation: Situation) -> None:
        if self._assigned is not self.territory:
            self._assigned = self.territory
            cells = self.territory.cells()
            neglected = cells[np.isin(self.ownership.owners_of(cells), list(self._roster.silent))]
            self.tour.assign(situation.now, frozenset(cells.tolist()), set(neglected.tolist()))

    def _judge_absences(self, now: float, membership: Membership) -> set[int]:
        if not self._team.cover:
            return set()
        roster, covered, others = self._roster, self.ownership.unaccepting, {*membership.others()}
        laps = self._laps((self._plan.neighbours | covered | roster.silent) & others, membership)
        own = self._laps([self._robot], membership)[self._robot]
        laps = {robot: max(lap, own) for robot, lap in laps.items()}
        return self._absences.judge(now, laps, covered, others - roster.away - roster.paused)

    def _cover(self, now: float, membership: Membership) -> None:
        """Take a part of the floor that the absent have left, and after a lap all the rest."""
        absent, swept, robot = self.absent, self._handover.swept, self._robot
        left = absent & self._plan.neighbours
        self._uncovered_since = min(self._uncovered_since, now) if left else math.inf
        alone = now > self._uncovered_since + self.lap_time
        if left and self._covered_for != (inputs := (swept, alone, self.tour.unreachable)):
            self._covered_for = inputs
            cells = np.concatenate([swept.owned(k) for k in sorted(absent)])
            cells = np.setdiff1d(cells, list(self.tour.unreachable))
            shares = {
                k: record.share
                for k, record in membership.members.items()
                if record.max_cells and k not in absent and (k == robot or not alone)
            }
            self._handover.cover(part_to_cover(self._floor, swept, cells, shares, robot))

    def _revise_plan(self, membership: Membership, cut_off: frozenset[int]) -> None:
        swept, futile = self._handover.swept, self._handover.futile()
        left_out = cut_off | self._roster.not_found | self.absent - {self._robot}
        inputs = swept, membership.revision, left_out, futile, self.can_save
        if inputs != self._planned_for:
            self._planned_for = inputs
            self._plan = self._planner.plan(swept, membership.members, left_out, futile)
            repartitions = self._handover.untried(self._plan.repartitions, membership.revision)
            moves_borders = self.can_save and self._robot not in self.absent
            self._plan = replace(self._plan, repartitions=repartitions if moves_borders else {})

    def _choose_trip(
        self, now: float, here: int, membership: Membership, overdue: Set[int]
    ) -> None:
        plan, team, handover = self._plan, membership.members, self._handover
        leaving = self._robot in self.absent
        urgent = self._uninformed() if leaving else self._reasons.urgent(plan, team)
        uneven = self._reasons.uneven(plan, team, plan.neighbours - self.absent)
        worth_meeting = (urgent | handover.unaccepted() | plan.neighbours) - self.absent
        laps = self._laps(worth_meeting - membership.retired | {self._robot}, membership)
        self.rendezvous.choose(now, here, laps, urgent, uneven, overdue & laps.keys())

    def _uninformed(self) -> set[int]:
        """The neighbours that may not know that this robot is going, and could cover for it."""
        since, rendezvous = self._leaving_since + 2 * self._team.period, self.rendezvous
        neighbours = self._plan.neighbours - self.absent - self._roster.paused
        return {k for k in neighbours if not rendezvous.has_tried(k, since)}

    def _laps(self, robots: Iterable[int], membership: Membership) -> dict[int, float]:
        team, shortest = membership.members, _SHORTEST_LAP * self._team.period
        return {k: max(team[k].lap if k in team else 0, shortest) for k in robots}
