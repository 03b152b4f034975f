"""The open floor: where a point of a scan is an obstacle, and not one of the map's walls."""

import math
from collections.abc import Iterable

import numpy as np

from ros_dra.arrays import Mask, Point
from ros_dra.floor.free_space import room_for_disc
from ros_dra.floor.occupancy_grid import GridFrame, Occupancy

WALL_TOLERANCE = 0.12
"""A point within these metres of a pixel that is not free is taken to be of that wall."""


class PixelSet:
    """A mask in the world, for a few look-ups at a time."""

    def __init__(self, mask: Mask, frame: GridFrame) -> None:
        self.frame = GridFrame(frame.resolution, frame.origin)
        self.shape = mask.shape
        self.bytes = mask.tobytes()
        self.mask = np.frombuffer(self.bytes, bool).reshape(mask.shape)
        x, y, yaw = frame.origin
        self._corner = complex(x, y)
        self._scale = complex(math.cos(yaw), -math.sin(yaw)) / frame.resolution

    def holding(self, points: Iterable[Point]) -> list[Point]:
        """The points that lie on a set pixel."""
        corner, scale, pixels, (height, width) = self._corner, self._scale, self.bytes, self.shape
        return [
            point
            for point in points
            if 0 <= (at := (complex(*point) - corner) * scale).real < width
            and 0 <= at.imag < height
            and pixels[int(at.imag) * width + int(at.real)]
        ]

    def crosses(self, a: Point, b: Point) -> bool:
        """Whether a set pixel lies between two points."""
        start = (complex(*a) - self._corner) * self._scale
        line = (complex(*b) - complex(*a)) * self._scale
        end, pixels, (height, width) = start + line, self.bytes, self.shape
        if not self.mask[_span(start.imag, end.imag), _span(start.real, end.real)].any():
            return False
        steps = int(1.5 * abs(line)) + 1
        for k in range(1, steps):
            at = start + line * k / steps
            x, y = at.real, at.imag
            if 0 <= x < width and 0 <= y < height and pixels[int(y) * width + int(x)]:
                return True
        return False


def _span(a: float, b: float) -> slice:
    return slice(max(int(min(a, b)), 0), max(int(max(a, b)) + 1, 0))


def open_floor(occupancy: Occupancy) -> PixelSet:
    """The free pixels that are clear of the walls by the tolerance."""
    return PixelSet(room_for_disc(occupancy.free, WALL_TOLERANCE / occupancy.resolution), occupancy)
