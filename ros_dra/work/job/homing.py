"""The way home, for a robot that has nothing else to do in a job."""

import math

import numpy as np

from ros_dra.floor.standing_places import APART
from ros_dra.motion.route import NEAR_ENOUGH
from ros_dra.motion.stall import Stall
from ros_dra.territory.connectivity import reachable
from ros_dra.work.intent import Behaviour, GoTo, Intent, Situation
from ros_dra.work.trip import distances
from ros_dra.work.work import Work

_NEAR_HOME = 2 * APART


class Homing(Behaviour):
    """Before it parks, it takes the open cells that it would then keep others from."""

    def __init__(self, work: Work, home: int) -> None:
        self.has_wheel = False
        self.is_home = False
        """Whether it has got there, or as near as it can."""
        self._work = work
        self._home = home
        self._stall = Stall(_NEAR_HOME + 2 * work.view.team.radius_of(work.body))
        self._stops_at: int | None = None
        self._was_near = False
        self._taken: set[int] = set()  # once only, or two robots would take them from each other

    def wants_wheel(self, situation: Situation) -> bool:
        return True

    def steer(self, situation: Situation) -> Intent:
        floor, home, position = self._work.ways.whole_floor, self._home, situation.position
        assert position
        apart = math.dist(position, floor.waypoints[home])
        if apart < _NEAR_HOME and not self._was_near:
            ages = self._work.ages
            nodes = np.flatnonzero(ages.made + ages.given_up == 0)
            round_it = nodes[distances(floor, home, nodes) < 0.9 * APART]
            round_it = np.unique(ages.belongs_to[reachable(round_it, self._work.ways.unreachable)])
            self._work.handover.take(reachable(round_it, self._taken))
            self._taken.update(round_it.tolist())
            self._was_near = True
        self._stall.follow(position, self._work.view.team.period)
        there = apart <= NEAR_ENOUGH / 2 and situation.cell == home
        if self._stall.is_stuck(situation.speed) and not there:
            self._stops_at = situation.here if self._stops_at is None else self._stops_at
        self.has_wheel, self.is_home = True, there or self._stops_at is not None
        goal = home if self._stops_at is None else self._stops_at
        return GoTo(goal, "home" if self.is_home else "going home")

    def interrupted(self) -> None:
        self.has_wheel = self.is_home = self._was_near = False
        if self._work.tour.has_work:  # and not if it has only made room
            self._stall.restart()
            self._stops_at = None
