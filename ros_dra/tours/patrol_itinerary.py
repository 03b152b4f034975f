"""A patrol's itinerary: each node falls due again and again, and the ages choose the order."""

from collections import deque
from collections.abc import Container, Sequence
from functools import partial

import numpy as np
from scipy.spatial import cKDTree

from ros_dra.tours.ages import Ages
from ros_dra.tours.itinerary import Itinerary
from ros_dra.tours.lap_plan import LapPlan
from ros_dra.tours.own_order import PassOrder
from ros_dra.tours.planner import Pending
from ros_dra.tours.planning import MOST_LAPS, Plan, Request, plan_laps
from ros_dra.tours.ways import Ways

_SETTLE = 3.0  # seconds; a change of duty may come in several packets, so a patrol plans after them
_TO_SETTLE = 1.5  # laps
_REVIEW = 0.25  # laps between plans, while the order is not one to keep

# A border that moves a little is not worth a new order. The giver sweeps those cells once more.
_FEW_LOST, _FEW_GAINED, _MUCH_SWEPT = 0.5, 0.3, 0.1
_LATE = 1.6  # laps


class PatrolItinerary(Itinerary):
    """A closed order, which turns as it is driven."""

    def __init__(self, ways: Ways, ages: Ages, own: PassOrder | None = None) -> None:
        super().__init__(ways, ages, own)
        self.stretch = ways.roadmap.stretch if ways.roadmap else 1.0
        self._cells = self._own = frozenset[int]()
        self._known = np.zeros(0)  # when its nodes were made, as far as the plan knew
        self._given_at: dict[int, float] = {}  # the nodes that it sweeps one last time
        self._changed_at, self._is_calm = 0.0, True

    @property
    def is_catching_up(self) -> bool:
        """Whether the ages keep it from its short tour."""
        return bool(self._order) and not (self._plan.is_settled or self._own_order)

    def carry_on_from(self, before: "PatrolItinerary") -> None:
        """Keep the order on a new floor, as far as its nodes are where they were."""
        old, new = before.ways.whole_floor, self.ways.whole_floor
        metres, nodes = cKDTree(new.points).query(old.points)
        stays = (metres < new.cell_size / 4) & (self.ages.belongs_to[nodes] >= 0)

        def moved(order: Sequence[int]) -> list[int]:
            return [int(nodes[node]) for node in order if stays[node]]

        before.rewind()
        plan, order = before._plan, moved([*before._order])
        if (
            before._put_back
            and stays[before._put_back[0]]
            and (k := nodes[before._put_back[0]]) in order
        ):
            order = order[order.index(k) :] + order[: order.index(k)]
        if order:
            tours = {priority: moved(tour) for priority, tour in plan.tours.items()}
            self._own = self._duty = frozenset(order)
            self._order, self.stretch = deque(order), before.stretch
            self._plan = plan._replace(
                order=order, lap=LapPlan(plan.lap.seconds, {}), tours=tours, toured=self._own
            )
            self._known, self._plan_at = self.ages.made[order], 0.0

    def assign(self, cells: frozenset[int], is_calm: bool = True) -> None:
        """Set the cells to sweep. ``is_calm`` says that no robot comes or goes."""
        own = self._nodes_of(cells)
        gained, lost = own - self._duty, self._own - own
        self._changed_at = self._changed_at if self._is_calm else self._now
        self._cells, self._own, self._is_calm = cells, own, is_calm
        if is_calm and len(lost) < _FEW_LOST * len(own):
            self._given_at |= {node: self.ages.now for node in lost if self.ages.made[node]}
            self._given_at = {k: at for k, at in self._given_at.items() if k not in own}
        else:
            self._given_at = {}
        self._duty, dropped = own.union(self._given_at), self._duty - own - self._given_at.keys()
        if gained and not (is_calm and self._can_wait(gained)):
            self._reconsider()
        elif gained or dropped:
            self._plan_soon()

    def heard_ages(self) -> None:
        """Plan again if others have swept much of its floor since it last did."""
        if self.nodes and not self._pending and not (self._is_calm and self._plan.is_settled):
            made = np.maximum(self.ages.made, self._tried)[self.nodes]
            known = np.maximum(self._known, self._tried[self.nodes])
            if np.mean(made > known + _REVIEW * self.lap.seconds) > _MUCH_SWEPT:
                self._known = made
                self._reconsider()

    def _reconsider(self) -> None:
        """Let the ages choose the order anew."""
        self._plan, self._changed_at = self._plan._replace(is_settled=False), self._now
        self._plan_soon()

    def _can_wait(self, gained: frozenset[int]) -> bool:
        """Whether their giver will sweep them once more: they are few, and none is late."""
        oldest = self.ages.now - self.ages.made[list(gained)].min()
        return (
            len(gained) < _FEW_GAINED * len(self._own)
            and oldest < _LATE * self.lap.seconds * self.slowness
        )

    def _is_due(self, node: int) -> bool:
        return node in self._duty

    def _pass_on(self) -> None:
        if self._put_back:
            self._put_back.popleft()
        else:
            self._order.rotate(-1)

    def _plan_soon(self) -> None:
        self._plan_at = min(self._plan_at, self._now + (_SETTLE if self._order else 0.0))

    def _review(self, missed: list[int], skipped: Container[int]) -> None:
        made, tried = self.ages.made, self._tried
        if done := [k for k, at in self._given_at.items() if max(made[k], tried[k]) > at]:
            self._given_at = {k: at for k, at in self._given_at.items() if k not in done}
            self._duty = self._duty.difference(done)
            if not self._given_at:
                self._plan_soon()
        if self._plan.is_long and self._is_calm:  # a tour that was made for a late start
            quiet = min(self._now - self._changed_at, self.ages.now - self._asked_at)
            if quiet > _TO_SETTLE * self.lap.seconds:
                self._plan_soon()

    def _ask_for_plan(self, here: int, skipped: Container[int]) -> Pending[Plan]:
        ways, floor = self.ways, self.ways.whole_floor
        nodes = self._duty - ways.unreachable
        self._tried[[*self._duty - nodes, *self._on_route]] = self.ages.now
        ages = (self.ages.now - np.maximum(self.ages.made, self._tried)) / self.slowness
        cells = np.fromiter(self._cells - ways.unreachable if ways.roadmap else nodes, np.int64)
        in_one_line = float(floor.weights(cells).sum() * floor.cell_size)
        # The longer that its floor has stayed as it is, the longer an order is likely to last.
        quiet = (self._now - self._changed_at + _SETTLE) / max(self.lap.seconds, 1.0)
        laps = MOST_LAPS ** min(quiet / _TO_SETTLE, 1.0) if self._is_calm else 1.0
        request = Request(ways.new_costs(), nodes, here)
        last = self._plan._replace(order=list(self._order))
        task = partial(plan_laps, ways, request, last, ages, in_one_line, laps)
        return self._ask(task, ages * self.slowness, here)

    def _adopt(self, plan: Plan) -> None:
        super()._adopt(plan)
        self._known = self.ages.made[plan.order]
        if not plan.is_settled:
            self._plan_at = min(self._plan_at, self._now + max(_REVIEW * plan.lap.seconds, _SETTLE))
        for node in plan.order:  # it may have driven on meanwhile
            if self.ages.made[node] <= self._asked_at and node not in self._on_route:
                break
            self._order.rotate(-1)
