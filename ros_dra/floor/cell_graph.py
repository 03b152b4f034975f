"""The cell graph: the floor's cells, and the edges that a robot can drive between them."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import compress

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix
from scipy.spatial import cKDTree

from ros_dra.arrays import Floats, Ints, Point
from ros_dra.floor.decomposition import Grid, bands
from ros_dra.floor.free_space import FreeSpace, Pixel, nearest_pixel


@dataclass(frozen=True, eq=False, repr=False)
class Floor:
    """The cells that can be reached from a start position. Made by ``build.make_floor``.

    A cell is a connected piece of the reachable floor within one square of a grid. Cells are
    numbered along a Hilbert curve, so a compact territory is a few runs of numbers.
    """

    points: Floats  # each cell's waypoint, in the map's frame
    squares: Ints  # each cell's square, as column and row
    cell_size: float
    start: Point
    reachable_area: float
    covered_area: float
    neighbours: list[tuple[int, ...]]  # the cells one edge away, nearest first
    lengths: list[tuple[float, ...]]  # of those edges; their sums are exact, in any order
    sides: list[tuple[int, ...]]  # the neighbours that are not diagonal; these join the floor up
    fingerprint: int  # 48 bits, equal wherever the map and the settings are
    free_space: FreeSpace
    grid: Grid
    anchors: Ints  # a pixel of each cell, in plain sight of its waypoint
    corners: Mapping[tuple[int, int], tuple[Point, ...]]  # of the edges that are not straight
    priorities: Ints | None = None  # how often each cell is swept in a lap; None is all once

    def __len__(self) -> int:
        return len(self.points)

    @property
    def whole(self) -> "Floor":
        """The floor with no edge blocked."""
        return self

    @cached_property
    def waypoints(self) -> list[Point]:
        """The same as ``points``, as plain Python for fast loops."""
        return [(x, y) for x, y in self.points.tolist()]

    @cached_property
    def graph(self) -> csr_matrix:
        """The edges' lengths as a symmetric sparse matrix."""
        starts = np.cumsum([0, *map(len, self.neighbours)])
        ends = np.fromiter((cell for row in self.neighbours for cell in row), np.int32)
        lengths = np.fromiter((length for row in self.lengths for length in row), np.float64)
        graph = csr_matrix((lengths, ends, starts), shape=(len(self), len(self)))
        graph.sort_indices()
        return graph

    def weights(self, cells: Ints) -> Ints:
        """Some cells' priorities. A cell counts this many times in a share."""
        return np.ones(len(cells), np.int64) if self.priorities is None else self.priorities[cells]

    @cached_property
    def total_weight(self) -> int:
        """Of all the cells."""
        return len(self) if self.priorities is None else int(self.priorities.sum())

    @cached_property
    def span(self) -> float:
        """No two cells are further apart than this, in a straight line."""
        return float(np.hypot(*np.ptp(self.points, axis=0)))

    def leg(self, a: int, b: int) -> tuple[Point, ...]:
        """The points to drive through from a cell to its neighbour, ending at the waypoint."""
        return (*self.corners.get((a, b), ()), self.waypoints[b])

    def clear(self, a: Point, b: Point) -> bool:
        """Whether the robot can drive this straight line. Any part of an edge is clear."""
        return self.free_space.clear(self.free_space.spot(a), self.free_space.spot(b))

    def around(self, cell: int) -> list[int]:
        """The cells in its square and the eight round that, whether or not edges join them."""
        near = self.within(self.waypoints[cell], 3.5 * self.cell_size)
        beside = np.abs(self.squares[near] - self.squares[cell]).max(axis=1) <= 1
        return list(compress(near, beside.tolist()))

    def within(self, point: Point, metres: float) -> list[int]:
        """The cells whose waypoints are this near to a point along both axes, in order."""
        return sorted(self.whole._tree.query_ball_point(point, metres, p=np.inf))

    def nearest(self, point: Point) -> int:
        """The cell that holds a point, or else the reachable pixel nearest to it."""
        return self._walk_to_cell(self.free_space.spot(point))[0]

    def approach(self, point: Point) -> tuple[int, tuple[Point, ...]]:
        """The nearest cell, and the points to drive through, ending at its waypoint.

        From outside the reachable floor, the first step is straight to its nearest pixel.
        """
        start = self.free_space.spot(point)
        cell, trail = self._walk_to_cell(start)
        waypoint = self.waypoints[cell]
        corners = self.free_space.pull_tight([start, *trail, self.free_space.spot(waypoint)])[1:-1]
        points = [(x, y) for x, y in self.free_space.points(np.reshape(corners, (-1, 2))).tolist()]
        return cell, tuple(dict.fromkeys((*points, waypoint)))

    def cell_of_pixels(self) -> NDArray[np.int32]:
        """Each of the map's pixels' cell, or -1 for none. Large, and made anew at each call."""
        found = [band.astype(np.int32) for _, band in bands(self.free_space.mask, self.grid)]
        piece = np.concatenate(found)
        cell_of_piece = np.full(len(self) + 1, -1, dtype=np.int32)
        cell_of_piece[piece[self.anchors[:, 1], self.anchors[:, 0]]] = np.arange(len(self))
        return np.asarray(cell_of_piece[piece])

    def _walk_to_cell(self, spot: Point) -> tuple[int, list[Pixel]]:
        pixel = nearest_pixel(self.free_space.mask, spot)
        trail = self.free_space.walk(pixel, self._cell_at, self.grid.window(pixel, pixel))
        return self._cell_at[trail[-1]], trail

    @cached_property
    def _tree(self) -> cKDTree:
        return cKDTree(self.points)

    @cached_property
    def _cell_at(self) -> dict[Pixel, int]:
        return {(x, y): cell for cell, (x, y) in enumerate(self.anchors.tolist())}


def nearest_first(
    edges: list[list[tuple[float, int]]],
) -> tuple[list[tuple[int, ...]], list[tuple[float, ...]]]:
    """A floor's ``neighbours`` and ``lengths``, from each cell's edges as a length and a cell."""
    rows = [sorted(row) for row in edges]
    return [tuple(k for _, k in row) for row in rows], [tuple(x for x, _ in row) for row in rows]
