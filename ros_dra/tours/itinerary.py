"""What a robot sweeps next: it keeps a plan up to date, and hands its nodes to the route.

On a patrol a node falls due again and again. In a job it is due until it has been swept once.
"""

import math
from collections import Counter, deque
from collections.abc import Callable, Container, Sequence
from functools import partial
from itertools import chain, compress, islice

import numpy as np
from scipy.spatial import cKDTree

from ros_dra.arrays import Floats, Point
from ros_dra.tours.ages import Ages, CellState
from ros_dra.tours.lap_plan import LapPlan
from ros_dra.tours.own_order import PassOrder
from ros_dra.tours.planner import Pending, Planner, at_once
from ros_dra.tours.planning import MOST_LAPS, Plan, Request, plan_laps, plan_once, reordered
from ros_dra.tours.ways import Ways

_TRIES = 4  # for a node of a job that the robot passes too far from
_SETTLE = 3.0  # seconds; a change of duty may come in several packets, so a patrol plans after them
_TO_SETTLE = 1.5  # laps
_REVIEW = 0.25  # laps between plans, while the order is not one to keep

# A border that moves a little is not worth a new order. The giver sweeps those cells once more.
_FEW_LOST, _FEW_GAINED, _MUCH_SWEPT = 0.5, 0.3, 0.1
_LATE = 1.6  # laps


