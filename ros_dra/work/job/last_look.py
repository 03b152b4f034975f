"""A last look at the cells that seemed to be blocked, before a job gives them up."""

import math

import numpy as np

from ros_dra.floor.standing_places import APART
from ros_dra.territory.connectivity import connected_components, pairs_within
from ros_dra.work.intent import Behaviour, GoTo, Intent, Situation
from ros_dra.work.job.open_path import OpenPath
from ros_dra.work.job.progress import CellState
from ros_dra.work.trip import ON_THE_WAY, distances
from ros_dra.work.work import Work

# In seconds.
_LOOK = 30.0  # from nearby
_SHUT_IN = 600.0  # the same, if most of the floor is blocked. Others may well be able to get there


class LastLook(Behaviour):
    """What blocked a cell may have been a robot that has since gone."""

    def __init__(self, work: Work, path: OpenPath) -> None:
        self._work = work
        self._path = path
        self._group = np.zeros(0, np.int64)
        self._vantage, self._waited = -1, 0.0

    def wants_wheel(self, situation: Situation) -> bool:
        return bool(self._path.set_aside)

    def steer(self, situation: Situation) -> Intent:
        path, floor, skipped = self._path, self._path.whole_floor, self._work.navigator.skipped
        here, blocked = self._work.navigator.head, path.set_aside
        assert here is not None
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
        there = math.dist(floor.waypoints[here], floor.waypoints[self._vantage]) < APART
        self._waited += self._work.view.team.period * (1.0 if there else ON_THE_WAY)
        if self._waited > (_SHUT_IN if 2 * len(path.unreachable) > len(floor) else _LOOK):
            self._path.nodes.raise_to(self._group, CellState.BLOCKED)
        return GoTo(self._vantage, "looking at blocked cells")
