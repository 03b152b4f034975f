"""Let a user's own code choose the order of a robot's passes."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple, Protocol, runtime_checkable

import numpy as np

from ros_dra.allocation.import_path import load
from ros_dra.arrays import Floats, Point
from ros_dra.errors import InputError

_STRAIGHT = 0.3  # radians; waypoints lie a little off their lane where a wall is near


class DuePass(NamedTuple):
    """A straight run of waypoints, or one pass of a tool."""

    start: Point
    end: Point
    age: float
    """The seconds that its oldest part has waited. In a job it is 0."""
    nodes: tuple[int, ...]

    def reversed(self) -> "DuePass":
        """To be driven from its other end."""
        return DuePass(self.end, self.start, self.age, self.nodes[::-1])


@runtime_checkable
class PassOrder(Protocol):
    """It may be called on a thread of its own, and several simulated robots share it."""

    def order(self, passes: Sequence[DuePass], position: Point) -> Iterable[DuePass]:
        """Return each of the passes once, perhaps reversed. They come in the planner's order."""


def load_pass_order(path: str) -> PassOrder:
    """Import one. Raises InputError."""
    chooser: PassOrder = load(path, PassOrder, "the method order(passes, position)")
    return chooser


def straight_runs(points: Floats, nodes: Sequence[int]) -> list[list[int]]:
    """Cut an order of nodes at each corner."""
    places, runs = points @ (1, 1j), list[list[int]]()
    for node in nodes:
        if runs and len(run := runs[-1]) > 1:
            before, after = places[run[-1]] - places[run[-2]], places[node] - places[run[-1]]
            goes_on = abs(np.angle(after * before.conjugate())) < _STRAIGHT
        else:
            goes_on = bool(runs)
        if goes_on:
            runs[-1].append(node)
        else:
            runs.append([node])
    return runs


def in_own_order(
    chooser: PassOrder, runs: list[list[int]], waypoints: Sequence[Point], ages: Floats, here: int
) -> list[int]:
    """The runs' nodes. Raises InputError if any would be left out."""
    passes = [
        DuePass(waypoints[run[0]], waypoints[run[-1]], float(ages[run].max()), tuple(run))
        for run in runs
    ]
    order = [node for each in chooser.order(passes, waypoints[here]) for node in each.nodes]
    if Counter(order) != Counter(node for run in runs for node in run):
        name = type(chooser).__name__
        raise InputError(f"The pass_order {name} must return each of its passes just once.")
    return order
