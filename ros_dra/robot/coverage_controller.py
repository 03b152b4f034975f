"""One robot's coverage controller: it runs the hand-overs, the rendezvous and the route."""

import math
from collections import deque
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple, Protocol

import numpy as np

from ros_dra.arrays import Point
from ros_dra.floor.cell_graph import Floor
from ros_dra.patrol.avoidance import Avoidance
from ros_dra.patrol.range_scan import Scan
from ros_dra.patrol.rendezvous import LATER, SOON, Rendezvous
from ros_dra.patrol.route_planner import RoutePlanner
from ros_dra.robot.capabilities import Capabilities
from ros_dra.robot.cut_off import CutOff
from ros_dra.robot.team_config import TeamConfig
from ros_dra.territory.border_flows import AreaTarget
from ros_dra.territory.handover import FRESH, NOBODY, Contact, Handover, TerritorySummary
from ros_dra.territory.ownership import OwnershipMap, Runs
from ros_dra.territory.ownership_sync import OwnershipDelta, OwnershipSync
from ros_dra.territory.rebalance_planner import RebalancePlan, RebalancePlanner


class _Tolerances(NamedTuple):
    """The first three are parts of a territory's size, or of a lap time."""

    dead_band: float
    """Borders rest while each territory is this near its share."""
    uneven: float
    """Laps that differ by this are worth a rendezvous, if the robots do not meet by themselves."""
    urgent: float
    """A difference of this is worth leaving the tour for at once."""
    slight_wait: float
    """The laps that a smaller border move, or its acceptance, waits for a meeting by chance."""


_POINT = _Tolerances(dead_band=0.0, uneven=0.004, urgent=0.01, slight_wait=SOON)
# A border move changes a body's corners, and so its lap, by a per cent or two.
_BODY = _Tolerances(dead_band=0.025, uneven=0.025, urgent=0.08, slight_wait=LATER)

_SHORTEST_LAP = 20  # steps; robots with a few cells each would otherwise always be overdue
_REPLAN_STEPS = 4  # steps
_HANDOVER_STEPS = 10
_SETTLING_STEPS = 6  # an exchange that still moved the gradient this lately was cut short


class MemberInfo(AreaTarget, Protocol):
    """The latest membership record of a robot."""

    @property
    def serial(self) -> int:
        """Rises with each of its steps."""

    @property
    def lap(self) -> float:
        """The seconds that its territory takes."""


class MembershipView(Protocol):
    """The team's membership as one robot knows it, itself included."""

    revision: int
    """Rises when a member, or its area target, changes."""
    retired: frozenset[int]

    @property
    def members(self) -> Mapping[int, MemberInfo]:
        """Those not retired, if they have been heard of."""


