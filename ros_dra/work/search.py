"""Look for a robot: drive so that each of some cells comes within radio range."""

import math
from collections.abc import Set

import numpy as np

from ros_dra.arrays import Floats, Ints
from ros_dra.floor.cell_graph import Floor


def sure_range(floor: Floor, radio_range: float) -> float:
    """The metres within which a robot in passing is taken to be heard."""
    return max(0.8 * radio_range, floor.cell_size / 2)


def distances(floor: Floor, cell: int, cells: Ints) -> Floats:
    """In straight lines."""
    return np.asarray(np.hypot(*(floor.points[cells] - floor.points[cell]).T))


def reachable(cells: Ints, unreachable: Set[int]) -> Ints:
    """Some cells without the others."""
    return cells[~np.isin(cells, list(unreachable))] if unreachable else cells


def best_vantage(floor: Floor, cells: Ints, here: int, reach: float) -> int:
    """One of the cells, with many of the others in range for the way there."""
    candidates = cells[:: math.ceil(len(cells) / 32)]
    in_range = [np.sum(distances(floor, cell, cells) <= reach) for cell in candidates]
    return int(candidates[np.argmax(in_range / (distances(floor, here, candidates) + 2 * reach))])


class Search:
    """``reach`` is the radio's sure range."""

    def __init__(self, floor: Floor, cells: Ints, reach: float) -> None:
        self._floor = floor
        self._unsearched = cells
        self._reach = reach
        self._target: int | None = None

    def next_target(self, here: int, unreachable: Set[int]) -> int | None:
        """The cell to drive to, or None when all have been in range."""
        floor, reach, cells = self._floor, self._reach, reachable(self._unsearched, unreachable)
        self._unsearched = cells = cells[distances(floor, here, cells) > reach]
        target = None if self._target in unreachable else self._target
        if target is None or not (distances(floor, target, cells) <= reach).any():
            self._target = best_vantage(floor, cells, here, reach) if len(cells) else None
        return self._target
