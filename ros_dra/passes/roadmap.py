"""The driving graph of a team with a tool: the cells, and then a node for each point of a pass.

Such a node is a station. Cells stay the unit of ownership: each pass belongs to a cell on it.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from ros_dra.arrays import Floats, Ints, Point
from ros_dra.floor.blocked_edges import LONGEST_EDGE
from ros_dra.floor.cell_graph import Floor, nearest_first
from ros_dra.floor.driving_graph import DrivingGraph, line_clearance
from ros_dra.floor.free_space import line_length
from ros_dra.passes.plan import Pass
from ros_dra.passes.tool import Tool

_LINKS = 4  # from a station to the nearest cells
_LAST_RESORT = 10.0  # metres added to each edge of a cell in which the body would touch a wall


@dataclass(frozen=True, eq=False, kw_only=True)
class Roadmap(DrivingGraph):
    """Made by ``make_roadmap``. Each array has an entry for each node."""

    tool: Tool
    cells: int
    """How many of the nodes are cells."""
    pass_of: Ints
    """A pass's stations have consecutive numbers. A cell has -1."""
    belongs_to: Ints
    """The cell whose owner makes the station's pass."""
    lies_in: Ints
    """The cell that is nearest."""

    @property
    def anchors(self) -> Ints:
        """For each pass, the cell that it belongs to."""
        return np.asarray(self.belongs_to[np.flatnonzero(np.diff(self.pass_of)) + 1])

    def stations_of(self, cells: Iterable[int]) -> frozenset[int]:
        """Of all the passes that belong to some cells."""
        theirs = np.isin(self.belongs_to[self.cells :], np.fromiter(cells, np.int64))
        return frozenset((self.cells + np.flatnonzero(theirs)).tolist())

    def runs(self, stations: Iterable[int]) -> list[list[int]]:
        """Cut some stations wherever the next is not beside the last on its pass."""
        nodes = np.fromiter(stations, np.int64)
        apart = (np.abs(np.diff(nodes)) != 1) | (np.diff(self.pass_of[nodes]) != 0)
        return [run.tolist() for run in np.split(nodes, 1 + np.flatnonzero(apart)) if len(run)]

    @cached_property
    def stretch(self) -> float:
        """A guess at the way through all passes, over that through all cells in one line."""
        steps = np.hypot(*np.diff(self.floor.points[self.cells :], axis=0).T)
        lines = steps[np.diff(self.pass_of[self.cells :]) == 0].sum() / self.floor.cell_size
        stops = np.count_nonzero(np.bincount(self.pass_of[self.cells :]) == 1)
        return max(float(lines) + math.sqrt(stops * self.cells), 1.0) / self.cells


def make_roadmap(
    floor: Floor, graph: DrivingGraph, tool: Tool, passes: list[Pass], body: float = 0.0
) -> Roadmap:
    """``graph`` is the floor's own, and ``body`` the radius of the widest one."""
    driven, count, sizes = graph.floor, len(floor), [len(each.points) for each in passes]
    points = np.concatenate([driven.points, *(each.points for each in passes)])
    waypoints: list[Point] = [(x, y) for x, y in points.tolist()]
    pass_of = np.repeat(np.arange(-1, len(passes)), [count, *sizes])
    firsts = count + np.cumsum([0, *sizes])
    links = _links(graph, points, np.union1d(firsts[:-1], firsts[1:] - 1))
    along = count + np.flatnonzero(np.diff(pass_of[count:]) == 0)

    lies_in, corners = np.r_[np.arange(count), np.full(len(points) - count, -1)], {**driven.corners}
    for cell, station in links[links[:, 0] < count][::-1].tolist():
        lies_in[station] = cell
    pairs = {(a, b) for a, b in (*links.tolist(), *np.c_[along, along + 1].tolist())}
    for station in np.flatnonzero(lies_in < 0).tolist():  # it has no cell in plain sight
        cell, way = floor.approach(waypoints[station])
        corners[station, cell], corners[cell, station], lies_in[station] = way, way[::-1], cell
        pairs.add((cell, station))

    edges = [
        [*zip(*row, strict=True)] for row in zip(driven.lengths, driven.neighbours, strict=True)
    ]
    edges += [[] for _ in range(count, len(points))]
    for a, b in pairs:
        length = round(line_length([waypoints[a], *corners.get((a, b), ()), waypoints[b]]), 6)
        edges[a].append((length or 1e-6, b))
        edges[b].append((length or 1e-6, a))
    if cramped := set(np.flatnonzero(graph.walls.clearance(driven.points) < body).tolist()):
        edges = [
            [(length + _LAST_RESORT * (a in cramped or b in cramped), b) for length, b in row]
            for a, row in enumerate(edges)
        ]
    neighbours, lengths = nearest_first(edges)
    belongs_to = np.r_[np.arange(count), np.repeat(_anchors(lies_in, firsts), sizes)]
    extended = replace(
        driven,
        points=points,
        squares=floor.squares[lies_in],
        neighbours=neighbours,
        lengths=lengths,
        sides=[*floor.sides, *neighbours[count:]],
        corners=corners,
        priorities=None
        if floor.priorities is None
        else np.maximum(floor.priorities[belongs_to], pass_of >= 0),
    )
    exact = (point for each in passes if not each.is_lane for point in each.points.tolist())
    return Roadmap(
        extended,
        graph.waypoint_for,
        graph.walls,
        graph.clearance,
        frozenset((x, y) for x, y in exact),
        tool=tool,
        cells=count,
        pass_of=pass_of,
        belongs_to=belongs_to,
        lies_in=lies_in,
    )


def _links(graph: DrivingGraph, points: Floats, ends: Ints) -> Ints:
    """The clear lines from cells to stations, nearest first, and then between ends of passes."""
    count, size = len(graph.floor), graph.floor.cell_size
    longest, stations = LONGEST_EDGE * size, np.arange(count, len(points))
    cells = cKDTree(points[:count]).query(points[count:], _LINKS, distance_upper_bound=longest)[1]
    between = ends[cKDTree(points[ends]).query_pairs(longest, output_type="ndarray")]
    to_cells = np.c_[cells.ravel(), stations.repeat(_LINKS)][cells.ravel() < count]
    pairs = np.concatenate((to_cells, between))
    room = graph.walls.clearance(points)
    near_walls = np.flatnonzero(room < graph.clearance + size)
    needed = np.minimum(room[pairs].min(axis=1), graph.clearance) - 1e-3
    return np.asarray(pairs[line_clearance(graph.walls, points, pairs, near_walls, size) >= needed])


def _anchors(lies_in: Ints, firsts: Ints) -> Ints:
    """For each pass, the cell nearest its middle that no other has, if there is one."""
    anchors, taken = [], set[int]()
    for cells in np.split(lies_in, firsts)[1:-1]:
        inwards = cells[np.abs(2 * np.arange(len(cells)) - len(cells) + 1).argsort(kind="stable")]
        anchors.append(next((cell for cell in inwards.tolist() if cell not in taken), inwards[0]))
        taken.add(anchors[-1])
    return np.array(anchors, np.int64)
