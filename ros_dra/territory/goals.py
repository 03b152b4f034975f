"""How many cells each robot should have, from the shares."""

from collections.abc import Mapping
from typing import NamedTuple


class AreaTarget(NamedTuple):
    """How much floor a robot wants."""

    share: float
    """It wants cells in proportion to this."""
    max_cells: float
    """It wants no more cells than this."""


def goals(targets: Mapping[int, AreaTarget], cells: int) -> dict[int, float]:
    """Share out the cells. If they are more than all will take, each goes over its limit alike."""
    full: dict[int, float] = {}
    while shares := sum(a.share for robot, a in targets.items() if robot not in full):
        level = (cells - sum(full.values())) / shares
        wanted = {robot: full.get(robot, level * a.share) for robot, a in targets.items()}
        over = {robot: a.max_cells for robot, a in targets.items() if wanted[robot] > a.max_cells}
        if not over:
            return wanted
        full |= over
    total = sum(full.values())
    return {r: cells * (full.get(r, 0) / total if total else 1 / len(targets)) for r in targets}
