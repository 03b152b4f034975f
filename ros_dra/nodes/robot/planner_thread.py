"""Plan a real robot's tours on a thread that stands back for each step.

Python runs one thread at a time. A step makes hundreds of calls into numpy, and after each it
would wait for the planner's turn to end.
"""

import atexit
import sys
import threading
from collections.abc import Callable
from multiprocessing.pool import ThreadPool
from typing import TypeVar

from ros_dra.tours.planner import Pending

T = TypeVar("T")


class PlannerThread:
    """Hold ``stepping`` through each step."""

    def __init__(self) -> None:
        self.stepping = threading.Lock()
        self._pool = ThreadPool(1, sys.settrace, [self._stand_back])
        atexit.register(self._pool.terminate)

    def __call__(self, task: Callable[[], T]) -> Pending[T]:
        return self._pool.apply_async(task)

    def _stand_back(self, *_: object) -> None:
        """The thread calls this before each function that it enters."""
        if self.stepping.locked():
            with self.stepping:
                pass
