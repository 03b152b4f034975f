"""Routes: the next few metres to drive, and the progress of a base along them."""

from collections import deque
from dataclasses import dataclass

from ros_dra.arrays import Point


@dataclass(frozen=True, slots=True)
class Route:
    """Points with straight, wall-free lines between. They are numbered from ``first`` on.

    A robot only drops points that it has passed and adds new ones at the end. So a base can
    take each new route whenever it arrives, and never doubles back.
    """

    first: int = 0
    points: tuple[Point, ...] = ()
    roundings: tuple[float, ...] = ()
    """For each point, how far before it the arc round it may begin. The last is not settled."""

    def overlap(self, known: "Route") -> int:
        """How many of the points an earlier route had, or 0 if this one does not join on to it."""
        count = known.first + len(known.points) - self.first
        joins = (
            0 < count <= len(self.points) and self.points[count - 1 : count] == known.points[-1:]
        )
        return count if joins else 0


NEAR_ENOUGH = 0.4
"""A base that has come to rest within these metres of a point has reached it. Nav2 stops short."""


class WaypointQueue:
    """The points that a base has yet to reach."""

    def __init__(self) -> None:
        self.ahead: deque[Point] = deque()
        self._route = Route()

    def follow(self, route: Route) -> bool:
        """Add what is new in a route. Return True for one that replaces the last instead."""
        known, self._route = self._route, route
        if overlap := route.overlap(known):
            self.ahead.extend(route.points[overlap:])
        else:
            self.ahead = deque(route.points)
        return bool(route.points) and not overlap
