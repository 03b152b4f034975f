"""When each cell was visited, and how long it waited, from the robots' tracks."""

from itertools import chain
from typing import NamedTuple, Protocol

import numpy as np
from scipy.spatial import cKDTree

from ros_dra.arrays import Floats, Ints
from ros_dra.floor.cell_graph import Floor
from ros_dra.floor.open_floor import PixelSet
from ros_dra.motion.corners import VISIT

_CHUNK = 50_000  # lines of track at a time, to bound the memory


class Cells(Protocol):
    """As much of a floor as a run's folder holds."""

    @property
    def points(self) -> Floats:
        """The waypoints."""

    @property
    def cell_size(self) -> float:
        """The sweep width."""


class Waypoints(NamedTuple):
    """Cells with no floor round them."""

    points: Floats
    cell_size: float


class Visits(NamedTuple):
    """The spans of time in which a robot was at a cell, sorted by cell and then by time."""

    cells: Ints
    robots: Ints
    came: Floats
    left: Floats


def visits(floor: Cells, rows: Floats, walls: PixelSet | None = None) -> Visits:
    """A robot is at a cell while its centre is within a quarter of a cell of the waypoint.

    With ``walls``, none may lie between.
    """
    rows = rows[np.argsort(rows[:, 1], kind="stable")]
    same = rows[1:, 1] == rows[:-1, 1]
    start, end = rows[:-1][same], rows[1:][same]
    near = VISIT * floor.cell_size
    tree, found = cKDTree(floor.points), [np.zeros((4, 0))]
    for first in range(0, len(start), _CHUNK):
        a, b = start[first : first + _CHUNK], end[first : first + _CHUNK]
        step = b[:, 2:] - a[:, 2:]
        squared = np.square(step).sum(axis=1)
        around = tree.query_ball_point(a[:, 2:] + step / 2, np.sqrt(squared) / 2 + near)
        line = np.repeat(np.arange(len(a)), [len(cells) for cells in around])
        cells = np.fromiter(chain.from_iterable(around), np.int64)
        # Where each line is within reach of its cell, as parts of the line from 0 to 1.
        offset, squared = floor.points[cells] - a[line, 2:], np.maximum(squared[line], 1e-18)
        middle = (offset * step[line]).sum(axis=1) / squared
        spread = middle**2 + (near**2 - np.square(offset).sum(axis=1)) / squared
        half = np.sqrt(spread.clip(min=0))
        hit = (spread >= 0) & (middle + half >= 0) & (middle - half <= 1)
        if walls:
            nearest = a[line, 2:] + middle.clip(0, 1)[:, None] * step[line]
            ends = zip(nearest[hit].tolist(), floor.points[cells[hit]].tolist(), strict=True)
            hit[hit] = [not walls.crosses(*pair) for pair in ends]
        began, lasted = a[line, 0], b[line, 0] - a[line, 0]
        came, left = (began + lasted * (middle + side * half).clip(0, 1) for side in (-1, 1))
        found.append(np.array((cells, a[line, 1], came, left))[:, hit])
    cells, robots, came, left = np.concatenate(found, axis=1)
    order = np.lexsort((came, cells))
    return Visits(
        cells[order].astype(np.int64), robots[order].astype(np.int64), came[order], left[order]
    )


def longest_waits(floor: Floor, rows: Floats, since: float, end: float) -> Floats:
    """For each cell, the longest that it had gone unvisited at any time from ``since`` to ``end``.

    A wait that began earlier counts whole.
    """
    return longest_waits_of(visits(floor, rows), len(floor), since, end)


def longest_waits_of(seen: Visits, count: int, since: float, end: float) -> Floats:
    """The same, from the visits to a floor of ``count`` cells."""
    cells, lengths, ends = all_waits(seen, count, end)
    longest = np.zeros(count)
    np.maximum.at(longest, cells[ends >= since], lengths[ends >= since])
    return longest


def all_waits(seen: Visits, count: int, end: float) -> tuple[Ints, Floats, Floats]:
    """The cell, the length and the end of each wait. Each cell's last one lasts until ``end``."""
    cells, _, came, left = seen
    # Each cell's times are lifted above those of the cells before, so one running maximum serves.
    lift = cells * (end + 1)
    last_left = np.maximum.accumulate(np.concatenate(([0.0], left + lift)))[:-1]
    last = np.zeros(count)
    np.maximum.at(last, cells, left)
    return (
        np.concatenate((cells, np.arange(count))),
        np.concatenate((came - (last_left - lift).clip(min=0), end - last)),
        np.concatenate((came, np.full(count, end))),
    )


def driven_laps(floor: Floor, seen: Visits, owners: Ints, robots: int) -> list[float | None]:
    """Each robot's last lap: the median, over its cells, of the time between its last two visits.

    For a cell of a zone, that time is multiplied by its priority.
    It is None until the robot has been to half of its cells twice.
    """
    own = seen.robots == owners[seen.cells]
    cells, came, left = seen.cells[own], seen.came[own], seen.left[own]
    arrival = (np.diff(cells, prepend=-1) != 0) | (came > np.roll(left, 1) + 1e-6)
    cells, came = cells[arrival], came[arrival]
    again = np.flatnonzero((np.diff(cells, prepend=-1) == 0) & (np.diff(cells, append=-1) != 0))
    intervals = np.full(len(floor), np.nan)
    intervals[cells[again]] = (came[again] - came[again - 1]) * floor.weights(cells[again])
    laps: list[float | None] = []
    for robot in range(robots):
        its = intervals[owners == robot]
        known = its[~np.isnan(its)]
        laps.append(float(np.median(known)) if 2 * len(known) > len(its) else None)
    return laps
