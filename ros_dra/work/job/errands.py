"""Where a robot goes that has swept all its own cells: to help, to check on another, or home.

A robot whose cells are not known to be done by the time that all should be home is overdue. It may
be home, and out of range, or slow, or dead. So the nearest robot looks for it, and only if that
fails sweeps those cells itself.
"""

import math
from collections.abc import Collection, Mapping, Sequence, Set
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse.csgraph import dijkstra

from ros_dra.arrays import Floats, Ints
from ros_dra.floor.cell_graph import Floor
from ros_dra.work.search import Search, sure_range

# In seconds.
_WORTH_A_TRIP = 25.0  # of the other's work, left by the time that a helper could be there and home
_GRACE = 20.0
_CONTACT = 6.0  # in which two robots have told each other what they know, and shared their work
_LATE = 1.2  # times the latest finish that it knows of
_STAGGER = 2.0  # times its way to the overdue robot's cells, so that the nearest goes first


@dataclass
class _Trip:
    peer: int
    search: Search
    overdue: bool
    until: float
    heard_for: float = 0.0


class Errands:
    """Call ``choose`` now and then, and ``destination`` at each step, while the robot is idle."""

    def __init__(self, floor: Floor, robot: int, homes: Sequence[int], radio_range: float) -> None:
        self.not_found: set[int] = set()
        """The robots that were looked for in vain."""
        self._floor = floor
        self._home = homes[robot]
        self._homes = homes
        self._reach = sure_range(floor, radio_range)
        self._trip: _Trip | None = None
        self._helped: dict[int, float] = {}
        self._looked_at: dict[int, float] = {}

    def cancel(self) -> None:
        """The robot has work again."""
        self._trip = None

    def choose(
        self,
        now: float,
        here: int,
        speed: float,
        work: Mapping[int, Ints],
        due: Mapping[int, float],
        may_help: bool,
    ) -> None:
        """``work`` has the others' open cells, and ``due`` when each robot should be home."""
        if self._trip and self._trip.peer not in work:
            self._trip = None
        if self._trip or not work:
            return
        metres = dijkstra(self._floor.graph, indices=here)
        there = {k: float(metres[cells].min()) / speed for k, cells in work.items()}
        spare = {
            k: due[k] - now - there[k] - float(self._from_home[cells].min()) / speed
            for k, cells in work.items()
            if may_help and due[k] > self._helped.get(k, -math.inf) + _WORTH_A_TRIP
        }
        late = _LATE * max(due.values()) + _GRACE
        overdue = [
            k
            for k in work
            if now > max(late, self._looked_at.get(k, 0.0) + _GRACE) + _STAGGER * there[k]
        ]
        if spare and max(spare.values()) > _WORTH_A_TRIP:
            peer = max(spare, key=spare.__getitem__)
            self._helped[peer] = due[peer]
            self._trip = _Trip(peer, Search(self._floor, work[peer], self._reach), False, due[peer])
        elif overdue:
            peer = min(overdue, key=there.__getitem__)
            places = (
                work[peer] if self._is_next_door(peer) else np.append(work[peer], self._homes[peer])
            )
            # However it is held up, it gives up in the time that it would take to sweep them.
            longest = (3 * metres[places].max() + len(places) * self._floor.cell_size) / speed
            search = Search(self._floor, places, self._reach)
            self._trip = _Trip(peer, search, True, now + _GRACE + longest)

    def destination(
        self, now: float, period: float, here: int, near: Collection[int], unreachable: Set[int]
    ) -> tuple[int, int | None]:
        """The cell to drive to, and perhaps an overdue robot whose cells this one must now take."""
        self.not_found.difference_update(near)
        if (trip := self._trip) is None:
            return self._home, None
        target = trip.search.next_target(here, unreachable)
        trip.heard_for += period * (trip.peer in near)
        searching = trip.peer in near or target is not None
        if searching and trip.heard_for < _CONTACT and now < trip.until:
            return (here if target is None else target), None
        self._trip, again = None, trip.peer in self._looked_at or self._is_next_door(trip.peer)
        if not trip.overdue:
            return self._home, None
        # One whose home is far may itself be out to look for another, and gets a second chance.
        self._looked_at[trip.peer] = now
        if not trip.heard_for:
            self.not_found.add(trip.peer)
        return self._home, trip.peer if again else None

    def _is_next_door(self, peer: int) -> bool:
        """Whether it would have been heard, had it come home."""
        waypoints = self._floor.waypoints
        return math.dist(waypoints[self._home], waypoints[self._homes[peer]]) < self._reach

    @cached_property
    def _from_home(self) -> Floats:
        return np.asarray(dijkstra(self._floor.graph, indices=self._home))
