"""Weave the tours of cells of different priorities into one lap.

The lap has as many rounds as the highest priority. Each round sweeps all the cells of that
priority, and then the next part of each other tour. The rounds should take equally long, since the
longest is what those cells wait.
"""

from collections.abc import Mapping
from itertools import pairwise, product

import numpy as np
from scipy.sparse.csgraph import dijkstra

from ros_dra.arrays import Floats, Ints
from ros_dra.tours.travel_costs import TravelCosts

_PHASES = 24  # the places tried for the first cut of a tour
_NUDGES = (16, 8, 4, 2, 1)  # cells by which a cut is then moved
_CORNERS = 1.2  # a tour's cost over that of its links


def weave(costs: TravelCosts, tours: Mapping[int, list[int]]) -> list[int]:
    """From a closed tour for each priority. The lap begins with the first cell of the lowest."""
    if len(tours) < 2:
        return [cell for priority, tour in tours.items() for cell in tour * priority]
    rounds = max(tours)
    zone, graph = tours[rounds], costs.floor.graph
    others = [tours[priority] * priority for priority in sorted(tours) if priority != rounds]
    away = dijkstra(graph, indices=zone, min_only=True)
    ends = [cells[k] for cells in others for k in _cuts(costs, cells, away, rounds) % len(cells)]
    door = int(dijkstra(graph, indices=ends)[:, zone].sum(axis=0).argmin())
    zone, away = zone[door:] + zone[:door], dijkstra(graph, indices=zone[door])
    parts = []
    for cells in others:
        cuts = _cuts(costs, cells, away, rounds).tolist()
        parts.append([(cells * 3)[a:b] for a, b in pairwise([*cuts, cuts[0] + len(cells)])])
    lap = [cell for each in zip(*parts, strict=True) for part in (zone, *each) for cell in part]
    start = lap.index(others[0][0])
    return lap[start:] + lap[:start]


def _cuts(costs: TravelCosts, cells: list[int], away: Floats, rounds: int) -> Ints:
    """Where each part begins, so that the longest is short with the ways from and to the zone."""
    count = len(cells)
    links = [costs.links[a][b].cost for a, b in pairwise([*cells, cells[0]])]
    along = _CORNERS * np.cumsum([0.0, *links * 3])
    metres = np.tile(away[cells], 3)

    def longest(cuts: Ints) -> float:
        ends = np.append(cuts[1:], cuts[0] + count)
        if cuts[0] < 0 or cuts[0] >= count or (ends < cuts).any():
            return np.inf
        parts = along[ends] - along[cuts] + metres[cuts] + metres[ends - 1]
        return float(parts.max() + parts.mean())

    def improved(cuts: Ints) -> Ints:
        for nudge, cut, way in product(_NUDGES, range(rounds), (1, -1)):
            step = way * nudge * (np.arange(rounds) == cut)
            while longest(cuts + step) < longest(cuts):
                cuts = cuts + step
        return cuts

    firsts = np.unique(np.linspace(0, count / rounds, _PHASES, endpoint=False).astype(np.int64))
    even = along[firsts, None] + along[count] * np.arange(rounds) / rounds
    choices = sorted(np.maximum(np.searchsorted(along, even), firsts[:, None]), key=longest)
    return min(map(improved, choices[:4]), key=longest)
