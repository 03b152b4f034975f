"""The cells that a robot must sweep, in order, and the ways between them that are open."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Container, Iterable, Sequence, Set
from typing import NamedTuple

import numpy as np

from ros_dra.arrays import Ints, Point
from ros_dra.floor.blocked_edges import Edge, largest_region, regions, without_edges
from ros_dra.floor.cell_graph import Floor
from ros_dra.floor.driving_graph import DrivingGraph
from ros_dra.motion.body import Body
from ros_dra.tours.lap_plan import LapPlan, plan_body_lap, plan_point_lap
from ros_dra.tours.planner import Planner, at_once
from ros_dra.tours.travel_costs import TravelCosts

FEWEST_CELLS = 4
"""A smaller tour says nothing of how fast a robot sweeps."""


class Plan(NamedTuple):
    """What a planner returns."""

    costs: TravelCosts
    cells: list[int]
    lap: LapPlan
    stretch: float | None


class Itinerary(ABC):
    """A robot with a body drives on a driving graph, and a point on the floor itself.

    With a tool it is a roadmap, and the cells to visit are its stations.
    """

    def __init__(self, floor: Floor | DrivingGraph, body: Body | None, speed: float) -> None:
        self.graph = floor if isinstance(floor, DrivingGraph) else None
        self._floor = floor.floor if isinstance(floor, DrivingGraph) else floor
        self._body = body
        self.costs = TravelCosts(self._floor, body, speed)
        self.cells: list[int] = []
        """In the order of one lap."""
        self.lap = LapPlan(0.0, {})
        self.stretch = 1.0
        """The planned lap over the time that its cells would take in one line at full speed."""
        self.unreachable: frozenset[int] = frozenset()
        """The cells of the whole floor that obstacles cut off from the robot."""
        self.whole_floor = self._floor
        self.planner: Planner = at_once
        self._regions = np.zeros(len(self._floor), np.int64)
        self._blocked: Collection[Edge] = frozenset()
        self._rerouted = False
        self._duty: frozenset[int] = frozenset()
        self._changed_at: float | None = None

    @abstractmethod
    def assign(self, now: float, duty: frozenset[int], neglected: Set[int] = frozenset()) -> None:
        """Set the cells to sweep. The ``neglected`` ones come first, if they are new to it."""

    @abstractmethod
    def due(self, now: float, here: int, skipped: Container[int], anywhere: bool = False) -> int:
        """The next cell to drive to, or else ``here``. With ``anywhere``, that may be next too."""

    @abstractmethod
    def swept(self, now: float, cell: int) -> None:
        """Note that the robot has visited a cell."""

    @abstractmethod
    def rewind(self, unreached: Sequence[Point]) -> None:
        """Go back to the first cell that the route was planned through, and did not reach."""

    @property
    def has_work(self) -> bool:
        """Whether any cell is due, or will be."""
        return bool(self.cells)

    @property
    def awaits_visits(self) -> bool:
        """Whether its route leads through cells that it cannot do without."""
        return False

    def counts_in_passing(self, cell: int) -> bool:
        """Whether it is worth switching the tool on for a cell that lies on the way elsewhere."""
        return False

    def change_speed(self, now: float, speed: float) -> None:
        """Price the tour for another speed, which may favour another shape."""
        self.costs = TravelCosts(self._floor, self._body, speed)
        self._changed_at = now

    def block(self, now: float, edges: Collection[Edge], at_hand: Iterable[int]) -> None:
        """Do without some edges. ``at_hand`` are cells that the robot can drive straight to."""
        if changed := edges != self._blocked:
            self._blocked, self._floor = edges, without_edges(self.whole_floor, edges)
            self.costs = TravelCosts(self._floor, self._body, self.costs.speed)
            self._regions = regions(self._floor)
        own = largest_region(self._regions, at_hand)
        if own is None:  # it is hemmed in for now, so it cannot tell
            own = largest_region(self._regions, set(range(len(self._floor))) - self.unreachable)
        unreachable = frozenset(np.flatnonzero(self._regions != own).tolist())
        if changed or unreachable != self.unreachable:
            self.unreachable = unreachable
            self._changed_at, self._rerouted = min(self._changed_at or now, now), True

    def region_of(self, cell: int) -> Ints:
        """The cells that a robot on this one could reach, once some edges are blocked."""
        return np.flatnonzero(self._regions == self._regions[cell])

    def _new_costs(self) -> TravelCosts:
        """For a planner to fill. Those that a territory has left behind are so freed."""
        return TravelCosts(self._floor, self._body, self.costs.speed)

    def _timed(self, costs: TravelCosts, cells: list[int], in_one_line: float) -> Plan:
        """Its stretch is over the metres ``in_one_line``."""
        speed, walk, graph = costs.speed, costs.walk(cells), self.graph
        if graph and self._body:
            lap = plan_body_lap(graph, self._body, speed, walk)
        else:
            lap = plan_point_lap(costs.floor, speed, walk)
        # A point's tour is as long as its cells in one line, unless it goes to and fro for a zone.
        varies = graph or costs.floor.priorities is not None
        is_telling = varies and in_one_line and len(set(cells)) >= FEWEST_CELLS
        return Plan(costs, cells, lap, lap.seconds * speed / in_one_line if is_telling else None)

    def _adopt(self, plan: Plan) -> None:
        self.cells, self.lap, self.stretch = plan.cells, plan.lap, plan.stretch or self.stretch
        if plan.costs.floor is self._floor and plan.costs.speed == self.costs.speed:
            self.costs = plan.costs
