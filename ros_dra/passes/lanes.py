"""Straight lanes over the floor that the edge passes leave, each room in its best direction.

The edge passes use up the doors, so what they leave falls into rooms. Each room is sampled on a
grid turned to its walls, and gets the cheapest of lanes along the rows, lanes along the columns,
or some of each.
"""

import cmath
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import ndimage
from scipy.spatial import cKDTree

from ros_dra.arrays import Floats, Line, Mask, as_rows
from ros_dra.floor.grid_alignment import rim
from ros_dra.floor.lanes import along_rows
from ros_dra.passes.clearance import Clearance, interpolated, sampled

TURN = 3.5
"""What it costs to get from one pass to the next, in lane spacings of straight driving."""
WORTH = 0.05
"""A pass must cover this part of what the same driving would on open floor."""
_ROWS = 12  # of the grid, in a lane
_OVERRUN = 0.1  # lane spacings beyond its end, since a turn begins before that
_DIRECTIONS = 3  # of a room's walls, that are tried
_ALIKE = math.radians(4)


class Lane(NamedTuple):
    """The points ``axis * (along + 1j * across)``, for ``along`` from its start to its end."""

    axis: complex
    across: float
    start: float
    end: float

    def at(self, along: float) -> complex:
        """One of its points."""
        return self.axis * complex(along, self.across)


class _Lanes(NamedTuple):
    cost: float
    lanes: list[Lane]


def lanes(walls: Clearance, edges: list[Line], spacing: float, least: float) -> list[Lane]:
    """They keep the ``least`` metres from the walls."""
    left = walls.metres - least - spacing / 2  # it is above 0 on the floor that is left
    if edges:
        rows, columns = np.nonzero(np.abs(left) < spacing / 2 + walls.step)
        done = cKDTree(as_rows(np.concatenate([sampled(edge, spacing / 8) for edge in edges])))
        apart = done.query(as_rows(walls.points(rows, columns)))[0]
        left[rows, columns] = np.minimum(left[rows, columns], apart - spacing / 2)
    chords = np.concatenate([np.zeros((0, 2)), *(np.c_[e[:-1], e[1:]] for e in edges)])
    rooms, _ = ndimage.label(left > 0, np.ones((3, 3)))
    found = []
    for number, spans in enumerate(ndimage.find_objects(rooms), start=1):
        box = tuple(slice(max(span.start - 1, 0), span.stop + 1) for span in spans)
        room = np.where(rooms[box] == number, left[box], np.minimum(left[box], -1e-6))
        corner = complex(walls.points(np.array(box[0].start), np.array(box[1].start)))
        outline = corner + (np.argwhere(rim(room > 0)) @ (1j, 1)) * walls.step
        beside = cKDTree(as_rows(outline)).query(as_rows(chords.mean(axis=1)), 1, 0, 2, 2 * spacing)
        choices = (
            choice
            for axis in _directions(np.diff(chords[np.isfinite(beside[0])]).ravel())
            for choice in _choices(room, corner, outline, walls.step, axis, spacing / _ROWS)
        )
        cheapest = min(choices, key=lambda choice: round(choice.cost, 6))
        found += _joined(walls, cheapest.lanes, spacing, least)
    return found


def _directions(chords: Line) -> list[complex]:
    """The map's own, and those that most of the long walls have. A right angle is no other."""
    chords = chords[chords != 0]
    found, weights = [1 + 0j], np.abs(chords) ** 2
    enough = weights.sum() / (3 * _DIRECTIONS)
    folded = (chords / np.abs(chords)) ** 4
    while weights.sum() > enough and len(found) <= _DIRECTIONS:
        alike = np.abs(np.angle(folded / folded[weights.round(6).argmax()])) < 4 * _ALIKE
        angle = cmath.phase((weights * folded)[alike].sum()) / 4
        found.append(cmath.rect(1, round(angle, 3)))
        weights = np.where(alike, 0.0, weights)
    return list(dict.fromkeys(found))


