"""One robot's work on a patrol: it moves its borders, and makes trips to do so."""

import math
from collections.abc import Iterable, Set

import numpy as np
from numpy.typing import NDArray

from ros_dra.arrays import Point
from ros_dra.team.capabilities import Capabilities
from ros_dra.team.packets import AgesPacket
from ros_dra.team.view import TeamView
from ros_dra.territory.borders import Borders
from ros_dra.territory.connectivity import reachable
from ros_dra.territory.goals import AreaTarget
from ros_dra.territory.handover import Handover
from ros_dra.territory.ownership import author_of, owner_of
from ros_dra.territory.seating import Seating, seated, swapped
from ros_dra.territory.voronoi import nearest_robots
from ros_dra.tours.ages import Ages
from ros_dra.tours.patrol_itinerary import PatrolItinerary
from ros_dra.tours.ways import Ways
from ros_dra.work.intent import Situation
from ros_dra.work.patrol.absences import Absences
from ros_dra.work.patrol.rendezvous import Rendezvous
from ros_dra.work.patrol.rounds import Rounds
from ros_dra.work.patrol.stay_by_partner import StayByPartner
from ros_dra.work.patrol.trip_reasons import TripReasons
from ros_dra.work.trip import sure_range
from ros_dra.work.work import Work

_FOR_SHARES, _EVEN = 0.5, 1.15  # the most laps to wait; a ratio of gradients
_UNREST = 1.0  # laps after a robot has come or gone
_NEARBY = 8  # robots
_TO_MERGE = 10.0  # seconds in which two robots in range learn what each has taken
_TO_SPREAD = 0.3  # laps in which that passes through others; a short meeting carries only part
_SHORTEST_LAP = 20  # steps; robots with a few cells each would otherwise always be overdue


