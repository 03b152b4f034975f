"""How long a lap should take, edge by edge, by the speed profile that the tracker will drive."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from ros_dra.floor.cell_graph import Floor
from ros_dra.floor.driving_graph import DrivingGraph
from ros_dra.motion.body import Body
from ros_dra.motion.speed_profile import SpeedProfile
from ros_dra.tours.corner_rounding import rounding


class LapPlan(NamedTuple):
    """Made from a walk: every cell that a lap drives over, ending on the first again."""

    seconds: float
    paces: dict[tuple[int | None, int, int], float]
    """For each three cells in a row, the seconds for a metre from the second to the third."""


def plan_point_lap(floor: Floor, speed: float, walk: Sequence[int]) -> LapPlan:
    """A point is always at full speed."""
    edges = list(pairwise(walk))
    metres = sum(_length(floor, *edge) for edge in edges)
    return LapPlan(metres / speed, dict.fromkeys(_triples(walk), 1 / speed))


def plan_body_lap(graph: DrivingGraph, body: Body, speed: float, walk: Sequence[int]) -> LapPlan:
    """A body brakes for corners, and rounds them."""
    floor, edges = graph.floor, list(pairwise(walk))
    if not edges:
        return LapPlan(0.0, {})
    run_up = edges[-3:]  # so that the lap itself neither starts nor ends at rest
    line = [floor.waypoints[run_up[0][0]]]
    profile, ends = SpeedProfile(body, line[0]), []
    for edge in (*run_up, *edges, *edges[:3]):
        for point in floor.leg(*edge):
            if point != line[-1]:
                profile.extend(
                    point, rounding(graph, *line[-2:], point) if len(line) > 1 else 0.0, 0.0
                )
                line.append(point)
        ends.append(len(profile.segments))
    profile.plan_speeds()
    times = profile.times(speed)
    seconds: dict[tuple[int | None, int, int], list[float]] = defaultdict(list)
    for cells, (first, end) in zip(_triples(walk), pairwise(ends[len(run_up) - 1 :]), strict=False):
        seconds[cells].append(sum(times[first:end]))
    paces = {
        (before, a, b): sum(s) / len(s) / _length(floor, a, b)
        for (before, a, b), s in seconds.items()
    }
    return LapPlan(sum(map(sum, seconds.values())), paces)


def _triples(walk: Sequence[int]) -> list[tuple[int | None, int, int]]:
    return list(zip([*walk[-2:-1], *walk], walk, walk[1:], strict=False))


def _length(floor: Floor, a: int, b: int) -> float:
    return floor.lengths[a][floor.neighbours[a].index(b)]
