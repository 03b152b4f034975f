"""Notice from its poses that a base drives faster than it was told to."""

import math

from ros_dra.arrays import Point

_WINDOW = 0.4  # seconds
_TOLERANCE = 1.15


class Speeding:
    """It takes two windows in a row, since a localiser's correction looks like speed too."""

    def __init__(self) -> None:
        self._since, self._from = -math.inf, (0.0, 0.0)
        self._windows = 0

    def is_seen(self, now: float, position: Point, limit: float) -> bool:
        """True at most once in a window."""
        if (seconds := abs(now - self._since)) < _WINDOW:
            return False
        is_fast = math.dist(position, self._from) > _TOLERANCE * limit * seconds
        self._since, self._from = now, position
        self._windows = self._windows + 1 if is_fast else 0
        return self._windows > 1
