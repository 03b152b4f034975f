"""Names for the array types used throughout."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]
Point = tuple[float, float]
Line = NDArray[np.complex128]
"""Points, as complex numbers."""


def as_rows(points: Line) -> Floats:
    """As x and y."""
    return np.column_stack((points.real, points.imag))


def as_line(rows: Floats) -> Line:
    """Undo ``as_rows``."""
    return np.asarray(rows[:, 0] + 1j * rows[:, 1], np.complex128)
