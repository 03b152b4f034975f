"""The cell graph as a base with inertia should drive it: straighter, and further from the walls.

A waypoint beside a wall lies on the very edge of the reachable floor, and on a noisy map often in
a notch that takes a stop and a turn to enter. But passing near a waypoint is enough. So each cell
gets a point to drive through, a little way from its waypoint, from which a lane can go straight on.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import cKDTree

from ros_dra.arrays import Floats, Ints, Point
from ros_dra.floor.cell_graph import Floor, nearest_first
from ros_dra.floor.free_space import line_length
from ros_dra.floor.wall_distance import WallDistance

# In sweep widths.
_SHIFTS = (0.05, 0.1, 0.15, 0.19)  # how far a point may lie from its waypoint
_RUN = 0.7  # the straight run that it should have each way
_SHORTCUT = 1.6  # the longest new edge between two points by a wall

# In metres.
TRACKING_ERROR = 0.015
_ROOM_TO_ROUND = 0.04  # a bend keeps this much further from a wall, so that it can be rounded

_COMPASS = np.array([(1, 0), (0, 1), (-1, 0), (0, -1), (1, 1), (-1, 1), (-1, -1), (1, -1)], float)
_COMPASS /= np.hypot(*_COMPASS.T)[:, None]


@dataclass(frozen=True, eq=False)
class DrivingGraph:
    """Made by ``make_driving_graph``."""

    floor: Floor
    """The same cells, with the points and the edges to drive."""
    waypoint_for: Mapping[Point, Point]
    """For each point that is not its cell's waypoint, the waypoint, which must be passed nearby."""
    walls: WallDistance
    clearance: float
    """The least distance to plan from a wall, wherever there is room for it."""
    exact: frozenset[Point] = frozenset()
    """The points at which a corner must hardly be cut."""


def make_driving_graph(
    floor: Floor, walls: WallDistance, radius: float, body: float = 0.0, more: float = 0.0
) -> DrivingGraph:
    """A tracked path stays clear of the walls by the radius less one pixel, and by ``more``.

    A ``body`` with a radius of its own never touches them, where there is room for it.
    """
    pixel = walls.resolution
    clearance = max(radius - min(pixel / 2, max(pixel - TRACKING_ERROR, 0)), pixel / 2)
    clearance = max(clearance, body + TRACKING_ERROR if body else 0.0) + more
    room = walls.clearance(floor.points)
    near_walls = np.flatnonzero(room < clearance + floor.cell_size)
    points = _shifted(floor, walls, near_walls, clearance + TRACKING_ERROR)
    waypoints: list[Point] = [(x, y) for x, y in points.tolist()]

    old = {(a, b) for a, row in enumerate(floor.neighbours) for b in row if a < b}
    beside = np.flatnonzero(room < clearance + floor.cell_size / 2)
    close = cKDTree(points[beside].reshape(-1, 2)).query_pairs(_SHORTCUT * floor.cell_size)
    pairs = np.array(sorted(old | {(beside[a], beside[b]) for a, b in close}), int).reshape(-1, 2)
    straight = line_clearance(walls, points, pairs, near_walls, floor.cell_size) >= clearance

    edges: list[list[tuple[float, int]]] = [[] for _ in waypoints]
    corners: dict[tuple[int, int], tuple[Point, ...]] = {}
    for (a, b), is_straight in zip(pairs.tolist(), straight.tolist(), strict=True):
        line = [waypoints[a], waypoints[b]]
        if not is_straight:
            if b not in floor.sides[a]:
                continue
            line = _bent(floor, walls, a, b, line, clearance)
            corners[a, b], corners[b, a] = tuple(line[1:-1]), tuple(line[-2:0:-1])
        length = round(line_length(line), 6) or 1e-6
        edges[a].append((length, b))
        edges[b].append((length, a))
    neighbours, lengths = nearest_first(edges)
    driven = replace(
        floor,
        points=points,
        neighbours=neighbours,
        lengths=lengths,
        corners=corners,
    )
    shifted = {p: q for p, q in zip(waypoints, floor.waypoints, strict=True) if p != q}
    return DrivingGraph(driven, shifted, walls, clearance)


