"""Which cells each robot should have: a weighted Voronoi diagram about fixed centres.

A cell goes to the centre whose squared path distance, less a weight, is least. The weights are set
so that each part has its size (Aurenhammer, Hoffmann and Aronov, Algorithmica, 1998). So the same
goals always give the same floor, and a small change of goals moves few cells. Distances count for
more to a robot with a small goal, so that a slow one stays by its centre and the fast ones move.

Among walls such a part can fall into pieces. So the diagram only ranks the cells, and the floor is
cut in two by that rank, again and again, into parts that are in one piece and exact in size. That
can move a whole room for a small change of goals, so while a robot is absent a large piece stays.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import dijkstra

from ros_dra.arrays import Floats, Ints, Mask
from ros_dra.floor.cell_graph import Floor
from ros_dra.territory.bisection import Region, equal_partition
from ros_dra.territory.connectivity import connected_components, pairs_within
from ros_dra.territory.ownership import OwnershipMap

_MOST_CENTRES = 16  # the floor of more is first cut along straight lines
_SWEEPS = 10
_MOST_TO_JOIN = 0.06  # of the cells may move to join up the pieces, while a robot is absent
_STAYING = 0.5  # with more, a fast robot gets cells beyond a slow one


class Centres(NamedTuple):
    """In an order in which those of each half, and of each half of that, lie together."""

    cells: tuple[int, ...]
    robots: tuple[int, ...]


def first_centres(floor: Floor, first: OwnershipMap, count: int) -> Centres:
    """The middles of the first territories. A robot with none gets a spot in another's."""
    hosts = np.flatnonzero(first.sizes).tolist()
    guests = [robot for robot in range(count) if not first.sizes[robot]]
    halves = equal_partition(floor, [0] * len(hosts))
    cells, robots = [], []
    for k, host in enumerate(sorted(hosts, key=lambda robot: halves[first.owned(robot)].mean())):
        own, sharing = first.owned(host), [host, *guests[k :: len(hosts)]]
        for robot, part in zip(sharing, np.array_split(own, len(sharing)), strict=True):
            part = part if len(part) else own
            priorities = floor.weights(part)
            part = part[priorities == np.bincount(priorities, priorities).argmax()]
            offsets = floor.squares[part] - floor.squares[part].mean(axis=0)
            cells.append(int(part[(offsets**2).sum(axis=1).argmin()]))
            robots.append(robot)
    return Centres(tuple(cells), tuple(robots))


class VoronoiDiagram:
    """Only the parts that are asked for are worked out. ``goals`` has a size for each centre."""

    def __init__(self, floor: Floor, centres: Centres, goals: Sequence[int]) -> None:
        self._floor = floor
        self._centres = centres
        self._goals = np.array(goals)
        self._whole = 0, len(goals)
        self._parts: dict[tuple[int, int], Ints] = {self._whole: np.arange(len(floor))}

    def cells_of(self, robot: int) -> Ints:
        """Sorted."""
        place, span = self._centres.robots.index(robot), self._whole
        while span[1] - span[0] > 1:
            first, second = self._halves(span)
            span = first if place < first[1] else second
        return self._parts[span]

    def owners_of(self, cells: Ints) -> Ints:
        """The robots that should have some cells."""
        owners, todo = np.zeros(len(cells), np.int64), [(self._whole, np.arange(len(cells)))]
        while todo:
            span, which = todo.pop()
            if span[1] - span[0] == 1:
                owners[which] = self._centres.robots[span[0]]
            elif len(which):
                first, second = self._halves(span)
                inside = np.isin(cells[which], self._parts[first])
                todo += (first, which[inside]), (second, which[~inside])
        return owners

    def _halves(self, span: tuple[int, int]) -> tuple[tuple[int, int], tuple[int, int]]:
        low, high = span
        first, second = (low, middle := (low + high) // 2), (middle, high)
        if first not in self._parts:
            cells, goals = self._parts[span], self._goals[low:high]
            size, ahead = self._floor.weights(cells).sum(), goals[: middle - low].sum()
            part = np.full(len(cells), bool(ahead))
            if 0 < ahead < goals.sum() and len(cells) > 1 and size:
                present = np.flatnonzero(goals)
                centres = np.array(self._centres.cells[low:high])[present]
                scaled = goals[present] * size / goals.sum()
                ranks = _ranks(
                    self._floor, cells, centres, scaled, int((present < middle - low).sum())
                )
                most = len(cells) * (1.0 if goals.all() else _MOST_TO_JOIN)
                part = Region(self._floor, cells).cut(
                    ranks, round(size * ahead / goals.sum()), most
                )
            self._parts[first], self._parts[second] = cells[part], cells[~part]
        return first, second


diagram_for = lru_cache(maxsize=16)(VoronoiDiagram)
"""Robots in one process that know the same share the work."""


def _ranks(floor: Floor, cells: Ints, centres: Ints, goals: Floats, count: int) -> Floats:
    """Low for the cells of the first ``count`` centres."""
    if len(centres) > _MOST_CENTRES:
        first, second = (floor.squares[half].mean(axis=0) for half in np.split(centres, [count]))
        return np.asarray(floor.squares[cells] @ (second - first))
    costs = np.array([_distances(floor, centre)[cells] for centre in centres.tolist()])
    if floor.priorities is not None:
        costs += floor.cell_size * np.sqrt(goals[:, None]) * _unwanted(floor, cells, costs, goals)
    costs = costs**2 / goals[:, None] ** _STAYING
    counted = np.arange(len(cells)).repeat(floor.weights(cells))
    places = goals.astype(np.int64).clip(max=len(counted) - 1)
    for k in [*range(len(centres))] * _SWEEPS:  # each weight in turn gives its part its size
        own, costs[k] = costs[k].copy(), np.inf
        costs[k] = own - np.partition((own - costs.min(axis=0))[counted], places[k])[places[k]]
    return np.asarray(costs[:count].min(axis=0) - costs[count:].min(axis=0))


def _unwanted(floor: Floor, cells: Ints, metres: Floats, goals: Floats) -> Mask:
    """For each robot, the cells to keep it from, since two priorities make it go to and fro.

    Each zone is left to the fewest robots, the nearest first. One that it fills keeps to zones.
    """
    weights, room = floor.weights(cells), goals.astype(float)
    pieces = connected_components(*pairs_within(floor, cells), weights)
    unwanted = np.zeros(metres.shape, bool)
    for piece in np.unique(pieces[weights > 1]).tolist():
        inside = pieces == piece
        nearest = metres[:, inside].mean(axis=1).argsort(kind="stable")
        taken = (weights[inside].sum() - room[nearest].cumsum() + room[nearest]).clip(
            0, room[nearest]
        )
        room[nearest] -= taken
        unwanted[np.ix_(nearest[taken == 0], inside)] = True
    unwanted[np.ix_(room == 0, weights == 1)] = True
    return unwanted


@lru_cache(maxsize=2 * _MOST_CENTRES)
def _distances(floor: Floor, centre: int) -> Floats:
    return np.asarray(dijkstra(floor.graph, indices=centre))
