"""Keep a robot's tour up to date with its territory, and know which cell is due next."""

import math
from collections import deque
from collections.abc import Collection, Container, Mapping, Sequence, Set
from functools import partial
from typing import NamedTuple

import numpy as np

from ros_dra.arrays import Point
from ros_dra.floor.cell_graph import Floor
from ros_dra.floor.driving_graph import DrivingGraph
from ros_dra.floor.shortest_paths import nearest_of
from ros_dra.motion.body import Body
from ros_dra.tours.itinerary import FEWEST_CELLS, Itinerary, Plan
from ros_dra.tours.planner import Pending
from ros_dra.tours.tour import better_tour, plan_tour
from ros_dra.tours.travel_costs import TravelCosts
from ros_dra.tours.zone_rounds import weave

_REPLAN_AFTER = 0.15  # once this part of a territory has changed, a whole new tour is tried
_BETWEEN_NEW_TOURS = 30.0  # seconds; while borders move, each would soon be outdated
_FAR = 5.0  # metres
_LATE = 1.5  # times the wait that a zone should have
_SETTLE = 3.0  # seconds; a change of duty may come in several packets, so plan after them


class _Request(NamedTuple):
    """All that a planner needs to know of the present."""

    duty: frozenset[int]
    waiting: list[int]
    """The old tour, as it is due."""
    swept_at: Mapping[int, float]
    in_one_line: float
    slowest: float
    """The cost above which the repaired tour is outdated."""
    may_renew: bool


