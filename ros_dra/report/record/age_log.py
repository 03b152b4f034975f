"""How long each cell has waited, as a run goes on, by the robots' true tracks."""

import zlib
from collections.abc import Iterable, Sequence

import numpy as np

from ros_dra.arrays import Point
from ros_dra.floor.cell_graph import Floor
from ros_dra.motion.corners import VISIT
from ros_dra.simulation.track import Waypoints, visits
from ros_dra.simulation.world import WorldState

LEVELS, LEVELS_IN_A_LAP = 16, 4
"""An age is kept in quarters of an ideal lap, up to four laps."""

_REACH = 0.6  # cell sizes; a tool's passes need not lead over the waypoints


class AgeLog:
    """It is for pictures. The figures come from ``results.proof``."""

    def __init__(self, floor: Floor, ideal_lap: float) -> None:
        self.seconds_in_a_level = ideal_lap / LEVELS_IN_A_LAP
        self._floor = floor
        self._visited_at = np.zeros(len(floor))
        self._rows: list[tuple[float, int, float, float]] = []
        self._last: Sequence[Point] = ()

    def record(self, truth: WorldState, period: float) -> None:
        """Take in one tick."""
        before = self._last or truth.positions
        if not self._rows:
            self._rows += [(truth.time - period, k, *at) for k, at in enumerate(before)]
        self._rows += [(truth.time, k, *at) for k, at in enumerate(truth.positions)]
        self._last = truth.positions

    def levels(self, now: float, excused: Iterable[int]) -> bytes:
        """A byte for each cell, deflated. The ``excused`` cells have not waited."""
        if self._rows:
            cells = Waypoints(self._floor.points, _REACH * self._floor.cell_size / VISIT)
            seen, self._rows = visits(cells, np.array(self._rows)), []
            np.maximum.at(self._visited_at, seen.cells, seen.left)
        self._visited_at[list(excused)] = now
        levels = (now - self._visited_at) / self.seconds_in_a_level
        return zlib.compress(levels.clip(0, LEVELS - 1).astype(np.uint8).tobytes())
