"""The free pixels of a map that a tool touches or sees. It never reaches through a wall."""

import math
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage
from scipy.spatial import cKDTree

from ros_dra.arrays import Floats, Ints, Mask
from ros_dra.floor.grid_alignment import rim
from ros_dra.floor.occupancy_grid import Occupancy

Window = tuple[slice, slice]

_PHASES = 4  # rays start from one of this many places along each side of a pixel
_FAR = 80  # pixels; longer rays always start from the same, to bound the memory
_PLACES_IN_A_REACH = 16  # from nearer places, rays show much the same
_CHUNK = 200_000  # pixels, to bound the memory


class Footprint:
    """Of a tool that reaches some metres, on a robot that keeps ``radius`` from the walls."""

    def __init__(self, occupancy: Occupancy, reach: float, radius: float) -> None:
        self.occupancy = occupancy
        # In pixels. Nothing is further than the map's diagonal.
        self.reach = min(reach / occupancy.resolution, math.hypot(*occupancy.free.shape))
        self._radius = radius / occupancy.resolution
        # Little can hide from a tool that is hardly wider than its robot.
        self._is_narrow = self.reach <= self._radius + 2

    def under(self, places: Floats) -> Mask:
        """All that it covers from some points of the map's frame."""
        spots = self.occupancy.to_pixels(places).reshape(-1, 2)
        if self._is_narrow:
            return self._near(spots, self.reach)
        return self._seen(spots, np.zeros_like(self.occupancy.free))

    def coverable(self, reachable: Mask) -> Mask:
        """All that it could cover, from the pixels that a robot's centre can reach."""
        outline = centres(rim(reachable))
        near = reachable | self._near(outline, self.reach if self._is_narrow else self._radius)
        return near if self._is_narrow else self._seen(outline, near)

    def window(self, spot: Floats) -> tuple[Window, Window]:
        """The map's pixels round a spot, and where they lie in the whole square round it."""
        half, (column, row) = math.ceil(self.reach) + 1, np.floor(spot).astype(int).tolist()
        height, width = self.occupancy.free.shape
        bottom, top = min(max(row - half, 0), height), max(min(row + half + 1, height), 0)
        left, right = min(max(column - half, 0), width), max(min(column + half + 1, width), 0)
        return np.s_[bottom:top, left:right], np.s_[
            bottom - row + half : top - row + half, left - column + half : right - column + half
        ]

    def view(self, spot: Floats) -> tuple[Window, Mask]:
        """What it covers from one spot, which is in pixels."""
        on_map, in_square = self.window(spot)
        phase = (
            (spot % 1 * _PHASES).astype(int).tolist() if self.reach < _FAR else [_PHASES // 2] * 2
        )
        rays, disc = _rays(self.reach, self._is_narrow, *phase)
        free = np.zeros_like(disc)
        free[in_square] = self.occupancy.free[on_map]
        if not (disc & ~free).any():
            return on_map, disc[in_square]
        seen = np.zeros(disc.size, bool)
        seen[rays[np.logical_and.accumulate(free.take(rays), axis=0)]] = True
        return on_map, (seen.reshape(disc.shape) & disc)[in_square]

    def _seen(self, spots: Floats, seen: Mask) -> Mask:
        unseen = self.occupancy.free & ~seen
        for spot in thinned(spots, max(1.0, self.reach / _PLACES_IN_A_REACH)):
            if unseen[self.window(spot)[0]].any():
                window, view = self.view(spot)
                unseen[window] &= ~view
        return np.asarray(self.occupancy.free & ~unseen)

    def _near(self, spots: Floats, reach: float) -> Mask:
        """The pixels whose centres are within reach of a spot, and not by a long way round."""
        free, starts = self.occupancy.free, np.zeros_like(self.occupancy.free)
        if not len(spots):
            return starts
        columns, rows = spots.astype(np.int64).clip(0, np.array(free.shape[::-1]) - 1).T
        starts[rows, columns] = True
        steps = math.ceil(math.sqrt(2) * reach) + 1  # along rows and columns
        near = ndimage.binary_dilation(starts & free, iterations=steps, mask=free)
        tree, candidates = cKDTree(spots, balanced_tree=False), centres(near)
        for pixels in np.array_split(candidates, 1 + len(candidates) // _CHUNK):
            columns, rows = pixels.astype(np.int64).T
            near[rows, columns] = tree.query(pixels, distance_upper_bound=reach + 1e-6)[0] < np.inf
        return np.asarray(near)


def centres(mask: Mask) -> Floats:
    """Of the set pixels, as column and row."""
    return np.asarray(np.argwhere(mask)[:, ::-1] + 0.5)


def at(mask: NDArray[Any], spots: Floats) -> NDArray[Any]:
    """A mask's pixels at some spots, or the nearest pixels for those that are off it."""
    columns, rows = spots.astype(np.int64).clip(0, np.array(mask.shape[::-1]) - 1).T
    return np.asarray(mask[rows, columns])


def thinned(points: Floats, side: float) -> Floats:
    """The first point in each square of a grid."""
    squares = np.floor(points / side).astype(np.int64)
    return np.asarray(points[np.unique(squares @ (2**32, 1), return_index=True)[1]])


@lru_cache(maxsize=2 * _PHASES**2)
def _rays(reach: float, by_centres: bool, across: int, up: int) -> tuple[Ints, Mask]:
    """Each ray's pixels in a square round its start, as a column; and the pixels in reach."""
    half = math.ceil(reach) + 1
    side, start = 2 * half + 1, half * (1 + 1j) + complex(across + 0.5, up + 0.5) / _PHASES
    ways = np.exp(1j * np.linspace(0, math.tau, math.ceil(1.5 * math.tau * reach), endpoint=False))
    points = start + np.arange(0, reach, 0.5)[:, None] * ways
    rays = points.imag.astype(np.int64) * side + points.real.astype(np.int64)
    disc = np.zeros((side, side), bool)
    disc.put(rays, True)
    if by_centres:
        rows, columns = np.indices(disc.shape) + 0.5
        disc &= np.abs(columns + 1j * rows - start) <= reach
    return rays, disc
