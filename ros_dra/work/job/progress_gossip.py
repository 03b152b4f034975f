"""Tell the robots in range which cells are done. On a large floor that takes several packets."""

from collections.abc import Collection

import numpy as np

from ros_dra.team.cell_codes import pack
from ros_dra.team.packets import Header, ProgressPacket
from ros_dra.work.job.progress import Progress

# In steps.
_EVERY = 4
_EAGER_FOR = 8  # after a new contact, at each step


class ProgressGossip:
    """Each packet goes on from the cell where the last one stopped."""

    def __init__(self, progress: Progress) -> None:
        self._progress = progress
        self._near: Collection[int] = ()
        self._eager_until = self._start = 0

    def hear(self, packet: ProgressPacket) -> None:
        """Merge a peer's. An old or repeated packet changes nothing."""
        self._progress.raise_to(*packet.states.unpack())

    def is_due(self, step: int, near: Collection[int]) -> bool:
        """Whether to broadcast at this step. Call it at each."""
        if not set(near).issubset(self._near):
            self._eager_until = step + _EAGER_FOR
        self._near = near
        return bool(near) and (step < self._eager_until or step % _EVERY == 0)

    def packets(self, header: Header) -> list[ProgressPacket]:
        """The next one, unless nothing is done yet."""
        states = self._progress.array
        if not len(cells := np.flatnonzero(states)):
            return []
        packed, self._start = pack(cells, states[cells].astype(np.int64), self._start)
        return [ProgressPacket(header, packed)]
