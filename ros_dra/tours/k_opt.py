"""Improve a tour of passes by sequential k-opt moves.

They are those of Lin and Kernighan (Operations Research, 1973), on the links between passes only.
A tour lists the ends as they are reached, so a pass is ``2k, 2k + 1`` or the reverse. It always
begins with ``0, 1``.
"""

from collections import deque

import numpy as np

from ros_dra.arrays import Floats

_NEAREST = 7
_MOST_LINKS = 5  # in one move
_LEAST_GAIN = 1e-3


def nearest_ends(table: Floats) -> list[list[int]]:
    """For each end, the others that it costs least to link to, the cheapest first."""
    order = table.argsort(axis=1, kind="stable")[:, : _NEAREST + 1].tolist()
    return [[b for b in row if b != a] for a, row in enumerate(order)]


def tour_from(mates: list[int]) -> list[int]:
    """The cycle through the first pass."""
    tour = [0, 1]
    while end := mates[tour[-1]]:
        tour += end, end ^ 1
    return tour


def improved(table: Floats, tour: list[int]) -> list[int]:
    """``table`` has the cost of a link between each two ends."""
    near = [[(table.item(a, b), b) for b in row] for a, row in enumerate(nearest_ends(table))]
    mates = [0] * len(tour)
    for a, b in zip(tour[1::2], [*tour[2::2], 0], strict=True):
        mates[a], mates[b] = b, a
    places = np.argsort(tour).tolist()

    def move_from(chain: list[int], gain: float) -> list[int] | None:
        """The chain's ends are paired by the links that go. Those between the pairs come."""
        for cost, end in near[chain[-1]]:
            if gain - cost < _LEAST_GAIN:
                break
            if end not in chain:
                longer = [*chain, end, mates[end]]
                further = gain - cost + table.item(end, mates[end])
                closed = further - table.item(mates[end], chain[0])
                if closed > _LEAST_GAIN and _is_one_cycle(longer, places):
                    return longer
                if len(longer) < 2 * _MOST_LINKS and (move := move_from(longer, further)):
                    return move
        return None

    queue = deque(tour)
    while queue:
        end = queue.popleft()
        if move := move_from([end, mates[end]], table.item(end, mates[end])):
            for a, b in zip(move[1::2], [*move[2::2], end], strict=True):
                mates[a], mates[b] = b, a
            tour = tour_from(mates)
            places = np.argsort(tour).tolist()
            queue.extend(move)
    return tour


def _is_one_cycle(chain: list[int], places: list[int]) -> bool:
    """Walk the pieces that the move leaves of the tour, and its new links."""
    count = len(chain)
    order = sorted(range(count), key=lambda k: places[chain[k]] or len(places))
    far_end = [0] * count
    for a, b in zip(order[1::2], [*order[2::2], order[0]], strict=True):
        far_end[a], far_end[b] = b, a
    at, pieces = 0, 1
    while at := (far_end[at] + (1 if far_end[at] % 2 else -1)) % count:
        pieces += 1
    return 2 * pieces == count
