"""How near a point is to a line of straight legs."""

import math
from collections.abc import Sequence
from itertools import pairwise

from ros_dra.arrays import Point


def nearest_on_line(point: Point, line: Sequence[Point]) -> tuple[float, complex]:
    """The distance, and the place. With no leg, the distance is infinite."""
    here = nearest = complex(*point)
    least = math.inf
    for start, end in pairwise(complex(*corner) for corner in line):
        part = ((here - start) / (end - start)).real if end != start else 0.0
        place = start + (end - start) * min(max(part, 0.0), 1.0)
        if (distance := abs(place - here)) < least:
            least, nearest = distance, place
    return least, nearest


def distance_to_line(point: Point, line: Sequence[Point]) -> float:
    """The distance alone."""
    return nearest_on_line(point, line)[0]
