"""The first territories of a job: near the starts, and smaller where the way there is long."""

from dataclasses import replace

import numpy as np
from scipy.sparse.csgraph import dijkstra

from ros_dra.arrays import Floats, Ints
from ros_dra.floor.cell_graph import Floor
from ros_dra.territory.bisection import equal_partition

_ROUNDS = 6
_MOST_WORK = 2_000_000  # cells times rounds, and cells times starts, so that it is quick
_IN_THE_OPEN, _BY_A_WALL = 3, 5  # the times that cells take, with passes along the walls
_TRAVEL = 2 / 1.25  # cells that it could sweep for each that it lies from the start


def first_parts(floor: Floor, starts: list[int], along_walls: bool = False) -> Ints:
    """Each cell's first owner. The robots' speeds are not known, and are taken to be equal."""
    count, efforts = len(starts), np.ones(len(floor))
    if along_walls:
        weights = np.array([_IN_THE_OPEN if len(r) >= 8 else _BY_A_WALL for r in floor.neighbours])
        floor, efforts = replace(floor, priorities=weights), weights / _IN_THE_OPEN
    places, place_of = np.unique(starts, return_inverse=True)
    if len(places) * len(floor) > 10 * _MOST_WORK or 4 * count > len(floor):
        return equal_partition(floor, starts)
    away = dijkstra(floor.graph, indices=places) / floor.cell_size
    parts, best = np.ones(count), (np.inf, np.zeros(len(floor), np.int64))
    for _ in range(max(1, min(_ROUNDS, _MOST_WORK // 20 // len(floor)))):
        territories = equal_partition(floor, starts, parts)
        trips = _TRAVEL * _nearest(away, territories, count)[place_of]
        work = trips + np.bincount(territories, efforts, count)
        from scipy.optimize import linear_sum_assignment  # 15 MB, which a patrol does without

        _, robot_of = linear_sum_assignment(work.T**4)
        longest = work[robot_of, np.arange(count)].max()
        if longest < best[0]:
            best = longest, robot_of[territories]
        trip = trips[robot_of, np.arange(count)]
        wanted = (efforts.sum() + trip.sum()) / count - trip
        parts = (parts + (wanted * count / efforts.sum()).clip(min=0.2)) / 2
    return np.asarray(best[1])


def _nearest(away: Floats, territories: Ints, count: int) -> Floats:
    """From each place to each territory."""
    columns = (away[:, territories == k].min(axis=1, initial=away.max()) for k in range(count))
    return np.column_stack(list(columns))
