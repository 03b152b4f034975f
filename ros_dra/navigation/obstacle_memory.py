"""Remember the obstacles that stay, and the edges that they block.

A sensor cannot tell a crate from a robot. What has stood in one place for some seconds is taken to
be a crate. It is forgotten when its place is seen to be empty, or has not been seen for a while, so
that a door that was shut is tried again.
"""

import math
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from functools import partial
from itertools import product

from ros_dra.arrays import Point
from ros_dra.floor.blocked_edges import Edge, edges_near
from ros_dra.floor.cell_graph import Floor
from ros_dra.floor.open_floor import PixelSet
from ros_dra.floor.polylines import distance_to_line
from ros_dra.motion.range_scan import RANGE, Scan

MAX_SPOTS = 5000

# In metres.
_SPOT = 0.1  # points are kept on a grid of this side
_SURELY_SEEN = RANGE - 0.7
_BEAM = 0.08  # a point this near the line of sight hides what is behind it

# In seconds.
_LASTING = 10.0
_LASTING_BESIDE_ANOTHER = 1.0
_GLIMPSE = 3.0  # what has not yet lasted is dropped when it is not seen for this long

_IN_COMPANY = 1 / 9  # of the time counts for what may be a robot that is heard nearby, and waits

_Key = tuple[int, int]


@dataclass(slots=True)
class _Spot:
    point: Point
    last_seen: float
    lasted: float = 0.0


class ObstacleMemory:
    """``clearance`` is how far an edge must pass from an obstacle."""

    def __init__(self, floor: Floor, walls: PixelSet, clearance: float) -> None:
        self.blocked: frozenset[Edge] = frozenset()
        self._floor = floor
        self._walls = walls
        self._clearance = clearance
        self._new: dict[_Key, _Spot] = {}
        self._lasting: dict[_Key, _Spot] = {}
        self._edges: dict[_Key, list[Edge]] = {}
        self._counts: Counter[Edge] = Counter()

    def update(
        self, now: float, position: Point, scan: Scan, keep_for: float, company: Collection[Point]
    ) -> bool:
        """Take in a scan, and return whether ``blocked`` has changed.

        ``company`` is where the routes of the robots that are heard nearby end.
        """
        if not (scan.points or self._new or self._lasting):
            return False
        of_robots = self._may_be_robots(scan, company)
        for point in scan.points:
            key = round(point[0] / _SPOT), round(point[1] / _SPOT)
            spot = self._lasting.get(key) or self._new.setdefault(key, _Spot(point, now))
            spot.lasted += (now - spot.last_seen) * (_IN_COMPANY if point in of_robots else 1.0)
            spot.last_seen = now
        for key, spot in list(self._new.items()):
            if now > spot.last_seen + _GLIMPSE:
                del self._new[key]
            elif self._has_lasted(key, spot.lasted) and len(self._lasting) < MAX_SPOTS:
                self._lasting[key] = self._new.pop(key)
                self._edges[key] = edges_near(self._floor, spot.point, self._clearance)
                self._counts.update(self._edges[key])
        for key, spot in list(self._lasting.items()):
            if now > spot.last_seen + keep_for or (
                now > spot.last_seen and self._is_empty(spot.point, position, scan)
            ):
                del self._lasting[key]
                self._counts -= Counter(self._edges.pop(key))
        if self._counts.keys() == self.blocked:
            return False
        self.blocked = frozenset(self._counts)
        return True

    def _may_be_robots(self, scan: Scan, company: Collection[Point]) -> set[Point]:
        """One robot is one body, the nearest to its route's end. Several are not told apart."""
        if len(company) != 1 or not scan.points:
            return set(scan.points if company else ())
        nearest = min(scan.points, key=partial(math.dist, *company))
        return {point for point in scan.points if math.dist(point, nearest) < 2 * self._clearance}

    def _has_lasted(self, key: _Key, lasted: float) -> bool:
        """More of an obstacle comes into view as the robot drives round it."""
        if lasted >= _LASTING:
            return True
        if lasted < _LASTING_BESIDE_ANOTHER or not self._lasting:
            return False
        around = product(range(key[0] - 2, key[0] + 3), range(key[1] - 2, key[1] + 3))
        return not self._lasting.keys().isdisjoint(around)

    def _is_empty(self, point: Point, position: Point, scan: Scan) -> bool:
        return (
            math.dist(position, point) < _SURELY_SEEN
            and scan.covers(position, point)
            and not any(math.dist(seen, point) < 2 * _SPOT for seen in scan.points)
            and not any(distance_to_line(seen, (position, point)) < _BEAM for seen in scan.points)
            and not self._walls.crosses(position, point)
        )
