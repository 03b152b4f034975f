"""Improve a tour by chains of exchanges (Lin and Kernighan, Operations Research, 1973).

Cutting one link leaves a line with a fixed end and a loose end. An exchange links the loose end to
a cell nearby and cuts a link of that cell, which gives a new loose end. Cutting on one side
reverses the line's tail (2-opt). Cutting on the other splits the tail off as a ring, which the
next exchange takes back in somewhere else (Or-opt). A chain ends when linking the two ends gives
a quicker tour. Each cut refunds the corners at its two cells, and each new link pays for its own.

On a grid most exchanges gain nothing, so chains are long and most fail. They are therefore tried
without changing the tour: a line or a ring is a few runs of places, counted from the fixed end.
"""

import itertools
import math
from collections import deque
from collections.abc import Iterable, Iterator
from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np

from ros_dra.arrays import Ints
from ros_dra.floor.shortest_paths import dijkstra_order
from ros_dra.tours.travel_costs import OPEN, TravelCosts

_Runs = tuple[tuple[int, int], ...]  # each run's first and last place; it may run backwards
_Exchange = tuple[int, int, bool]  # a run, a place in it, and whether the cut is after that place
# For each cell and former neighbour that a chain has parted, the heading of what took its place.
_Relinked = dict[tuple[int, int], int]

# How many chains are extended from one cut link, and how many cells each may link to.
_BUDGET = 14
_CANDIDATES = 8
# The rest are in cell sizes. A smaller gain than this is not pursued.
_LEAST_GAIN = 0.05
# What a change must save for each cell by which it puts off the longest wait.
_PRICE_OF_DELAY = 0.2
# How much gain a chain loses for each cell between its ends, so that it tends to close.
_PULL = 0.3
# A link this long is made only once nothing else rules it out.
_LONG_LINK = 4


class _Chain(NamedTuple):
    """A chain whose last exchange leaves a line of all the cells."""

    line: _Runs
    ring: _Runs
    exchange: _Exchange
    gain: float
    loose: int
    apart: float
    """The straight distance between its ends."""
    loose_inward: int
    fixed_inward: int
    """The headings from its ends into it."""


def improve(
    costs: TravelCosts, tour: list[int], suspects: Iterable[int], due: list[int]
) -> list[int]:
    """Improve a tour around the suspect cells, sparing the order of those that are due."""
    search = _Search(costs, tour, due)
    queue = deque(dict.fromkeys(suspects))
    waiting = set(queue)
    while queue:
        cell = queue.popleft()
        waiting.remove(cell)
        for touched in search.improve(cell, 1) or search.improve(cell, -1):
            if touched not in waiting:
                waiting.add(touched)
                queue.append(touched)
    return search.tour


