"""The occupancy grid: a map as pixels, and where those pixels lie in the world."""

import math
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from ros_dra.arrays import Floats, Mask, Point


@dataclass(frozen=True, eq=False)
class GridFrame:
    """Where a grid of pixels lies: a pixel's side, and its first corner's x, y and yaw.

    Pixel coordinates are (column, row) and continuous, so that rounding down gives an index.
    """

    resolution: float
    origin: tuple[float, float, float]

    def to_pixels(self, points: ArrayLike) -> Floats:
        """Turn a point, or an array of them, from the map's frame into pixel coordinates."""
        x, y, yaw = self.origin
        return _turned(np.subtract(points, (x, y)), -yaw) / self.resolution

    def to_world(self, pixels: ArrayLike) -> Floats:
        """Turn pixel coordinates into points in the map's frame."""
        x, y, yaw = self.origin
        return np.asarray(_turned(np.multiply(pixels, self.resolution), yaw) + np.array((x, y)))

    def turn_from(self, other: "GridFrame") -> float:
        """The degrees from the other grid's rows to this one's."""
        return math.degrees(self.origin[2] - other.origin[2])


@dataclass(frozen=True, eq=False)
class Occupancy(GridFrame):
    """A map. The masks are indexed [row, column], and row 0 is the image's bottom row.

    A pixel in neither mask is unknown or kept out: it stops a robot, but not a radio.
    """

    free: Mask
    occupied: Mask
    warnings: tuple[str, ...] = ()
    images: tuple[Path, ...] = ()  # the files that the pixels came from
    unseen: Mask | None = None  # the savers' grey for unknown, where a threshold makes it free
    doubtful: Mask | None = None  # the same, and any darker shade
    kept_out: Mask | None = None  # what a mask or a boundary has taken from the free pixels

    @property
    def free_area(self) -> float:
        """The free pixels' area in square metres."""
        return int(np.count_nonzero(self.free)) * self.resolution**2

    def without(self, pixels: Mask) -> "Occupancy":
        """With some more pixels kept out."""
        shut = self.free & pixels
        kept_out = shut if self.kept_out is None else shut | self.kept_out
        return replace(self, free=self.free & ~shut, kept_out=kept_out)

    def as_mapped(self) -> "Occupancy":
        """With nothing kept out."""
        if self.kept_out is None:
            return self
        return replace(self, free=self.free | self.kept_out, kept_out=None)

    def walls_between(self, a: Point, b: Point) -> int:
        """Count the runs of occupied pixels on the straight line between two points."""
        start, end = self.to_pixels(sorted((a, b)))
        steps = int(np.abs(end - start).max()) + 1
        line = np.floor(start + np.arange(steps + 1)[:, None] * ((end - start) / steps))
        # Columns and rows advance in turn, or the line could slip through a slanting wall.
        stairs = line.astype(np.int64).repeat(2, axis=0)
        columns, rows = stairs[1:, 0], stairs[:-1, 1]
        height, width = self.occupied.shape
        inside = (columns >= 0) & (columns < width) & (rows >= 0) & (rows < height)
        wall = self.occupied[rows[inside], columns[inside]]
        return int(wall[:1].sum() + np.count_nonzero(wall[1:] > wall[:-1]))


def _turned(points: Floats, angle: float) -> Floats:
    if not angle:
        return points
    cos, sin = math.cos(angle), math.sin(angle)
    x, y = points[..., 0], points[..., 1]
    return np.stack((cos * x - sin * y, sin * x + cos * y), axis=-1)
