"""Slow down for a robot that the radio hears, and a wall hides from the range sensor.

``safe_speed`` keeps two robots apart only if they see each other in time. Round a corner they do
not, least of all when both take the shortest way. Each says where its route ends, a second or two
ahead of it. So a robot knows that another is about to cross its way before it can see it.
"""

import math
from collections.abc import Iterable, Sequence

from ros_dra.arrays import Point
from ros_dra.floor.open_floor import PixelSet
from ros_dra.motion.body import Body
from ros_dra.motion.range_scan import Scan
from ros_dra.motion.safe_speed import speed_to_stop_within

# In metres.
_CROSSES = 1.0  # a route that ends this near another may meet it
_BEHIND_ITS_END = 2.0  # the furthest that a robot is from where its route ends
_FIRST_SIGHT = 0.4  # the gap between two bodies as they come into sight round a corner


def blind_speed(
    body: Body, route: Sequence[Point], ends: Iterable[Point], scan: Scan, walls: PixelSet
) -> float:
    """The most to drive at. ``ends`` are those of the routes of the peers nearby."""
    is_blind = any(
        all(math.dist(end, point) > _BEHIND_ITS_END for point in scan.points)
        and any(math.dist(end, at) < _CROSSES and not walls.crosses(end, at) for at in route)
        for end in ends
    )
    return speed_to_stop_within(_FIRST_SIGHT / 2, body) if is_blind else math.inf
