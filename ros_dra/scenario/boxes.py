"""A box that a scenario puts on the floor. The robots are not told of it."""

import math
from typing import NamedTuple

from ros_dra.arrays import Point
from ros_dra.scenario.fields import Fields, as_items
from ros_dra.scenario.units import LENGTH
from ros_dra.scenario.yaml_file import as_number

MAX_SIDE = 200.0
MAX_BOXES = 200
"""On the floor at one time."""

_SPACING = 0.1  # metres


class Box(NamedTuple):
    """Its sides run along the map frame's axes."""

    left: float
    bottom: float
    right: float
    top: float

    @classmethod
    def parse(cls, text: str) -> "Box":
        """Undo ``text``."""
        return cls(*map(float, text.split(",")))

    @property
    def text(self) -> str:
        """As an event holds it."""
        return ",".join(f"{side:.12g}" for side in self)

    def nearest(self, point: Point) -> Point:
        """The box's point nearest to another, which is that point if it is inside."""
        return min(max(point[0], self.left), self.right), min(max(point[1], self.bottom), self.top)

    def distance(self, point: Point) -> float:
        """0 inside."""
        return math.dist(point, self.nearest(point))

    def holds_centre_of(self, other: "Box") -> bool:
        """Whether ``unblock`` with this box takes the other away."""
        return not self.distance(((other.left + other.right) / 2, (other.bottom + other.top) / 2))

    def outline(self) -> list[Point]:
        """Points round the sides, the corners among them."""
        xs, ys = _steps(self.left, self.right), _steps(self.bottom, self.top)
        return [
            *((x, y) for x in xs for y in (self.bottom, self.top)),
            *((x, y) for x in (self.left, self.right) for y in ys[1:-1]),
        ]


def read_box(entry: Fields, key: str) -> Box:
    """Two opposite corners, as a list or with commas between."""
    value = entry[key]
    words = as_items(value)
    if len(words) != 4:
        raise entry.fault(key, "this is no box. Give two opposite corners, as [x1, y1, x2, y2].")
    x1, y1, x2, y2 = (as_number(word, entry.where(key), LENGTH) for word in words)
    if not all(0.01 <= side <= MAX_SIDE for side in (abs(x2 - x1), abs(y2 - y1))):
        raise entry.fault(key, f"a side is out of range. Give 0.01 to {MAX_SIDE:g} m.")
    return Box(min(x1, x2), min(y1, y2), max(x1, x2), max(y1, y2))


def _steps(low: float, high: float) -> list[float]:
    count = math.ceil((high - low) / _SPACING)
    return [low + (high - low) * k / count for k in range(count + 1)]
