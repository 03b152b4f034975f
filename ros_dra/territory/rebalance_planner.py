"""Plan which borders a robot should move, and by how many cells."""

from collections.abc import Mapping, Set
from dataclasses import dataclass

import numpy as np

from ros_dra.arrays import Ints
from ros_dra.floor.cell_graph import Floor
from ros_dra.territory.border_flows import AreaTarget, goals, neighbourhood, transfers
from ros_dra.territory.connectivity import Outline, outline
from ros_dra.territory.ownership import OwnershipMap, loads


@dataclass(frozen=True)
class RebalancePlan:
    """One robot's view of its neighbourhood."""

    neighbours: frozenset[int]
    """The robots whose territories touch its own."""
    repartitions: Mapping[int, int]
    """For each robot to repartition with, most urgent first, this robot's size afterwards."""


class RebalancePlanner:
    """Plans one robot's repartitions. It looks only at its neighbourhood, in any size of team."""

    def __init__(self, floor: Floor, robot: int, dead_band: float) -> None:
        self._floor = floor
        self._dead_band = dead_band
        self._robot = robot
        self._outlines: dict[int, tuple[int, Outline]] = {}

    def plan(
        self,
        ownership: OwnershipMap,
        team: Mapping[int, AreaTarget],
        absent: Set[int],
        futile: Set[int],
    ) -> RebalancePlan:
        """Plan without the ``absent`` robots, and move no cells to or from the ``futile`` ones."""
        robot = self._robot

        def around(one: int) -> set[int]:
            return set(ownership.owners_of(self._outline(ownership, one).outside).tolist())

        def touches(one: int) -> set[int]:
            barred = futile if one == robot else {robot} if one in futile else set()
            return {k for k in around(one) if k in team} - absent - barred

        touching = neighbourhood(touches, robot)
        self._outlines = {k: self._outlines[k] for k in touching}
        weighted = loads(self._floor, ownership)
        sizes = {k: int(weighted[k]) for k in touching}
        goal = goals({k: team[k] for k in sizes}, sum(sizes.values()))
        moves = transfers(touching, sizes, goal, self._dead_band)
        repartitions = {}
        size = sizes[robot]
        for other in sorted(touching[robot] & sizes.keys(), key=lambda k: -abs(moves.get(k, 0))):
            both = size + sizes[other]
            # A robot that passes floor on must not vanish before it is given more.
            least, others_least = (min(sizes[k], 1 + int(goal[k] / 3)) for k in (robot, other))
            wanted = min(max(size - moves.get(other, 0), least), both - others_least)
            if bool(team[robot].max_cells) != bool(team[other].max_cells):
                repartitions[other] = both if team[robot].max_cells else 0
            elif wanted != size or self._is_untidy(ownership, other):
                repartitions[other] = wanted
        if not size and team[robot].max_cells:
            repartitions = _first_cells(
                weighted, robot, {k: team[k] for k in team if k not in absent}
            )
        return RebalancePlan(frozenset(around(robot)), repartitions)

    def _outline(self, ownership: OwnershipMap, robot: int) -> Outline:
        known, territory_hash = self._outlines.get(robot), ownership.territory_hash(robot)
        if known is None or known[0] != territory_hash:
            self._outlines[robot] = territory_hash, outline(self._floor, ownership.owned(robot))
        return self._outlines[robot][1]

    def _is_untidy(self, ownership: OwnershipMap, other: int) -> bool:
        """Whether a detached piece of one of the two territories touches the other's main piece."""
        mine, theirs = self._outline(ownership, self._robot), self._outline(ownership, other)
        if not (len(mine.strays) or len(theirs.strays)):
            return False
        shared = ownership.owners_of(mine.outside) == other
        return bool((mine.beside_stray != np.isin(mine.outside, theirs.strays))[shared].any())


def _first_cells(sizes: Ints, robot: int, team: Mapping[int, AreaTarget]) -> dict[int, int]:
    """A robot with no territory touches nobody, so it asks anyone who has cells to spare."""
    repartitions = {}
    for other, target in team.items():
        if (cells := int(sizes[other])) > 1:
            goal = goals({robot: team[robot], other: target}, cells)[robot]
            repartitions[other] = min(max(round(goal), 1), cells - 1)
    return repartitions
