"""Graph bisection: split cells into two connected parts of given sizes, with a short border.

Sorting the cells by the difference of their path distances from two points, and cutting that
order anywhere, gives two parts that are nearly always connected. Several pairs of points are
tried. The most promising cuts are repaired and trimmed to size, and the cheapest one wins.
"""

import math
from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise, permutations

import numpy as np
from scipy.sparse.csgraph import dijkstra

from ros_dra.arrays import Floats, Ints, Mask
from ros_dra.floor.cell_graph import Floor
from ros_dra.floor.lanes import in_lanes
from ros_dra.territory.border_shift import shift_border
from ros_dra.territory.connectivity import connected_components, pairs_within

# A split's cost is its border, counted in cell sides, plus these.
_PER_CELL_OFF_SIZE = 4.0  # more than any one cell can add to the border
_PER_CELL_MOVED = 0.1  # keeps a border where it is unless another is clearly better

_PER_LANE_CUT = 1.0  # a border across a lane makes two robots turn round

_PER_MIXED_PART = 30.0  # a robot with cells of two priorities must go to and fro between them

_EXTREMES = 5
_FINALISTS = 3
_BATCH = 20_000  # cells, of all the cuts that are repaired at once


def equal_partition(floor: Floor, starts: list[int], parts: Floats | None = None) -> Ints:
    """Each cell's first owner, by recursive bisection near the starts: equal, or in ``parts``."""
    owners = np.zeros(len(floor), np.int64)
    todo = [(np.arange(len(floor)), list(range(len(starts))))]
    while todo:
        cells, robots = todo.pop()
        if len(robots) == 1 or np.count_nonzero(floor.weights(cells)) < 2:
            owners[cells] = robots[0]
            continue
        half = len(robots) // 2
        region = Region(floor, cells)
        wanted = int(region.weights.sum()) * half // len(robots)
        part = region.split(wanted, None)
        towards = np.subtract(*(floor.squares[cells[s]].sum(0) // s.sum() for s in (~part, part)))
        robots.sort(key=lambda robot: int(floor.squares[starts[robot]] @ towards))
        if parts is not None:
            wanted = round(region.weights.sum() * parts[robots[:half]].sum() / parts[robots].sum())
            part = region.split(wanted, part)
        todo += [(cells[part], robots[:half]), (cells[~part], robots[half:])]
    return owners


class Region:
    """Some of the floor's cells, numbered from 0. A split is a mask of its first part."""

    def __init__(self, floor: Floor, cells: Ints) -> None:
        self.cells = cells
        self.weights = floor.weights(cells)
        self._floor = floor
        self._squares = floor.squares[cells]
        self._first, self._second = pairs_within(floor, cells)

    def largest(self, parts: Mask) -> Mask:
        """The largest piece of a part, or of each row's. All rows share one call of the search."""
        rows = np.atleast_2d(parts)
        offsets = len(self.cells) * np.arange(len(rows))[:, None]
        first, second = ((ends + offsets).ravel() for ends in (self._first, self._second))
        pieces = connected_components(first, second, rows.ravel().astype(np.int64))
        sizes = np.bincount(pieces, rows.ravel())[pieces].reshape(rows.shape)
        pieces = pieces.reshape(rows.shape)
        largest = np.take_along_axis(pieces, sizes.argmax(axis=1)[:, None], axis=1)
        return np.asarray(pieces == largest).reshape(parts.shape)

    def split(self, wanted: int, present: Mask | None) -> Mask:
        """Split a connected region, preferring to stay near the present split."""
        if len(self.cells) < 2:
            return np.ones(1, bool) if present is None else present
        wanted = min(max(wanted, 1), self._size(None) - 1)
        sides = np.ones(len(self._first)) if present is None else self._lane_weights()

        slack = int(self.weights.max()) - 1

        def cost(part: Mask, per_cell_off_size: float = _PER_CELL_OFF_SIZE) -> float:
            border = sides[part[self._first] > part[self._second]].sum()
            moved = 0 if present is None else np.count_nonzero(part != present)
            off_size = max(abs(self._size(part) - wanted) - slack, 0)
            if slack:
                border += _PER_MIXED_PART * sum(
                    np.ptp(self.weights[s]) > 0 for s in (part, ~part) if s.any()
                )
            return float(border + _PER_CELL_MOVED * moved + per_cell_off_size * off_size)

        orders = list(self._orders(present))
        parts = np.array([self._lowest(order, wanted) for order in orders])
        batches = np.array_split(parts, min(1 + parts.size // _BATCH, len(parts)))
        cuts = list(zip(np.concatenate([*map(self._repaired, batches)]), orders, strict=True))
        cuts.sort(key=lambda cut: cost(cut[0], 0.5))
        splits = []
        if present is not None and present.any() and not present.all():
            splits.append(self._repaired(present))
            depth = self._distances(present) - self._distances(~present)
            cuts.insert(0, (splits[0], depth + 1e-4 * self._squares.sum(axis=1)))
        for tried, (part, order) in enumerate(cuts):
            if tried > _FINALISTS and abs(self._size(min(splits, key=cost)) - wanted) <= slack:
                break
            splits.append(self._trimmed(part, order, wanted))
        return min(splits, key=cost)

    def cut(self, order: Floats, wanted: int, most_moved: float = math.inf) -> Mask:
        """The cells lowest in ``order``. Some are moved so that both parts are in one piece."""
        wanted = min(max(wanted, 1), self._size(None) - 1)
        lowest = self._lowest(order, wanted)
        part = self._trimmed(self._repaired(lowest), order, wanted)
        if np.count_nonzero(part != lowest) > most_moved:
            return lowest
        if abs(self._size(part) - wanted) < self.weights.max():
            return part
        return self._lowest(order - 2 * np.ptp(order) * part, wanted)

    def _lowest(self, order: Floats, wanted: int) -> Mask:
        part, ranked = np.zeros(len(order), bool), np.argsort(order, kind="stable")
        count = np.searchsorted(np.cumsum(self.weights[ranked]), wanted, "right")
        part[ranked[: max(count, 1)]] = True
        return part

    def _size(self, part: Mask | None) -> int:
        return int(self.weights.sum() if part is None else self.weights[part].sum())

    def _orders(self, present: Mask | None) -> Iterator[Floats]:
        """Ways to rank the cells, those for the first part lowest."""
        fields = []
        nearest = self._distances(np.arange(len(self.cells)) == 0)
        for _ in range(_EXTREMES):
            fields.append(self._distances(np.arange(len(nearest)) == nearest.argmax()))
            nearest = np.min(fields, axis=0)
        for near, far in permutations(fields, 2):
            yield near - far
        if np.ptp(self.weights):
            inside = self.weights == self.weights.max()
            yield from (
                way * (self._distances(inside) - self._distances(~inside)) for way in (1, -1)
            )
        if present is not None and present.any() and not present.all():
            yield self._distances(self._middle(present)) - self._distances(self._middle(~present))
            for across, along in (self._squares.T, self._squares.T[::-1]):
                order = across + 1e-4 * along  # a straight border, along a row or a column
                yield order if order[present].mean() < order[~present].mean() else -order

    def _lane_weights(self) -> Floats:
        """What each side adds to a border: more where it cuts a lane."""
        return np.asarray(1 + _PER_LANE_CUT * in_lanes(self._squares, self._first, self._second))

    def _middle(self, part: Mask) -> Mask:
        squares = self._squares
        offsets = np.abs(squares - squares[part].mean(axis=0)).sum(axis=1)
        return np.asarray(np.arange(len(part)) == np.where(part, offsets, np.inf).argmin())

    def _distances(self, sources: Mask) -> Floats:
        return np.asarray(dijkstra(self._graph, indices=np.flatnonzero(sources), min_only=True))

    def _repaired(self, part: Mask) -> Mask:
        """Give each part's detached pieces to the other."""
        return ~self.largest(~self.largest(part))

    def _trimmed(self, part: Mask, order: Floats, wanted: int) -> Mask:
        missing = wanted - self._size(part)
        if missing == 0:
            return part
        growing, order = (part, order) if missing > 0 else (~part, -order)
        border = self._second[growing[self._first] > growing[self._second]]
        grown = shift_border(self._sides, growing, border, order, self.weights, abs(missing))
        return grown if missing > 0 else ~grown

    @cached_property
    def _graph(self) -> object:
        return self._floor.graph[self.cells][:, self.cells]

    @cached_property
    def _sides(self) -> list[list[int]]:
        ends = np.searchsorted(self._first, np.arange(len(self.cells) + 1)).tolist()
        second = self._second.tolist()
        return [second[start:end] for start, end in pairwise(ends)]
