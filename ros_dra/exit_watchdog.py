"""End a process soon after a stop signal, even if its main thread does not answer.

Python runs signal handlers on the main thread, which may be planning, or stuck inside the executor
or DDS. So a second thread learns of signals from the wake-up pipe, which the C handler writes to.

Fast DDS can also deadlock as it shuts down, while rclpy holds the interpreter's lock. No Python
thread runs then, so the last resort is the kernel's SIGALRM.
"""

import math
import os
import select
import signal
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress

from ros_dra.signals import STOP_SIGNALS

FOLLOWER_GRACE = 1.5
ROBOT_GRACE = 2.5
"""The seconds in which to end in good order. A robot's include those of its follower."""

SHUTDOWN_HUNG = -signal.SIGALRM
"""The exit code of a process that had done its work, and did not get out of DDS."""

# In seconds.
_LAST_ACT = 0.3
_SHUTDOWN = 20.0


def limit_shutdown(seconds: float = _SHUTDOWN) -> None:
    """Have the kernel end this process if it is still there after so long. 0 lifts the limit."""
    signal.alarm(math.ceil(seconds))


class ExitWatchdog:
    """Create one on the main thread. ``parent`` is the process not to outlive."""

    def __init__(self, grace: float, parent: int | None) -> None:
        self.last_act: Callable[[], None] = lambda: None
        """It is called from another thread, before the process is ended by force."""
        self._grace = grace
        self.parent = parent
        self._signals, wake_up = os.pipe()
        os.set_blocking(wake_up, False)
        signal.set_wakeup_fd(wake_up, warn_on_full_buffer=False)
        threading.Thread(target=self._watch, daemon=True).start()

    def _watch(self) -> None:
        while self.parent in (None, os.getppid()) and not self._signalled():
            pass
        limit_shutdown(2 * self._grace + _LAST_ACT + 1)
        time.sleep(self._grace)
        last_act = threading.Thread(target=self.last_act, daemon=True)  # it may block too
        last_act.start()
        last_act.join(_LAST_ACT)
        with suppress(OSError, ValueError):
            print(f"ros-dra: not stopped after {self._grace:g} s, so ending now.", file=sys.stderr)
        os._exit(0)  # a journal is sound at every moment

    def _signalled(self) -> bool:
        ready, _, _ = select.select([self._signals], [], [], 0.2)
        return bool(ready) and os.read(self._signals, 1)[0] in STOP_SIGNALS
