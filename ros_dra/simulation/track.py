"""Where the robots went, and how long each cell waited."""

from array import array
from collections.abc import Iterable
from itertools import chain
from typing import NamedTuple, Protocol

import numpy as np
from scipy.spatial import cKDTree

from ros_dra.arrays import Floats, Ints
from ros_dra.floor.cell_graph import Floor
from ros_dra.floor.open_floor import PixelSet
from ros_dra.motion.corners import VISIT

GAP = 3.5
"""Periods between two recorded poses, beyond which no line joins them."""

_CHUNK = 50_000  # lines of track at a time, to bound the memory
_FASTEST = 3.0  # m/s


class Track:
    """Rows of time, robot, x and y, with straight lines between one robot's rows."""

    def __init__(self, most: int | None = None) -> None:
        self._numbers = array("d")
        self._most = most

    def extend(self, rows: Iterable[tuple[float, int, float, float]]) -> None:
        """Add rows. Each robot's come in order of time. Beyond ``most``, the oldest go."""
        for row in rows:
            self._numbers.extend(row)
        if self._most and (excess := len(self._numbers) // 4 - self._most) > 0:
            del self._numbers[: 4 * (excess + self._most // 10)]

    def rows(self, ending: Iterable[tuple[float, int, float, float]] = ()) -> Floats:
        """All rows and then these, in order of time, without repeats."""
        rows = np.concatenate((self._numbers, np.ravel(list(ending)))).reshape(-1, 4)
        rows = rows[np.argsort(rows[:, 1], kind="stable")]
        rows = rows[np.diff(rows, axis=0, prepend=np.nan).any(axis=1)]
        return np.asarray(rows[np.argsort(rows[:, 0], kind="stable")])


def unbroken(rows: Floats, period: float, since: float) -> Floats:
    """Recorded poses, timed from ``since``, with a new number after each gap or jump.

    No line is then drawn where a robot was switched off, had lost its pose, or was carried.
    """
    rows = rows[np.argsort(rows[:, 1], kind="stable")]
    seconds, robots, x, y = np.diff(rows, axis=0, prepend=np.inf).T
    metres = np.hypot(x, y)
    broken = (robots != 0) | (seconds > GAP * period) | (metres > _FASTEST * period)
    return np.column_stack((rows[:, 0] - since, np.cumsum(broken), rows[:, 2:]))


class Span(NamedTuple):
    """Of time, in which a robot's tool was on."""

    robot: int
    start: float
    end: float


def within_spans(rows: Floats, spans: Iterable[Span], robots: int) -> Floats:
    """The track in those spans. Each gets a number, which modulo ``robots`` is its robot's."""
    tracks = [rows[rows[:, 1] == robot].T.copy() for robot in range(robots)]
    parts = [np.zeros((0, 4))]
    for robot, start, end in spans:
        t, _, x, y = tracks[robot]
        if len(t) and (start := max(start, t[0])) < (end := min(end, t[-1])):
            first, last = np.searchsorted(t, start, "right"), np.searchsorted(t, end)
            times, near = np.r_[start, t[first:last], end], slice(first - 1, last + 1)
            numbers = np.full(len(times), robots * len(parts) + robot)
            places = (np.interp(times, t[near], each[near]) for each in (x, y))
            parts.append(np.column_stack((times, numbers, *places)))
    return np.concatenate(parts)


def sampled_track(rows: Floats, step: float) -> Floats:
    """With more rows, at most some metres apart. Those with one number must come together."""
    if not len(rows):
        return rows
    changes = np.diff(rows, axis=0, append=rows[-1:])
    counts = np.ceil(np.hypot(*changes[:, 2:].T) / step * (changes[:, 1] == 0)).clip(min=1)
    line = np.repeat(np.arange(len(rows)), counts.astype(np.int64))
    parts = (np.arange(len(line)) - (np.cumsum(counts) - counts)[line]) / counts[line]
    return np.asarray(rows[line] + parts[:, None] * changes[line])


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
