"""When each robot's tool was on."""

from collections import deque

from ros_dra.simulation.track import Span


class ToolLog:
    """It keeps the ``most`` latest spans, or with None all."""

    def __init__(self, most: int | None) -> None:
        self._ended: deque[Span] = deque(maxlen=most)
        self._on_since: dict[int, float] = {}

    def record(self, time: float, robot: int, on: bool) -> None:
        """Take in a robot's state from this time on."""
        if on:
            self._on_since.setdefault(robot, time)
        elif robot in self._on_since:
            self._ended.append(Span(robot, self._on_since.pop(robot), time))

    def spans(self, now: float) -> list[Span]:
        """In order. One that goes on ends ``now``."""
        lasting = (Span(robot, since, now) for robot, since in self._on_since.items())
        return sorted(span for span in (*self._ended, *lasting) if span.end > span.start)