class _Search:
    def __init__(self, costs: TravelCosts, tour: list[int], due: list[int]) -> None:
        self._costs = costs
        self._turns = np.full(len(costs.floor), -1)
        self._turns[due] = np.arange(len(due))
        self._any_due = bool(due)
        self._delay = 0
        self._least = _LEAST_GAIN * costs.floor.cell_size
        self._near: dict[int, list[int]] = {}
        self._places = np.full(len(costs.floor), -1)
        self._place = self._places.data  # the same, but quick to read one at a time
        self.tour = tour
        self._take(np.array(tour))

    def improve(self, loose: int, way: int) -> list[int]:
        """Try to be rid of a cell's link ahead (1) or behind (-1). Return the cells relinked."""
        origin = (self._place[loose] + way) % len(self.tour)
        for chain in self._chains(origin, way):
            if touched := self._adopt(chain, origin, way):
                return touched
        return []

    def _take(self, cells: Ints) -> None:
        self._cells, self.tour = cells, cells.tolist()
        self._places[cells] = np.arange(len(cells))

    def _candidates(self, cell: int) -> list[int]:
        """The few cells of the tour nearest to this one, the cheapest to reach first."""
        if cell not in self._near:
            found = (c for _, c in dijkstra_order(self._costs.floor, cell) if self._place[c] >= 0)
            near = itertools.islice(found, 1, min(_CANDIDATES + 1, len(self.tour)))
            self._near[cell] = sorted(near, key=self._costs.links[cell].__getitem__)
        return self._near[cell]

    def _chains(self, origin: int, way: int) -> Iterator[_Chain]:
        """Extend the most promising chain, again and again. Yield those that may save time."""
        tour, place, least = self.tour, self._place, self._least
        links, corners = self._costs.links, self._costs.corners
        count, waypoints = len(tour), self._costs.floor.waypoints
        is_within = self._costs.may_cost_under

        def cell_at(at: int) -> int:
            return tour[(origin + at * way) % count]

        fixed, second, loose = cell_at(0), cell_at(1), cell_at(-1)
        gain, out, back = links[loose][fixed]
        inward, fixed_inward = links[loose][cell_at(-2)].out, links[fixed][second].out
        gain += corners[inward][out] + corners[fixed_inward][back]
        if gain - self._costs.floor.lengths[loose][0] < least:
            return
        line: _Runs = ((0, count - 1),)
        ring: _Runs = ()
        relinked: _Relinked = {(loose, fixed): OPEN, (fixed, loose): OPEN}
        lost = fixed  # the neighbour that the loose end has been cut from
        best: dict[tuple[int, bool], float] = {}
        chains: list[tuple[float, int, float, int, int, int, _Runs, _Runs, _Exchange, _Relinked]]
        chains, order = [], itertools.count()
        for _ in range(_BUDGET):
            for cell in self._candidates(loose):
                cost, out, back = links[loose][cell]
                if gain - cost < least:
                    break
                left = gain - cost - corners[inward][out]
                at = (place[cell] - origin) * way % count
                for freed_at, exchange in _cuts(ring or line, at):
                    freed, kept = cell_at(freed_at), cell_at(2 * at - freed_at)
                    if freed == loose:
                        continue
                    beyond = cell_at(2 * freed_at - at)
                    refund, cut_out, cut_back = links[cell][freed]
                    corner = corners[relinked.get((cell, kept), links[cell][kept].out)]
                    onward = relinked.get((freed, beyond), links[freed][beyond].out)
                    refund += corner[cut_out] + corners[onward][cut_back]
                    total = left - corner[back] + refund
                    whole = exchange[2] or bool(ring)
                    if total <= best.get((freed, whole), 0.0):
                        continue
                    best[freed, whole] = total
                    after = relinked | {(loose, lost): out, (cell, freed): back}
                    after[freed, cell] = OPEN
                    apart = math.dist(waypoints[freed], waypoints[fixed])
                    if whole and total - apart > least and is_within(freed, fixed, total - least):
                        headings = onward, after.get((fixed, second), fixed_inward)
                        yield _Chain(line, ring, exchange, total, freed, apart, *headings)
                    rank = _PULL * apart - total, next(order)
                    heappush(
                        chains, (*rank, total, freed, cell, onward, line, ring, exchange, after)
                    )
            if not chains:
                return
            _, _, gain, loose, lost, inward, line, ring, exchange, relinked = heappop(chains)
            line, ring = _exchanged(line, ring, exchange)

    def _adopt(self, chain: _Chain, origin: int, way: int) -> list[int]:
        """Close a line into the tour, if its saving pays for its delay. Return the cells relinked.

        A long link takes far longer to make than all else here, so its delay is weighed first.
        """
        costs, cells, fixed = self._costs, self._cells, self.tour[origin]
        is_short = chain.apart < _LONG_LINK * costs.floor.cell_size
        if is_short and self._saving(chain, fixed) <= self._least:
            return []
        cells = np.concatenate((cells[origin::way], cells[:origin:way]))
        runs = _exchanged(chain.line, chain.ring, chain.exchange)[0]
        parts = [cells[a : b + 1] if a <= b else cells[b : a + 1][::-1] for a, b in runs]
        tour = np.concatenate(parts)[::way]
        delay, sense = self._delay_of(tour)
        price = _PRICE_OF_DELAY * costs.floor.cell_size * (delay - self._delay)
        if not costs.may_cost_under(chain.loose, fixed, chain.gain - max(price, 0) + 1e-6):
            return []
        if (saving := self._saving(chain, fixed)) <= self._least or saving < price:
            return []
        self._delay = delay
        self._take(tour[::sense])
        return [int(cell) for part in parts for cell in (part[0], part[-1])]

    def _saving(self, chain: _Chain, fixed: int) -> float:
        corners = self._costs.corners
        closing, to_fixed, to_loose = self._costs.links[chain.loose][fixed]
        closing += corners[chain.loose_inward][to_fixed]
        return chain.gain - (closing + corners[chain.fixed_inward][to_loose])

    def _delay_of(self, tour: Ints) -> tuple[int, int]:
        """The most turns that a due cell loses, and the way round (1 or -1) that makes it least."""
        if not self._any_due:
            return 0, 1
        turns = self._turns[tour]
        turns = turns[turns >= 0]
        ahead, back = _longest_delay(turns), _longest_delay(turns[::-1])
        return (ahead, 1) if ahead <= back else (back, -1)


def _cuts(runs: _Runs, at: int) -> list[tuple[int, _Exchange]]:
    """The legs at a place that may be cut, each with its other end. A new link is never cut."""
    for index, (first, last) in enumerate(runs):
        if first <= at <= last or last <= at <= first:
            step = 1 if first < last else -1
            cuts = [] if at == last else [(at + step, (index, at, True))]
            return cuts if at == first else [*cuts, (at - step, (index, at, False))]
    return []


def _exchanged(line: _Runs, ring: _Runs, exchange: _Exchange) -> tuple[_Runs, _Runs]:
    """The line and the ring after an exchange, which is in the ring if there is one."""
    index, at, after = exchange
    runs = ring or line
    first, last = runs[index]
    step = 1 if first < last else -1
    cut = at if after else at - step
    head = (*runs[:index], (first, cut))
    tail = ((cut + step, last), *runs[index + 1 :])
    if ring:
        return line + (_reversed(tail + head) if after else tail + head), ()
    return (head + _reversed(tail), ()) if after else (head, tail)


def _reversed(runs: _Runs) -> _Runs:
    return tuple([(last, first) for first, last in reversed(runs)])


def _longest_delay(turns: Ints) -> int:
    """The most turns that any cell loses, if they are driven in this order from the first due."""
    first, lost = int(turns.argmin()), np.arange(len(turns)) - turns
    lost[:first] += len(turns)
    return int(lost.max()) - first
