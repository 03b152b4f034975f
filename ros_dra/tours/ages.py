"""When each place was last swept, as one robot knows it.

Times are on a team clock that only rises: it runs with the robot's steps, and jumps to any later
time that a peer reports (Lamport, CACM, 1978). Of two times for a place the later wins. So what
robots know merges in any order, and a clock that is behind only makes a place look older.
"""

from enum import IntEnum

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ros_dra.arrays import Floats, Ints, Mask

# A code is a byte for an age, which is rounded up, by 9% at most. The code 0 says nothing.
_CODES_TO_DOUBLE = 8
_LEAST_AGE = 4.0  # seconds
_AGE_OF_CODE = _LEAST_AGE * 2 ** (np.arange(-1, 255) / _CODES_TO_DOUBLE)

_LONG_AGO = 1e-3  # on the team's clock, whose 0 means never


class CellState(IntEnum):
    """How far a job has come with a cell. The numbers are those of the wire and the journal."""

    OPEN = 0
    MISSED = 1
    """A robot drove to it several times, and never came near enough."""
    BLOCKED = 2
    DONE = 3


class Ages:
    """Its arrays have an entry for each node that a robot drives to. The team speaks of cells.

    ``belongs_to`` has each node's cell, or -1 for a node that is no work. A cell is as old as the
    oldest of its nodes.
    """

    def __init__(self, cells: int, belongs_to: Ints) -> None:
        self.now = 0.0
        """The team's clock."""
        self.made: Floats = np.where(belongs_to < 0, np.inf, 0.0)
        self.given_up = np.zeros(len(belongs_to), np.uint8)
        """In a job, the ``CellState`` of a node that could not be swept."""
        self.belongs_to = belongs_to
        self.revision = 0
        """Rises whenever a state does."""
        work = np.flatnonzero(belongs_to >= 0)
        self._by_cell = work[belongs_to[work].argsort(kind="stable")]
        self._with_work, self._firsts = np.unique(belongs_to[self._by_cell], return_index=True)
        self._cells = cells
        self._states = -1, np.zeros(0, np.uint8), False

    def note(self, node: int) -> None:
        """This robot has just swept a node."""
        self.revision += not self.made[node]
        self.made[node] = max(self.made[node], self.now)

    def give_up(self, nodes: ArrayLike, why: CellState) -> None:
        """A job does without some nodes."""
        which = np.asarray(nodes, np.int64)
        self.given_up[which] = np.maximum(self.given_up[which], why)
        self.revision += 1

    def codes(self, wanted: Mask | bool = True) -> NDArray[np.uint8]:
        """Of the age of each cell that is wanted."""
        made, codes = np.zeros(self._cells), np.zeros(self._cells, np.uint8)
        made[self._with_work] = np.minimum.reduceat(self.made[self._by_cell], self._firsts)
        known = (made > 0) & wanted
        codes[known] = _AGE_OF_CODE[1:-1].searchsorted(self.now - made[known]) + 1
        return codes

    def hear(self, clock: float, cells: Ints, codes: NDArray[np.uint8]) -> None:
        """Merge the ages that another robot had at some time on its clock."""
        self.now = max(self.now, clock)
        self._raise(self.made, cells, np.maximum(clock - _AGE_OF_CODE[codes], _LONG_AGO))

    def restore(self, clock: float, codes: bytes) -> None:
        """The same from a journal, which has every cell's code."""
        known = np.frombuffer(codes, np.uint8)
        self.hear(clock, np.flatnonzero(known), known[known > 0])

    @property
    def states(self) -> NDArray[np.uint8]:
        """Each cell's ``CellState``."""
        return self._job()[1]

    @property
    def is_complete(self) -> bool:
        """Whether no cell of the whole floor is open."""
        return self._job()[2]

    def open_among(self, cells: Ints) -> Ints:
        """Those that a job has yet to sweep."""
        return np.asarray(cells[self.states[cells] == CellState.OPEN])

    def hear_states(self, cells: Ints, states: NDArray[np.uint8]) -> None:
        """Merge a job's states, which say what is done and not when."""
        if (self.states[cells] < states).any():
            done = states == CellState.DONE
            self._raise(self.made, cells[done], _LONG_AGO)
            self._raise(self.given_up, cells[~done], states[~done])

    def _raise(self, of_nodes: NDArray[np.float64 | np.uint8], cells: Ints, to: ArrayLike) -> None:
        by_cell = np.zeros(self._cells + 1, of_nodes.dtype)
        by_cell[cells] = to
        np.maximum(of_nodes, by_cell[self.belongs_to], out=of_nodes)
        self.revision += 1

    def _job(self) -> tuple[int, NDArray[np.uint8], bool]:
        if self._states[0] != self.revision:
            of_nodes = np.where(self.made > 0, int(CellState.DONE), self.given_up)[self._by_cell]
            states = np.full(self._cells, CellState.DONE, np.uint8)
            states[self._with_work] = np.minimum.reduceat(of_nodes, self._firsts)
            self._states = self.revision, states, bool(states.all())
        return self._states
