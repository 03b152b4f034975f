"""Plan a real robot's tours on a thread that gets only short turns during a step.

Python runs one thread at a time. A step makes hundreds of calls into numpy, and after each it
waits for the planner's turn to end.
"""

import atexit
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from multiprocessing.pool import ThreadPool
from typing import TypeVar

from ros_dra.tours.planner import Pending

T = TypeVar("T")

_SHORT_TURN = 1e-4  # seconds


class PlannerThread:
    """Take each step inside ``stepping``."""

    def __init__(self) -> None:
        self._pool = ThreadPool(1)
        atexit.register(self._pool.terminate)

    def __call__(self, task: Callable[[], T]) -> Pending[T]:
        return self._pool.apply_async(task)

    @contextmanager
    def stepping(self) -> Iterator[None]:
        """Shorten the turns."""
        usual = sys.getswitchinterval()
        sys.setswitchinterval(_SHORT_TURN)
        try:
            yield
        finally:
            sys.setswitchinterval(usual)
