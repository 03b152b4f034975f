"""The pixels and the cells that a polygon holds."""

from collections.abc import Sequence

import numpy as np
from PIL import Image, ImageDraw

from ros_dra.arrays import Floats, Ints, Mask, Point
from ros_dra.floor.cell_graph import Floor
from ros_dra.floor.occupancy_grid import GridFrame


def holds(corners: Sequence[Point], points: Floats) -> Mask:
    """Which points are inside, by the even-odd rule."""
    x, y = points.T
    inside = np.zeros(len(points), bool)
    for (x0, y0), (x1, y1) in zip(corners, [*corners[1:], corners[0]], strict=True):
        if y0 != y1:
            inside ^= ((y0 > y) != (y1 > y)) & (x < x0 + (y - y0) * (x1 - x0) / (y1 - y0))
    return inside


def pixels_in(corners: Sequence[Point], frame: GridFrame, shape: tuple[int, ...]) -> Mask:
    """The pixels whose centres are inside, by the same rule."""
    height, width = shape
    flips = np.zeros((height, width + 1), bool)
    spots = frame.to_pixels(corners)
    for (x0, y0), (x1, y1) in zip(spots, np.roll(spots, -1, axis=0), strict=True):
        rows = np.flatnonzero((y0 > np.arange(height) + 0.5) != (y1 > np.arange(height) + 0.5))
        if len(rows):
            crossings = x0 + (rows + 0.5 - y0) * (x1 - x0) / (y1 - y0)
            flips[rows, np.ceil(crossings - 0.5).clip(0, width).astype(np.int64)] ^= True
    return np.asarray(np.logical_xor.accumulate(flips, axis=1, out=flips)[:, :-1])


def pixels_under(corners: Sequence[Point], frame: GridFrame, shape: tuple[int, ...]) -> Mask:
    """Those, and the pixels that its sides cross."""
    outline, spots = Image.new("1", (shape[1], shape[0])), frame.to_pixels(corners)
    ImageDraw.Draw(outline).polygon(np.floor(spots).clip(-1e6, 1e6).ravel().tolist(), outline=1)
    return np.asarray(pixels_in(corners, frame, shape) | np.array(outline))


def cells_in(floor: Floor, corners: Sequence[Point]) -> Ints:
    """The cells whose waypoints are inside. If there is none, those that it lies on."""
    if len(cells := np.flatnonzero(holds(corners, floor.points))):
        return cells
    ends = np.array([*corners, corners[0]])
    outline = np.linspace(ends[:-1], ends[1:], 50).reshape(-1, 2)
    space = floor.free_space
    columns, rows = np.floor(space.frame.to_pixels(outline)).astype(np.int64).T
    on_map = (rows >= 0) & (rows < space.mask.shape[0]) & (columns >= 0)
    on_map &= columns < space.mask.shape[1]
    found = floor.cell_of_pixels()[rows[on_map], columns[on_map]]
    return np.unique(found[found >= 0]).astype(np.int64)
