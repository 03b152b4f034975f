"""Whether a way is blocked by what a robot's range sensor sees now."""

import math
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise

from ros_dra.arrays import Point
from ros_dra.motion.safe_speed import MARGIN

_SLACK = 0.03  # metres; a way must leave the safe speed something above zero


def clearance_for(radius: float) -> float:
    """How far a robot's way must pass from an obstacle."""
    return radius + MARGIN + _SLACK


class Obstacles:
    """One scan's points, for a robot of some radius."""

    def __init__(self, points: Sequence[Point], radius: float) -> None:
        self._points = [complex(*point) for point in points]
        self._reach = clearance_for(radius)

    @cached_property
    def _circle(self) -> tuple[complex, float]:
        """A centre and a radius, outside which nothing is too near a point."""
        centre = sum(self._points) / (len(self._points) or 1)
        return centre, self._reach + max((abs(at - centre) for at in self._points), default=0.0)

    def block(self, line: Sequence[Point]) -> bool:
        """Whether it leads too near a point. Driving away from one that is too near is fine."""
        centre, radius = self._circle
        for start, end in pairwise([complex(*point) for point in line]):
            if (step := end - start) and abs(start - centre) < abs(step) + radius:
                within = abs(step) + self._reach
                for point in [point for point in self._points if abs(point - start) < within]:
                    part = ((point - start) / step).real
                    if part > 0 and abs(start + step * min(part, 1.0) - point) < self._reach:
                        return True
        return False

    def offset(self, position: Point) -> complex:
        """From the nearest point to a position. It is infinite if there is none."""
        here = complex(*position)
        return min([here - point for point in self._points], key=abs, default=complex(math.inf))

    def distance(self, position: Point) -> float:
        """To the nearest point."""
        return abs(self.offset(position))
