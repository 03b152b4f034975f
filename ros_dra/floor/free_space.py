"""Free space: the pixels that a robot's centre can reach, and collision-free lines in it.

In this module a spot is (column, row), with whole numbers at the pixels' centres.
"""

import math
from collections import deque
from collections.abc import Container, Sequence

import numpy as np
from numpy.typing import ArrayLike

from ros_dra.arrays import Floats, Mask, Point
from ros_dra.floor.occupancy_grid import GridFrame

Pixel = tuple[int, int]
Window = tuple[range, range]

# In pixels: far above rounding error, and far below anything that a robot could notice.
SLACK = 1e-4


def room_for_disc(free: Mask, radius: float) -> Mask:
    """The pixels whose centre is over ``radius`` pixels from that of every pixel not free.

    A distance transform gives the same, but takes some thirty bytes a pixel. This takes three.
    """
    if 2 * radius > min(free.shape) + 1:
        return np.zeros_like(free)
    limit = math.floor((radius + SLACK) ** 2)
    extent = math.isqrt(limit)
    height = len(free)
    chord = np.pad(free, ((extent, extent), (1, 1)))
    room = free.copy()
    half_width = 0
    for rise in range(extent, -1, -1):
        while half_width < math.isqrt(limit - rise**2):
            chord[:, 1:-1] &= chord[:, :-2] & chord[:, 2:]
            half_width += 1
        for first in (extent - rise, extent + rise):
            room &= chord[first : first + height, 1:-1]
    return room


def nearest_pixel(mask: Mask, spot: Point) -> Pixel:
    """The set pixel nearest to a spot, which may be off the mask. Some pixel must be set."""
    height, width = mask.shape
    x, y = spot
    column, row = round(min(max(x, 0), width - 1)), round(min(max(y, 0), height - 1))
    if mask[row, column]:
        return column, row
    # Row by row, outwards, until no further row can hold a nearer pixel.
    best = (math.inf, column, row)
    for other in np.argsort(np.abs(np.arange(height) - y), kind="stable").tolist():
        if abs(other - y) > best[0]:
            break
        columns = np.flatnonzero(mask[other])
        if len(columns):
            found = int(columns[np.abs(columns - x).argmin()])
            best = min(best, (math.hypot(found - x, other - y), found, other))
    return best[1:]


class FreeSpace:
    """A mask of reachable pixels, placed in the world."""

    def __init__(self, mask: Mask, frame: GridFrame) -> None:
        self.frame = GridFrame(frame.resolution, frame.origin)
        self._bytes = mask.tobytes()
        self._height, self._width = mask.shape

    @property
    def mask(self) -> Mask:
        """The reachable pixels, indexed as the map's are. Read-only."""
        return np.frombuffer(self._bytes, dtype=np.bool_).reshape(self._height, self._width)

    def spot(self, point: Point) -> Point:
        """The spot at a point of the map's frame."""
        x, y = self.frame.to_pixels(point).tolist()
        return x - 0.5, y - 0.5

    def points(self, spots: ArrayLike) -> Floats:
        """The points of the map's frame at some spots."""
        return np.round(self.frame.to_world(np.add(spots, 0.5)), 9)

    def pixels_round(self, point: Point) -> list[Point]:
        """The centres of the reachable pixels among the nine round a point, nearest first."""
        x, y = spot = self.spot(point)
        pixels = [(round(x) + dx, round(y) + dy) for dx in (-1, 0, 1) for dy in (-1, 0, 1)]
        pixels = sorted((p for p in pixels if self.clear(p, p)), key=lambda p: math.dist(p, spot))
        return [(x, y) for x, y in self.points(np.reshape(pixels, (-1, 2))).tolist()]

    def clear(self, a: Point, b: Point) -> bool:
        """Whether every pixel under one pixel away from the line, along both axes, is reachable.

        So a line never cuts a corner, and any part of a clear line is clear.
        """
        (x0, y0), (x1, y1) = (a, b) if a[1] <= b[1] else (b, a)
        width = self._width
        if not (y0 > -SLACK and y1 < self._height - 1 + SLACK):
            return False
        if not (min(x0, x1) > -SLACK and max(x0, x1) < width - 1 + SLACK):
            return False
        slope = (x1 - x0) / (y1 - y0) if y1 > y0 else 0.0
        for row in range(math.floor(y0 + SLACK), math.ceil(y1 - SLACK) + 1):
            left = x0 + slope * (row - 1 - y0) if row - 1 > y0 else x0
            right = x0 + slope * (row + 1 - y0) if row + 1 < y1 else x1
            if left > right:
                left, right = right, left
            first, last = math.floor(left + SLACK), math.ceil(right - SLACK)
            if self._bytes.find(0, row * width + first, row * width + last + 1) >= 0:
                return False
        return True

    def walk(self, start: Pixel, goals: Container[Pixel], window: Window) -> list[Pixel]:
        """The fewest sideways steps from a pixel to any goal, within some columns and rows."""
        columns, rows = window
        came_from = {start: start}
        queue = deque([start])
        while (pixel := queue.popleft()) not in goals:
            x, y = pixel
            for step in ((x + 1, y), (x, y + 1), (x - 1, y), (x, y - 1)):
                if (
                    step not in came_from
                    and step[0] in columns
                    and step[1] in rows
                    and self._bytes[step[1] * self._width + step[0]]
                ):
                    came_from[step] = pixel
                    queue.append(step)
        trail = [pixel]
        while trail[-1] != start:
            trail.append(came_from[trail[-1]])
        return trail[::-1]

    def pull_tight(self, trail: Sequence[Point]) -> list[Point]:
        """A short line with few corners, and the same ends, through some of a trail's spots."""
        kept = [0]
        while kept[-1] < len(trail) - 1:
            here, ahead = kept[-1], len(trail) - 1
            while ahead > here + 1 and not self.clear(trail[here], trail[ahead]):
                ahead -= 1
            kept.append(ahead)
        # Each corner lies as far on as can be seen, which overshoots: slide it back.
        for corner in range(1, len(kept) - 1):
            before, after = trail[kept[corner - 1]], trail[kept[corner + 1]]
            detours = sorted(
                (line_length((before, trail[index], after)), index)
                for index in range(kept[corner - 1] + 1, kept[corner + 1])
            )
            for _, index in detours:
                if index == kept[corner] or (
                    self.clear(before, trail[index]) and self.clear(trail[index], after)
                ):
                    kept[corner] = index
                    break
        return [trail[index] for index in kept]


def line_length(line: Sequence[Point]) -> float:
    """A polyline's length, by operations that round alike on every machine."""
    length = 0.0
    for index in range(1, len(line)):
        dx, dy = line[index][0] - line[index - 1][0], line[index][1] - line[index - 1][1]
        length += math.sqrt(dx * dx + dy * dy)
    return length