def _shifted(floor: Floor, walls: WallDistance, cells: Ints, wanted: float) -> Floats:
    """Each point as near its waypoint as gives it a straight run, or else at least the room."""
    yaw = floor.free_space.frame.origin[2]
    compass = _COMPASS @ [(math.cos(yaw), math.sin(yaw)), (-math.sin(yaw), math.cos(yaw))]
    compass *= floor.cell_size
    offsets = [np.zeros(2), *(shift * way for shift in _SHIFTS for way in compass)]
    runs = np.linspace(-_RUN, _RUN, 9)[None, :, None] * compass[:2, None, :]
    points = floor.points.copy()
    for probes in (runs, np.zeros((1, 1, 2))):
        for offset in offsets:
            tried = floor.points[cells] + offset
            roomy = np.flatnonzero(walls.clearance(tried) >= wanted)
            along = walls.clearance(tried[roomy, None, None] + probes)
            found = roomy[(along.min(axis=2) >= wanted - 1e-3).any(axis=1)].tolist()
            if offset.any():
                found = [k for k in found if _in_sight(floor, cells[k], tried[k])]
            points[cells[found]] = np.round(tried[found], 6)
            cells = np.delete(cells, found)
    return points


def _in_sight(floor: Floor, cell: int, point: Floats) -> bool:
    space = floor.free_space
    x, y = floor.anchors[cell].tolist()
    return space.clear((x, y), space.spot((point[0], point[1])))


def line_clearance(
    walls: WallDistance, points: Floats, pairs: Ints, near_walls: Ints, size: float
) -> Floats:
    """Of the straight line between each pair of points. It is infinite far from the walls."""
    least = np.full(len(pairs), math.inf)
    doubtful = np.flatnonzero(np.isin(pairs, near_walls).any(axis=1))
    start, end = points[pairs[doubtful, 0]], points[pairs[doubtful, 1]]
    for part in np.linspace(0, 1, 2 + int(1.5 * size / walls.resolution)):
        least[doubtful] = np.minimum(least[doubtful], walls.clearance(start + part * (end - start)))
    return least


def _bent(
    floor: Floor, walls: WallDistance, a: int, b: int, ends: list[Point], clearance: float
) -> list[Point]:
    """The first line from one end to the other that keeps the clearance, or else the roomiest."""
    best, best_room = ends, -math.inf
    for line in _bent_lines(floor, walls, a, b, ends, clearance + _ROOM_TO_ROUND):
        room = walls.tightest(line)[0]
        if room > best_room + 1e-4:
            best, best_room = line, room
        if room >= clearance:
            break
    return best


def _bent_lines(
    floor: Floor, walls: WallDistance, a: int, b: int, ends: list[Point], wanted: float
) -> Iterator[list[Point]]:
    """Ever more bends: the tightest spot is pushed off the wall, as in an elastic band."""
    original = [floor.waypoints[a], *floor.leg(a, b)]
    line = [ends[0], *(_pushed(walls, point, wanted) for point in original[1:-1]), ends[1]]
    yield line
    for _ in range(2):
        _, index, point = walls.tightest(line)
        line = [*line[: index + 1], _pushed(walls, point, wanted), *line[index + 1 :]]
        yield line
    yield list(dict.fromkeys((ends[0], *original, ends[1])))


def _pushed(walls: WallDistance, point: Point, wanted: float) -> Point:
    """The nearest point with the wanted clearance, or the roomiest that is near."""
    steps = np.linspace(0, 2 * _ROOM_TO_ROUND, 5)[:, None, None] * _COMPASS
    tried = (point + steps).reshape(-1, 2)
    x, y = tried[np.minimum(walls.clearance(tried), wanted).argmax()].tolist()
    return round(x, 6), round(y, 6)
