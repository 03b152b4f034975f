"""The itinerary of a job: from where the robot is, over its open cells, towards its home."""

from collections import Counter, deque
from collections.abc import Container, Sequence, Set
from functools import partial
from itertools import pairwise

import numpy as np
from scipy.sparse.csgraph import dijkstra

from ros_dra.arrays import Ints, Point
from ros_dra.floor.cell_graph import Floor
from ros_dra.floor.driving_graph import DrivingGraph
from ros_dra.motion.body import Body
from ros_dra.tours.itinerary import Itinerary, Plan
from ros_dra.tours.planner import Pending
from ros_dra.tours.tour import plan_tour
from ros_dra.tours.travel_costs import TravelCosts
from ros_dra.work.job.progress import CellState, Progress

_TRIES = 4


class OpenPath(Itinerary):
    """A cell leaves it only when ``progress`` has it. Call ``follow`` at each step."""

    def __init__(
        self,
        floor: Floor | DrivingGraph,
        body: Body | None,
        speed: float,
        progress: Progress,
        home: int,
    ) -> None:
        super().__init__(floor, body, speed)
        self.progress = self.nodes = progress
        """Of the cells, and of the nodes that it drives to."""
        self.home = home
        self._ahead: deque[int] = deque()
        self._on_route: list[int] = []
        self._set_aside: set[int] = set()
        self._tries: Counter[int] = Counter()
        self._pending: Pending[Plan] | None = None

    @property
    def is_planned(self) -> bool:
        """Whether ``ahead`` has all its open cells that it can get to."""
        return self._changed_at is None and not self.is_planning

    @property
    def is_planning(self) -> bool:
        """Whether it waits for its planner."""
        return self._pending is not None

    @property
    def ahead(self) -> list[int]:
        """The open cells that are not yet on its route, in order."""
        return [c for c in self._ahead if self._is_open(c) and c not in self.unreachable]

    @property
    def set_aside(self) -> list[int]:
        """Its open cells that it cannot get to for now."""
        return sorted(filter(self._is_open, self._set_aside))

    @property
    def has_work(self) -> bool:
        return bool(self._ahead or self._on_route)

    @property
    def awaits_visits(self) -> bool:
        return bool(self._on_route)

    def counts_in_passing(self, cell: int) -> bool:
        return cell < len(self.progress.states) and not self.nodes.states[cell]

    def end_from(self, here: int) -> int:
        """Its home, unless that is cut off."""
        return here if self.home in self.unreachable else self.home

    def cells_of(self, nodes: Ints) -> Ints:
        """Those that a robot must own to be on duty for some nodes."""
        return nodes

    def assign(self, now: float, duty: frozenset[int], neglected: Set[int] = frozenset()) -> None:
        gained, self._duty = duty - self._duty, duty
        if any(map(self._is_open, gained)):
            self._changed_at = now

    def follow(
        self, now: float, here: int, route: Sequence[Point], skipped: Container[int]
    ) -> None:
        """Go back at once for a cell that it has passed too far from, and plan if need be."""
        waypoints, pending = self._floor.waypoints, list(filter(self._is_open, self._on_route))
        self._on_route = [cell for cell in pending if waypoints[cell] in route[len(route) == 1 :]]
        for cell in reversed([cell for cell in pending if cell not in self._on_route]):
            self._tries[cell] += 1
            if self._tries[cell] < _TRIES:
                self._ahead.appendleft(cell)
            else:
                self.nodes.raise_to([cell], CellState.MISSED)
        freed = (c not in skipped and c not in self.unreachable for c in self.set_aside)
        if self.is_planned and self._next(skipped) is None and any(freed):
            self._changed_at = now
        if not (self.is_planned or self.is_planning or here in self.unreachable):
            self._replan(here, skipped)
        if self._pending and self._pending.ready():
            self._adopt(self._pending.get())
            # It has driven on meanwhile, and may have had to put some back.
            put_back = set(self._ahead).difference(self.cells, self._set_aside)
            ahead = [*(c for c in self._ahead if c in put_back), *self.cells]
            self._ahead, self._pending = deque(c for c in ahead if c not in self._on_route), None

    def due(self, now: float, here: int, skipped: Container[int], anywhere: bool = False) -> int:
        while (cell := self._next(skipped)) == here and not anywhere:
            self._on_route.append(self._ahead.popleft())
        return here if cell is None else cell

    def swept(self, now: float, cell: int) -> None:
        self.nodes.raise_to([cell], CellState.DONE)

    def rewind(self, unreached: Sequence[Point]) -> None:
        self._ahead.extendleft(reversed(self._on_route))
        self._on_route = []

    def _is_open(self, cell: int) -> bool:
        return not self.nodes.states[cell] and cell in self._duty

    def _next(self, skipped: Container[int]) -> int | None:
        while self._ahead:
            if self._is_open(cell := self._ahead[0]):
                if cell not in skipped and cell not in self.unreachable:
                    return cell
                self._set_aside.add(cell)
            self._ahead.popleft()
        return None

    def _replan(self, here: int, skipped: Container[int]) -> None:
        """Obstacles leave the order as it is. New cells bring a whole new one."""
        cells = set(filter(self._is_open, self._duty)).difference(self._on_route)
        self._set_aside = {c for c in cells if c in skipped or c in self.unreachable}
        cells -= self._set_aside
        self._changed_at = None
        if not cells.issubset(self._ahead):
            task = partial(self._plan, self._new_costs(), cells, here, self.end_from(here))
            self._pending = self.planner(task)

    def _plan(self, costs: TravelCosts, cells: Set[int], here: int, end: int) -> Plan:
        """Cut a closed tour where that makes the way from here to the end the shortest."""
        tour = plan_tour(costs, cells)
        there, back = dijkstra(costs.floor.graph, indices=[here, end])[:, tour]
        links = np.array([costs.links[a][b].cost for a, b in pairwise([tour[-1], *tour])])
        forwards = there + np.roll(back, 1) - links
        backwards = np.roll(there, 1) + back - links
        start = int(np.minimum(forwards, backwards).argmin())
        path = tour[start:] + tour[:start]
        path = path if forwards[start] <= backwards[start] else path[::-1]
        return self._timed(costs, path, len(path) * costs.floor.cell_size)
