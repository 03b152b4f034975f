"""Put passes in a quick order, and choose the way in which each is driven.

Pass ``k`` has the ends ``2k`` and ``2k + 1``, and a tour gives each end a mate. Ends that are near
each other are mated greedily. That leaves cycles, which are patched into one (Karp, SIAM Journal on
Computing, 1979), and ``k_opt`` improves the result.
"""

import math
from collections.abc import Collection, Sequence

import numpy as np
from scipy.sparse import coo_matrix, csr_matrix
from scipy.sparse.csgraph import connected_components, dijkstra

from ros_dra.arrays import Floats, Ints
from ros_dra.passes.roadmap import Roadmap
from ros_dra.tours.k_opt import improved, nearest_ends, tour_from
from ros_dra.tours.travel_costs import HEADINGS, OPEN, TravelCosts

_BLOCK = 1200  # passes are ordered so many at a time, to bound the table of costs
_WAY_HOME = 0.25  # of it counts: the floor is then done sooner, and not among parked robots
_SOURCES = 32
_NO_WAY = 1e6  # metres

_Runs = list[list[int]]


def path_of_passes(
    roadmap: Roadmap, costs: TravelCosts, stations: Collection[int], start: int, end: int
) -> list[int]:
    """For a robot that drives from one node, through the stations, to another."""
    runs = sorted(roadmap.runs(sorted(stations)), key=lambda run: roadmap.belongs_to[run[0]])
    path: list[int] = []
    for first in range(0, len(runs), _BLOCK):  # cells with near numbers are near each other
        onward = runs[first + _BLOCK][0] if first + _BLOCK < len(runs) else end
        block = [[onward, path[-1] if path else start], *runs[first : first + _BLOCK]]
        table = link_costs(costs, block, is_open=True)
        path += nodes_along(block, improved(table, _first_tour(table, 0))[::2])[2:]
    return path


def tour_of_passes(
    roadmap: Roadmap, costs: TravelCosts, stations: Collection[int], previous: Sequence[int] = ()
) -> list[int]:
    """A closed tour. The stations of a ``previous`` one keep their order, and it starts there."""
    kept = [station for station in previous if station in stations]
    if not (new := sorted(set(stations).difference(kept))):
        return kept
    old = roadmap.runs(kept)
    if len(runs := old + roadmap.runs(new)) > _BLOCK:
        start = (kept or new)[0]
        return path_of_passes(roadmap, costs, stations, start, start)
    table = link_costs(costs, runs, is_open=False)
    tour = _first_tour(table, len(old))
    return nodes_along(runs, (tour if old else improved(table, tour))[::2])


def nodes_along(runs: _Runs, ends: list[int]) -> list[int]:
    """Those of some runs in turn, each begun at the given end."""
    return [node for end in ends for node in runs[end // 2][:: -1 if end % 2 else 1]]


def link_costs(costs: TravelCosts, runs: _Runs, is_open: bool) -> Floats:
    """Between all ends, with the corner at each. The first run of an open path is not driven."""
    ends = np.array([(run[0], run[-1]) for run in runs]).ravel()
    inner = np.array([(run[:2][-1], run[-2:][0]) for run in runs]).ravel()
    if is_open:
        inner[:2] = ends[:2]
    points = costs.floor.points @ (1, 1j)

    def headings(lines: Floats) -> Ints:
        steps = np.round(np.angle(lines) / math.tau * HEADINGS).astype(np.int64) % HEADINGS
        return np.where(lines == 0, OPEN, steps)

    inwards = headings(points[inner] - points[ends])
    corners = np.array(costs.corners)[inwards[:, None], headings(points[ends] - points[ends, None])]
    nodes, place = np.unique(ends, return_inverse=True)
    metres = _distances(costs.floor.graph, nodes).clip(max=_NO_WAY)[np.ix_(place, place)]
    if is_open:
        metres[0] *= _WAY_HOME
        metres[:, 0] *= _WAY_HOME
    return np.asarray(np.round(metres + corners + corners.T, 4))


def _distances(graph: csr_matrix, nodes: Ints) -> Floats:
    """Between some nodes, by way of those whose Voronoi regions touch (Mehlhorn, 1988).

    That takes one search of the whole graph, and not one for each node.
    """
    metres, _, nearest = dijkstra(graph, indices=nodes, min_only=True, return_predecessors=True)
    edges = graph.tocoo()
    crossing = nearest[edges.row] < nearest[edges.col]
    tails, heads = edges.row[crossing], edges.col[crossing]
    lengths = metres[tails] + edges.data[crossing] + metres[heads]
    a, b = np.searchsorted(nodes, nearest[tails]), np.searchsorted(nodes, nearest[heads])
    order = lengths.argsort()
    shortest = order[np.unique((a * len(nodes) + b)[order], return_index=True)[1]]
    near = csr_matrix((lengths[shortest], (a[shortest], b[shortest])), shape=(len(nodes),) * 2)
    # A real robot's steps wait for each call, since it holds the interpreter's lock.
    sources = np.array_split(np.arange(len(nodes)), math.ceil(len(nodes) / _SOURCES))
    return np.concatenate([dijkstra(near, directed=False, indices=some) for some in sources])


def _first_tour(table: Floats, settled: int) -> list[int]:
    """The first passes are ``settled``: they follow each other as they are numbered."""
    ends = np.arange(len(table))
    mates, far_end = np.full(len(table), -1), (ends ^ 1).tolist()  # of each chain of passes
    exits = ends[1 : 2 * settled : 2]
    mates[exits], mates[(exits + 1) % max(2 * settled, 1)] = np.roll(exits - 1, -1), exits
    near = nearest_ends(table)
    for _, a, b in sorted((table[a, b], a, b) for a, row in enumerate(near) for b in row):
        if mates[a] < 0 and mates[b] < 0:
            mates[a], mates[b] = b, a
            one, other = far_end[a], far_end[b]
            far_end[one], far_end[other] = other, one
    mates = np.where(mates < 0, far_end, mates)
    joins = coo_matrix((np.ones(len(ends)), (ends // 2, mates // 2)))
    count, cycles = connected_components(joins, directed=False)
    cycles = cycles.repeat(2)
    for _ in range(count - 1):
        labels, sizes = np.unique(cycles, return_counts=True)
        inside = cycles == labels[sizes.argmin()]
        own, rest, links = ends[inside, None], ends[~inside], table[ends, mates]
        extra = table[own, rest] + table[mates[own], mates[rest]] - links[own] - links[rest]
        row, column = np.unravel_index(extra.argmin(), extra.shape)
        a, b = own[row, 0], rest[column]
        c, d = mates[a], mates[b]
        mates[[a, b, c, d]], cycles[inside] = (b, a, d, c), cycles[b]
    return tour_from(mates.tolist())
