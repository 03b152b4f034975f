"""Decide when a measured lap time changes a robot's cost, so that the borders come to rest.

A new cost moves the shares, the shares move borders, and each moved border changes two tours by a
few corners, and so two costs. A dead band on the lap time ends that loop. It widens each time that
the cost turns back, and most on a small territory, where one corner is several per cent of the lap.
Changes in one direction are a trend and widen nothing, as in Kesten's rule for step sizes (Annals
of Mathematical Statistics, 1958).

Among zones a moved border changes a robot's whole order. There the band stays wider at rest, and
never narrows so as to move a border for a lap that is merely short.
"""

# Each is a part of the lap. The longest lap sets the revisit time, so a short one matters less.
_LEAST_ERROR = 0.015
_TOO_LONG, _TOO_SHORT = 0.025, 0.05

_WIDENING = 3.0  # cells for each reversal
_AT_REST = 0.05

# With no change for this many laps it is at rest, and one reversal is forgotten. Shares and borders
# take about as long to answer on a tiny floor as on a large one, so a short lap counts for more.
_QUIET_LAPS = 2
_SHORTEST_LAP = 120.0  # seconds


class LapDeadBand:
    """A stretch is a lap's time over that of its cells in one line at full speed."""

    def __init__(self, period: float, cell_area: float, has_zones: bool = False) -> None:
        self.stretch = 1.0
        """The one that the robot's cost is made from."""
        self._period = period
        self._cell_area = cell_area
        self._has_zones = has_zones
        self._rising, self._has_rested = True, False
        self._reversals = 0
        self._quiet_for = 0.0

    def update(self, measured: float, area: float, share: float, lap: float) -> bool:
        """Take up the ``measured`` stretch, and return True, if that is worth moving borders for.

        It is if the real ``lap`` is far enough from the gradient. Call it once in each period.
        """
        self._quiet_for += self._period
        if lap > 0 and self._quiet_for > _QUIET_LAPS * max(lap, _SHORTEST_LAP):
            self._has_rested, self._quiet_for, fewer = True, 0.0, max(self._reversals - 1, 0)
            is_short = self._has_zones and measured < self.stretch
            if not (is_short and self._is_outside(measured, area, share, fewer)):
                self._reversals = fewer
        if measured == self.stretch:
            return False
        is_as_claimed = measured == 1 and not self._has_zones  # a point that has its speed again
        if not (is_as_claimed or self._is_outside(measured, area, share, self._reversals)):
            return False
        rising = measured > self.stretch
        self._reversals += rising != self._rising
        self.stretch, self._rising, self._quiet_for = measured, rising, 0.0
        return True

    def _is_outside(self, measured: float, area: float, share: float, reversals: int) -> bool:
        step = _WIDENING / max(area / self._cell_area, 1)
        at_rest = (max if self._has_zones else min)(2 * step, _AT_REST) * self._has_rested
        wider = max(step * reversals, at_rest)
        real, gradient = area * measured, share * self.stretch
        return _differ(measured, self.stretch, _LEAST_ERROR + wider) and _differ(
            real, gradient, (_TOO_LONG if real > gradient else _TOO_SHORT) + wider
        )


def _differ(value: float, reference: float, part: float) -> bool:
    return abs(value - reference) > part * reference
