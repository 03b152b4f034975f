"""A disk that fills up, tears its file and loses power."""

import errno
import os
from random import Random

from ros_dra.storage.journal import SavedState, from_bytes, to_bytes


class PowerCutError(Exception):
    """The robot stops in the middle of a step."""


class FaultyDisk:
    """A journal that can be full, or lose power just before or just after a write."""

    def __init__(self) -> None:
        self.full = False
        self.power_cut: str | None = None
        """``before`` or ``after`` the next write."""
        self._saved: SavedState | None = None
        self._torn_at: int | None = None

    def tear(self, random: Random) -> None:
        """Keep only the first part of the file."""
        self._torn_at = random.randrange(100)

    def load(self) -> SavedState | None:
        return self._saved and from_bytes(to_bytes(self._saved)[: self._torn_at])

    def save(self, saved: SavedState) -> None:
        if self.full:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        cut, self.power_cut = self.power_cut, None
        if cut != "before":
            self._saved, self._torn_at = saved, None
        if cut:
            raise PowerCutError
