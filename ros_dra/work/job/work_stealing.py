"""Choose the stretch of a robot's path to give to a helper, so that both are home soonest.

A robot that is ahead asks, and the one that is behind chooses, since only it knows its path. This
is work stealing (Blumofe and Leiserson, Journal of the ACM, 1999), with the travel counted.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import dijkstra

from ros_dra.arrays import Floats, Ints
from ros_dra.tours.ways import Ways

LEAST_GAIN = 6.0
"""In seconds. A smaller one is lost in the errors of the estimates."""

_LEAST_PART = 0.03  # of the time that is left; the same
_MARKS = 60  # the places at which a stretch may begin or end
_TRAVEL = 1.15  # a helper's speed between stretches over its speed along them
_CORNERS = 3.0  # seconds that it takes to leave a path and join another
_WINDING = 1.3  # a way's length over the straight line
_THRIFT = 0.3  # the weight of the two robots' total time, beside the later one's


class Worker(NamedTuple):
    """Where a robot is, and what it has left."""

    cell: int
    home: int
    seconds: float
    """Until it is home."""
    pace: float
    """The seconds that a cell takes it."""


def stretch_to_give(
    ways: Ways, path: list[int], own: Worker, helper: Worker, its_cells: Ints, most: float
) -> list[int]:
    """None, if no gift of at most ``most`` cells is worth it. ``its_cells`` are still open."""
    costs, floor, cells = ways.costs, ways.whole_floor, np.array([own.cell, *path, own.home])
    times = np.array(costs.timetable(cells.tolist()))
    if not times[-1]:  # its one cell is where it stands, at home
        return []
    slowness = own.seconds / times[-1]
    marks = np.unique(np.linspace(1, len(path), _MARKS).round().astype(int))
    first, last = marks[:, None], marks[None, :]

    def metres_from(*sources: int) -> Floats:
        return np.asarray(dijkstra(floor.graph, indices=sources, min_only=True))

    bridge = _WINDING * np.linalg.norm(
        floor.points[cells[first - 1]] - floor.points[cells[last + 1]], axis=-1
    )
    bridge[0] = metres_from(own.cell)[cells[marks + 1]]
    bridge[:, -1] = metres_from(own.home)[cells[marks - 1]]
    kept = times[-1] - times[last + 1] + times[first - 1] + bridge / costs.speed + _CORNERS / 2
    kept *= slowness

    there = back = metres_from(*(its_cells.tolist() or [helper.cell]))[cells]
    if not len(its_cells):
        home = metres_from(helper.home)
        back = home[cells] - home[helper.cell]
    metres = np.minimum(there[first] + back[last], there[last] + back[first])
    sweeping = (times[last] - times[first]) * slowness / own.pace
    taken = (
        helper.seconds + _CORNERS + helper.pace * (sweeping + metres / floor.cell_size / _TRAVEL)
    )

    later = np.maximum(kept, taken)
    gains = later < own.seconds - max(LEAST_GAIN, _LEAST_PART * own.seconds)
    allowed = gains & (first <= last) & (last - first < most)
    scores = np.where(allowed, later + _THRIFT * (kept + taken), np.inf)
    i, j = np.unravel_index(scores.argmin(), scores.shape)
    return path[marks[i] - 1 : marks[j]] if allowed.any() else []
