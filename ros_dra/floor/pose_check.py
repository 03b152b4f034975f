"""Whether a robot can really be where its localiser says, and can go on from there."""

import math
from collections.abc import Sequence

from ros_dra.arrays import Point
from ros_dra.floor.cell_graph import Floor
from ros_dra.floor.occupancy_grid import Occupancy
from ros_dra.floor.polylines import nearest_on_line

MAX_WAY_BACK = 1.0
"""The most metres from the reachable floor. A dock is often in a niche, or against a wall."""


def why_impossible(floor: Floor, occupancy: Occupancy, position: Point) -> str | None:
    """None if the robot is on the reachable floor, or can drive straight to it from nearby."""
    if floor.clear(position, position):
        return None
    margin = MAX_WAY_BACK + floor.cell_size
    if (position < floor.points.min(0) - margin).any() or (
        position > floor.points.max(0) + margin
    ).any():
        return "is off the floor"
    first = floor.approach(position)[1][0]
    if math.dist(position, first) > margin:
        return "is off the floor"
    return "is in or behind a wall" if occupancy.walls_between(position, first) else None


def has_left(
    line: Sequence[Point], occupancy: Occupancy, position: Point, tolerance: float
) -> bool:
    """Whether a position is beyond the tolerance from a line of points, or a wall lies between."""
    metres, nearest = nearest_on_line(position, (line[0], *line))
    walls = occupancy.walls_between
    return metres > tolerance or bool(walls(position, (nearest.real, nearest.imag)))
