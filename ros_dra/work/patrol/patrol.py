"""One robot's work on a patrol: it moves its borders, and makes trips to do so."""

import math
from collections.abc import Iterable, Set

import numpy as np

from ros_dra.team.capabilities import Capabilities
from ros_dra.team.view import TeamView
from ros_dra.territory.cover import part_to_cover
from ros_dra.territory.ownership import OwnershipMap, Runs
from ros_dra.territory.rebalance_planner import RebalancePlan, RebalancePlanner
from ros_dra.work.intent import Situation
from ros_dra.work.patrol.absences import Absences
from ros_dra.work.patrol.pass_tour import PassTour
from ros_dra.work.patrol.rendezvous import Rendezvous
from ros_dra.work.patrol.stay_by_partner import StayByPartner
from ros_dra.work.patrol.tour_keeper import TourKeeper
from ros_dra.work.patrol.trip_reasons import TripReasons
from ros_dra.work.work import Work

_OVERLAP = 0.75  # laps for which a robot that is going to charge sweeps on
_SHORTEST_LAP = 20  # steps; robots with a few cells each would otherwise always be overdue


class Patrol(Work):
    """Keeps the territory at its share, and covers for robots that are absent."""

    def __init__(self, view: TeamView, cells: OwnershipMap, own: Capabilities) -> None:
        team, terms = view.team, (own.body, own.speed)
        self.tour = (
            PassTour(team.roadmap, *terms)
            if team.tool
            else TourKeeper(team.floor_for(own.body), *terms)
        )
        super().__init__(view, cells, own.body, self.tour)
        self.rendezvous = Rendezvous(self)
        self.stay_by_partner = StayByPartner(self, self.rendezvous)
        self._reasons = TripReasons(self)
        self._absences = Absences(view, self.rendezvous)
        self._planner = RebalancePlanner(self.floor, view.robot, self._reasons.tolerances.dead_band)
        self._plan = RebalancePlan(frozenset(), {})
        self._uncovered_since = self._leaving_since = math.inf
        self._assigned: Runs | None = None
        self._covered_for: object = None
        self._planned_for: object = None

    @property
    def swept_area(self) -> float:
        """Its area without the cells that are cut off."""
        cut_off = self.cut_off.cells and self.floor.weights(np.array(self.cut_off.cells)).sum()
        return max(self.area - int(cut_off or 0) * self.floor.cell_size**2, 0.0)

    @property
    def lap_time(self) -> float:
        """The seconds that those cells take, as planned and then measured."""
        rate = self.tour.costs.speed * self.floor.cell_size
        return self.swept_area * self.navigator.stretch / rate

    @property
    def present_lap_time(self) -> float:
        return self.lap_time * self.navigator.timer.present / self.navigator.timer.slowness

    @property
    def has_handed_over(self) -> bool:
        """Whether its neighbours know that it is going, and it has swept on while they set out."""
        waited = self.view.now - self._leaving_since
        return waited > _OVERLAP * self.tour.lap.seconds and not self._uninformed()

    def trade(self, gradient: float, request_within: int) -> None:
        view, handover, replanning = self.view, self.handover, self._is_replanning
        team, contacts, robot = view.membership.members, view.contacts, view.robot
        overdue = self._judge_absences() if replanning and view.team.cover else set()
        absent = handover.absent = view.roster.absent
        self._leaving_since = min(self._leaving_since, view.now) if robot in absent else math.inf
        handover.accept_cells(view.membership.retired)
        self._reasons.follow(gradient)
        takers = {peer for peer in contacts if peer in team and team[peer].max_cells} - absent
        cut_off = self.cut_off.hand_over(contacts, takers) | view.roster.unable_to_save
        self.cut_off.find_room(view.now, robot, team)
        if replanning and robot not in absent:
            self._cover()
        partner = contacts.get(handover.requesting)
        if replanning or (partner is not None and partner.summary.accepting == robot):
            self._revise_plan(cut_off)
        if replanning and self.navigator.cell is not None:
            self._choose_trip(self.navigator.cell, overdue)
        partners = {k: c for k, c in contacts.items() if not (k in cut_off or view.journal_error)}
        handover.step(partners, self._plan.repartitions, request_within)

    def _update_tour(self, situation: Situation) -> None:
        if self._assigned is not self.handover.territory:
            self._assigned = self.handover.territory
            cells, silent = self._assigned.cells(), list(self.view.roster.silent)
            neglected = cells[np.isin(self.handover.ownership.owners_of(cells), silent)]
            self.tour.assign(situation.now, frozenset(cells.tolist()), set(neglected.tolist()))

    def _judge_absences(self) -> set[int]:
        view, covered = self.view, self.handover.ownership.unaccepting
        suspects = self._plan.neighbours | covered | view.roster.silent
        laps = self._laps([view.robot, *suspects.intersection(view.membership.others())])
        own = laps.pop(view.robot)
        return self._absences.judge({k: max(lap, own) for k, lap in laps.items()}, covered)

    def _cover(self) -> None:
        """Take a part of the floor that the absent have left, and after a lap all the rest."""
        absent, swept, robot = self.handover.absent, self.handover.swept, self.view.robot
        deserted = sum(swept.sizes[k] for k in absent) == len(self.floor)
        if deserted and self.view.membership.own.max_cells:
            self.handover.cover(np.arange(len(self.floor)))  # it has no border to grow from
        left, now = absent & self._plan.neighbours, self.view.now
        self._uncovered_since = min(self._uncovered_since, now) if left else math.inf
        alone = now > self._uncovered_since + self.lap_time
        if left and self._covered_for != (inputs := (swept, alone, self.tour.unreachable)):
            self._covered_for = inputs
            cells = np.concatenate([swept.owned(k) for k in sorted(absent)])
            cells = np.setdiff1d(cells, list(self.tour.unreachable))
            shares = {
                k: record.share
                for k, record in self.view.membership.members.items()
                if record.max_cells and k not in absent and (k == robot or not alone)
            }
            self.handover.cover(part_to_cover(self.floor, swept, cells, shares, robot))

    def _revise_plan(self, cut_off: frozenset[int]) -> None:
        view, handover, revision = self.view, self.handover, self.view.membership.revision
        left_out, futile = (
            cut_off | view.roster.not_found | handover.absent - {view.robot},
            handover.futile(),
        )
        idle = view.robot in handover.absent or bool(view.journal_error)
        if self._planned_for != (inputs := (handover.swept, revision, left_out, futile, idle)):
            self._planned_for = inputs
            plan = self._planner.plan(handover.swept, view.membership.members, left_out, futile)
            untried = handover.untried(plan.repartitions, revision)
            self._plan = RebalancePlan(plan.neighbours, {} if idle else untried)

    def _choose_trip(self, here: int, overdue: Set[int]) -> None:
        plan, view, absent = self._plan, self.view, self.handover.absent
        urgent = self._uninformed() if view.robot in absent else self._reasons.urgent(plan)
        urgent -= view.roster.unable_to_save
        worth_meeting = (urgent | self.handover.unaccepted() | plan.neighbours) - absent
        laps = self._laps(worth_meeting - view.membership.retired | {view.robot})
        self.rendezvous.choose(
            here, laps, urgent, self._reasons.uneven(plan), overdue & laps.keys()
        )

    def _uninformed(self) -> set[int]:
        """The neighbours that may not know that this robot is going, and could cover for it."""
        since, roster = self._leaving_since + 2 * self.view.team.period, self.view.roster
        neighbours = self._plan.neighbours - self.handover.absent - roster.paused
        tried_at = roster.met_at, self.rendezvous.missed_at
        return {k for k in neighbours if all(at.get(k, 0) <= since for at in tried_at)}

    def _laps(self, robots: Iterable[int]) -> dict[int, float]:
        team, shortest = self.view.membership.members, _SHORTEST_LAP * self.view.team.period
        return {k: max(team[k].lap if k in team else 0, shortest) for k in robots}
