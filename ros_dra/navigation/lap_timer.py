"""Measure how much longer than planned a robot takes over its lap."""

from collections import deque

MAX_SLOWNESS = 20.0
"""A robot that cannot move keeps a little floor, on which to find out that it can again."""

_SHORTEST_WINDOW = 30.0  # planned seconds
_PRIOR = 8.0  # seconds
_BUCKETS = 100
_STEP = 0.03
_CHANGE = 0.06  # of the lap: time gained or lost that shows a change of pace


class LapTimer:
    """A moving sum of real and planned time, over the last lap's worth of the plan.

    Corners and clutter are unevenly spread, so only a whole lap gives a steady figure. Until a
    lap has been driven, the rest of it counts as planned.
    """

    def __init__(self) -> None:
        self._buckets: deque[tuple[float, float]] = deque()
        self._open = self._closed = (0.0, 0.0)  # each is real seconds and planned seconds
        self.slowness = 1.0
        """The real time over the planned. It moves in steps, since the measure itself wavers."""
        self._since_change: float | None = None

    @property
    def present(self) -> float:
        """The slowness since the pace last changed. It is for display: too jumpy for a cost."""
        return self._since_change or self.slowness

    @property
    def so_far(self) -> float:
        """The slowness of what has been driven, with a few seconds that count as planned."""
        real, planned = (a + b + _PRIOR for a, b in zip(self._open, self._closed, strict=True))
        return min(real / planned, MAX_SLOWNESS)

    def add(self, real: float, planned: float, lap: float) -> None:
        """Count some driving on a tour whose planned time is ``lap``."""
        window = max(lap, _SHORTEST_WINDOW)
        real, planned = self._open[0] + real, self._open[1] + planned
        self._open = min(real, MAX_SLOWNESS * window), planned
        if planned >= window / _BUCKETS:
            self._buckets.append(self._open)
            real, planned = self._closed[0] + self._open[0], self._closed[1] + planned
            while planned - self._buckets[0][1] >= window:
                old_real, old_planned = self._buckets.popleft()
                real, planned = real - old_real, planned - old_planned
            self._open, self._closed = (0.0, 0.0), (real, planned)
            self._find_present(window)

        real, planned = self._open[0] + self._closed[0], self._open[1] + self._closed[1]
        unmeasured = max(0.0, window - planned)
        measured = min((real + unmeasured) / (planned + unmeasured), MAX_SLOWNESS)
        if abs(measured - 1) < _STEP / 4:
            self.slowness = 1.0
        elif abs(measured - self.slowness) > _STEP * self.slowness:
            self.slowness = measured

    def _find_present(self, window: float) -> None:
        """The pace changed where the cumulative sum of the errors peaks (CUSUM: Page, 1954)."""
        real = planned = 0.0
        peak, self._since_change = _CHANGE * window * self.slowness, None
        for bucket_real, bucket_planned in reversed(self._buckets):
            real, planned = real + bucket_real, planned + bucket_planned
            if (error := abs(real - self.slowness * planned)) > peak:
                peak, self._since_change = error, min(real / planned, MAX_SLOWNESS)
