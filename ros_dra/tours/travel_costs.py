"""What it costs one robot to drive from cell to cell, corners included, worked out on demand.

A cost is a time, given as the metres that the robot would drive in that time at full speed. So
for a point that turns in no time, it is the distance.
"""

import math
from collections.abc import Callable, Collection, Container, Sequence
from functools import lru_cache
from heapq import heappop, heappush
from itertools import pairwise
from typing import NamedTuple, TypeVar

import numpy as np
from scipy.sparse.csgraph import dijkstra

from ros_dra.arrays import Floats, Point
from ros_dra.floor.cell_graph import Floor
from ros_dra.motion.body import Body
from ros_dra.motion.corners import CUT, corner_time

K = TypeVar("K")
V = TypeVar("V")

HEADINGS = 64
"""A heading is one of this many directions."""
OPEN = -1
"""The heading of a cell's side that has no link. It adds no corner."""

_LEAST_CORNER = 0.1  # cell sizes for each radian: even a slow robot should keep to lanes
_REJOIN = 24  # cells further on
_SHORT_SEARCH = 300  # cells
_LONG_WAY_ROUND = 10.0  # metres
_FIELDS = 2  # the distances to this many cells are kept: the two ends of a link
_EAGERNESS = 1.05  # corners make a body's way about this much slower than its length


class Link(NamedTuple):
    """The quickest way between two cells, without the corners at its ends."""

    cost: float
    out: int
    """The heading from the first cell along the link."""
    back: int
    """The heading from the last cell back along it."""


class _OnDemand(dict[K, V]):
    def __init__(self, make: Callable[[K], V]) -> None:
        self._make = make

    def __missing__(self, key: K) -> V:
        value = self[key] = self._make(key)
        return value


class TravelCosts:
    """Look up ``links[a][b]``, and ``corners[h][k]`` for a cell whose links have those headings."""

    def __init__(self, floor: Floor, body: Body | None, speed: float) -> None:
        self.floor = floor
        self.speed = speed
        self.corners = _corner_table(body, speed, floor.cell_size)
        self._legs: dict[int, dict[int, Link]] = _OnDemand(self._legs_from)
        self.links: dict[int, dict[int, Link]] = _OnDemand(self._links_from)
        self._route: list[int] = []
        self._fields: dict[int, tuple[float, Floats]] = {}

    def path(
        self, a: int, b: int, avoid: Container[int] = (), before: int | None = None
    ) -> list[int]:
        """A quick path with both ends, or none. It never enters ``avoid``, not even at ``b``.

        ``before`` is the cell that the robot came from. This is A* with one label
        for each cell, so a path with a corner fewer is missed now and then. Where a straight line
        proves a poor guide, the true distances to ``b`` guide it instead.
        """
        waypoints, goal = self.floor.waypoints, self.floor.waypoints[b]
        ends = a, b, avoid, self._back(a, before)
        path = self._search(*ends, lambda cell: math.dist(waypoints[cell], goal), _SHORT_SEARCH)
        if path is None:
            eagerness = _EAGERNESS if any(self.corners[0]) else 1.0
            metres = eagerness * self._distances_to(b, a)
            reachable = metres[a] < math.inf
            path = self._search(*ends, metres.item, math.inf) if reachable else None
        return path or []

    def route(
        self, a: int, b: int, avoid: Collection[int] = (), before: int | None = None
    ) -> list[int]:
        """The same for the robot itself. After a detour it rejoins its last long path to ``b``."""
        old, points = self._route, self.floor.points
        if len(old) > 2 * _REJOIN and old[-1] == b and not avoid:
            apart = np.abs(points[old] - points[a]).sum(axis=1)
            rest = old[int(apart.argmin()) + _REJOIN :]
            near = rest and apart.min() < _REJOIN / 4 * self.floor.cell_size
            if near and (way := self.path(a, rest[0], (), before)) and b not in way:
                self._route = way + rest[1:]
                return self._route
        self._route = self.path(a, b, avoid, before)
        return self._route

    def _search(
        self,
        a: int,
        b: int,
        avoid: Container[int],
        back: int,
        estimate: Callable[[int], float],
        most_cells: float,
    ) -> list[int] | None:
        """None if it has to look at too many cells."""
        legs, corners = self._legs, self.corners
        best, came_from = {a: 0.0}, {a: a}
        heap = [(0.0, 0.0, a, back)]
        while heap and (a == b or b not in avoid):
            _, so_far, cell, back = heappop(heap)
            if cell == b:
                cells = [b]
                while cells[-1] != a:
                    cells.append(came_from[cells[-1]])
                return cells[::-1]
            if so_far > best[cell]:
                continue
            if len(best) > most_cells:
                return None
            corner = corners[back]
            for other, (cost, out, onward_back) in legs[cell].items():
                total = so_far + cost + corner[out]
                if (other not in best or total < best[other]) and other not in avoid:
                    best[other], came_from[other] = total, cell
                    heappush(heap, (total + estimate(other), total, other, onward_back))
        return []

    def _distances_to(self, b: int, a: int) -> Floats:
        """From every cell, or on a large floor from those that are not much further than ``a``."""
        waypoints = self.floor.waypoints
        limit = 2 * math.dist(waypoints[a], waypoints[b]) + _LONG_WAY_ROUND
        metres = self._distances_within(b, limit)
        if metres[a] > limit:
            return self._distances_within(b, math.inf)
        return np.where(metres <= limit, metres, math.inf)  # the same, however far it has searched

    def _distances_within(self, b: int, reach: float, margin: float = 1.0) -> Floats:
        """From each cell within reach of ``b``. One that is further has its own, or infinity."""
        known = self._fields.pop(b, None)
        if known is None or known[0] < reach:
            known = margin * reach, dijkstra(self.floor.graph, indices=b, limit=margin * reach)
        self._fields[b] = known
        if len(self._fields) > _FIELDS:
            del self._fields[next(iter(self._fields))]
        return known[1]

    def may_cost_under(self, a: int, b: int, bound: float) -> bool:
        """False rules it out, far more quickly than making the link if ``b`` is the last one."""
        if (link := self.links[b].get(a)) is not None:
            return link.cost < bound + 1e-9
        return bound > 0 and bool(self._distances_within(b, bound, 1.5)[a] < bound)

    def via(self, a: int, b: int) -> list[int]:
        """The cells of a link, with both ends."""
        if b in self._legs[a]:
            return [a, b]
        return self.path(a, b) if a < b else self.path(b, a)[::-1]

    def cost(self, cells: Sequence[int]) -> float:
        """Of visiting some cells in order, without the corners at the first and the last."""
        total, back = 0.0, OPEN
        for a, b in pairwise(cells):
            cost, out, onward_back = self.links[a][b]
            total += cost + self.corners[back][out]
            back = onward_back
        return total

    def timetable(self, cells: Sequence[int]) -> list[float]:
        """The seconds from the first cell to each."""
        seconds, back = [0.0], OPEN
        for a, b in pairwise(cells):
            cost, out, onward_back = self.links[a][b]
            seconds.append(seconds[-1] + (cost + self.corners[back][out]) / self.speed)
            back = onward_back
        return seconds

    def lap_cost(self, tour: Sequence[int]) -> float:
        """Of a closed tour."""
        return self.cost([*tour, *tour[:2]]) - self.cost(tour[:2])

    def lap_points(self, tour: Sequence[int]) -> tuple[Point, ...]:
        """The line of one lap, from the tour's first cell and back to it."""
        walk, floor = self.walk(tour), self.floor
        first = [floor.waypoints[cell] for cell in tour[:1]]
        return (*first, *(point for a, b in pairwise(walk) for point in floor.leg(a, b)))

    def walk(self, tour: Sequence[int]) -> list[int]:
        """Every cell that a lap drives over. It ends on the first again."""
        links = pairwise([*tour, *tour[:1]])
        return [*tour[:1], *(cell for a, b in links for cell in self.via(a, b)[1:])]

    def _back(self, a: int, before: int | None) -> int:
        legs = self._legs[a]
        return legs[before].out if before is not None and before in legs else OPEN

    def _legs_from(self, a: int) -> dict[int, Link]:
        whole, bends = _edges_from(self.floor.whole, a)
        neighbours = self.floor.neighbours[a]
        if not bends and len(neighbours) == len(whole):
            return whole
        legs = {b: whole[b] for b in neighbours}
        for b in bends.keys() & legs:
            corners = sum(self.corners[back][out] for back, out in bends[b])
            legs[b] = legs[b]._replace(cost=legs[b].cost + corners)
        return legs

    def _links_from(self, a: int) -> dict[int, Link]:
        def make(b: int) -> Link:
            if a == b:
                return Link(0.0, OPEN, OPEN)
            cells = self.via(a, b)
            first, last = self._legs[a][cells[1]], self._legs[cells[-2]][b]
            cost = self.cost(cells)
            self.links[b][a] = Link(cost, last.back, first.out)
            return Link(cost, first.out, last.back)

        links: dict[int, Link] = _OnDemand(make)
        links.update(self._legs[a])
        return links


