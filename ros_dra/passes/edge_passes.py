"""Passes along the walls and round the furniture: a contour of the clearance, made straight.

A contour of pixels is jagged, and each corner slows a robot. It is simplified as by Douglas and
Peucker (The Canadian Cartographer, 1973), with a chord split where it would come too near a wall or
leave floor. Then the corners go that cover least for their time, as long as little is left in all.
"""

import cmath
import math
from heapq import heapify, heappop, heappush
from itertools import pairwise

import numpy as np
from scipy import ndimage
from scipy.spatial import cKDTree

from ros_dra.arrays import Floats, Line, as_rows
from ros_dra.floor.driving_graph import TRACKING_ERROR
from ros_dra.passes.clearance import Clearance

# In metres.
_BAND = 0.015  # between the contour and the least clearance: room for chords round a corner
_EASING = 0.1  # either way along the contour, over which it moves off a wall
_TURN = 0.35  # of straight driving take as long as a radian of turning
_CORNER = 0.05  # the same for any corner


class Outline:
    """The contours nearest the walls, and the ``wanted`` pixels beside each of their points.

    They keep the ``usual`` metres where the tool reaches all from there, and else the ``least``.
    """

    def __init__(
        self, walls: Clearance, wanted: Line, reach: float, least: float, usual: float
    ) -> None:
        from skimage.measure import find_contours  # a robot with no tool does without

        self._walls, self._reach, self._least = walls, reach, least
        rings = [walls.points(*ring[:-1].T) for ring in find_contours(walls.metres, least + _BAND)]
        rings = [np.roll(r, -np.abs(r - r.mean()).round(6).argmax()) for r in rings if len(r) > 2]
        self._line = np.concatenate([np.zeros(0, complex), *(np.append(r, r[0]) for r in rings)])
        self._rings = [*pairwise(np.cumsum([0, *(len(ring) + 1 for ring in rings)]).tolist())]
        apart, nearest = cKDTree(as_rows(self._line)).query(as_rows(wanted), 1, 0, 2, reach)
        order = nearest.argsort(kind="stable")[: np.isfinite(apart).sum()]
        self._wanted, self._out_of_reach = wanted[order], len(wanted) - len(order)
        self._beside = np.searchsorted(nearest[order], np.arange(len(self._line) + 1)).tolist()
        slack = np.full(len(self._line), max(usual - least - _BAND, 0.0))
        np.minimum.at(slack, nearest[order], (reach - TRACKING_ERROR - apart[order]).clip(min=0))
        self._move_off(slack)

    def passes(self, most_left: float, left_for_a_metre: float) -> list[Line]:
        """Closed lines. They leave the most pixels in all, and so many for each metre saved."""
        most_left -= self._out_of_reach
        corners = [self._split(first, end - 1) for first, end in self._rings]
        before = {b: a for ring in corners for a, b in pairwise(ring)}
        after = {a: b for b, a in before.items()}

        def offer(k: int) -> tuple[float, int, int, int, float]:
            a, b = before[k], after[k]
            more = self._left(a, b) - self._left(a, k) - self._left(k, b)
            way = self._line[[before.get(a, a), a, k, b, after.get(b, b)]].tolist()
            saved = _cost(way) - _cost(way[:2] + way[3:]) + _CORNER
            return round(more / max(saved, _CORNER), 6), k, a, b, more

        heap = [offer(k) for k in before.keys() & after]
        heapify(heap)
        while heap and heap[0][0] <= left_for_a_metre:
            _, k, a, b, more = heappop(heap)
            if (before.get(k), after.get(k)) == (a, b) and more <= max(most_left, 0):
                most_left -= more
                del before[k], after[k]
                before[b], after[a] = a, b
                for other in a, b:
                    if other in before and other in after:
                        heappush(heap, offer(other))
        return [self._line[[ring[0], *(k for k in ring if k in before)]] for ring in corners]

    def _move_off(self, slack: Floats) -> None:
        walls, line = self._walls, self._line
        window = 2 * math.ceil(_EASING / walls.step) + 1
        for first, end in self._rings:
            least = ndimage.minimum_filter1d(slack[first : end - 1], window, mode="wrap")
            slack[first : end - 1] = ndimage.uniform_filter1d(least, window, mode="wrap")
            slack[end - 1] = slack[first]
        ways = np.array([1, 1j, -1, -1j])
        away = sum(way * walls.at(line + way * walls.step / 2) for way in ways) / walls.step
        moved = line + slack * away
        self._line = np.where(walls.at(moved) >= self._least + _BAND, moved, line)

    def _split(self, first: int, last: int) -> list[int]:
        """The corners of a line that leaves nothing."""
        kept, ends = [first], [last]
        while ends:
            a, b = kept[-1], ends[-1]
            if b > a + 1 and self._left(a, b):
                ends.append(a + 1 + int(self._apart(self._line[a + 1 : b], a, b).round(6).argmax()))
            else:
                kept.append(ends.pop())
        return kept

    def _left(self, a: int, b: int) -> float:
        """The pixels that a chord leaves, or infinity if it cannot stand for the contour."""
        if b == a + 1:
            return 0
        line, reach = self._line, self._reach
        if (
            self._apart(line[a:b], a, b).max() > reach
            or self._walls.along(*line[[a, b]]) < self._least
        ):
            return math.inf
        pixels = self._wanted[self._beside[a + 1] : self._beside[b]]
        return int(np.count_nonzero(self._apart(pixels, a, b) > reach + 1e-6))

    def _apart(self, points: Line, a: int, b: int) -> Floats:
        start, chord = self._line[a], self._line[b] - self._line[a]
        along = ((points - start) / chord).real.clip(0, 1) if chord else 0.0
        return np.asarray(np.abs(points - start - along * chord))


def _cost(way: list[complex]) -> float:
    legs = [b - a for a, b in pairwise(way) if a != b]
    return sum(map(abs, legs)) + _TURN * sum(abs(cmath.phase(b / a)) for a, b in pairwise(legs))
