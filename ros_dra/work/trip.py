"""A trip to find a robot: drive so that each of some cells comes within radio range, then wait."""

import math
from collections.abc import Set

import numpy as np

from ros_dra.arrays import Floats, Ints
from ros_dra.floor.cell_graph import Floor
from ros_dra.territory.connectivity import reachable
from ros_dra.work.work import Work

ON_THE_WAY = 0.1
"""A wait counts from arrival, and this much before it: a robot that cannot get there gives up."""


def sure_range(work: Work) -> float:
    """The metres within which a robot in passing is taken to be heard."""
    return max(0.8 * work.view.team.radio_range, work.floor.cell_size / 2)


def distances(floor: Floor, cell: int, cells: Ints) -> Floats:
    """In straight lines."""
    return np.asarray(np.hypot(*(floor.points[cells] - floor.points[cell]).T))


class Trip:
    """Only the seconds in which it has the wheel count."""

    def __init__(self, work: Work, peer: int, cells: Ints, search: float, wait: float = 0) -> None:
        self.peer = peer
        self.seconds = 0.0
        self.search = search
        """The longest search, in seconds."""
        self._wait = wait
        self._work = work
        self._unsearched = cells
        self._target: int | None = None
        self._is_waiting = False

    def step(self, here: int, its_cells: Ints) -> int | None:
        """Return the cell to drive to, or None to give up. It waits on one of ``its_cells``."""
        period, unreachable = self._work.view.team.period, self._work.ways.unreachable
        self.seconds += period
        if not self._is_waiting:
            self._target = self._next_to_search(here, unreachable)
            if self._target is not None and self.seconds <= self.search:
                return self._target
            self._is_waiting, self._target = True, None
        if self._wait <= 0 or not len(cells := reachable(its_cells, unreachable)):
            return None
        if self._target is None or self._target not in cells:
            self._target = self._best_vantage(cells, here)
        self._wait -= period * (1.0 if here == self._target else ON_THE_WAY)
        return self._target

    def _next_to_search(self, here: int, unreachable: Set[int]) -> int | None:
        floor, reach = self._work.floor, sure_range(self._work)
        cells = reachable(self._unsearched, unreachable)
        self._unsearched = cells = cells[distances(floor, here, cells) > reach]
        target = None if self._target in unreachable else self._target
        if target is None or not (distances(floor, target, cells) <= reach).any():
            return self._best_vantage(cells, here) if len(cells) else None
        return target

    def _best_vantage(self, cells: Ints, here: int) -> int:
        """One of the cells, with many of the others in range for the way there."""
        floor, reach = self._work.floor, sure_range(self._work)
        candidates = cells[:: math.ceil(len(cells) / 32)]
        in_range = [np.sum(distances(floor, cell, cells) <= reach) for cell in candidates]
        ways = distances(floor, here, candidates) + 2 * reach
        return int(candidates[np.argmax(in_range / ways)])
