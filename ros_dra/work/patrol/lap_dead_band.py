"""Decide when a measured lap time changes a robot's cost, so that the borders come to rest.

A new cost moves the shares, the shares move borders, and each moved border changes two tours by a
few corners, and so two costs. A dead band on the lap time ends that loop. On a small territory one
corner is several per cent of the lap, and there may be no better border. So the band widens each
time that the cost turns back, without limit, until it stops. Changes in one direction are a trend
and widen nothing, as in Kesten's rule for step sizes (Annals of Mathematical Statistics, 1958).
"""

from collections.abc import Iterable

# Each is a part of the lap.
_LEAST_ERROR = 0.015
_TOO_LONG = 0.025
_FAIRLY_SHORT, _TOO_SHORT = 0.035, 0.07
_WIDEST_SPREAD = 0.085

_WIDENING = 3.0  # cells for each reversal; the band widens by the square of their part of the lap

# A border that moves across a zone's edge changes a lap by far more than a few corners do. The
# band never narrows again for that, since the borders would then set off anew every few laps.
_WIDENING_FOR_ZONES = 0.02  # of the lap, for each reversal
_WIDEST_FOR_ZONES = 0.07
_AT_REST_AMONG_ZONES = 1.5  # laps with no change, after which the band is at its widest

# With no change for this many laps, one reversal is forgotten. Shares and borders take about as
# long to answer on a tiny floor as on a large one, so a lap counts as at least _SHORTEST_LAP.
_QUIET_LAPS = 4
_SHORTEST_LAP = 120.0  # seconds


class LapDeadBand:
    """A stretch is a lap's time over that of its cells in one line at full speed."""

    def __init__(self, period: float, cell_area: float, has_zones: bool = False) -> None:
        self.stretch = 1.0
        """The one that the robot's cost is made from."""
        self._period = period
        self._cell_area = cell_area
        self._has_zones = has_zones
        self._for_zones = 0.0
        self._rising = True
        self._reversals = 0
        self._quiet_for = 0.0

    def update(
        self, measured: float, area: float, share: float, lap: float, team_laps: Iterable[float]
    ) -> bool:
        """Take up the ``measured`` stretch, and return True, if that is worth moving borders for.

        It is if the real ``lap`` is above the gradient, since the longest lap sets the revisit
        time; or far below it; or fairly far below while the team's laps are too far apart. Call it
        once in each period.
        """
        self._quiet_for += self._period
        if lap > 0 and self._quiet_for > _QUIET_LAPS * max(lap, _SHORTEST_LAP):
            self._reversals, self._quiet_for = max(self._reversals - 1, 0), 0.0
        if self._has_zones and 0 < _AT_REST_AMONG_ZONES * lap < self._quiet_for:
            self._for_zones = _WIDEST_FOR_ZONES
        if measured == self.stretch:
            return False
        wider = (_WIDENING * self._reversals / max(area / self._cell_area, 1)) ** 2
        wider += self._for_zones
        real, gradient = area * measured, share * self.stretch
        apart = (_differ(max(lap, x), min(lap, x), _WIDEST_SPREAD + wider) for x in team_laps)
        worth_it = _differ(measured, self.stretch, _LEAST_ERROR + wider) and (
            _differ(real, gradient, (_TOO_LONG if real > gradient else _TOO_SHORT) + wider)
            or (_differ(real, gradient, _FAIRLY_SHORT + wider) and any(apart))
        )
        if not (worth_it or measured == 1):  # 1 is a point that is as fast as it claims again
            return False
        rising = measured > self.stretch
        self._reversals += rising != self._rising
        if self._has_zones and rising != self._rising:
            self._for_zones = min(self._for_zones + _WIDENING_FOR_ZONES, _WIDEST_FOR_ZONES)
        self.stretch, self._rising, self._quiet_for = measured, rising, 0.0
        return True


def _differ(value: float, reference: float, part: float) -> bool:
    return abs(value - reference) > part * reference
