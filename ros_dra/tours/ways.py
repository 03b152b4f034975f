"""The ways over the floor that are open to one robot, and what they cost it."""

import math
from collections.abc import Collection, Iterable

import numpy as np

from ros_dra.arrays import Ints, Point
from ros_dra.floor.blocked_edges import Edge, largest_region, regions, without_edges
from ros_dra.floor.cell_graph import Floor
from ros_dra.floor.driving_graph import DrivingGraph
from ros_dra.motion.body import Body
from ros_dra.passes.roadmap import Roadmap
from ros_dra.tours.travel_costs import TravelCosts

_SAMPLES = 0.05  # metres apart
_MARGIN = 0.1  # metres; a base is faster on a long line, and strays further
_LEAVING = 0.2  # the slope at which a line must leave a wall that it begins or ends by


class Ways:
    """A robot with a body drives on a driving graph, and a point on the floor itself.

    With a tool it is a roadmap. A node is then a cell or a station, and otherwise a cell.
    """

    def __init__(self, floor: Floor | DrivingGraph, body: Body | None, speed: float) -> None:
        self.graph = floor if isinstance(floor, DrivingGraph) else None
        self.roadmap = floor if isinstance(floor, Roadmap) else None
        self.whole_floor = floor.floor if isinstance(floor, DrivingGraph) else floor
        self.body = body
        self.costs = TravelCosts(self.whole_floor, body, speed)
        self.unreachable: frozenset[int] = frozenset()
        """The nodes that obstacles cut off from the robot."""
        self.revision = 0
        """Rises when the costs or those nodes change."""
        self._regions = np.zeros(len(self.whole_floor), np.int64)
        self._blocked: Collection[Edge] = frozenset()

    def change_speed(self, speed: float) -> None:
        """Price the ways for another speed."""
        self.costs = TravelCosts(self.costs.floor, self.body, speed)
        self.revision += 1

    def block(self, edges: Collection[Edge], at_hand: Iterable[int]) -> None:
        """Do without some edges. ``at_hand`` are nodes that the robot can drive straight to."""
        if changed := edges != self._blocked:
            self._blocked, floor = edges, without_edges(self.whole_floor, edges)
            self.costs, self._regions = (
                TravelCosts(floor, self.body, self.costs.speed),
                regions(floor),
            )
        own = largest_region(self._regions, at_hand)
        if own is None:  # it is hemmed in for now, so it cannot tell
            own = largest_region(self._regions, set(range(len(self._regions))) - self.unreachable)
        unreachable = frozenset(np.flatnonzero(self._regions != own).tolist())
        if changed or unreachable != self.unreachable:
            self.unreachable = unreachable
            self.revision += 1

    def is_open(self, a: Point, b: Point) -> bool:
        """Whether a straight line has more room than the edges. Past obstacles none is tried."""
        if self._blocked or not self.whole_floor.clear(a, b):
            return False
        if self.graph is None:
            return True
        metres = np.linspace(0, length := math.dist(a, b), 2 + int(length / _SAMPLES))
        room = self.graph.walls.clearance(np.linspace(a, b, len(metres)))
        near_ends = np.minimum(room[0] + _LEAVING * metres, room[-1] + _LEAVING * metres[::-1])
        return bool((room >= near_ends.clip(max=self.graph.clearance + _MARGIN)).all())

    def region_of(self, node: int) -> Ints:
        """The nodes that a robot on this one could reach."""
        return np.flatnonzero(self._regions == self._regions[node])

    def new_costs(self) -> TravelCosts:
        """For a planner to fill. Those that a territory has left behind are so freed."""
        return TravelCosts(self.costs.floor, self.body, self.costs.speed)

    def keep(self, costs: TravelCosts) -> None:
        """Go on with a planner's costs, unless they are outdated."""
        if costs.floor is self.costs.floor and costs.speed == self.costs.speed:
            self.costs = costs
