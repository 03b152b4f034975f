"""The way home, for a robot that has nothing else to do in a job."""

import math

import numpy as np

from ros_dra.floor.standing_places import APART
from ros_dra.motion.route import NEAR_ENOUGH
from ros_dra.motion.stall import Stall
from ros_dra.work.intent import Behaviour, GoTo, Intent, Situation
from ros_dra.work.job.open_path import OpenPath
from ros_dra.work.trip import distances, reachable
from ros_dra.work.work import Work

_NEAR_HOME = 2 * APART


class Homing(Behaviour):
    """Before it parks, it takes the open cells that it would then keep others from."""

    def __init__(self, work: Work, path: OpenPath) -> None:
        self.has_wheel = False
        self.is_home = False
        """Whether it has got there, or as near as it can."""
        self._work = work
        self._path = path
        self._stall = Stall(_NEAR_HOME)
        self._was_near = False
        self._taken: set[int] = set()  # once only, or two robots would take them from each other

    def wants_wheel(self, situation: Situation) -> bool:
        return True

    def steer(self, situation: Situation) -> Intent:
        floor, home, position = self._path.whole_floor, self._path.home, situation.position
        assert position
        apart = math.dist(position, floor.waypoints[home])
        if apart < _NEAR_HOME and not self._was_near:
            cells = self._path.nodes.open_among(np.arange(len(floor)))
            round_it = cells[distances(floor, home, cells) < 0.9 * APART]
            round_it = self._path.cells_of(reachable(round_it, self._path.unreachable))
            self._work.handover.take(reachable(round_it, self._taken))
            self._taken.update(round_it.tolist())
            self._was_near = True
        self._stall.follow(position, self._work.view.team.period)
        there = apart <= NEAR_ENOUGH / 2 and situation.cell == home
        self.has_wheel, self.is_home = True, there or self._stall.is_stuck(situation.speed)
        return GoTo(home, "home" if self.is_home else "going home")

    def interrupted(self) -> None:
        self.has_wheel = self.is_home = self._was_near = False
        self._stall.restart()
