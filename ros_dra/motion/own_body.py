"""Take a robot's own posts and cables out of its laser scan."""

import numpy as np

from ros_dra.arrays import Floats, Mask
from ros_dra.motion.pose import Pose

_NOISE = 0.05  # metres by which a reading of a post, or of its edge, may be too long
_POST = 0.25  # radians; the widest that one looks


def without_own_body(
    ranges: Floats, mount: Pose, angles: Floats, radius: float, least: float
) -> Floats:
    """Nothing else can be inside the body's radius. Such readings become NaN.

    Minus infinity is nearer than ``least``, and so has no place. Where more than a post's width is
    like that, something is taken to touch the body.
    """
    too_near = ranges == -np.inf
    ranges = np.where(np.isfinite(ranges) & (ranges >= max(least, 1e-3)), ranges, np.nan)
    apart = abs(complex(*mount.position) + ranges * np.exp(1j * (mount.heading + angles)))
    beams = int(_POST * len(angles) / max(np.ptp(angles), _POST))
    own = _counts(apart <= radius, 2 * (beams // 4) + 1, beams // 4) > 0
    ranges[own & (apart <= radius + _NOISE)] = np.nan
    ends_a_run = _counts(too_near, beams + 1, 0) > beams
    ranges[_counts(ends_a_run, beams + 1, beams) > 0] = max(least, radius)
    return ranges


def _counts(mask: Mask, width: int, ahead: int) -> Floats:
    """In a window that ends so far ahead of each beam. scipy's morphology would cost 25 MB."""
    return np.convolve(mask, np.ones(width))[ahead : ahead + len(mask)]