@lru_cache(maxsize=8192)
def _edges_from(floor: Floor, a: int) -> tuple[dict[int, Link], dict[int, list[tuple[int, int]]]]:
    """A cell's edges as if bends cost nothing, and the two headings at each of their bends."""
    legs, bends = {}, {}
    for b, length in zip(floor.neighbours[a], floor.lengths[a], strict=True):
        points = dict.fromkeys((floor.waypoints[a], *floor.leg(a, b)))
        ahead = [_heading(*line) for line in pairwise(points)]
        # With no heading, two cells are driven through at the same point.
        legs[b] = (
            Link(length, ahead[0], _opposite(ahead[-1])) if ahead else Link(length, OPEN, OPEN)
        )
        if len(ahead) > 1:
            bends[b] = [(_opposite(h), k) for h, k in pairwise(ahead)]
    return legs, bends


def _heading(a: Point, b: Point) -> int:
    if b < a:  # so that the two ways along a line are exactly opposite
        return _opposite(_heading(b, a))
    return round(math.atan2(b[1] - a[1], b[0] - a[0]) / math.tau * HEADINGS) % HEADINGS


def _opposite(heading: int) -> int:
    return (heading + HEADINGS // 2) % HEADINGS


@lru_cache(maxsize=64)
def _corner_table(body: Body | None, speed: float, size: float) -> list[list[float]]:
    """It has one row and one column more, of zeros, which ``OPEN`` indexes."""
    by_angle = [0.0] * HEADINGS
    if body is not None:
        for between in range(HEADINGS):
            if turn := abs(between - HEADINGS // 2) * math.tau / HEADINGS:
                seconds = corner_time(body, speed, turn, size, CUT * size)
                by_angle[between] = max(speed * seconds, _LEAST_CORNER * size * turn)
    rows = [[*(by_angle[h - k] for k in range(HEADINGS)), 0.0] for h in range(HEADINGS)]
    return [*rows, [0.0] * (HEADINGS + 1)]
