"""The robot's side of a route: it adds points, and works out from poses which are passed."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ros_dra.arrays import Point
from ros_dra.motion.route import NEAR_ENOUGH, Route

Rounder = Callable[[Point, Point, Point], float]
"""From a corner, between the points before and after it, to its rounding."""


Gain = tuple[float, float, float]
"""The metres driven, the seconds planned for them (NaN off the tour), and the metres off it now."""


@dataclass(slots=True)
class _Leg:
    length: float
    pace: float
    """The planned seconds for a metre, or NaN."""
    rounding: float
    """Of the corner that it starts at."""


class RouteProgress:
    """With no ``rounder``, no corner is rounded."""

    def __init__(self, rounder: Rounder | None) -> None:
        self._rounder = rounder
        self._first = 0
        self._points: list[Point] = []
        self._legs: list[_Leg] = []
        self._along = 0.0

    @property
    def route(self) -> Route:
        """The last point passed, and all that are to come."""
        roundings = (
            (*(leg.rounding for leg in self._legs), 0.0) if self._rounder and self._legs else ()
        )
        return Route(self._first, tuple(self._points), roundings)

    @property
    def remaining(self) -> float:
        """The metres from the robot to the end."""
        return sum(leg.length for leg in self._legs) - self._along

    @property
    def place(self) -> Point:
        """How far along it the robot is, as a point of it."""
        if not self._legs:
            return self._points[0]
        (ax, ay), (bx, by), part = *self._points[:2], self._along / self._legs[0].length
        return ax + part * (bx - ax), ay + part * (by - ay)

    def restart(self, points: list[Point]) -> None:
        """Drop what was planned, and begin again with other points."""
        self._first += len(self._points)
        self._points, self._legs, self._along = points[:1], [], 0.0
        self.extend(points[1:], math.nan)

    def extend(self, points: Sequence[Point], pace: float) -> None:
        """Add points at the end, with the planned seconds for a metre of the way through them."""
        known = self._points
        for point in points:
            if length := math.dist(known[-1], point):
                rounding = (
                    self._rounder(known[-2], known[-1], point)
                    if self._rounder and self._legs
                    else 0.0
                )
                known.append(point)
                self._legs.append(_Leg(length, pace, rounding))

    def finish_near(self, position: Point) -> None:
        """Count all that is left as passed, if a base at rest here would."""
        if all(math.dist(position, point) <= NEAR_ENOUGH for point in self._points[1:]):
            self._first += len(self._points) - 1
            self._points, self._legs, self._along = self._points[-1:], [], 0.0

    def advance(self, position: Point, expected: float) -> Gain:
        """Move on to the place nearest the robot.

        Where the route doubles back, the place nearest to the ``expected`` metres on is chosen.
        """
        passed, self._along, gain = self._locate(position, expected)
        self._first += passed
        del self._points[:passed], self._legs[:passed]
        return gain

    def passed(self, position: Point, expected: float) -> tuple[Point, ...]:
        """The points that ``advance`` would move past."""
        return tuple(self._points[1 : 1 + self._locate(position, expected)[0]])

    def _locate(self, position: Point, expected: float) -> tuple[int, float, Gain]:
        x, y = position
        best = (math.inf, 0, 0.0, (0.0, math.nan, math.dist(position, self._points[0])))
        before = -self._along
        planned = before * self._legs[0].pace if self._legs else 0.0
        for k, leg in enumerate(self._legs):
            (ax, ay), (bx, by) = self._points[k : k + 2]
            dx, dy = (bx - ax) / leg.length, (by - ay) / leg.length
            along = min(max((x - ax) * dx + (y - ay) * dy, -before, 0.0), leg.length)
            off = math.hypot(ax + along * dx - x, ay + along * dy - y)
            if (mismatch := off + 0.1 * abs(before + along - expected)) < best[0]:
                best = mismatch, k, along, (before + along, planned + along * leg.pace, off)
            before += leg.length
            planned += leg.length * leg.pace
        return best[1:]
