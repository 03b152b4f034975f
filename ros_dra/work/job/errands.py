"""Where a robot goes that has swept all its own cells: to help another, or to check on it.

A robot whose cells are not known to be done by the time that all should be home is overdue. It may
be home, and out of range, or slow, or dead. So the nearest robot looks for it, and only if that
fails sweeps those cells itself.
"""

import math

import numpy as np
from scipy.sparse.csgraph import dijkstra

from ros_dra.arrays import Ints
from ros_dra.territory.ownership import owner_of
from ros_dra.work.intent import Behaviour, GoTo, Intent, Situation
from ros_dra.work.trip import Trip, sure_range
from ros_dra.work.work import Work

# In seconds.
IDLE = 0.01
"""The least that a robot says it has left, until it knows that the job is complete."""
_WORTH_A_TRIP = 25.0  # of the other's work, left by the time that a helper could be there and home
_GRACE = 20.0
_CONTACT = 6.0  # in which two robots have told each other what they know, and shared their work
_LATE = 1.2  # times the latest finish that it knows of
_STAGGER = 2.0  # times its way to the overdue robot's cells, so that the nearest goes first


class Errands(Behaviour):
    """Call ``choose`` now and then, while the robot has nothing to do."""

    def __init__(self, work: Work, home: int) -> None:
        self._work = work
        self._home = home
        self._began = work.view.now
        self._trip: Trip | None = None
        self._checking = False
        self._heard_for = 0.0
        self._helped: dict[int, float] = {}
        self._missed_at: dict[int, float] = {}
        self._looked_at: dict[int, float] = {}

    def choose(self, here: int, first_finish: float, may_help: bool) -> None:
        """``first_finish`` is when this robot first expected to be home."""
        view, floor, now = self._work.view, self._work.floor, self._work.view.now
        cells = self._work.ages.open_among(np.arange(len(floor)))
        owners = owner_of(self._work.handover.ownership.entries[cells])
        others = sorted(set(owners.tolist()) - {view.robot} - view.roster.paused)
        if not (work := {k: cells[owners == k] for k in others}):
            return
        due = {k: self._due_home(k, first_finish) for k in others}
        speed = self._work.ways.costs.speed / self._work.navigator.timer.so_far
        metres, from_home = dijkstra(floor.graph, indices=[here, self._home])
        there = {k: float(metres[its].min()) / speed for k, its in work.items()}
        spare = {
            k: due[k] - now - there[k] - float(from_home[its].min()) / speed
            for k, its in work.items()
            if may_help and due[k] > self._helped.get(k, -math.inf) + _WORTH_A_TRIP
        }
        late = self._began + _LATE * (max(first_finish, *due.values()) - self._began) + _GRACE
        look_at = {k: max(late, self._looked_at.get(k, 0.0) + _GRACE) for k in others}
        if spare and max(spare.values()) > _WORTH_A_TRIP:
            peer = max(spare, key=spare.__getitem__)
            self._helped[peer] = due[peer]
            self._trip, self._checking = Trip(self._work, peer, work[peer], due[peer] - now), False
        elif overdue := [k for k in others if now > look_at[k] + _STAGGER * there[k]]:
            peer = min(overdue, key=there.__getitem__)
            places = work[peer]
            if not self._is_next_door(peer):
                places = np.append(places, view.team.homes[peer])
            # However it is held up, it gives up in the time that it would take to sweep them.
            longest = (3 * metres[places].max() + len(places) * floor.cell_size) / speed
            self._trip, self._checking = Trip(self._work, peer, places, _GRACE + longest), True
        self._heard_for = 0.0

    def wants_wheel(self, situation: Situation) -> bool:
        return self._trip is not None

    def steer(self, situation: Situation) -> Intent:
        trip, view = self._trip, self._work.view
        assert trip
        cells = self._work.ages.open_among(self._work.handover.ownership.owned(trip.peer))
        target = trip.step(situation.here, cells)
        near = trip.peer in view.contacts and view.contacts[trip.peer].mutual
        self._heard_for += view.team.period * near
        searching = (near or target is not None) and trip.seconds < trip.search
        needless = trip.peer in view.roster.paused or not len(cells)
        if needless or not searching or self._heard_for >= _CONTACT:
            self._trip = None
            if self._checking and not needless:
                self._give_up_on(trip.peer, cells)
            elif not (needless or self._heard_for):
                self._missed_at[trip.peer] = view.now
        why = "checking on a late robot" if self._checking else "going to help"
        return GoTo(situation.here if target is None else target, why)

    def interrupted(self) -> None:
        """A check goes on afterwards, or robots that give way to each other would never end one."""
        self._trip = self._trip if self._checking else None

    def _due_home(self, peer: int, first_finish: float) -> float:
        """What it said of its time to finish lapses once it was not found at its work."""
        view = self._work.view
        if self._missed_at.get(peer, 0.0) > view.roster.heard_at[peer]:
            return min(self._missed_at[peer], first_finish)
        since = view.roster.known_at(peer)
        record = view.membership.members.get(peer)
        return since + record.lap if record and record.lap > IDLE else max(since, first_finish)

    def _give_up_on(self, peer: int, its_cells: Ints) -> None:
        """One whose home is far may itself be out to look for another, and gets a second chance."""
        if peer in self._looked_at or self._is_next_door(peer):
            self._work.handover.take(its_cells)
        self._looked_at[peer] = self._work.view.now
        if not self._heard_for:
            self._work.view.roster.not_found.add(peer)

    def _is_next_door(self, peer: int) -> bool:
        """Whether it would have been heard, had it come home."""
        waypoints, its_home = self._work.floor.waypoints, self._work.view.team.homes[peer]
        return math.dist(waypoints[self._home], waypoints[its_home]) < sure_range(self._work)
