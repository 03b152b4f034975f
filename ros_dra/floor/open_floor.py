"""The open floor: where a point of a scan is an obstacle, and not one of the map's walls."""

import math
from collections.abc import Iterable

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
        x, y, yaw = frame.origin
        self._corner = complex(x, y)
        self._scale = complex(math.cos(yaw), -math.sin(yaw)) / frame.resolution

    def holding(self, points: Iterable[Point]) -> list[Point]:
        """The points that lie on a set pixel."""
        return [p for p in points if self._is_set((complex(*p) - self._corner) * self._scale)]

    def crosses(self, a: Point, b: Point) -> bool:
        """Whether a set pixel lies between two points."""
        start = (complex(*a) - self._corner) * self._scale
        line = (complex(*b) - complex(*a)) * self._scale
        steps = int(1.5 * abs(line)) + 1
        return any(self._is_set(start + line * k / steps) for k in range(1, steps))

    def _is_set(self, at: complex) -> bool:
        height, width = self.shape
        inside = 0 <= at.real < width and 0 <= at.imag < height
        return inside and bool(self.bytes[int(at.imag) * width + int(at.real)])


def open_floor(occupancy: Occupancy) -> PixelSet:
    """The free pixels that are clear of the walls by the tolerance."""
    return PixelSet(room_for_disc(occupancy.free, WALL_TOLERANCE / occupancy.resolution), occupancy)