class Patrol(Work):
    """Keeps the territory at its share, and covers for robots that are absent."""

    def __init__(self, view: TeamView, handover: Handover, own: Capabilities, ages: Ages) -> None:
        ways = Ways(view.team.floor_for(own.body), own.body, own.speed)
        self.tour: PatrolItinerary = PatrolItinerary(ways, ages, view.team.pass_order)
        super().__init__(view, handover, self.tour, view.team.area())
        self.rounds = Rounds(self)
        self.sweeps = bool(view.team.area().cells.any())
        """False if the team has only checkpoints."""
        self.seating: Seating = ()
        self.rendezvous = Rendezvous(self)
        self.stay_by_partner = StayByPartner(self, self.rendezvous)
        self._reasons = TripReasons(self)
        self.absences = Absences(view, self.rendezvous)
        self._borders = Borders(self.handover, view.robot, self._reasons.tolerances.dead_band)
        self._uncovered_since = self._leaving_since = math.inf
        self._away_at = self._team_changed_at = self._joined_at = -math.inf
        # A spare counts as retired until now, so it has just come.
        self._retired = view.membership.retired | view.team.spares & {view.robot}
        self._assigned: object = None
        self._charging, self._charging_changed_at = view.roster.charging, -math.inf
        # Floor is then taken with no meeting, so its ages must have come before.
        self._nearby = (
            nearest_robots(self.floor, view.team.centres, view.robot, _NEARBY)
            if view.team.chargers
            else ()
        )

    @property
    def area(self) -> float:
        """Without the cells that it has left to others."""
        if not len(left := self._borders.left):
            return super().area
        left = left[self.handover.swept.owners_of(left) == self.view.robot]
        return super().area - int(self.floor.weights(left).sum()) * self.floor.cell_size**2

    @property
    def swept_area(self) -> float:
        """Its area without the cells that are cut off."""
        cut_off = len(cells := self.cut_off.unswept) and self.floor.weights(cells).sum()
        return max(self.area - int(cut_off) * self.floor.cell_size**2, 0.0)

    @property
    def lap_time(self) -> float:
        """The seconds that those cells take, as planned and then measured."""
        if not self.sweeps:
            return min((each.every for each in self.view.team.checkpoints), default=0.0)
        return self.swept_area * self.stretch / (self.ways.costs.speed * self.floor.cell_size)

    @property
    def stretch(self) -> float:
        """Its navigator's, with the time at checkpoints. Those alone count as its cells instead."""
        return self.navigator.stretch / (1 - self.rounds.load * self.sweeps)

    @property
    def present_lap_time(self) -> float:
        return self.lap_time * self.navigator.timer.present / self.navigator.timer.slowness

    @property
    def centre(self) -> int:
        """The cell about which its part of the floor is drawn."""
        return self._centre_of(self.view.robot)

    @property
    def is_in_turns(self) -> bool:
        """Whether a robot is away to charge, or has only just come back."""
        return bool(self._charging) or self._is_after_turn

    @property
    def requesting(self) -> int:
        return self._borders.requesting

    @property
    def has_handed_over(self) -> bool:
        """Whether its neighbours know that it is going."""
        is_going = self._leaving_since < self.view.now
        is_busy = self.stay_by_partner.is_talking or self.rounds.at
        return is_going and not (is_busy or self._uninformed())

    def carry_on_from(self, before: Work) -> None:
        super().carry_on_from(before)
        if isinstance(before, Patrol):
            self.tour.carry_on_from(before.tour)
            self._team_changed_at = self.view.now
            self.seating = (
                before.seating
                if self.view.team.names[: len(before.view.team.names)] == before.view.team.names
                else ()
            )

    def ages_for(self, peers: Iterable[int]) -> NDArray[np.uint8]:
        """The codes of the ages of those cells that may change hands, and of all checkpoints."""
        runs, wanted = self.handover.ownership.runs, np.zeros(len(self.view.team.names), bool)
        wanted[[self.view.robot, *peers, *self.handover.absent, *self._nearby]] = True
        named = wanted[owner_of(runs.entries)] | wanted[author_of(runs.entries)]
        checkpoints = np.ones(len(self.view.team.checkpoints), bool)
        return self.ages.codes(np.r_[named.repeat(runs.lengths), checkpoints])

    def hear_ages(self, packet: AgesPacket) -> None:
        """Merge a peer's."""
        self.ages.hear(packet.clock, *packet.ages.unpack())
        self.tour.heard_ages()
        self.absences.hear(packet.silent)
        self.seating = max(self.seating, packet.seating)

    def trade(self, gradient: float, request_within: int) -> None:
        view, handover, replanning = self.view, self.handover, self._is_replanning
        team, contacts, robot = view.membership.members, view.contacts, view.robot
        overdue = self._judge_absences() if replanning and view.team.cover else set()
        if (absent := view.roster.absent) != handover.absent:
            handover.absent, self._team_changed_at = absent, view.now
        if view.roster.charging != self._charging:
            self._charging, self._charging_changed_at = view.roster.charging, view.now
        if self._retired - view.membership.retired:
            self._joined_at = self._team_changed_at = view.now
        self._retired = view.membership.retired
        self._leaving_since = min(self._leaving_since, view.now) if robot in absent else math.inf
        self._away_at = view.now if robot in absent else self._away_at
        # For a lap after a charge it takes back only its new part. Others still cover the rest.
        is_just_back = view.now < self._away_at + self.lap_time
        handover.accept_cells(view.membership.retired, self._borders.part if is_just_back else None)
        self._reasons.follow(gradient)
        takers = {peer for peer in contacts if peer in team and team[peer].max_cells} - absent
        cut_off = self.cut_off.hand_over(contacts, takers) | view.roster.unable_to_save
        self.cut_off.find_room(view.now, robot, team)
        if replanning:
            self.cut_off.follow(self.ages)
            self._note_who_is_apart(cut_off)
        if view.journal_error:
            return
        if replanning and not self._awaits_shares:
            self._borders.aim(
                view.now,
                seated(view.team.centres, self.seating),
                self._targets(),
                self.ways.unreachable,
            )
            self._cover_the_rest()
        if replanning and self.navigator.cell is not None:
            self._choose_trip(self.navigator.cell, overdue, cut_off)
        left_out = cut_off | absent
        peers = {
            k: c
            for k, c in contacts.items()
            if c.mutual and k not in left_out and robot not in absent
        }
        fresh = {k for k, contact in peers.items() if contact.age <= request_within}
        self._borders.step(view.now, peers, fresh, self.ways.unreachable)

    def keep_to_own_side(self, peer: int, position: Point, its_position: Point) -> None:
        nearer = self._nearer_by(position, its_position)
        if nearer[self._centre_of(peer)] > nearer[self.centre]:
            self.seating = swapped(self.seating, self.view.robot, peer)

    def _centre_of(self, robot: int) -> int:
        cells, robots = seated(self.view.team.centres, self.seating)
        return cells[robots.index(robot)]

    @property
    def _is_after_turn(self) -> bool:
        """Whether a robot has gone to charge, or come back, within the last lap."""
        return self.view.now < self._charging_changed_at + _UNREST * self.lap_time

    def _update_tour(self, situation: Situation) -> None:
        runs, now = self.handover.territory, self.view.now
        is_calm = (
            not self.view.roster.away and now > self._team_changed_at + _UNREST * self.lap_time
        )
        left = self._borders.left
        inputs = runs, left.tobytes(), is_calm
        if self._assigned != inputs:
            accepted = runs[author_of(runs.entries) == self.view.robot].cells()
            self._assigned, cells = inputs, np.setdiff1d(accepted, left)
            self.tour.assign(frozenset(cells.tolist()), is_calm)
        self._follow_tour(situation.position)
        if self.view.team.checkpoints and self._is_replanning and situation.position:
            here = self.floor.nearest(situation.position)
            self.rounds.choose(here, situation.speed, self.view.roster.is_leaving)

    @property
    def _awaits_shares(self) -> bool:
        """A newcomer's share first comes from the few that it meets. Borders wait for the rest."""
        members = self.view.membership.members
        if self.view.now > self._joined_at + _FOR_SHARES * max(x.lap for x in members.values()):
            return False
        at_work = (x for k, x in members.items() if k not in self.handover.absent and x.max_cells)
        gradients = [record.share / record.sweep_speed for record in at_work if record.sweep_speed]
        return bool(gradients) and max(gradients) > _EVEN * min(gradients)

    def _note_who_is_apart(self, cut_off: Set[int]) -> None:
        """Just after a turn to charge, the robots at work that it has not met since."""
        view, roster, since = self.view, self.view.roster, self._charging_changed_at
        others = view.membership.others() if self._is_after_turn and view.team.cover else ()
        at_work = set(others) - roster.absent - roster.paused - cut_off
        apart = frozenset(k for k in at_work if roster.met_at[k] < since + _TO_MERGE)
        unheard = (k for k in apart if roster.known_at(k) < since + _TO_SPREAD * self.lap_time)
        self._borders.apart, self._borders.unheard = apart, frozenset(unheard)

    def _targets(self) -> dict[int, AreaTarget]:
        """Of the robots at work. One that was never heard of has its first share."""
        view, team = self.view, self.view.team
        targets = {}
        for k in {view.robot, *view.membership.others()} - self.handover.absent:
            if (record := view.membership.members.get(k)) is None or not record.serial:
                targets[k] = AreaTarget(team.initial_shares[k] * team.quantum, math.inf)
            elif record.max_cells:
                targets[k] = AreaTarget(max(record.share, 0.0), record.max_cells)
        return targets

    def _judge_absences(self) -> set[int]:
        view, covered = self.view, self.handover.ownership.unaccepting
        beside = self._borders.neighbours.union(self.handover.unaccepted(), self.handover.covering)
        laps = self._laps([view.robot, *beside.intersection(view.membership.others())])
        own = laps.pop(view.robot)
        longer = {k: max(lap, own) for k, lap in laps.items()}
        overdue = self.absences.judge(longer, covered, sure_range(self) >= self.floor.span)
        # One that would be retired for its silence is looked for first. A paused neighbour carries
        # no news across its floor, so then the robots beyond it count too.
        soon, roster = (view.team.retire_after or math.inf) / 2, view.roster
        watched = view.membership.others() if roster.paused & self._borders.neighbours else laps
        return (
            overdue | {k for k in watched if roster.unexplained(view.now, k) > soon} - roster.absent
        )

    def _cover_the_rest(self) -> None:
        """After a lap, take all that an absent neighbour has left: the others may be cut off."""
        handover, now = self.handover, self.view.now
        left = (
            () if self.view.robot in handover.absent else handover.absent & self._borders.neighbours
        )
        self._uncovered_since = min(self._uncovered_since, now) if left else math.inf
        if now > self._uncovered_since + self.lap_time and self.view.membership.own.max_cells:
            cells = np.concatenate([handover.swept.owned(k) for k in sorted(left)])
            handover.take_over(reachable(cells, self.ways.unreachable))

    def _choose_trip(self, here: int, overdue: Set[int], cut_off: Set[int]) -> None:
        borders, view, absent = self._borders, self.view, self.handover.absent
        urgent = self._uninformed() if view.robot in absent else self._reasons.urgent(borders)
        urgent -= cut_off
        uneven = self._reasons.uneven(borders)
        worth_meeting = (urgent | uneven.keys() | borders.neighbours | overdue) - absent
        laps = self._laps(worth_meeting - view.membership.retired | {view.robot})
        self.rendezvous.choose(here, laps, urgent, uneven, overdue & laps.keys())

    def _uninformed(self) -> set[int]:
        """The neighbours that may not know that this robot is going, and could cover for it."""
        since, roster = self._leaving_since + 2 * self.view.team.period, self.view.roster
        neighbours = self._borders.neighbours - self.handover.absent - roster.paused
        tried_at = roster.met_at, self.rendezvous.missed_at
        return {k for k in neighbours if all(at.get(k, 0) <= since for at in tried_at)}

    def _laps(self, robots: Iterable[int]) -> dict[int, float]:
        team, shortest = self.view.membership.members, _SHORTEST_LAP * self.view.team.period
        return {k: max(team[k].lap if k in team else 0, shortest) for k in robots}
