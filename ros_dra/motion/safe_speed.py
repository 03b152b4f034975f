"""The fastest that a base may drive towards what its range sensor sees.

A base keeps its whole stopping distance within half of the gap to each point. Two that do so never
touch, whatever they know of each other: each stays in its own buffered Voronoi cell (Zhou, Wang,
Bandyopadhyay and Schwager, IEEE RA-L, 2017). A round base can always turn on the spot.
"""

import math
from collections.abc import Iterable

from ros_dra.arrays import Point
from ros_dra.motion.body import Body
from ros_dra.motion.pose import Pose
from ros_dra.motion.speed_profile import BRAKING

MARGIN = 0.03
"""The metres that are kept clear round a base."""

REACTION = 0.2  # seconds from a scan to the wheels' response
_SWERVE = 0.25  # radians by which the heading may change meanwhile


def safe_speed(
    pose: Pose, points: Iterable[Point], radius: float, body: Body, reaction: float = REACTION
) -> float:
    """``points`` are on the map, and leave out the walls that the route already clears."""
    room = math.inf
    from_x, from_y, heading = pose
    cos, sin = math.cos(heading), math.sin(heading)
    for x, y in points:
        dx, dy = x - from_x, y - from_y
        if (ahead := dx * cos + dy * sin) > 0:
            half_gap = max(math.hypot(dx, dy) - radius - MARGIN, 0.0) / 2
            if half_gap < room:
                aside = math.atan2(abs(dy * cos - dx * sin), ahead)
                room = min(room, half_gap / math.cos(max(aside - _SWERVE, 0.0)))
    return speed_to_stop_within(room, body, reaction)


def speed_to_stop_within(room: float, body: Body, reaction: float = REACTION) -> float:
    """The highest from which a base stops in so many metres."""
    braking = BRAKING * body.acceleration
    return braking * (math.sqrt(reaction**2 + 2 * room / braking) - reaction)


def safe_gap(speed: float, body: Body) -> float:
    """Nothing that is further than this from a base's edge slows it."""
    return 2 * speed * (REACTION + speed / (2 * BRAKING * body.acceleration)) + MARGIN
