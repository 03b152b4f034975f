"""Turn the grid of cells to follow the walls of a map that was saved askew.

The angle is the one at which the floor's outline projects onto both axes in the sharpest peaks:
the projection-profile method of straightening scanned pages.
"""

import math

import numpy as np
from scipy import ndimage

from ros_dra.arrays import Floats, Ints, Mask, Point
from ros_dra.floor.free_space import SLACK, nearest_pixel
from ros_dra.floor.occupancy_grid import GridFrame, Occupancy
from ros_dra.floor.wall_distance import WallDistance

_STEP = 0.1  # degrees
_WORTH_TURNING = 1.2  # how much sharper the peaks must be than on the map's own axes
_MAX_OUTLINE = 20_000  # pixels
_MAX_CUT_OFF = 0.005  # the part of the floor that narrow gaps may cut off on turned pixels


def wall_angle(reachable: Mask) -> float:
    """The degrees from the image's rows to the walls, from -45 to 45; 0 if it hardly matters."""
    outline = _outline(reachable)
    outline = outline[:: math.ceil(len(outline) / _MAX_OUTLINE)]

    def sharpest(angles: Floats) -> float:
        return float(max(angles.tolist(), key=lambda angle: _sharpness(outline, angle)))

    rough = sharpest(np.arange(-45, 45, 5 * _STEP))
    angle = round(sharpest(rough + _STEP * np.arange(-4, 5)), 1)
    return angle if _sharpness(outline, angle) > _WORTH_TURNING * _sharpness(outline, 0) else 0.0


def turned_floor(
    occupancy: Occupancy, reachable: Mask, start: Point, radius: float, angle: float, side: float
) -> tuple[GridFrame, Mask] | None:
    """The reachable floor on pixels turned by some degrees, placed for squares of ``side`` metres.

    It is None if a gap that was barely open is shut on those pixels.
    """
    resolution, yaw = occupancy.resolution, occupancy.origin[2] + math.radians(angle)
    axes = GridFrame(resolution, (0.0, 0.0, yaw))
    outline = axes.to_pixels(occupancy.to_world(_outline(reachable) + 0.5))
    side /= resolution
    corner = outline.min(axis=0) - 1
    corner -= [_best_offset(outline[:, k] - corner[k], side) for k in (0, 1)]
    x, y = np.round(axes.to_world(corner), 4).tolist()
    frame = GridFrame(resolution, (x, y, yaw))
    width, height = np.ceil(outline.max(axis=0) - corner).astype(int) + 2

    # Away from the outline a pixel is what the map's is. Near it, the distance to a wall decides.
    mask = resampled(
        ndimage.binary_erosion(reachable, np.ones((3, 3))), occupancy, frame, (height, width)
    )
    near = resampled(ndimage.binary_dilation(reachable), occupancy, frame, (height, width))
    rows, columns = np.nonzero(near & ~mask)
    centres = frame.to_world(np.column_stack((columns, rows)) + 0.5)
    least = max(radius, resolution) + SLACK * resolution
    mask[rows, columns] = WallDistance(occupancy).to_centres(centres) > least
    if not mask.any():
        return None
    regions, _ = ndimage.label(mask)
    x, y = (frame.to_pixels(start) - 0.5).tolist()
    column, row = nearest_pixel(mask, (x, y))
    joined = regions == regions[row, column]
    return (frame, joined) if joined.sum() >= (1 - _MAX_CUT_OFF) * mask.sum() else None


def resampled(pixels: Mask, source: GridFrame, target: GridFrame, shape: tuple[int, ...]) -> Mask:
    """A mask on other pixels, each as the source is at its centre. Off the source it is false."""
    first, right, up = source.to_pixels(target.to_world([(0.5, 0.5), (1.5, 0.5), (0.5, 1.5)]))
    matrix = np.column_stack((up - first, right - first))[::-1]
    values = ndimage.affine_transform(
        pixels.astype(np.uint8), matrix, first[::-1] - 0.5, shape, order=0, mode="grid-constant"
    )
    return np.asarray(values, bool)


def rim(mask: Mask) -> Mask:
    """Its pixels that have a side on one outside it."""
    return np.asarray(mask & ~ndimage.binary_erosion(mask))


def _outline(mask: Mask) -> Ints:
    return np.argwhere(rim(mask))[:, ::-1]


def _sharpness(outline: Ints, degrees: float) -> float:
    cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    total = 0.0
    for axis in ((cos, sin), (-sin, cos)):
        along = outline @ axis
        # Fine bins under a blur of about a pixel, so that the pixels' own rows are not favoured.
        counts = np.bincount(np.rint(4 * (along - along.min())).astype(np.int64)).astype(float)
        counts = np.pad(counts, 20)  # room for the blur of the outermost walls
        total += float(np.square(ndimage.gaussian_filter1d(counts, 5)).sum())
    return total


def _best_offset(outline: Floats, side: float) -> float:
    """The shift of the grid's lines that keeps them furthest from the outline, along one axis.

    A line that runs along a ragged wall cuts off a sliver here and there, each a cell to visit.
    """
    offsets = np.arange(16) / 16 * side
    gaps = [np.abs((outline + offset + side / 2) % side - side / 2) for offset in offsets]
    return float(offsets[np.argmax([round(np.minimum(gap, side / 4).sum()) for gap in gaps])])
