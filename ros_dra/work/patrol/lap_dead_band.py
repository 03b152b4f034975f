"""Decide when a measured lap time changes a robot's cost, so that the borders come to rest.

A new cost moves the shares, the shares move borders, and each moved border changes two tours, and
so two costs. A dead band on the lap time ends that loop. There may be no better border, so the band
widens each time that the cost turns back, until it stops. Changes in one direction are a trend and
widen nothing, as in Kesten's rule for step sizes (Annals of Mathematical Statistics, 1958).
"""

from collections.abc import Iterable

# Each is a part of the lap.
_LEAST_ERROR = 0.015
_TOO_LONG = 0.025
_FAIRLY_SHORT, _TOO_SHORT = 0.035, 0.07
_WIDEST_SPREAD = 0.085
_WHILE_COVERING = 0.08

# Shares and borders take about as long to answer on a tiny floor as on a large one.
_SHORTEST_LAP = 120.0  # seconds


class PlainWidening:
    """A moved border changes a tour by a few corners, which count most on a small territory."""

    _CELLS = 3.0  # for each reversal
    _FORGET_AFTER = 4  # quiet laps, for each reversal

    def __init__(self) -> None:
        self._reversals = 0
        self._quiet = 0.0

    def step(self, laps: float, cells: float) -> float:
        """Let some laps pass, and return how much wider the band is."""
        self._quiet += laps
        if self._quiet > self._FORGET_AFTER:
            self._reversals, self._quiet = max(self._reversals - 1, 0), 0.0
        return (self._CELLS * self._reversals / max(cells, 1)) ** 2

    def note(self, change: float, is_reversal: bool) -> None:
        """The cost has changed by some part."""
        self._reversals, self._quiet = self._reversals + is_reversal, 0.0


class ZonedWidening:
    """A border that crosses a zone's edge changes a robot's whole order, and its lap by far more.

    So a reversal counts by its size, and is forgotten only once the territory moves anyway.
    """

    _RESTS_AFTER = 1.5  # quiet laps
    _AT_REST = 0.04
    _STARTING = 0.25  # laps in which the first shares are found, whose turns show nothing

    def __init__(self) -> None:
        self._turns = self._last_change = self._cells = self._quiet = self._laps = 0.0

    def step(self, laps: float, cells: float) -> float:
        """Let some laps pass, and return how much wider the band is."""
        self._quiet += laps
        self._laps += laps
        is_at_rest = self._quiet > self._RESTS_AFTER
        if cells != self._cells:
            self._turns, self._cells, self._quiet = self._turns / (1 + is_at_rest), cells, 0.0
        return 2 * self._turns**2 + self._AT_REST * is_at_rest

    def note(self, change: float, is_reversal: bool) -> None:
        """The cost has changed by some part."""
        self._turns += min(change, self._last_change) * (
            is_reversal and self._laps > self._STARTING
        )
        self._last_change, self._quiet = change, 0.0


class LapDeadBand:
    """A stretch is a lap's time over that of its cells in one line at full speed."""

    def __init__(self, period: float, cell_area: float, has_zones: bool = False) -> None:
        self.stretch = 1.0
        """The one that the robot's cost is made from."""
        self._period = period
        self._cell_area = cell_area
        self._widening = ZonedWidening() if has_zones else PlainWidening()
        self._rising = True

    def update(
        self,
        measured: float,
        area: float,
        share: float,
        lap: float,
        team_laps: Iterable[float],
        covers: bool = False,
    ) -> bool:
        """Take up the ``measured`` stretch, and return True, if that is worth moving borders for.

        It is if the real ``lap`` is above the gradient, since the longest lap sets the revisit
        time; or far below it; or fairly far below while the team's laps are too far apart. Call it
        once in each period. While it ``covers`` for others, its floor is not one to keep.
        """
        wider = self._widening.step(self._period / max(lap, _SHORTEST_LAP), area / self._cell_area)
        wider += _WHILE_COVERING * covers
        if measured == self.stretch:
            return False
        real, gradient = area * measured, share * self.stretch
        apart = (_differ(max(lap, x), min(lap, x), _WIDEST_SPREAD + wider) for x in team_laps)
        worth_it = _differ(measured, self.stretch, _LEAST_ERROR + wider) and (
            _differ(real, gradient, (_TOO_LONG if real > gradient else _TOO_SHORT) + wider)
            or (_differ(real, gradient, _FAIRLY_SHORT + wider) and any(apart))
        )
        if not (worth_it or measured == 1):  # 1 is a point that is as fast as it claims again
            return False
        rising = measured > self.stretch
        self._widening.note(abs(measured / self.stretch - 1), rising != self._rising)
        self.stretch, self._rising = measured, rising
        return True


def _differ(value: float, reference: float, part: float) -> bool:
    return abs(value - reference) > part * reference
