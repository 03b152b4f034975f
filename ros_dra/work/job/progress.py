"""How far the job has come, cell by cell, as one robot knows it.

A cell's state only ever rises, so two robots merge what they know by taking the higher.
"""

from enum import IntEnum

import numpy as np
from numpy.typing import ArrayLike

from ros_dra.arrays import Ints
from ros_dra.team.cell_codes import CellCodes, pack


class CellState(IntEnum):
    """The numbers are those of the wire format and of the journal."""

    OPEN = 0
    MISSED = 1
    """A robot drove to it several times, and never came near enough."""
    BLOCKED = 2
    DONE = 3


class Progress:
    """``states`` has a byte for each cell."""

    def __init__(self, states: bytes) -> None:
        self.states = bytearray(states)
        self.array = np.frombuffer(self.states, np.uint8)
        """The same memory."""
        self.revision = 0
        """Rises at each change."""

    @property
    def is_complete(self) -> bool:
        """Whether no cell of the whole floor is open."""
        return CellState.OPEN not in self.states

    def open_among(self, cells: Ints) -> Ints:
        """Those that are still to be swept."""
        return np.asarray(cells[self.array[cells] == CellState.OPEN])

    def raise_to(self, cells: ArrayLike, states: ArrayLike) -> None:
        """Set some cells' states, where that is higher."""
        which, states = np.asarray(cells, np.int64), np.asarray(states, np.uint8)
        if (self.array[which] < states).any():
            self.array[which] = np.maximum(self.array[which], states)
            self.revision += 1

    def packed(self, start: int) -> tuple[CellCodes | None, int]:
        """As many states as fit in a packet, if any are set, and the start for the next one."""
        if not len(cells := np.flatnonzero(self.array)):
            return None, 0
        return pack(cells, self.array[cells].astype(np.int64), start)
