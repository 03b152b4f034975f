"""What a robot sweeps next: it keeps a plan up to date, and hands its nodes to the route."""

import math
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Container, Sequence
from functools import partial
from itertools import chain, compress, islice

import numpy as np

from ros_dra.arrays import Floats, Point
from ros_dra.tours.ages import Ages
from ros_dra.tours.lap_plan import LapPlan
from ros_dra.tours.own_order import PassOrder
from ros_dra.tours.planner import Pending, Planner, at_once
from ros_dra.tours.planning import Plan, reordered
from ros_dra.tours.ways import Ways


class Itinerary(ABC):
    """Call ``follow`` at each step. A subclass says when a node is due."""

    def __init__(self, ways: Ways, ages: Ages, own: PassOrder | None = None) -> None:
        self.ways = ways
        self.ages = ages
        self.planner: Planner = at_once
        self.stretch = 1.0
        """The planned lap over the time that its cells would take in one line at full speed."""
        self.slowness = 1.0
        """Set it to the robot's real time over its planned time."""
        self._own_order = own
        self._plan = Plan(ways.costs, [], LapPlan(0.0, {}), None)
        self._pending: Pending[Plan] | None = None
        self._duty = frozenset[int]()
        self._order: deque[int] = deque()
        self._put_back: deque[int] = deque()
        self._on_route: list[int] = []
        self._tried = np.zeros(len(ages.made))  # when it last drove past each, or found it cut off
        self._now = self._asked_at = 0.0
        self._plan_at = math.inf
        self._ways_revision = ways.revision

    @property
    def nodes(self) -> list[int]:
        """Those of the latest plan, in order."""
        return self._plan.order

    @property
    def lap(self) -> LapPlan:
        """Of its short tours, as they would be driven if nothing were late."""
        return self._plan.lap

    @property
    def has_work(self) -> bool:
        """Whether any node is due, or will be."""
        return bool(self._order or self._put_back or self._on_route)

    @property
    def awaits_visits(self) -> bool:
        """Whether its route leads through nodes that it cannot do without."""
        return False

    def next_nodes(self, count: int) -> list[int]:
        """The first few that it has yet to reach."""
        nodes = filter(self._is_due, chain(self._on_route, self._put_back, self._order))
        return [*islice((node for node in nodes if node not in self.ways.unreachable), count)]

    def counts_in_passing(self, node: int) -> bool:
        """Whether it is worth switching the tool on for a node that lies on the way elsewhere."""
        return False

    def follow(
        self, now: float, here: int | None, route: Sequence[Point], skipped: Container[int]
    ) -> None:
        """Note what the robot has passed, and plan if need be. Its route ends ``here``."""
        self._now, ways = now, self.ways
        if here is None:
            return
        self._review(self._missed(route), skipped)
        if ways.revision != self._ways_revision:
            self._ways_revision = ways.revision
            self._plan_soon()
        if here in ways.unreachable:
            return
        if now >= self._plan_at and not self._pending:
            self._plan_at, self._asked_at = math.inf, self.ages.now
            self._pending = self._ask_for_plan(here, skipped)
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

    def rewind(self) -> None:
        """Go back to the first node that the route was planned through, and did not reach."""
        self._put_back.extendleft(reversed(self._on_route))
        self._on_route = []

    @abstractmethod
    def _is_due(self, node: int) -> bool: ...

    @abstractmethod
    def _pass_on(self) -> None:
        """Go on from the next node to the one after it."""

    @abstractmethod
    def _plan_soon(self) -> None: ...

    @abstractmethod
    def _review(self, missed: list[int], skipped: Container[int]) -> None:
        """Act on the last step, in which it has passed too far from the ``missed`` nodes."""

    @abstractmethod
    def _ask_for_plan(self, here: int, skipped: Container[int]) -> Pending[Plan] | None: ...

    def _nodes_of(self, cells: frozenset[int]) -> frozenset[int]:
        nodes = self.ways.roadmap.stations_of(cells) if self.ways.roadmap else cells
        return frozenset(compress(nodes, self.ages.belongs_to[[*nodes]] >= 0))

    def _next(self, skipped: Container[int]) -> int | None:
        for _ in range(len(self._put_back) + len(self._order)):
            if self._is_due(node := (self._put_back or self._order)[0]):
                if node not in skipped and node not in self.ways.unreachable:
                    return node
                self._leave_out(node)
            self._pass_on()
        return None

    def _leave_out(self, node: int) -> None:
        self._tried[node] = self.ages.now

    def _missed(self, route: Sequence[Point]) -> list[int]:
        """Drop the nodes that the route has left behind unvisited, and return them, last first."""
        waypoints, coming = self.ways.whole_floor.waypoints, route[len(route) == 1 :]
        missed = [node for node in reversed(self._on_route) if waypoints[node] not in coming]
        for node in missed:
            self._on_route.remove(node)
            self._tried[node] = self.ages.now
        return missed

    def _ask(self, task: Callable[[], Plan], ages: Floats, here: int) -> Pending[Plan]:
        if self._own_order:
            task = partial(reordered, self._own_order, self.ways, task, ages, here)
        return self.planner(task)

    def _adopt(self, plan: Plan) -> None:
        self._plan, self._pending, self.stretch = plan, None, plan.stretch or self.stretch
        self.ways.keep(plan.costs)
        self._order = deque(plan.order)