class Itinerary:
    """Call ``follow`` at each step. With a ``home`` it is a job's, and ends there."""

    def __init__(
        self, ways: Ways, ages: Ages, home: int | None = None, own: PassOrder | None = None
    ) -> None:
        self.ways = ways
        self.ages = ages
        self.home = home
        self.planner: Planner = at_once
        self._own_order = own
        self.stretch = ways.roadmap.stretch if ways.roadmap and home is None else 1.0
        """The planned lap over the time that its cells would take in one line at full speed."""
        self.slowness = 1.0
        """Set it to the robot's real time over its planned time."""
        self.set_aside: list[int] = []
        """In a job, its nodes that are due and that it cannot get to for now."""
        self._plan = Plan(ways.costs, [], LapPlan(0.0, {}), None)
        self._pending: Pending[Plan] | None = None
        self._cells = self._own = self._duty = frozenset[int]()
        self._order: deque[int] = deque()
        self._put_back: deque[int] = deque()
        self._on_route: list[int] = []
        self._reopened: set[int] = set()
        self._tries: Counter[int] = Counter()
        self._tried = np.zeros(len(ages.made))  # when it last drove past each, or found it cut off
        self._known = np.zeros(0)  # when its nodes were made, as far as the plan knew
        self._now = self._changed_at = self._asked_at = 0.0
        self._plan_at = math.inf
        self._given_at: dict[int, float] = {}  # the nodes that it sweeps one last time
        self._ways_revision, self._is_calm = ways.revision, True

    @property
    def nodes(self) -> list[int]:
        """Those of the latest plan, in order."""
        return self._plan.order

    @property
    def lap(self) -> LapPlan:
        """Of its short tours, as they would be driven if nothing were late."""
        return self._plan.lap

    @property
    def is_planning(self) -> bool:
        """Whether it waits for its planner."""
        return self._pending is not None

    @property
    def is_planned(self) -> bool:
        """Whether ``ahead`` has all that is due, and that it can get to."""
        return self._plan_at == math.inf and not self.is_planning

    @property
    def is_catching_up(self) -> bool:
        """Whether the ages keep it from its short tour."""
        return bool(self._order) and not (self._plan.is_settled or self._own_order)

    @property
    def has_work(self) -> bool:
        """Whether any node is due, or will be."""
        return bool(self._order or self._put_back or self._on_route)

    @property
    def awaits_visits(self) -> bool:
        """Whether its route leads through nodes that it cannot do without."""
        return self.home is not None and bool(self._on_route)

    @property
    def ahead(self) -> list[int]:
        """The nodes that are due, and not yet on its route, in order."""
        nodes, unreachable = chain(self._put_back, self._order), self.ways.unreachable
        return [node for node in nodes if self._is_due(node) and node not in unreachable]

    @property
    def is_trying_again(self) -> bool:
        """Whether a node that it has reopened is still due."""
        return any(map(self._is_due, self._reopened & self._duty))

    def next_nodes(self, count: int) -> list[int]:
        """The first few that it has yet to reach."""
        nodes = filter(self._is_due, chain(self._on_route, self._put_back, self._order))
        return [*islice((node for node in nodes if node not in self.ways.unreachable), count)]

    def carry_on_from(self, before: "Itinerary") -> None:
        """Keep a patrol's order on a new floor, as far as its nodes are where they were."""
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

    def end_from(self, here: int) -> int:
        """Its home, unless that is cut off."""
        return here if self.home is None or self.home in self.ways.unreachable else self.home

    def counts_in_passing(self, node: int) -> bool:
        """Whether it is worth switching the tool on for a node that lies on the way elsewhere."""
        return self.home is not None and not self.ways.roadmap and not self.ages.made[node]

    def assign(self, cells: frozenset[int], is_calm: bool = True) -> None:
        """Set the cells to sweep. ``is_calm`` says that no robot comes or goes."""
        own = self.ways.roadmap.stations_of(cells) if self.ways.roadmap else cells
        own = frozenset(compress(own, self.ages.belongs_to[[*own]] >= 0))
        gained, lost = own - self._duty, self._own - own
        self._changed_at = self._changed_at if self._is_calm else self._now
        self._cells, self._own, self._is_calm = cells, own, is_calm
        if is_calm and self.home is None and len(lost) < _FEW_LOST * len(own):
            self._given_at |= {node: self.ages.now for node in lost if self.ages.made[node]}
            self._given_at = {k: at for k, at in self._given_at.items() if k not in own}
        else:
            self._given_at = {}
        self._duty, dropped = own.union(self._given_at), self._duty - own - self._given_at.keys()
        if self.home is not None:
            self._plan_at = 0.0 if any(map(self._is_due, gained)) else self._plan_at
        elif gained and not (is_calm and self._can_wait(gained)):
            self.reconsider()
        elif gained or dropped:
            self._plan_soon()

    def reconsider(self) -> None:
        """Let the ages choose the order anew."""
        self._plan, self._changed_at = self._plan._replace(is_settled=False), self._now
        self._plan_soon()

    def heard_ages(self) -> None:
        """Plan again if others have swept much of its floor since it last did."""
        if self.nodes and not self._pending and not (self._is_calm and self._plan.is_settled):
            made = np.maximum(self.ages.made, self._tried)[self.nodes]
            if (
                np.mean(
                    made
                    > np.maximum(self._known, self._tried[self.nodes]) + _REVIEW * self.lap.seconds
                )
                > _MUCH_SWEPT
            ):
                self._known = made
                self.reconsider()

    def follow(
        self, now: float, here: int | None, route: Sequence[Point], skipped: Container[int]
    ) -> None:
        """Note what the robot has passed, and plan if need be. Its route ends ``here``."""
        self._now, ways = now, self.ways
        if here is None:
            return
        self._follow_route(route)
        made, tried = self.ages.made, self._tried
        if done := [k for k, at in self._given_at.items() if max(made[k], tried[k]) > at]:
            self._given_at = {k: at for k, at in self._given_at.items() if k not in done}
            self._duty = self._duty.difference(done)
            if not self._given_at:
                self._plan_soon()
        if self._plan.is_long and self._is_calm:  # a tour that was made for a late start
            quiet = min(now - self._changed_at, self.ages.now - self._asked_at)
            if quiet > _TO_SETTLE * self.lap.seconds:
                self._plan_soon()
        if ways.revision != self._ways_revision:
            self._ways_revision = ways.revision
            self._plan_soon()
        if self.set_aside:
            self.set_aside = [*filter(self._is_due, self.set_aside)]
            freed = (
                node not in skipped and node not in ways.unreachable for node in self.set_aside
            )
            if self._next(skipped) is None and any(freed):
                self._plan_soon()
        if here in ways.unreachable:
            return
        if now >= self._plan_at and not self._pending:
            self._plan_at, self._asked_at = math.inf, self.ages.now
            self._pending = (
                self._ask_for_laps(here) if self.home is None else self._ask_for_path(here, skipped)
            )
        if self._pending and self._pending.ready():
            self._adopt(self._pending.get())

    def due(self, here: int, skipped: Container[int], anywhere: bool = False) -> int:
        """The next node to drive to, or else ``here``. With ``anywhere``, that may be next too."""
        for _ in range(len(self._put_back) + len(self._order)):
            if (node := self._next(skipped)) != here or anywhere:
                return here if node is None else node
            self._pass_on()
            if here not in self._on_route:
                self._on_route.append(here)
        return here

    def swept(self, node: int) -> None:
        """The robot has visited a node. To cross a pass is not to make it."""
        if node in self._on_route:
            self._on_route.remove(node)
        elif self.ways.roadmap and node != next(chain(self._put_back, self._order), None):
            return
        self.ages.note(node)
        self._tried[node] = self.ages.now

    def give_up(self, nodes: list[int], why: CellState) -> None:
        """Let a job do without some nodes."""
        self.ages.give_up(nodes, why)
        self._reopened.difference_update(nodes)

    def reopen(self) -> None:
        """Try once more the nodes that were blocked, as far as they are or become its own."""
        ages = self.ages
        blocked = np.flatnonzero((ages.given_up == CellState.BLOCKED) & (ages.made == 0)).tolist()
        self._reopened = set(blocked)
        self._plan_soon()

    def rewind(self) -> None:
        """Go back to the first node that the route was planned through, and did not reach."""
        self._put_back.extendleft(reversed(self._on_route))
        self._on_route = []

    def _can_wait(self, gained: frozenset[int]) -> bool:
        """Whether their giver will sweep them once more: they are few, and none is late."""
        oldest = self.ages.now - self.ages.made[list(gained)].min()
        return (
            len(gained) < _FEW_GAINED * len(self._own)
            and oldest < _LATE * self.lap.seconds * self.slowness
        )

    def _is_due(self, node: int) -> bool:
        if self.home is None or node not in self._duty:
            return node in self._duty
        return not self.ages.made[node] and (not self.ages.given_up[node] or node in self._reopened)

    def _plan_soon(self) -> None:
        can_wait = self.home is None and self._order
        self._plan_at = min(self._plan_at, self._now + (_SETTLE if can_wait else 0.0))

    def _next(self, skipped: Container[int]) -> int | None:
        for _ in range(len(self._put_back) + len(self._order)):
            if self._is_due(node := (self._put_back or self._order)[0]):
                if node not in skipped and node not in self.ways.unreachable:
                    return node
                self._tried[node] = self.ages.now
                self.set_aside += [node] * (self.home is not None)
            self._pass_on()
        return None

    def _pass_on(self) -> None:
        if self._put_back or self.home is not None:
            (self._put_back or self._order).popleft()
        else:
            self._order.rotate(-1)

    def _follow_route(self, route: Sequence[Point]) -> None:
        """A job goes back at once for a node that the robot has passed too far from."""
        waypoints, coming = self.ways.whole_floor.waypoints, route[len(route) == 1 :]
        for node in [node for node in reversed(self._on_route) if waypoints[node] not in coming]:
            self._on_route.remove(node)
            self._tried[node] = self.ages.now
            if self.home is not None and self._is_due(node):
                self._tries[node] += 1
                if self._tries[node] < _TRIES:
                    self._put_back.appendleft(node)
                else:
                    self.give_up([node], CellState.MISSED)

    def _ask_for_path(self, here: int, skipped: Container[int]) -> Pending[Plan] | None:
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

    def _ask_for_laps(self, here: int) -> Pending[Plan]:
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

    def _ask(self, task: Callable[[], Plan], ages: Floats, here: int) -> Pending[Plan]:
        if self._own_order:
            task = partial(reordered, self._own_order, self.ways, task, ages, here)
        return self.planner(task)

    def _adopt(self, plan: Plan) -> None:
        self._plan, self._pending, self.stretch = plan, None, plan.stretch or self.stretch
        self.ways.keep(plan.costs)
        self._order, self._known = deque(plan.order), self.ages.made[plan.order]
        if not plan.is_settled:
            self._plan_at = min(self._plan_at, self._now + max(_REVIEW * plan.lap.seconds, _SETTLE))
        for node in plan.order if self.home is None else ():  # it may have driven on meanwhile
            if self.ages.made[node] <= self._asked_at and node not in self._on_route:
                break
            self._order.rotate(-1)