class TourKeeper(Itinerary):
    """The itinerary of a patrol: a closed tour, driven again and again."""

    def __init__(self, floor: Floor | DrivingGraph, body: Body | None, speed: float) -> None:
        super().__init__(floor, body, speed)
        self._neglected: set[int] = set()
        self._was_cut_off: set[int] = set()  # since it was last swept
        self._first: deque[int] = deque()  # the neglected cells that no route has been planned to
        self._planned_first: deque[int] = deque(maxlen=32)
        self._planned_for: frozenset[int] = frozenset()  # the cells at the last whole new tour
        self._own: frozenset[int] = frozenset()
        self._planned_at, self._last_lap_until = -math.inf, math.inf
        self._swept_at: dict[int, float] = {}
        self._next = 0
        self._pending: Pending[tuple[_Request, Plan, bool]] | None = None

    @property
    def is_catching_up(self) -> bool:
        """Whether neglected cells come before its tour."""
        return bool(self._first)

    def assign(self, now: float, duty: frozenset[int], neglected: Set[int] = frozenset()) -> None:
        self._neglected = (self._neglected | (neglected - self._duty)) & duty
        # A few cells that it gives away stay for a lap, since the taker cannot tell their ages.
        self._own, lost = duty, self._duty - duty
        if 0 < len(lost) < _REPLAN_AFTER * len(duty):
            duty, self._last_lap_until = duty | lost, now + self.lap.seconds
        if duty != self._duty:
            self._duty, self._changed_at = duty, now

    def change_speed(self, now: float, speed: float) -> None:
        super().change_speed(now, speed)
        self._planned_for = frozenset()

    def swept(self, now: float, cell: int) -> None:
        if cell in self._swept_at:
            self._swept_at[cell] = now
        self._neglected.discard(cell)
        self._was_cut_off.discard(cell)

    def due(self, now: float, here: int, skipped: Container[int], anywhere: bool = False) -> int:
        if now > self._last_lap_until:
            self._duty, self._changed_at, self._last_lap_until = self._own, now, math.inf
        if (
            self._changed_at is not None
            and self._pending is None
            and (now > self._changed_at + _SETTLE or not self.cells)
            and here not in self.unreachable
            and not self._is_on_its_way(here)
        ):
            self._pending = self.planner(partial(self._plan, self._new_costs(), self._request(now)))
        if self._pending and self._pending.ready() and here not in self.unreachable:
            planned, self._pending = self._pending.get(), None
            self._take_up(now, here, *planned)

        def is_open(cell: int) -> bool:
            usable = cell in self._duty and cell not in skipped and cell not in self.unreachable
            return usable and (anywhere or cell != here)

        while self._first:
            if self._first[0] in self._neglected and is_open(self._first[0]):
                return self._first[0]
            self._planned_first.append(self._first.popleft())
        for _ in self.cells:
            if is_open(cell := self.cells[self._next]):
                return cell
            self._next = (self._next + 1) % len(self.cells)
        return here

    def rewind(self, unreached: Sequence[Point]) -> None:
        again = [cell for cell in self._planned_first if self._floor.waypoints[cell] in unreached]
        self._planned_first.clear()
        self._neglected.update(again)
        self._first.extendleft(reversed(again))
        count = len(self.cells)
        for back in range(min(len(unreached), count - 1), 0, -1):
            if self._floor.waypoints[self.cells[self._next - back]] in unreached:
                self._next = (self._next - back) % count
                return

    def _is_on_its_way(self, here: int) -> bool:
        """To a far cell that is still its own. A tour made now may be outdated when it arrives."""
        if not self.cells or self._neglected or here in self._duty:
            return False
        cell, waypoints = self.cells[self._next], self._floor.waypoints
        is_open = cell in self._duty and cell not in self.unreachable
        return is_open and math.dist(waypoints[here], waypoints[cell]) > _FAR

    def _request(self, now: float) -> _Request:
        """A whole new tour is tried if many cells have changed, or obstacles make the old slow."""
        duty, unknown = self._duty - self.unreachable, now - self.lap.seconds / 2
        waiting = self.cells[self._next :] + self.cells[: self._next]
        self._swept_at = {cell: self._swept_at.get(cell, unknown) for cell in duty}
        metres, slowest = self._in_one_line(duty), math.inf
        if waiting and self.graph and len(duty) >= FEWEST_CELLS:
            if len(duty ^ self._planned_for) > _REPLAN_AFTER * len(duty):
                slowest = 0.0
            elif self._rerouted:
                slowest = 1.06 * self.stretch * metres
        self._changed_at, self._rerouted = None, False
        may_renew = now >= self._planned_at + _BETWEEN_NEW_TOURS
        return _Request(duty, waiting, dict(self._swept_at), metres, slowest, may_renew)

    def _plan(self, costs: TravelCosts, request: _Request) -> tuple[_Request, Plan, bool]:
        """The cells that have waited longest stay first. The flag says that it was outdated."""
        tours = {
            p: self._tour(costs, its, self._like(request.waiting, p))
            for p, its in self._classes(request.duty)
        }
        cells = weave(costs, tours)
        outdated = request.slowest < math.inf and costs.lap_cost(cells) > request.slowest
        if outdated and request.may_renew:
            for p, old in tours.items():
                tours[p] = better_tour(costs, old, self._tour(costs, old), request.swept_at)
            cells = weave(costs, tours)
        return request, self._timed(costs, cells, request.in_one_line), outdated

    def _tour(
        self, costs: TravelCosts, cells: Collection[int], previous: Sequence[int] = ()
    ) -> list[int]:
        return plan_tour(costs, cells, previous)

    def _in_one_line(self, duty: frozenset[int]) -> float:
        return float(self._floor.weights(np.fromiter(duty, np.int64)).sum() * self._floor.cell_size)

    def _take_up(
        self, now: float, here: int, request: _Request, plan: Plan, outdated: bool
    ) -> None:
        waiting, come_to = request.waiting, self.cells[self._next :][:1]
        self._adopt(plan)
        duty, self._next = request.duty - self.unreachable, 0
        if outdated and not request.may_renew:
            self._changed_at = self._planned_at + _BETWEEN_NEW_TOURS
            self._planned_for = frozenset()
        elif outdated:
            self._planned_for, self._planned_at = duty, now
        elif not waiting:
            self._planned_for = duty
        elif come_to != waiting[:1] and come_to[0] in duty:  # it has driven on meanwhile
            self._next = self.cells.index(come_to[0])
        self._neglected |= self._late_in_zones(now) if waiting else set()
        # An obstacle can seem to come and go. Hurrying back each time would starve all the rest.
        self._was_cut_off = (self._was_cut_off | self.unreachable) & self._duty
        self._neglected -= self._was_cut_off
        self._first = deque(cell for cell in dict.fromkeys(self.cells) if cell in self._neglected)
        if self._first:
            self._first.rotate(-self._first.index(nearest_of(self._floor, here, {*self._first})))
        if duty and duty.isdisjoint(waiting):
            self._next = self.cells.index(nearest_of(self._floor, here, duty))

    def _late_in_zones(self, now: float) -> set[int]:
        """A new lap has other rounds, so a zone's turn may be put off, and again at each change."""
        priorities, lap = self._floor.priorities, self.lap.seconds
        if priorities is None:
            return set()
        first_at = {cell: k for k, cell in reversed([*enumerate(self.cells)])}
        waits = {
            c: now - self._swept_at[c] + lap * k / len(self.cells) for c, k in first_at.items()
        }
        return {
            c
            for c, wait in waits.items()
            if priorities[c] > 1 and wait * priorities[c] > _LATE * lap
        }

    def _like(self, cells: list[int], priority: int) -> list[int]:
        """Those of some cells that have a priority, each once."""
        priorities = self._floor.priorities
        return [c for c in dict.fromkeys(cells) if priorities is None or priorities[c] == priority]

    def _classes(self, duty: frozenset[int]) -> list[tuple[int, frozenset[int]]]:
        """Each priority, and its cells."""
        cells = np.fromiter(duty, np.int64, len(duty))
        weights = self._floor.weights(cells)
        return [(p, frozenset(cells[weights == p].tolist())) for p in np.unique(weights).tolist()]
