"""Stop at the checkpoints on a robot's floor, each before it falls due.

A checkpoint has an age, as a cell has, and is the duty of whoever sweeps its cell. The robot takes
them earliest deadline first, and leaves its tour as late as that order allows.
"""

import math
from functools import lru_cache

import numpy as np
from scipy.sparse.csgraph import dijkstra

from ros_dra.arrays import Floats, Ints
from ros_dra.floor.cell_graph import Floor
from ros_dra.floor.places import Checkpoint, Place, place_at
from ros_dra.work.intent import Behaviour, Intent, Situation
from ros_dra.work.stop import Stop
from ros_dra.work.work import Work

LONGEST_HOLD = 600.0
"""Seconds beyond the dwell. A user's node that has died must not keep a robot for ever."""
MANOEUVRE = 6.0
"""The seconds that it takes to turn towards a checkpoint, and to stop at it."""
DETOUR = 1.3
"""A way's time over that at full speed."""

_SPARE = 0.05  # of the interval
_ON_THE_WAY = 0.6  # of the interval, after which one that is at hand is taken
_MOST_LOAD = 0.8  # of its time; beyond that it would have no floor, and so no checkpoint
_RETRY = 120.0  # seconds


class Rounds(Behaviour):
    """Call ``choose`` every few steps."""

    def __init__(self, work: Work) -> None:
        self.is_held = False
        """A user's node sets this, to keep the robot at the checkpoint that it has reached."""
        self.load = 0.0
        """The part of the robot's time that its checkpoints take."""
        self._work = work
        self._checkpoints = checkpoints = work.view.team.checkpoints
        self._places, self._metres = _ways_to(work.ways.whole_floor, checkpoints)
        self._cells = np.array([work.floor.nearest(each.position) for each in checkpoints], int)
        self._first_node = len(work.ages.made) - len(checkpoints)
        self._own: tuple[object, list[int]] = None, []
        self._not_before: dict[int, float] = {}
        self._going: tuple[int, Stop] | None = None

    @property
    def at(self) -> str:
        """The name of the checkpoint that the robot stands at, if any."""
        if self._going and self._going[1].has_arrived:
            return self._checkpoints[self._going[0]].name
        return ""

    def choose(self, here: int, speed: float, is_leaving: bool) -> None:
        """One that is about to leave first takes those that others could not reach in time."""
        work, now = self._work, self._work.view.now
        pace = DETOUR / speed * work.navigator.timer.slowness
        if self._own[0] is not (territory := work.handover.territory):
            cells = territory.cells()
            self._own = territory, np.flatnonzero(np.isin(self._cells, cells)).tolist()
            self.load = min(sum(self._load_of(k, cells, pace) for k in self._own[1]), _MOST_LOAD)
        if self._going:
            return
        own = [k for k in self._own[1] if self._not_before.get(k, 0.0) <= now]
        ages = {k: work.ages.now - work.ages.made[self._first_node + k] for k in own}
        left = {k: (1 - _SPARE) * self._checkpoints[k].every - ages[k] for k in own}
        own.sort(key=left.__getitem__)
        seconds, cell, slack = 0.0, here, math.inf
        for k in own:
            seconds += self._metres[k, cell] * pace + MANOEUVRE
            slack = min(slack, left[k] - seconds)
            seconds, cell = seconds + self._checkpoints[k].dwell, self._places[k].cell
        ripe = [k for k in own if ages[k] > _ON_THE_WAY * self._checkpoints[k].every]
        at_hand = [k for k in ripe if is_leaving or self._metres[k, here] * pace < MANOEUVRE / 2]
        spares_time = [k for k in at_hand if slack > self._checkpoints[k].dwell + 2 * MANOEUVRE]
        if chosen := (own if slack <= 0 else spares_time):
            k, reasons = chosen[0], ("going to a checkpoint", "at a checkpoint")
            way = self._metres[k, here] * pace
            self._going = k, Stop(work, self._places[k], way, self._checkpoints[k].dwell, reasons)

    def wants_wheel(self, situation: Situation) -> bool:
        return self._going is not None

    def steer(self, situation: Situation) -> Intent:
        assert self._going
        k, stop = self._going
        had_arrived, intent = stop.has_arrived, stop.steer(situation)
        if stop.has_arrived and not had_arrived:
            self._work.ages.note(self._first_node + k)
            self.is_held = False
        if stop.has_failed:
            self._not_before[k] = situation.now + _RETRY
        is_held = self.is_held and stop.stayed < self._checkpoints[k].dwell + LONGEST_HOLD
        if stop.has_failed or (stop.is_over and not is_held):
            self._going = None
        return intent

    def interrupted(self) -> None:
        """A stay that is cut short by a pause goes on after it. A trip is chosen anew."""
        if self._going and not (self._going[1].has_arrived and self._work.navigator.is_held):
            self._going = None

    def _load_of(self, k: int, cells: Ints, pace: float) -> float:
        way = 2 * float(self._metres[k, cells].mean()) * pace
        return (self._checkpoints[k].dwell + MANOEUVRE + way) / self._checkpoints[k].every


@lru_cache(maxsize=2)
def _ways_to(floor: Floor, checkpoints: tuple[Checkpoint, ...]) -> tuple[list[Place], Floats]:
    places = [place_at(floor, each.position, each.heading) for each in checkpoints]
    cells = [place.cell for place in places]
    return places, dijkstra(floor.graph, indices=cells) if cells else np.zeros((0, 0))
