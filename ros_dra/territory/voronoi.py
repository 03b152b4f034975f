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
from scipy.sparse import csgraph

from ros_dra.arrays import Floats, Ints, Mask
from ros_dra.floor.cell_graph import Floor
from ros_dra.territory.bisection import Region, equal_partition
from ros_dra.territory.connectivity import connected_components, pairs_within
from ros_dra.territory.ownership import OwnershipMap

_MOST_CENTRES = 16  # the floor of more is first cut along straight lines
_SWEEPS = 10
_MOST_TO_JOIN = 0.06  # of the cells may move to join up the pieces, while a robot is absent
_STAYING = 0.5  # with more, a fast robot gets cells beyond a slow one

_Group = tuple[int, ...]  # places in the list of centres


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


def nearest_robots(floor: Floor, centres: Centres, robot: int, count: int) -> tuple[int, ...]:
    """Those whose centres are nearest to a robot's, itself among them."""
    metres = _distances(floor, centres.cells[centres.robots.index(robot)])[[*centres.cells]]
    return tuple(centres.robots[k] for k in metres.argsort(kind="stable")[:count].tolist())


class VoronoiDiagram:
    """Only the parts that are asked for are worked out. ``goals`` has a size for each centre."""

    def __init__(self, floor: Floor, centres: Centres, goals: Sequence[int]) -> None:
        self._floor = floor
        self._centres = centres
        self._goals = np.array(goals)
        self._whole = tuple(np.flatnonzero(goals).tolist())
        self._parts: dict[_Group, Ints] = {self._whole: np.arange(len(floor))}
        self._cuts: dict[_Group, tuple[_Group, _Group]] = {}

    def cells_of(self, robot: int) -> Ints:
        """Sorted."""
        place, group = self._centres.robots.index(robot), self._whole
        while place in group and group[1:]:
            first, second = self._halves(group)
            group = first if place in first else second
        return self._parts[group] if place in group else np.zeros(0, np.int64)

    def owners_of(self, cells: Ints) -> Ints:
        """The robots that should have some cells."""
        owners, todo = np.zeros(len(cells), np.int64), [(self._whole, np.arange(len(cells)))]
        while todo:
            group, which = todo.pop()
            if len(group) == 1:
                owners[which] = self._centres.robots[group[0]]
            elif group and len(which):
                first, second = self._halves(group)
                inside = np.isin(cells[which], self._parts[first])
                todo += (first, which[inside]), (second, which[~inside])
        return owners

    def _halves(self, group: _Group) -> tuple[_Group, _Group]:
        if group not in self._cuts:
            floor, cells, places = self._floor, self._parts[group], np.array(group)
            goals, size = self._goals[places], floor.weights(cells).sum()
            low, middle, high = _span(group, len(self._goals))
            in_first, part = places < middle, np.ones(len(cells), bool)
            if len(cells) > 1 and size:
                centres, all_present = (
                    np.array(self._centres.cells)[places],
                    self._goals[low:high].all(),
                )
                if len(group) > _MOST_CENTRES:
                    ranks = _along_a_line(floor, cells, centres, in_first)
                else:
                    costs = _costs(floor, cells, centres, goals * size / goals.sum())
                    if all_present:
                        in_first = _connected_halves(floor, cells, costs.argmin(axis=0), in_first)
                    ranks = costs[in_first].min(axis=0) - costs[~in_first].min(axis=0)
                wanted = round(size * goals[in_first].sum() / goals.sum())
                most = len(cells) * (1.0 if all_present else _MOST_TO_JOIN)
                part = Region(floor, cells).cut(ranks, wanted, most)
            first, second = (tuple(places[side].tolist()) for side in (in_first, ~in_first))
            self._parts[first], self._parts[second] = cells[part], cells[~part]
            self._cuts[group] = first, second
        return self._cuts[group]


diagram_for = lru_cache(maxsize=16)(VoronoiDiagram)
"""Robots in one process that know the same share the work."""


def _span(group: _Group, count: int) -> tuple[int, int, int]:
    """The half of a half of the list of centres whose middle first parts a group."""
    low, high = 0, count
    while not group[0] < (middle := (low + high) // 2) <= group[-1]:
        low, high = (middle, high) if middle <= group[0] else (low, middle)
    return low, middle, high


def _along_a_line(floor: Floor, cells: Ints, centres: Ints, in_first: Mask) -> Floats:
    """Low for the cells on the side of the first half's centres."""
    first, second = (floor.squares[centres[half]].mean(axis=0) for half in (in_first, ~in_first))
    return np.asarray(floor.squares[cells] @ (second - first))


def _costs(floor: Floor, cells: Ints, centres: Ints, goals: Floats) -> Floats:
    """For each centre and each cell. The cell should go to the centre whose cost is least."""
    costs = np.array([_distances(floor, centre)[cells] for centre in centres.tolist()])
    if floor.priorities is not None:
        costs += floor.cell_size * np.sqrt(goals[:, None]) * _unwanted(floor, cells, costs, goals)
    costs = costs**2 / goals[:, None] ** _STAYING
    counted = np.arange(len(cells)).repeat(floor.weights(cells))
    places = goals.astype(np.int64).clip(max=len(counted) - 1)
    for k in [*range(len(centres))] * _SWEEPS:  # each weight in turn gives its part its size
        own, costs[k] = costs[k].copy(), np.inf
        costs[k] = own - np.partition((own - costs.min(axis=0))[counted], places[k])[places[k]]
    return np.asarray(costs)


def _connected_halves(floor: Floor, cells: Ints, owners: Ints, in_first: Mask) -> Mask:
    """A half whose parts do not touch would be joined up by moving whole rooms.

    In its place, a tree of the longest borders is cut where that gives the most equal halves.
    """
    if (count := len(in_first)) == 2:
        return in_first
    first, second = pairs_within(floor, cells)
    borders = np.zeros((count, count))
    np.add.at(borders, (owners[first], owners[second]), 1)
    if csgraph.connected_components(borders * (in_first == in_first[:, None]))[0] == 2:
        return in_first
    tree = csgraph.minimum_spanning_tree(1 / (1 + borders))
    order, parents = csgraph.depth_first_order(tree, 0, directed=False)
    below = np.eye(count, dtype=bool)
    for place in order[:0:-1].tolist():
        below[parents[place]] |= below[place]
    return np.asarray(below[np.abs(2 * below.sum(axis=1) - count).argmin()])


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


@lru_cache(maxsize=8 * _MOST_CENTRES)  # a process may hold a large team
def _distances(floor: Floor, centre: int) -> Floats:
    return np.asarray(csgraph.dijkstra(floor.graph, indices=centre))
