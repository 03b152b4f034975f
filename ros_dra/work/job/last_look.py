"""A last look at the cells that seemed to be blocked, before a job gives them up."""

import math

import numpy as np
from scipy.sparse.csgraph import dijkstra

from ros_dra.floor.standing_places import APART
from ros_dra.territory.connectivity import connected_components, pairs_within
from ros_dra.tours.ages import CellState
from ros_dra.tours.job_itinerary import JobItinerary
from ros_dra.work.intent import Behaviour, GoTo, Intent, Situation
from ros_dra.work.trip import ON_THE_WAY, distances
from ros_dra.work.work import Work

# In seconds.
_LOOK = 25.0  # from nearby
_SHUT_IN = 300.0  # the same, if most of the floor is blocked. Others may well be able to get there


class LastLook(Behaviour):
    """What blocked a cell may have been a robot that has since gone."""

    def __init__(self, work: Work, tour: JobItinerary) -> None:
        self._work = work
        self._tour = tour
        self._group = np.zeros(0, np.int64)
        self._vantage, self._waited = -1, 0.0

    def wants_wheel(self, situation: Situation) -> bool:
        return bool(self._tour.set_aside)

    def steer(self, situation: Situation) -> Intent:
        ways, skipped = self._work.ways, self._work.navigator.skipped
        floor, here, blocked = (
            ways.whole_floor,
            self._work.navigator.head,
            self._tour.set_aside,
        )
        assert here is not None
        self._group = np.intersect1d(self._group, blocked)
        if not len(self._group):
            cells = np.unique(blocked)
            groups = connected_components(*pairs_within(floor, cells), np.zeros_like(cells))
            self._group = cells[groups == groups[distances(floor, here, cells).argmin()]]
            self._vantage, self._waited = -1, 0.0
        if self._vantage < 0 or self._vantage in ways.unreachable or self._vantage in skipped:
            self._vantage = self._before_the_obstacle(here)
        there = math.dist(floor.waypoints[here], floor.waypoints[self._vantage]) < APART
        self._waited += self._work.view.team.period * (1.0 if there else ON_THE_WAY)
        if self._waited > (_SHUT_IN if 2 * len(ways.unreachable) > len(floor) else _LOOK):
            self._tour.give_up(self._group.tolist(), CellState.BLOCKED)
            self._group = self._group[:0]
        return GoTo(self._vantage, "looking at blocked cells")

    def _before_the_obstacle(self, here: int) -> int:
        """The last node that it can reach on the way that it would take to the group."""
        ways, skipped = self._work.ways, self._work.navigator.skipped
        _, onward, _ = dijkstra(
            ways.whole_floor.graph, indices=self._group, min_only=True, return_predecessors=True
        )
        while (
            (node := int(onward[here])) >= 0
            and node not in ways.unreachable
            and node not in skipped
        ):
            here = node
        return here
