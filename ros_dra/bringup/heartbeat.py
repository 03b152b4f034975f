"""A child's sign of life to its parent. It goes through a pipe, so DDS cannot delay it."""

import os
import time
from contextlib import suppress

BEAT = 0.1
"""In seconds."""


def beat(descriptor: int) -> None:
    """The child's part. It never blocks."""
    with suppress(OSError):
        os.write(descriptor, b".")


class Heartbeat:
    """The parent's part. Give ``descriptor`` to each child in turn."""

    def __init__(self) -> None:
        self._heard, self.descriptor = os.pipe2(os.O_NONBLOCK | os.O_CLOEXEC)
        self._at: float | None = None

    def silence(self) -> float | None:
        """The seconds since the last beat. None before the first."""
        with suppress(BlockingIOError):
            os.read(self._heard, 1 << 16)
            self._at = time.monotonic()
        return None if self._at is None else time.monotonic() - self._at

    def restart(self) -> None:
        """Wait for a first beat again."""
        self.silence()
        self._at = None
