"""How far the job has come, cell by cell, as one robot knows it.

A cell's state only ever rises, so two robots merge what they know by taking the higher.
"""

import math
from collections.abc import Sequence
from enum import IntEnum

import numpy as np
from numpy.typing import ArrayLike

from ros_dra.arrays import Ints, Point
from ros_dra.floor.blocked_edges import distance_to_line
from ros_dra.floor.cell_graph import Floor
from ros_dra.motion.corners import VISIT


class CellState(IntEnum):
    """The numbers are those of the wire format and of the journal."""

    OPEN = 0
    MISSED = 1
    """A robot drove to it several times, and never came near enough."""
    BLOCKED = 2
    DONE = 3


class Progress:
    """``states`` has a byte for each cell. With none, all are open."""

    def __init__(self, floor: Floor, states: bytes = b"") -> None:
        self.states = bytearray(states or len(floor))
        self.array = np.frombuffer(self.states, np.uint8)
        """The same memory."""
        self.revision = 0
        """Rises at each change."""
        self._floor = floor

    def open_among(self, cells: Ints) -> Ints:
        """Those that are still to be swept."""
        return np.asarray(cells[self.array[cells] == CellState.OPEN])

    def raise_to(self, cells: ArrayLike, states: ArrayLike) -> None:
        """Set some cells' states, where that is higher."""
        which, states = np.asarray(cells, np.int64), np.asarray(states, np.uint8)
        if (self.array[which] < states).any():
            self.array[which] = np.maximum(self.array[which], states)
            self.revision += 1

    def drove(self, line: Sequence[Point]) -> None:
        """Count each cell as done whose waypoint is within a visit's distance of a line."""
        reach, waypoints = VISIT * self._floor.cell_size, self._floor.waypoints
        around = reach + max(math.dist(line[-1], point) for point in line)
        for cell in self._floor.within(line[-1], around):
            done = self.states[cell] == CellState.DONE
            if not done and distance_to_line(waypoints[cell], line) <= reach:
                self.states[cell] = CellState.DONE
                self.revision += 1
