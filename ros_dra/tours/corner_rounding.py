"""Choose the widest arc at a route's corner that clears the walls and still visits the cell."""

import math
from functools import lru_cache

import numpy as np

from ros_dra.arrays import Point
from ros_dra.floor.driving_graph import DrivingGraph
from ros_dra.floor.polylines import distance_to_line
from ros_dra.motion.corners import CUT, STRAIGHT, tangent_length
from ros_dra.motion.pose import bearing, turn_at

_NEAR = 0.21  # sweep widths: an arc passes this near the waypoint, which leaves room for error
_TIGHT = 0.02  # metres
_SAMPLES = np.linspace(0, 1, 9)


@lru_cache(maxsize=32_768)
def rounding(graph: DrivingGraph, before: Point, corner: Point, after: Point) -> float:
    """How far before the corner its arc begins. At 0 there is no arc."""
    turn, size = turn_at(before, corner, after), graph.floor.cell_size
    if abs(turn) < STRAIGHT:
        return 0.0
    legs = math.dist(before, corner), math.dist(corner, after)
    waypoint = graph.waypoint_for.get(corner, corner)
    room = float(graph.walls.clearance([corner])[0])
    cut = min(_TIGHT, CUT * size) if corner in graph.exact else CUT * size
    while tangent := tangent_length(abs(turn), *legs, cut):
        cut = tangent * math.tan(abs(turn) / 4)
        if (waypoint == corner and room > graph.clearance + tangent) or cut < 1e-3:
            break
        radius = math.copysign(tangent / math.tan(abs(turn) / 2), turn)
        # In complex numbers, along the first leg from the corner.
        arc = -tangent + 1j * radius * (1 - np.exp(1j * turn * _SAMPLES))
        arc = complex(*corner) + arc * np.exp(1j * bearing(before, corner))
        points = [(x.real, x.imag) for x in arc.tolist()]
        visits = waypoint == corner or distance_to_line(waypoint, points) <= _NEAR * size
        clearance = graph.walls.clearance(points)
        if visits and clearance.min() >= min(graph.clearance, room, *clearance[[0, -1]]) - 1e-3:
            break
        cut *= 0.8
    return tangent
