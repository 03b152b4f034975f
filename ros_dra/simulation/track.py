"""Where the robots went, and when their tools were on."""

from array import array
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ros_dra.arrays import Floats

GAP = 3.5
"""Periods between two recorded poses, beyond which no line joins them."""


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
