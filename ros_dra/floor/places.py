"""Exact places to stop at, which lie between the waypoints."""

import math
from typing import NamedTuple

from ros_dra.arrays import Point
from ros_dra.floor.cell_graph import Floor
from ros_dra.floor.free_space import nearest_pixel

# In metres.
WITHIN = 0.25
"""A robot stops this near to a place."""
_OFF_A_WALL = 0.05
_LEAD_IN, _LEAD_OUT = 0.45, 0.15


class Checkpoint(NamedTuple):
    """A place that a patrol stops at, for ``dwell`` seconds, at least ``every`` so many."""

    name: str
    position: Point
    heading: float | None
    dwell: float
    every: float


class Place(NamedTuple):
    """The last cell of the way there, and the points from its waypoint on."""

    cell: int
    points: tuple[Point, ...]


def stopping_point(floor: Floor, point: Point) -> Point | None:
    """The point, or one near enough to it that is clear of the walls. None if there is none."""
    if not floor.clear(point, point):
        space = floor.free_space
        x, y = space.points([nearest_pixel(space.mask, space.spot(point))])[0].tolist()
        if math.dist(point, (x, y)) > WITHIN - _OFF_A_WALL:
            return None
        point = x, y
    around = [_beside(point, k * math.tau / 8, _OFF_A_WALL) for k in range(8)]
    x, y = map(
        sum, zip(point, *(clear := [p for p in around if floor.clear(point, p)]), strict=True)
    )
    middle = x / (len(clear) + 1), y / (len(clear) + 1)
    return middle if len(clear) < len(around) and floor.clear(point, middle) else point


def place_at(floor: Floor, point: Point, heading: float | None = None) -> Place:
    """A base that drives the points ends with the heading, since the last line has it."""
    end = stopping_point(floor, point) or floor.waypoints[floor.nearest(point)]
    last: tuple[Point, ...] = (end,)
    if heading is not None:
        lines = (_beside(end, heading, -_LEAD_IN), end), (end, _beside(end, heading, _LEAD_OUT))
        last = next((line for line in lines if floor.clear(*line)), last)
    cell, way_back = floor.approach(last[0])
    return Place(cell, (*way_back[-2::-1], *last))


def _beside(point: Point, angle: float, metres: float) -> Point:
    return point[0] + metres * math.cos(angle), point[1] + metres * math.sin(angle)
