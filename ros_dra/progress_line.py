"""Show on a terminal that a long step is under way, where its length is not known."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from threading import Event, Thread

_DELAY = 1.0  # seconds before anything is shown
_EVERY = 0.25


@contextmanager
def showing_progress(doing: str) -> Iterator[None]:
    """A line such as ``reading the map: 4 s``, which is then wiped. A pipe gets nothing."""
    if not sys.stderr.isatty():
        yield
        return
    began = time.monotonic()

    def show(ended: Event) -> None:
        line = ""
        with suppress(OSError):
            while not ended.wait(_EVERY if line else _DELAY):
                line = f"{doing}: {time.monotonic() - began:.0f} s"
                print(line, end="\r", file=sys.stderr, flush=True)
            if line:
                print(" " * len(line), end="\r", file=sys.stderr, flush=True)

    with showing(show):
        yield


@contextmanager
def showing(show: Callable[[Event], None]) -> Iterator[None]:
    """Run a function on a thread. It must return once its event is set, at the end of the block."""
    ended = Event()
    thread = Thread(target=show, args=(ended,), daemon=True)
    thread.start()
    try:
        yield
    finally:
        ended.set()
        thread.join()
