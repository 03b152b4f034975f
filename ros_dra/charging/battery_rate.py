"""Learn how fast a battery drains or charges, from readings that may be noisy and coarse."""

import math

_JUMP = 0.05  # a larger change in one step is a new battery, or a gauge that has been reset
_ENOUGH = 0.03  # of a full charge, before the rate is trusted; many gauges count in whole per cent
_MEMORY = 0.5  # of a full charge


class BatteryRate:
    """Give it the steps of one kind only: those at work, or those on a charger."""

    def __init__(self) -> None:
        self._change = self._seconds = 0.0

    @property
    def seconds_for_all(self) -> float:
        """The time that a whole charge takes. It is infinite until enough has been seen."""
        return self._seconds / self._change if self._change >= _ENOUGH else math.inf

    def add(self, change: float, seconds: float) -> None:
        """Take in one step. ``change`` is positive in the expected direction."""
        if abs(change) < _JUMP:
            self._change += change
            self._seconds += seconds
        if self._change > _MEMORY:
            self._change, self._seconds = self._change / 2, self._seconds / 2
