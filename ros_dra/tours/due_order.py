"""Put the stretches of a robot's tours in the order that keeps the longest waits short.

A stretch of priority p is driven p times in a lap, so each wait is counted p times over. An order
is priced as the sum of a high power of the waits: those from now on, and those of the laps after,
were it kept. The second part draws it back to the short tour, once the ages allow.

Stretch ``k`` has the ends ``2k`` and ``2k + 1``, and an order lists the end at which each is begun.
"""

from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ros_dra.arrays import Floats, Ints

_SQUARINGS = 4  # so the power is 16
_ROUNDS = 40
_BATCH = 600  # moves of each of two kinds are priced in a round: the shortest, and others in turn
_LEAST_GAIN = 0.005


class Stretches(NamedTuple):
    """In seconds."""

    links: Floats
    """Between each two ends."""
    from_here: Floats
    """From the robot to each end."""
    durations: Floats
    priorities: Ints
    waits: Floats
    """For each end, the stretch's longest wait if it were begun there now."""


def best_order(stretches: Stretches, first_orders: Ints, laps: float) -> Ints:
    """Improve the best of some orders. ``laps`` is how many later laps count."""
    prices = _prices(stretches, first_orders, laps)
    order, price = first_orders[prices.argmin()], prices.min()
    moves, failures = _moves(len(order)), 0
    for turn in range(_ROUNDS if moves.size else 0):
        shortest = _added(stretches.links, order, moves).argpartition(
            min(_BATCH, moves.shape[1] - 1)
        )
        in_turn = (turn * _BATCH + np.arange(_BATCH)) % moves.shape[1]
        orders = _moved(order, moves[:, np.r_[shortest[:_BATCH], in_turn]])
        prices = _prices(stretches, orders, laps)
        if prices.min() < (1 - _LEAST_GAIN) * price:
            order, price, failures = orders[prices.argmin()], prices.min(), 0
        elif (failures := failures + 1) == 3:
            break
    return np.asarray(order)


def rotations(order: Ints) -> Ints:
    """A closed order from each of its stretches on, and then the same backwards."""
    places = (np.arange(len(order)) + np.arange(len(order))[:, None]) % len(order)
    return np.concatenate((order[places], (order[::-1] ^ 1)[places]))


def _prices(stretches: Stretches, orders: Ints, laps: float) -> Floats:
    links, from_here, durations, priorities, waits = stretches
    steps = durations[orders // 2] + links[orders ^ 1, np.roll(orders, -1, axis=1)]
    begun, lap = steps.cumsum(axis=1) - steps, steps.sum(axis=1, keepdims=True)

    # From here on the columns are by stretch, with the visits to each in turn.
    by_stretch = (orders // 2).astype(np.int16).argsort(axis=1, kind="stable")
    begun, ends = (np.take_along_axis(each, by_stretch, axis=1) for each in (begun, orders))
    stretch, firsts = ends[0] // 2, priorities.cumsum() - priorities
    before = np.arange(len(stretch)) - 1
    before[firsts] += priorities
    gaps = begun - begun[:, before] + durations[stretch] * (ends != ends[:, before])
    gaps[:, firsts] += lap
    next_gaps = gaps.copy()
    next_gaps[:, firsts] = from_here[orders[:, :1]] + begun[:, firsts] + waits[ends[:, firsts]]

    both = np.stack((next_gaps, gaps)) * priorities[stretch] / (durations @ priorities)
    for _ in range(_SQUARINGS):
        both *= both
    soon, later = both @ (durations + durations.mean())[stretch]
    return np.asarray(soon + laps * later)


@lru_cache(maxsize=8)
def _moves(count: int) -> Ints:
    """Each swaps the places from ``i`` with those from ``j`` to ``k``, and may reverse either."""
    cuts = np.array([*combinations(range(count + 1), 3)], np.int64).reshape(-1, 3)
    single = np.arange(count)[:, None] + (0, 0, 1)
    cuts = np.concatenate((cuts, single))
    moves = [np.c_[cuts, np.tile(flips, (len(cuts), 1))] for flips in np.ndindex(2, 2)]
    return np.ascontiguousarray(np.random.default_rng(0).permutation(np.concatenate(moves)).T)


def _added(links: Floats, order: Ints, moves: Ints) -> Floats:
    """What each move adds to the lap."""
    i, j, k, flips_first, flips_second = moves
    entries, exits = np.r_[order, order[0]], np.r_[order[-1], order] ^ 1
    ends = np.stack((entries, exits), axis=1).ravel()  # at each cut: after it, and before it
    first_in, second_in = (
        ends[np.where(flips_first, 2 * j + 1, 2 * i)],
        ends[np.where(flips_second, 2 * k + 1, 2 * j)],
    )
    first_out, second_out = (
        ends[np.where(flips_first, 2 * i, 2 * j + 1)],
        ends[np.where(flips_second, 2 * j, 2 * k + 1)],
    )
    old = links[exits, entries]
    new = links[exits[i], second_in] + links[second_out, first_in] + links[first_out, entries[k]]
    return np.asarray(new - old[i] - old[j] - old[k])


def _moved(order: Ints, moves: Ints) -> Ints:
    i, j, k, flips_first, flips_second = moves[:, :, None]
    places = np.arange(len(order))
    in_second = places < i + k - j
    low, high = np.where(in_second, j, i), np.where(in_second, k, j)
    along = places - np.where(in_second, i, i + k - j)
    inside = (i <= places) & (places < k)
    flips = np.where(in_second, flips_second, flips_first) * inside
    sources = np.where(inside, np.where(flips, high - 1 - along, low + along), places)
    return np.asarray(order[sources] ^ flips)