def _choices(
    room: Floats, corner: complex, outline: Line, pixel: float, axis: complex, step: float
) -> Iterator[_Lanes]:
    turned = as_rows(outline / axis)
    low, high = turned.min(axis=0) - pixel, turned.max(axis=0) + pixel
    width, height = (np.ceil((high - low) / step / _ROWS).astype(int) * _ROWS).tolist()
    first = complex(*low)
    grid = axis * (first + step * (np.arange(width) + 1j * np.arange(height)[:, None]))
    wanted = interpolated(room, (grid - corner) / pixel) > 1e-9

    def best(part: Mask, by_row: bool) -> _Lanes:
        if by_row:
            return _lanes_along(part, axis, first, step)
        top_left = (first + (width - 1) * step) / 1j
        return _lanes_along(part.T[::-1], axis * 1j, top_left, step)

    yield best(wanted, True)
    yield best(wanted, False)
    squares = np.asarray(wanted.reshape(-1, _ROWS, width // _ROWS, _ROWS).any(axis=(1, 3)))
    by_row = _along_rows(squares)
    if by_row.any() and (squares & ~by_row).any():
        parts = []
        for way, mask in ((True, by_row), (False, squares & ~by_row)):
            labels, count = ndimage.label(mask)
            for label in range(1, count + 1):
                its = (labels == label).repeat(_ROWS, axis=0).repeat(_ROWS, axis=1)
                parts.append(best(wanted & its, way))
        yield _Lanes(sum(p.cost for p in parts), [lane for p in parts for lane in p.lanes])


def _along_rows(squares: Mask) -> Mask:
    numbers = np.where(squares, np.cumsum(squares).reshape(squares.shape) - 1, -1)
    a = np.concatenate((numbers[1:].ravel(), numbers[:, 1:].ravel()))
    b = np.concatenate((numbers[:-1].ravel(), numbers[:, :-1].ravel()))
    a, b = a[(a >= 0) & (b >= 0)], b[(a >= 0) & (b >= 0)]
    by_row = np.zeros_like(squares)
    if len(a):
        by_row[squares] = along_rows(np.argwhere(squares)[:, ::-1], np.r_[a, b], np.r_[b, a])
    return by_row


def _lanes_along(wanted: Mask, axis: complex, first: complex, step: float) -> _Lanes:
    """Choose the rows at which lanes begin, by dynamic programming. A sliver may be left."""
    used = [np.flatnonzero(wanted.any(axis=k)) for k in (1, 0)]
    if not len(used[0]):
        return _Lanes(0.0, [])
    (bottom, top), (left, right) = ((each[0], each[-1] + 1) for each in used)
    wanted = np.pad(wanted[bottom:top, left:right], ((_ROWS, _ROWS), (1, 1)))
    first += complex(left - 1, bottom - _ROWS) * step
    below = np.cumsum(np.pad(wanted, ((1, 0), (0, 0))), axis=0, dtype=np.int32)
    bands = below[_ROWS:] > below[:-_ROWS]  # the columns that a lane from each row on must pass
    costs = bands.sum(axis=1) + TURN * _ROWS * (bands[:, 1:] > bands[:, :-1]).sum(axis=1)
    leaving = wanted.sum(axis=1) / _ROWS / WORTH
    rest, starts = np.zeros(len(wanted) + 1), np.full(len(wanted), -1)
    for row in range(len(wanted) - _ROWS - 1, _ROWS - 1, -1):
        totals = costs[row - _ROWS + 1 : row + 1] + rest[row + 1 : row + _ROWS + 1]
        rest[row] = min(totals.min(), leaving[row] + rest[row + 1])
        if rest[row] < leaving[row] + rest[row + 1]:
            starts[row] = row - int(totals[::-1].argmin())
    found, row = [], _ROWS
    while row < len(wanted):
        if (start := int(starts[row])) < 0:
            row += 1
            continue
        across = first.imag + (start + (_ROWS - 1) / 2) * step
        for a, b in np.flatnonzero(np.diff(wanted[row : start + _ROWS].any(axis=0))).reshape(-1, 2):
            gain = wanted[row : start + _ROWS, a : b + 1].sum()
            if gain > WORTH * _ROWS * (b - a + TURN * _ROWS):
                found.append(Lane(axis, across, first.real + (a + 1) * step, first.real + b * step))
        row = start + _ROWS
    return _Lanes(float(rest[_ROWS]) * step, found)


def _joined(walls: Clearance, found: list[Lane], spacing: float, least: float) -> list[Lane]:
    """Drive on over a gap where that is cheaper than a turn, and a little beyond each end."""

    def is_clear(lane: Lane, start: float, end: float) -> bool:
        return walls.along(lane.at(start), lane.at(end)) >= least

    joined: list[Lane] = []
    for lane in found:
        last = joined[-1] if joined and joined[-1][:2] == lane[:2] else None
        gap = lane.start - last.end if last else math.inf
        if last and 0 < gap < TURN * spacing and is_clear(lane, last.end, lane.start):
            joined[-1] = last._replace(end=lane.end)
        else:
            joined.append(lane)
    more = _OVERRUN * spacing
    return [
        lane._replace(
            start=lane.start - more * is_clear(lane, lane.start - more, lane.start),
            end=lane.end + more * is_clear(lane, lane.end, lane.end + more),
        )
        for lane in joined
    ]
