"""Slow down for a robot that the radio hears, and a wall may hide from the range sensor.

``safe_speed`` keeps two robots apart only if they see each other in time. Round a corner they do
not, least of all when both take the shortest way. But each says where its route ends, a second or
two ahead of it. So a robot knows that another is about to cross its way before it can see it.
"""

import cmath
import math
from collections.abc import Iterable, Sequence

from ros_dra.arrays import Point
from ros_dra.floor.open_floor import PixelSet
from ros_dra.motion.body import Body
from ros_dra.motion.range_scan import Scan
from ros_dra.motion.safe_speed import speed_to_stop_within

# In metres.
_MEETS = 1.0  # a route that ends this near another may meet it
_ROUTE = 2.0  # the furthest that a robot is from the end of its route
_FIRST_SIGHT = 0.5  # the gap between two bodies as they come into sight round a corner

_AROUND = [cmath.rect(far, math.tau * k / 12) for far in (_ROUTE / 2, _ROUTE) for k in range(12)]


def blind_speed(
    body: Body,
    position: Point,
    route: Sequence[Point],
    ends: Iterable[Point],
    scan: Scan,
    walls: PixelSet,
) -> float:
    """The most to drive at. ``ends`` are those of the routes of the peers nearby."""
    is_blind = any(
        all(math.dist(end, point) > _ROUTE for point in scan.points)
        and any(math.dist(end, at) < _MEETS and not walls.crosses(end, at) for at in route)
        and _has_hidden_approach(end, position, walls)
        for end in ends
    )
    return speed_to_stop_within(_FIRST_SIGHT / 2, body) if is_blind else math.inf


def _has_hidden_approach(end: Point, position: Point, walls: PixelSet) -> bool:
    """Whether a robot could drive straight to ``end`` from a place that ``position`` cannot see."""
    places = ((end[0] + step.real, end[1] + step.imag) for step in _AROUND)
    return any(walls.crosses(position, at) and not walls.crosses(end, at) for at in places)