class CoverageController:
    """Call ``hear`` with each delta, then ``update_territory`` and ``drive`` once a period."""

    def __init__(
        self, team: TeamConfig, floor: Floor, robot: int, ownership: OwnershipMap, own: Capabilities
    ) -> None:
        radio_range, period = team.radio_range, team.period
        driven = team.driving_graph if own.body else floor
        self.patrol = RoutePlanner(driven, own.body, own.speed, period)
        self._team = team
        self._body = own.body
        self.request_within = FRESH
        """A hand-over is requested only of a peer that was heard within this many steps."""
        self._tolerances = _BODY if own.body else _POINT
        self._serials: dict[int, int] = {}
        self._gradients: deque[float] = deque([0.0], maxlen=_SETTLING_STEPS)
        self._gradient_when_met: dict[int, float] = {}
        self.rendezvous = Rendezvous(floor, robot, radio_range, period, thrifty=bool(own.body))
        self._floor = floor
        self._robot = robot
        self._range = radio_range
        self._period = period
        self._handover = Handover(floor, robot, ownership)
        self._cut_off = CutOff(self.patrol.tour, self._handover)
        self._sync = OwnershipSync()
        self._steps = 0
        self._accepted_for: tuple[OwnershipMap, frozenset[int]] | None = None
        self._assigned: Runs | None = None
        self._contacts: Mapping[int, Contact] = {}
        self._planner = RebalancePlanner(floor, robot, self._tolerances.dead_band)
        self._planned_for: object = None
        self._plan = RebalancePlan(frozenset(), {})

    @property
    def ownership(self) -> OwnershipMap:
        """Who owns each cell, as far as this robot knows."""
        return self._handover.ownership

    @property
    def territory(self) -> Runs:
        """The entries of the cells to sweep."""
        return self._handover.territory

    @property
    def area(self) -> float:
        """Of the cells that this robot owns."""
        return int(self.ownership.sizes[self._robot]) * self._floor.cell_size**2

    @property
    def unreachable(self) -> tuple[int, ...]:
        """The cells of its territory that obstacles cut off from it."""
        return self._cut_off.cells

    @property
    def swept_area(self) -> float:
        """Its area without those."""
        return max(self.area - len(self.unreachable) * self._floor.cell_size**2, 0.0)

    @property
    def lap_time(self) -> float:
        """The seconds that those cells take, as planned and then measured."""
        rate = self.patrol.tour.costs.speed * self._floor.cell_size
        return self.swept_area * self.patrol.stretch / rate

    @property
    def present_lap_time(self) -> float:
        """The same at the robot's present pace."""
        return self.lap_time * self.patrol.present_stretch / self.patrol.stretch

    @property
    def summary(self) -> TerritorySummary:
        """The territory's summary for the next heartbeat."""
        ownership, handover = self.ownership, self._handover
        cell = NOBODY if self.patrol.cell is None else self.patrol.cell
        return TerritorySummary(
            cell,
            ownership.digest,
            ownership.territory_hash(self._robot),
            handover.requesting,
            handover.accepting,
        )

    def hear(self, peer: int, delta: OwnershipDelta) -> None:
        """Merge part of a peer's ownership map."""
        self._sync.hear(peer, delta)
        self._handover.ownership = self.ownership.merged(delta.runs)

    def update_territory(
        self, contacts: Mapping[int, Contact], membership: MembershipView, gradient: float
    ) -> OwnershipDelta | None:
        """Move the territory towards its goal. Return the delta that the peers in range need."""
        handover, now = self._handover, self._steps * self._period
        team, retired, self._contacts = membership.members, membership.retired, contacts
        if self._accepted_for != (self.ownership, retired):
            handover.accept_cells(retired)
            self._accepted_for = self.ownership, retired
        self._gradients.append(gradient)
        for peer, contact in contacts.items():
            if contact.mutual and not contact.age:
                self.rendezvous.met(now, peer)
                self._gradient_when_met[peer] = self._gradients[0]
        self.rendezvous.unreachable = self.patrol.tour.unreachable
        takers = {peer for peer in contacts if peer in team and team[peer].max_cells}
        cut_off = self._cut_off.hand_over(contacts, takers)
        replanning = (self._steps + self._robot) % _REPLAN_STEPS == 0
        partner = contacts.get(handover.requesting)
        if replanning or (partner is not None and partner.summary.accepting == self._robot):
            self._revise_plan(membership, cut_off)
        if replanning and self.patrol.cell is not None:
            self._choose_trip(now, self.patrol.cell, team, retired)
        handover.step(
            {k: c for k, c in contacts.items() if k not in cut_off},
            self._plan.repartitions,
            self.request_within,
        )
        digests = {peer: c.summary.digest for peer, c in contacts.items() if c.age <= _REPLAN_STEPS}
        return self._sync.next_delta(self.ownership, digests, (self._robot, handover.partner))

    def drive(self, position: Point | None, speed: float, scan: Scan | None = None) -> None:
        """Extend the route. This ends a step."""
        now = self._steps * self._period
        self._steps += 1
        contacts, self._contacts = self._contacts, {}
        if self._assigned is not self.territory:
            self._assigned = self.territory
            self.patrol.tour.assign(now, frozenset(self.territory.cells().tolist()))
        if scan is not None and self.patrol.avoidance is None:
            radius = self._team.radius_of(self._body)
            self.patrol.avoidance = Avoidance(
                self.patrol.tour, self._team.walls, self._robot, radius, self._period
            )
        self.patrol.drive(now, position, speed, self._destination(now, speed, contacts), scan)

    def _destination(self, now: float, speed: float, contacts: Mapping[int, Contact]) -> int | None:
        here = self.patrol.cell
        if here is None:
            return None
        partner = contacts.get(self._handover.partner)
        if partner is None or partner.summary.cell == NOBODY or self._in_passing(now, speed):
            return self.rendezvous.destination(now, here, self.ownership)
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

    def _revise_plan(self, membership: MembershipView, cut_off: frozenset[int]) -> None:
        absent, futile = cut_off | self.rendezvous.absent, self._handover.futile()
        inputs = self.ownership, membership.revision, absent, futile
        if inputs != self._planned_for:
            self._planned_for = inputs
            self._plan = self._planner.plan(self.ownership, membership.members, absent, futile)
            repartitions = self._handover.untried(self._plan.repartitions, membership.revision)
            self._plan = replace(self._plan, repartitions=repartitions)

    def _choose_trip(
        self, now: float, here: int, team: Mapping[int, MemberInfo], retired: frozenset[int]
    ) -> None:
        plan = self._plan
        unheard = plan.neighbours - team.keys()
        size = self.ownership.sizes[self._robot]
        large = [
            k
            for k, wanted in plan.repartitions.items()
            if abs(wanted - size) > self._tolerances.urgent * size
        ]
        unaccepted = self._handover.unaccepted()
        urgent = {*large, *unheard}
        given = len(self.territory.cells()) - size
        if self._body is None or given > self._tolerances.urgent * size:
            urgent |= unaccepted
        if not team[self._robot].max_cells or not self.ownership.sizes[self._robot]:
            # A robot with no cells has no neighbours, but may have a record or share to pass on.
            urgent |= set(np.flatnonzero(self.ownership.sizes).tolist())
        uneven = dict.fromkeys({*plan.repartitions, *unaccepted}, self._tolerances.slight_wait)
        for peer in plan.neighbours - unheard:
            if self._serials.get(peer) != team[peer].serial:
                self._serials[peer] = team[peer].serial
                self.rendezvous.heard_of(now, peer)
            if self._is_uneven(peer, team, self._tolerances.urgent):
                uneven[peer] = SOON
            elif self._is_uneven(peer, team, self._tolerances.uneven):
                uneven.setdefault(peer, LATER)
        laps = {
            robot: max(team[robot].lap if robot in team else 0, _SHORTEST_LAP * self._period)
            for robot in ({self._robot} | urgent | unaccepted | plan.neighbours)
            - (retired - {self._robot})
        }
        free = self._handover.partner == NOBODY
        self.rendezvous.choose(now, here, self.ownership, laps, urgent, uneven, free)

    def _is_uneven(self, peer: int, team: Mapping[int, MemberInfo], tolerance: float) -> bool:
        """Whether the two laps differ, and this robot's gradient has moved since they last met.

        With limits or costs of their own, laps differ at the optimum too, so both must hold.
        """
        before = self._gradient_when_met.get(peer, math.inf)
        return not (
            math.isclose(team[peer].lap, team[self._robot].lap, rel_tol=tolerance)
            or math.isclose(before, self._gradients[-1], rel_tol=tolerance / 2)
        )
