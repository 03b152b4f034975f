"""A job's itinerary: each node is due until it has been swept once, and the path ends at home."""

import math
from collections import Counter
from collections.abc import Container
from functools import partial
from itertools import chain

import numpy as np

from ros_dra.tours.ages import Ages, CellState
from ros_dra.tours.itinerary import Itinerary
from ros_dra.tours.own_order import PassOrder
from ros_dra.tours.planner import Pending
from ros_dra.tours.planning import Plan, Request, plan_once
from ros_dra.tours.ways import Ways

_TRIES = 4  # for a node that the robot passes too far from


class JobItinerary(Itinerary):
    """An open order, which is used up as it is driven."""

    def __init__(self, ways: Ways, ages: Ages, home: int, own: PassOrder | None = None) -> None:
        super().__init__(ways, ages, own)
        self.home = home
        self.set_aside: list[int] = []
        """Its nodes that are due, and that it cannot get to for now."""
        self._reopened: set[int] = set()
        self._tries: Counter[int] = Counter()

    @property
    def is_planning(self) -> bool:
        """Whether it waits for its planner."""
        return self._pending is not None

    @property
    def is_planned(self) -> bool:
        """Whether ``ahead`` has all that is due, and that it can get to."""
        return self._plan_at == math.inf and not self.is_planning

    @property
    def awaits_visits(self) -> bool:
        return bool(self._on_route)

    @property
    def ahead(self) -> list[int]:
        """The nodes that are due, and not yet on its route, in order."""
        nodes, unreachable = chain(self._put_back, self._order), self.ways.unreachable
        return [node for node in nodes if self._is_due(node) and node not in unreachable]

    @property
    def is_trying_again(self) -> bool:
        """Whether a node that it has reopened is still due."""
        return any(map(self._is_due, self._reopened & self._duty))

    def end_from(self, here: int) -> int:
        """Its home, unless that is cut off."""
        return here if self.home in self.ways.unreachable else self.home

    def counts_in_passing(self, node: int) -> bool:
        return not self.ways.roadmap and not self.ages.made[node]

    def assign(self, cells: frozenset[int]) -> None:
        """Set the cells to sweep."""
        before, self._duty = self._duty, self._nodes_of(cells)
        if any(map(self._is_due, self._duty - before)):
            self._plan_soon()

    def give_up(self, nodes: list[int], why: CellState) -> None:
        """Do without some nodes."""
        self.ages.give_up(nodes, why)
        self._reopened.difference_update(nodes)

    def reopen(self) -> None:
        """Try once more the nodes that were blocked, as far as they are or become its own."""
        ages = self.ages
        blocked = np.flatnonzero((ages.given_up == CellState.BLOCKED) & (ages.made == 0)).tolist()
        self._reopened = set(blocked)
        self._plan_soon()

    def _is_due(self, node: int) -> bool:
        ages = self.ages
        is_open = not ages.given_up[node] or node in self._reopened
        return node in self._duty and not ages.made[node] and is_open

    def _pass_on(self) -> None:
        (self._put_back or self._order).popleft()

    def _plan_soon(self) -> None:
        self._plan_at = 0.0

    def _leave_out(self, node: int) -> None:
        super()._leave_out(node)
        self.set_aside.append(node)

    def _review(self, missed: list[int], skipped: Container[int]) -> None:
        """It goes back at once for a missed node."""
        for node in filter(self._is_due, missed):
            self._tries[node] += 1
            if self._tries[node] < _TRIES:
                self._put_back.appendleft(node)
            else:
                self.give_up([node], CellState.MISSED)
        if self.set_aside:
            self.set_aside = [*filter(self._is_due, self.set_aside)]
            freed = (k not in skipped and k not in self.ways.unreachable for k in self.set_aside)
            if self._next(skipped) is None and any(freed):
                self._plan_soon()

    def _ask_for_plan(self, here: int, skipped: Container[int]) -> Pending[Plan] | None:
        """Obstacles leave the order as it is. New nodes bring a whole new one."""
        nodes = set(filter(self._is_due, self._duty)).difference(self._on_route)
        self.set_aside = sorted(k for k in nodes if k in skipped or k in self.ways.unreachable)
        nodes.difference_update(self.set_aside)
        if nodes.issubset(chain(self._put_back, self._order)):
            return None
        self._put_back.clear()
        request = Request(self.ways.new_costs(), frozenset(nodes), here)
        task = partial(plan_once, self.ways, request, self.end_from(here))
        return self._ask(task, np.zeros_like(self._tried), here)
