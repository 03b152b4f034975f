"""Cut closed tours into stretches, and join those again in the order in which they are due."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np

from ros_dra.arrays import Floats, Ints
from ros_dra.tours.due_order import Stretches, best_order, rotations
from ros_dra.tours.pass_order import link_costs, nodes_along
from ros_dra.tours.travel_costs import HEADINGS, TravelCosts

_STRETCHES = 32  # in a lap
_BENDS = 2  # right angles on a link
_FEWEST_NODES = 3  # in a stretch, on average


def in_due_order(
    costs: TravelCosts,
    tours: Mapping[int, list[int]],
    ages: Floats,
    here: int,
    present: Sequence[int],
    laps: float,
) -> list[int]:
    """One lap from ``here``, of a closed tour for each priority. See ``best_order`` for ``laps``.

    ``present`` is the order so far, and ``ages`` has the seconds that each node has waited.
    """
    places = np.full(len(ages), -1)
    places[np.array(present[::-1], np.int64)] = np.arange(len(present))[::-1]
    total = sum(priority * len(tour) for priority, tour in tours.items())
    runs: list[list[int]] = []
    clocks: list[Floats] = []  # for each stretch, when its nodes are reached
    priorities: list[int] = []
    phases: list[float] = []
    joins: dict[tuple[int, int], float] = {}
    for priority, tour in tours.items():
        count = min(math.ceil(_STRETCHES * len(tour) / total), math.ceil(len(tour) / _FEWEST_NODES))
        twice, first = tour * 2, len(runs)
        clock = np.array(costs.timetable([*twice, tour[0]]))
        cuts = _cuts(np.array(tour), clock, ages, places, count)
        for k, (a, b) in enumerate(pairwise([*cuts, cuts[0] + len(tour)])):
            joins[2 * len(runs) + 1, 2 * (first + (k + 1) % count)] = clock[b] - clock[b - 1]
            runs.append(twice[a:b])
            clocks.append(clock[a:b] - clock[a])
            priorities.append(priority)
            phases += [(lap + (k + 0.5) / count) / priority for lap in range(priority)]

    # A link that the tours do not have is only estimated. It must not seem better than it is.
    bends = _BENDS * costs.corners[0][HEADINGS // 4] + costs.floor.cell_size
    table = (link_costs(costs, [*runs, [here]], is_open=False) + bends) / costs.speed
    for (a, b), seconds in joins.items():
        table[a, b] = table[b, a] = seconds
    waits = [
        (ages[run] + reached).max()
        for run, clock in zip(runs, clocks, strict=True)
        for reached in (clock, clock[-1] - clock)
    ]
    durations = np.array([clock[-1] for clock in clocks]) + 1e-3
    stretches = Stretches(table, table[-1], durations, np.array(priorities), np.array(waits))
    order = best_order(stretches, _first_orders(stretches, runs, phases, places), laps)
    return nodes_along(runs, order.tolist())


def _cuts(tour: Ints, clock: Floats, ages: Floats, places: Ints, count: int) -> list[int]:
    """One in each part of the tour: where the present order leaves it, or where the ages jump.

    A node that was swept in passing is younger than those round it, and is no place for a cut.
    """
    ahead = np.maximum(ages[tour], np.roll(ages[tour], -1))
    jumps = np.abs(ahead - np.roll(ahead, 2)) + np.roll(np.diff(clock[: len(tour) + 1]), 1)
    jumps += clock[len(tour)] * (np.abs(places[tour] - np.roll(places[tour], 1)) > 1)
    return [int(part[jumps[part].argmax()]) for part in np.array_split(np.arange(len(tour)), count)]


def _first_orders(
    stretches: Stretches, runs: list[list[int]], phases: list[float], places: Ints
) -> Ints:
    """The tours from anywhere, the earliest deadline first, and the present order."""
    _, _, durations, priorities, waits = stretches
    visits = np.repeat(np.arange(len(runs)), priorities)
    turns = np.concatenate([np.arange(priority) / priority for priority in priorities])
    lap, ends = durations @ priorities, places[[node for run in runs for node in (run[0], run[-1])]]

    def sorted_by(ranks: Floats | Ints, later: float) -> Ints:
        """Each stretch is begun at its end of the lower rank."""
        pairs = ranks.reshape(-1, 2)
        when = pairs.min(axis=1)[visits] + turns * later
        return np.asarray((2 * visits + pairs.argmin(axis=1)[visits])[when.argsort(kind="stable")])

    deadlines = lap / priorities.repeat(2) - waits[np.arange(len(waits)) ^ 1]
    as_toured = rotations(2 * visits[np.argsort(phases, kind="stable")])
    return np.vstack(
        (as_toured, sorted_by(deadlines, float(lap)), sorted_by(ends, places.max() + 1))
    )
