"""Search for the smallest fleet that keeps a floor within a target."""

import math
from collections.abc import Callable, Sequence
from statistics import fmean

from ros_dra.scenario.prepared import PreparedScenario
from ros_dra.study.runs import Row

MAX_FLEET = 100

_LAPS = 2.0  # the usual longest wait, in ideal laps of the robots that are at work
_ROUNDS = 8


def first_guess(prepared: PreparedScenario, target: float) -> int:
    """The longest waits come while the fewest robots are at work, so enough must always be.

    A fleet whose part at work is just that many falls short, by the trips to the chargers.
    """
    robots, floor = prepared.scenario.robots, prepared.team.floor
    assert floor
    lap_of_one = floor.total_weight * floor.cell_size / fmean(robot.speed for robot in robots)
    at_work = math.ceil(_LAPS * lap_of_one / target)
    away = fmean(robot.recharge / (robot.endurance or math.inf) for robot in robots)
    return at_work + (math.floor(round(at_work * away, 6)) + 1 if away else 0)


def meets(rows: Sequence[Row], part: float) -> bool:
    """Whether every run kept this part of the floor within the target, with no flat battery."""
    return all(
        (row.get("within_target") or 0) >= part and not row["flat_batteries"] for row in rows
    )


def search(
    try_fleets: Callable[[list[int]], list[list[Row]]], guess: int, part: float
) -> list[Row]:
    """Try a size and the one below it, until one meets the target and the next smaller does not.

    The next size follows from the last one's waits, which fall about as the fleet grows.
    """
    tried: dict[int, list[Row]] = {}
    fails, enough = 0, MAX_FLEET + 1
    for _ in range(_ROUNDS):
        guess = min(max(guess, fails + 1), enough - 1)
        sizes = [size for size in (guess, guess - 1) if size > fails]
        tried.update(zip(sizes, try_fleets(sizes), strict=True))
        enough = min([enough, *(size for size in sizes if meets(tried[size], part))])
        fails = max([0, *(size for size in tried if size < enough)])
        if enough == fails + 1 or any("error" in row for row in tried[guess]):
            break
        worst = max(row["revisit_99"] / row["target"] for row in tried[guess])
        guess = max(math.ceil(guess * worst), fails + 2)
    return [row for size in sorted(tried) for row in tried[size]]
