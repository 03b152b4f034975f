"""Where a base is, and how it moves."""

import math
from typing import NamedTuple

from ros_dra.arrays import Point


class Pose(NamedTuple):
    """On the map."""

    x: float
    y: float
    heading: float

    @property
    def position(self) -> Point:
        """Without the heading."""
        return self.x, self.y

    def moved(self, distance: float, turn: float) -> "Pose":
        """After driving a short arc."""
        mean = self.heading + turn / 2
        x, y = self.x + distance * math.cos(mean), self.y + distance * math.sin(mean)
        return Pose(x, y, self.heading + turn)

    def turn_to(self, other: "Pose") -> float:
        """The shorter turn to the other's heading, positive to the left."""
        return math.remainder(other.heading - self.heading, math.tau)

    def carried(self, start: "Pose", end: "Pose") -> "Pose":
        """Where it comes to if it is fixed to something that moves from one pose to another."""
        turn, (x, y) = end.heading - start.heading, (self.x - start.x, self.y - start.y)
        cos, sin = math.cos(turn), math.sin(turn)
        return Pose(end.x + x * cos - y * sin, end.y + x * sin + y * cos, self.heading + turn)

    def towards(self, other: "Pose", part: float) -> "Pose":
        """A part of the way to another pose."""
        x, y = self.x + part * (other.x - self.x), self.y + part * (other.y - self.y)
        return Pose(x, y, self.heading + part * self.turn_to(other))


class Velocity(NamedTuple):
    """In m/s and rad/s."""

    forward: float = 0.0
    turn: float = 0.0


def bearing(start: Point, end: Point) -> float:
    """The heading from one point to another."""
    return math.atan2(end[1] - start[1], end[0] - start[0])


def turn_at(before: Point, corner: Point, after: Point) -> float:
    """The change of heading at a corner, positive to the left."""
    return math.remainder(bearing(corner, after) - bearing(before, corner), math.tau)
