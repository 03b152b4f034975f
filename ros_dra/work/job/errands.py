"""Where a robot goes that has swept all its own cells: to help another, or to check on it.

A robot whose cells are not known to be done by the time that all should be home is overdue. It may
be home, and out of range, or slow, or dead. So the nearest robot looks for it, and only if that
fails sweeps those cells itself.
"""

import math
from collections.abc import Mapping
from functools import cached_property

import numpy as np
from scipy.sparse.csgraph import dijkstra

from ros_dra.arrays import Floats, Ints
from ros_dra.team.roster import Roster
from ros_dra.team.team_config import TeamConfig
from ros_dra.territory.handover import Handover
from ros_dra.work.intent import Behaviour, GoTo, Intent, Situation
from ros_dra.work.job.open_path import OpenPath
from ros_dra.work.trip import Trip, sure_range

# In seconds.
_WORTH_A_TRIP = 25.0  # of the other's work, left by the time that a helper could be there and home
_GRACE = 20.0
_CONTACT = 6.0  # in which two robots have told each other what they know, and shared their work
_LATE = 1.2  # times the latest finish that it knows of
_STAGGER = 2.0  # times its way to the overdue robot's cells, so that the nearest goes first


class Errands(Behaviour):
    """Call ``choose`` now and then, while the robot has nothing to do."""

    def __init__(
        self, team: TeamConfig, robot: int, roster: Roster, handover: Handover, path: OpenPath
    ) -> None:
        assert team.floor
        self._floor = team.floor
        self._home = team.homes[robot]
        self._homes = team.homes
        self._reach = sure_range(team.floor, team.radio_range)
        self._period = team.period
        self._roster = roster
        self._handover = handover
        self._path = path
        self._trip: Trip | None = None
        self._checking = False
        self._heard_for = 0.0
        self._helped: dict[int, float] = {}
        self._looked_at: dict[int, float] = {}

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
        if not work:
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
            self._set_out(peer, work[peer], due[peer] - now, checking=False)
        elif overdue:
            peer = min(overdue, key=there.__getitem__)
            places = (
                work[peer] if self._is_next_door(peer) else np.append(work[peer], self._homes[peer])
            )
            # However it is held up, it gives up in the time that it would take to sweep them.
            longest = (3 * metres[places].max() + len(places) * self._floor.cell_size) / speed
            self._set_out(peer, places, _GRACE + longest, checking=True)

    def wants_wheel(self, situation: Situation) -> bool:
        return self._trip is not None

    def steer(self, situation: Situation) -> Intent:
        trip, here = self._trip, situation.cell
        assert trip
        assert here is not None
        cells = self._path.progress.open_among(self._handover.ownership.owned(trip.peer))
        target = trip.step(self._period, here, self._path.unreachable, cells)
        near = trip.peer in situation.contacts and situation.contacts[trip.peer].mutual
        self._heard_for += self._period * near
        searching = (near or target is not None) and trip.seconds < trip.search
        if trip.peer in self._roster.paused or not len(cells):
            self._trip = None
        elif not searching or self._heard_for >= _CONTACT:
            self._trip = None
            if self._checking:
                self._give_up_on(situation.now, trip.peer, cells)
        why = "checking on a late robot" if self._checking else "going to help"
        return GoTo(here if target is None else target, why)

    def interrupted(self, now: float) -> None:
        self._trip = None

    def _set_out(self, peer: int, places: Ints, seconds: float, checking: bool) -> None:
        self._trip = Trip(self._floor, self._reach, peer, places, seconds)
        self._checking, self._heard_for = checking, 0.0

    def _give_up_on(self, now: float, peer: int, its_cells: Ints) -> None:
        """One whose home is far may itself be out to look for another, and gets a second chance."""
        if peer in self._looked_at or self._is_next_door(peer):
            self._handover.take(its_cells)
        self._looked_at[peer] = now
        if not self._heard_for:
            self._roster.not_found.add(peer)

    def _is_next_door(self, peer: int) -> bool:
        """Whether it would have been heard, had it come home."""
        waypoints = self._floor.waypoints
        return math.dist(waypoints[self._home], waypoints[self._homes[peer]]) < self._reach

    @cached_property
    def _from_home(self) -> Floats:
        return np.asarray(dijkstra(self._floor.graph, indices=self._home))
