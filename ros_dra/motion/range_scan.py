"""What a range sensor shows that is not on the map.

A laser scan is read by the definition of ``sensor_msgs/LaserScan`` and REP 117.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ros_dra.arrays import Floats, Point
from ros_dra.motion.pose import Pose, bearing

RANGE = 2.5
"""In metres. What lies further away is of no interest yet."""


class Scan(NamedTuple):
    """Points on the map, and the sensor's field of view, as its middle and half its width."""

    points: Sequence[Point] = ()
    facing: float = 0.0
    half_field: float = math.pi

    def covers(self, position: Point, point: Point) -> bool:
        """Whether a point is in the field of view."""
        aside = math.remainder(bearing(position, point) - self.facing, math.tau)
        return abs(aside) <= self.half_field


def scan_points(
    ranges: ArrayLike,
    first: float,
    increment: float,
    limits: tuple[float, float],
    at: Pose,
    within: float = RANGE,
) -> Floats:
    """The points ``within`` reach of a scanner ``at`` a pose. The increment may be negative.

    NaN, zero, infinity and all other readings beyond the limits show nothing.
    """
    least, most = max(limits[0], 1e-3), min(limits[1] or math.inf, within)
    readings = np.asarray(ranges, float)
    beams = np.flatnonzero((readings >= least) & (readings < most))
    angles = at.heading + first + increment * beams
    return np.asarray(at.position + readings[beams, None] * np.c_[np.cos(angles), np.sin(angles)])
