"""The edges of the cell graph that obstacles block, and the cells that those cut off."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components

from ros_dra.arrays import Ints, Point
from ros_dra.floor.cell_graph import Floor
from ros_dra.floor.polylines import distance_to_line

Edge = tuple[int, int]
"""Two cells, the lower number first."""

LONGEST_EDGE = 1.7
"""In cell sizes."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class _BlockedFloor(Floor):
    """It borrows from the whole floor what would take long to make at each new obstacle."""

    unblocked: Floor
    edges: Collection[Edge]

    @property
    def whole(self) -> Floor:
        return self.unblocked

    @cached_property
    def waypoints(self) -> list[Point]:
        return self.unblocked.waypoints

    @cached_property
    def graph(self) -> csr_matrix:
        graph = self.unblocked.graph.copy()
        a, b = np.array(list(self.edges)).T
        graph[np.r_[a, b], np.r_[b, a]] = 0
        graph.eliminate_zeros()
        return graph

    def nearest(self, point: Point) -> int:
        return self.unblocked.nearest(point)


def edges_near(floor: Floor, point: Point, reach: float) -> list[Edge]:
    """The edges that pass within some metres of a point."""
    near = floor.within(point, reach + LONGEST_EDGE * floor.cell_size)
    return [
        (a, b)
        for a in near
        for b in floor.neighbours[a]
        if a < b and distance_to_line(point, (floor.waypoints[a], *floor.leg(a, b))) < reach
    ]


def without_edges(floor: Floor, edges: Collection[Edge]) -> Floor:
    """The same cells, with fewer ways between them."""
    if not edges:
        return floor
    neighbours, lengths, sides = list(floor.neighbours), list(floor.lengths), list(floor.sides)
    for cell in {cell for edge in edges for cell in edge}:
        kept = {
            other: length
            for other, length in zip(neighbours[cell], lengths[cell], strict=True)
            if (min(cell, other), max(cell, other)) not in edges
        }
        neighbours[cell], lengths[cell] = tuple(kept), tuple(kept.values())
        sides[cell] = tuple(other for other in sides[cell] if other in kept)
    terms = {field.name: getattr(floor, field.name) for field in fields(Floor)}
    terms |= {"neighbours": neighbours, "lengths": lengths, "sides": sides}
    return _BlockedFloor(**terms, unblocked=floor, edges=edges)


def regions(floor: Floor) -> Ints:
    """For each cell, a number that it shares with just the cells that it can drive to."""
    return np.asarray(connected_components(floor.graph, connection="strong")[1])


def largest_region(labels: Ints, cells: Iterable[int]) -> int | None:
    """Of the regions that some cells are in."""
    sizes = np.bincount(labels)
    return max((int(labels[cell]) for cell in cells), key=sizes.__getitem__, default=None)
