"""The last nodes that a route was planned through: to tell where a robot came from, or stuck."""

import math
from collections import deque
from collections.abc import Container, Iterable, Sequence

from ros_dra.arrays import Point
from ros_dra.floor.cell_graph import Floor


class Trail:
    """It outlasts a new route."""

    def __init__(self, floor: Floor) -> None:
        self._floor = floor
        self._nodes: deque[int] = deque(maxlen=32)

    def extend(self, nodes: Iterable[int]) -> None:
        """Add the latest."""
        self._nodes.extend(nodes)

    def before(self, head: int) -> int | None:
        """The node from which the route comes to its ``head``, if that is known."""
        nodes = self._nodes
        return nodes[-2] if len(nodes) > 1 and nodes[-1] == head else None

    def first_among(self, points: Sequence[Point], head: int) -> int:
        """The first node that some points of the route lead through, or else its ``head``."""
        nodes = {self._floor.waypoints[node]: node for node in (*self._nodes, head)}
        return next((nodes[at] for at in points if at in nodes), head)

    def way_back(self, position: Point, skipped: Container[int]) -> int | None:
        """The nearest of them that is in plain sight."""
        floor = self._floor
        nodes = [node for node in set(self._nodes) if node not in skipped]
        nodes.sort(key=lambda node: math.dist(floor.waypoints[node], position))
        return next((node for node in nodes if floor.clear(position, floor.waypoints[node])), None)
