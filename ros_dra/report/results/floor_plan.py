"""A floor plan: the map and its cells as one small picture, which needs no other file."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter1d

from ros_dra.arrays import Floats, Mask, Point
from ros_dra.floor.cell_graph import Floor
from ros_dra.floor.grid_alignment import resampled
from ros_dra.floor.occupancy_grid import GridFrame, Occupancy

MAX_SIDE = 1400
UNKNOWN_PIXEL, FREE_PIXEL, WALL_PIXEL = -3, -2, -1
"""Being negative, these index three more rows at the end of a table of the cells' colours."""

_MARGIN = 1.0  # metres shown round the floor


@dataclass(frozen=True, eq=False)
class FloorPlan(GridFrame):
    """The part of a map round its floor, on the map's own axes. Row 0 is the bottom row."""

    pixels: NDArray[np.int32]
    """Each pixel's cell, or what else it is."""
    start: Point

    @property
    def corners(self) -> Floats:
        """The picture's four corners in the map's frame."""
        height, width = self.pixels.shape
        return self.to_world([(0, 0), (width, 0), (width, height), (0, height)])


def make_floor_plan(occupancy: Occupancy, floor: Floor, brim: float = 0.0) -> FloorPlan:
    """Cells hold what a robot's centre can reach. They are drawn ``brim`` metres beyond that."""
    reachable, frame = floor.free_space.mask, floor.free_space.frame
    if frame.origin != occupancy.origin:
        reachable = resampled(reachable, frame, occupancy, occupancy.free.shape)
    rows, columns = _view(reachable, round(_MARGIN / occupancy.resolution))
    walls = occupancy.occupied[rows, columns]
    step = math.ceil(max(walls.shape) / MAX_SIDE)
    for axis in (0, 1):  # a thin wall must outlast the shrinking
        walls = np.logical_or.reduceat(walls, np.arange(0, walls.shape[axis], step), axis)
    free = occupancy.free[rows, columns][::step, ::step] & ~walls
    cells = cells_of_pixels(occupancy, floor, np.s_[rows, columns], free, min(brim, _MARGIN), step)
    resolution = occupancy.resolution * step
    other = np.select([walls, free], [WALL_PIXEL, FREE_PIXEL], UNKNOWN_PIXEL)
    x, y = occupancy.to_world((columns.start, rows.start)).tolist()
    pixels = np.where(cells >= 0, cells, other).astype(np.int32)
    return FloorPlan(resolution, (x, y, occupancy.origin[2]), pixels, floor.start)


def cells_of_pixels(
    frame: GridFrame,
    floor: Floor,
    window: tuple[slice, ...],
    free: Mask,
    brim: float,
    step: int = 1,
) -> NDArray[np.int32]:
    """At every few pixels of a window, or -1. Cells spread ``brim`` metres over ``free`` ones."""
    own, (rows, columns) = floor.free_space.frame, window
    if own.origin[2] == frame.origin[2]:
        right, up = own.to_pixels(frame.origin[:2]).round().astype(int).tolist()
        cells = floor.cell_of_pixels()[up:, right:][rows, columns][::step, ::step]
    else:
        row, column = np.mgrid[rows.start : rows.stop : step, columns.start : columns.stop : step]
        cells = _cells_at(floor, frame.to_world(np.dstack((column, row)) + 0.5))
    cells = np.where(free, cells, -1)
    for axis in (0, 1) * math.ceil(brim / frame.resolution / step):
        cells = np.where(free & (cells < 0), maximum_filter1d(cells, 3, axis), cells)
    return np.asarray(cells)


def _cells_at(floor: Floor, points: Floats) -> NDArray[np.int32]:
    """The cell at each of some points in the map's frame, or -1."""
    cells = np.pad(floor.cell_of_pixels(), 1, constant_values=-1)
    spots = np.floor(floor.free_space.frame.to_pixels(points)).astype(np.int64) + 1
    spots = spots.clip(0, np.array(cells.shape[::-1]) - 1)
    return np.asarray(cells[spots[..., 1], spots[..., 0]])


def _view(mask: Mask, margin: int) -> tuple[slice, slice]:
    rows, columns = (
        slice(max(used[0] - margin, 0), min(used[-1] + 1 + margin, size))
        for used, size in zip(
            (np.flatnonzero(mask.any(axis=1)), np.flatnonzero(mask.any(axis=0))),
            mask.shape,
            strict=True,
        )
    )
    return rows, columns
