"""The end of a robot's work: give up what stays blocked, and leave nothing open where it parks."""

import math
from collections.abc import Container

import numpy as np

from ros_dra.arrays import Ints
from ros_dra.floor.standing_places import APART
from ros_dra.territory.connectivity import connected_components, pairs_within
from ros_dra.work.job.open_path import OpenPath
from ros_dra.work.job.progress import CellState, Progress
from ros_dra.work.search import distances

# In seconds.
_LOOK = 30.0  # from nearby, at cells that seem to be blocked
_SHUT_IN = 600.0  # the same, if most of the floor is. Others may well be able to get there
_NEARBY = 1.0  # metres


def cells_round(progress: Progress, path: OpenPath, home: int) -> Ints:
    """The open cells that a robot parked at home, or a row of them, would keep others from."""
    floor = path.whole_floor
    cells = progress.open_among(np.arange(len(floor)))
    return np.asarray(cells[distances(floor, home, cells) < 0.9 * APART])


class BlockedCells:
    """What blocked a cell may have been a robot that has since gone, so each gets a last look."""

    def __init__(self, progress: Progress, path: OpenPath, period: float) -> None:
        self._progress = progress
        self._path = path
        self._period = period
        self._group = np.zeros(0, np.int64)
        self._vantage, self._waited = -1, 0.0

    def look(self, here: int, skipped: Container[int]) -> int | None:
        """The cell to look from, or None if none is blocked. Call it at each idle step."""
        path, floor = self._path, self._path.whole_floor
        if not (blocked := path.set_aside):
            return None
        self._group = np.intersect1d(self._group, blocked)
        if not len(self._group):
            cells = np.array(blocked)
            groups = connected_components(*pairs_within(floor, cells), np.zeros_like(cells))
            self._group = cells[groups == groups[distances(floor, here, cells).argmin()]]
            self._vantage, self._waited = -1, 0.0
        if self._vantage < 0 or self._vantage in path.unreachable or self._vantage in skipped:
            nearest = self._group[distances(floor, here, self._group).argmin()]
            order = distances(floor, nearest, np.arange(len(floor))).argsort().tolist()
            free = (k for k in order if k not in path.unreachable and k not in skipped)
            self._vantage = next(free, here)
        there = math.dist(floor.waypoints[here], floor.waypoints[self._vantage]) < _NEARBY
        self._waited += self._period * (1.0 if there else 0.1)
        if self._waited > (_SHUT_IN if 2 * len(path.unreachable) > len(floor) else _LOOK):
            self._progress.raise_to(self._group, CellState.BLOCKED)
        return self._vantage
