"""The distance to the nearest wall, as a field that can be read anywhere on the floor.

Here a point is a complex number, in metres along the map's own axes from its first corner.
"""

import math

import numpy as np
from scipy import ndimage

from ros_dra.arrays import Floats, Ints, Line, Mask
from ros_dra.floor.occupancy_grid import Occupancy


class Clearance:
    """It is exact at the pixels' corners, and interpolated between them."""

    def __init__(self, occupancy: Occupancy, reachable: Mask, radius: float, least: float) -> None:
        self.step = step = occupancy.resolution
        rim = math.ceil(radius / step) + 3
        rows, columns = (
            slice(max(span.start - rim, 0), span.stop + rim)
            for span in ndimage.find_objects(reachable.astype(np.uint8))[0]
        )
        self.corner = complex(columns.start, rows.start) * step
        free = np.pad(occupancy.free[rows, columns], 1)
        metres = ndimage.distance_transform_edt(_corners(free).all(axis=0)) * step
        # Floor that no robot can get to counts as too tight.
        beside = _corners(np.pad(reachable[rows, columns], 1)).any(axis=0)
        self.metres: Floats = np.where(beside, metres, np.minimum(metres, least))

    def points(self, rows: Floats | Ints, columns: Floats | Ints) -> Line:
        """At some places of ``metres``."""
        return np.asarray(self.corner + (columns + 1j * rows) * self.step)

    def at(self, points: Line) -> Floats:
        """The metres from each to a wall."""
        return interpolated(self.metres, (points - self.corner) / self.step)

    def along(self, start: complex, end: complex) -> float:
        """The least on a straight line."""
        count = 2 + int(2 * abs(end - start) / self.step)
        return float(self.at(np.linspace(start, end, count, dtype=np.complex128)).min())


def interpolated(field: Floats, places: Line) -> Floats:
    """At some columns and rows of it. Outside, it is 0."""
    return np.asarray(ndimage.map_coordinates(field, [places.imag, places.real], order=1))


def sampled(line: Line, step: float) -> Line:
    """Its corners, and points between them that are at most a step apart."""
    counts = np.ceil(np.abs(np.diff(line)) / step - 1e-6).astype(np.int64)
    parts = [k + np.arange(count) / count for k, count in enumerate(counts.tolist())]
    return np.asarray(np.interp(np.concatenate([*parts, [len(counts)]]), range(len(line)), line))


def _corners(padded: Mask) -> Mask:
    """The four pixels round each corner."""
    return np.stack((padded[1:, 1:], padded[1:, :-1], padded[:-1, 1:], padded[:-1, :-1]))
