"""The first territories of a job: near the starts, and smaller where the way there is long."""

from dataclasses import replace
from functools import lru_cache

import numpy as np
from scipy.sparse.csgraph import dijkstra

from ros_dra.arrays import Floats, Ints, Mask
from ros_dra.floor.cell_graph import Floor
from ros_dra.passes.tool import Tool
from ros_dra.team.team_config import TeamConfig
from ros_dra.territory.bisection import equal_partition
from ros_dra.territory.ownership import OwnershipMap

_WORTH_A_ROBOT = 40  # cells
_ROUNDS = 6
_MOST_WORK = 2_000_000  # cells times rounds, and cells times starts, so that it is quick
_IN_THE_OPEN, _BY_A_WALL = 3, 5  # the times that cells take, with passes along the walls
_TRAVEL = 2 / 1.25  # cells that it could sweep for each that it lies from the start


@lru_cache(maxsize=2)
def first_map(team: TeamConfig, zones: tuple[int, ...]) -> OwnershipMap:
    """Of a job that is ordered. A small one goes to the few robots whose homes are nearest."""
    floor, wanted = team.floor, team.area(zones).cells
    assert floor
    metres = dijkstra(floor.graph, indices=np.flatnonzero(wanted), min_only=True)
    members = team.regulars
    members.sort(key=lambda k: metres[team.homes[k]])
    members = members[: max(1, int(wanted.sum()) // _WORTH_A_ROBOT)]
    parts = first_parts(floor, [team.homes[k] for k in members], team.tool, wanted)
    return OwnershipMap.from_owners(np.array(members)[parts])


def first_parts(floor: Floor, starts: list[int], tool: Tool | None, wanted: Mask) -> Ints:
    """Each cell's first owner. The robots' speeds are not known, and are taken to be equal."""
    count, efforts = len(starts), wanted.astype(float)
    if tool and not tool.is_sensor:
        weights = np.array([_IN_THE_OPEN if len(r) >= 8 else _BY_A_WALL for r in floor.neighbours])
        floor, efforts = (
            replace(floor, priorities=weights * wanted),
            efforts * weights / _IN_THE_OPEN,
        )
    else:
        floor = replace(floor, priorities=None if wanted.all() else wanted.astype(np.int64))
    places, place_of = np.unique(starts, return_inverse=True)
    if len(places) * len(floor) > 10 * _MOST_WORK or 4 * count > wanted.sum():
        return equal_partition(floor, starts)
    away = dijkstra(floor.graph, indices=places) / floor.cell_size
    parts, best = np.ones(count), (np.inf, np.zeros(len(floor), np.int64))
    for _ in range(max(1, min(_ROUNDS, _MOST_WORK // 20 // len(floor)))):
        territories = equal_partition(floor, starts, parts)
        trips = _TRAVEL * _nearest(away[:, wanted], territories[wanted], count)[place_of]
        work = trips + np.bincount(territories, efforts, count)
        from scipy.optimize import linear_sum_assignment  # 15 MB, which a patrol does without

        _, robot_of = linear_sum_assignment(work.T**4)
        longest = work[robot_of, np.arange(count)].max()
        if longest < best[0]:
            best = longest, robot_of[territories]
        trip = trips[robot_of, np.arange(count)]
        even = (efforts.sum() + trip.sum()) / count - trip
        parts = (parts + (even * count / efforts.sum()).clip(min=0.2)) / 2
    return np.asarray(best[1])


def _nearest(away: Floats, territories: Ints, count: int) -> Floats:
    """From each place to each territory."""
    columns = (away[:, territories == k].min(axis=1, initial=away.max()) for k in range(count))
    return np.column_stack(list(columns))
