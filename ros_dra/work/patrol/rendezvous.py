"""Rendezvous: make robots whose territories touch come within radio range.

At the optimum all laps take the same time, so two neighbours can stay out of step for ever. A robot
that needs to reach another therefore makes a trip to it. It first searches the other's territory,
which is quick if the radio reaches far. Then it waits on one of that robot's cells, which works
however short the range is, because a robot on patrol passes all its cells. Of two neighbours only
the one with more cells lengthens its waits, so a cycle of waiting robots cannot deadlock.
docs/guarantees.md derives the bound that follows.

A robot whose radio works well, and which would cover for one that it cannot find, does not wait.
Where the radio reaches far but loses most packets, a first trip has a wait only if no news of the
other robot comes through the team.
"""

import math
from collections.abc import Mapping, Set
from typing import NamedTuple

from ros_dra.territory.connectivity import reachable
from ros_dra.territory.handover import NOBODY
from ros_dra.work.intent import Behaviour, GoTo, Intent, Situation, Sweep
from ros_dra.work.trip import Trip, distances, sure_range
from ros_dra.work.work import Work

Laps = Mapping[int, float]

# In laps.
OVERDUE = 3.0
"""A neighbour not met for this long is sought."""
WAIT = 1.5
"""The n-th wait in a row for one robot lasts n times this."""
SEARCH = 0.5
"""The longest search."""
AWAY = 0.5
"""A robot patrols a whole lap after trips and hand-overs that add up to this, or a failed trip."""
SOON = 0.25
"""Replaces OVERDUE while two robots are well out of balance."""
LATER = 1.25
"""Replaces it while they are slightly so. By then they will have met, if their tours let them."""

PATROL_TO_RENDEZVOUS_RATIO = 16
"""After a routine trip a robot patrols this many times as long, or a lap, before the next."""

SHORT_RADIO = 5.0
"""In cells. With less range than this, a search is little quicker than a lap."""

# In steps.
_JUST_MET = 6


class _Search(NamedTuple):
    trip: Trip
    began: float
    lap: float
    """The longer of the two robots' laps."""
    urgent: bool
    overdue: bool
    waits: int
    """Which wait in a row for this robot it is, or 0 if the trip has none."""


class Rendezvous(Behaviour):
    """Decides when a robot leaves its tour to find another, and where it goes.

    A trip costs a body more than a point, so a body is thrifty. It counts news that comes through
    others as a meeting, doubles the time between trips that settle nothing, up to four times, and
    sets out from near the border.
    """

    def __init__(self, work: Work) -> None:
        self.missed_at: dict[int, float] = {}
        """When a whole trip to each robot last failed."""
        self.found = NOBODY, -math.inf
        """The last robot that it had something to settle with and has found, and when."""
        self._work = work
        self._view = work.view
        self._reaches_far = work.view.team.radio_range >= SHORT_RADIO * work.floor.cell_size
        self._idle_trips: dict[int, int] = {}
        self._failures: dict[int, tuple[int, float, float]] = {}  # how many, when, when to retry
        self._rest_until = self._home_until = self._home_since = self._away_for = 0.0
        self._lap = math.inf
        self._search: _Search | None = None

    @property
    def waits(self) -> bool:
        """Whether a search that fails is followed by a wait."""
        return self._view.peers.lossy or not (self._view.team.cover and self._reaches_far)

    @property
    def may_leave_tour(self) -> bool:
        """However much there is to settle, cells and waiting robots must get their turn."""
        return self._view.now >= self._home_until

    def count_away(self, seconds: float) -> None:
        """Note some seconds off the tour."""
        if (now := self._view.now) - seconds > self._home_since + self._lap:
            self._away_for = 0.0
        self._away_for, self._home_since = self._away_for + seconds, now
        if self._away_for > AWAY * self._lap:
            self._away_for, self._home_until = 0.0, now + self._lap

    def choose(
        self, here: int, laps: Laps, urgent: Set[int], uneven: Laps, overdue: Set[int]
    ) -> None:
        """End a trip that is needless now, or begin one.

        ``laps`` has the lap times of this robot and of those worth meeting. ``uneven`` has those
        with whom there is something to settle, and the laps for which that can wait. The
        ``overdue`` come before all others.
        """
        work, now, met_at = self._work, self._view.now, self._view.roster.met_at
        self._lap, ownership = laps[self._view.robot], work.handover.swept
        self._failures = {k: its for k, its in self._failures.items() if its[1] >= met_at[k]}
        if search := self._search:
            peer = search.trip.peer
            if met_at[peer] > search.began and (peer in urgent or peer in uneven or search.urgent):
                self.found = peer, now
            if met_at[peer] > search.began or peer not in (overdue if search.overdue else laps):
                self.interrupted()
            return
        if work.requesting != NOBODY or not (overdue or self.may_leave_tour):
            return
        if overdue:
            laps, urgent = {peer: laps[peer] for peer in overdue}, overdue
        for peer in (*urgent, *uneven):
            self._idle_trips.pop(peer, None)
        due = [
            peer
            for peer, lap in laps.items()
            if peer != self._view.robot
            and (peer not in self._failures or now >= self._failures[peer][2])
            and now - met_at[peer] > _JUST_MET * self._view.team.period
            and (peer in urgent or self._is_due(now, here, peer, lap, uneven.get(peer)))
        ]
        unreachable = work.ways.unreachable
        cells = {k: its for k in due if len(its := reachable(ownership.owned(k), unreachable))}
        if not cells:
            return
        if pressing := [peer for peer in cells if peer in urgent]:
            peer = min(pressing, key=lambda k: distances(self._work.floor, here, cells[k]).min())
        else:
            peer = min(cells, key=met_at.__getitem__)
        lap = max(laps[peer], self._lap)
        waits = self._waits(now, peer, lap)
        wait = (waits if self._leads(peer) else min(waits, 1)) * WAIT * lap
        trip = Trip(work, peer, cells[peer], SEARCH * lap, wait)
        self._search = _Search(trip, now, lap, peer in urgent and not overdue, bool(overdue), waits)

    def wants_wheel(self, situation: Situation) -> bool:
        return self._search is not None and situation.cell is not None

    def steer(self, situation: Situation) -> Intent:
        assert self._search
        trip = self._search.trip
        target = trip.step(situation.here, self._work.handover.swept.owned(trip.peer))
        if target is None:
            self._fail(situation.now, self._search)
        return Sweep() if target is None else GoTo(target, "looking for a neighbour")

    def interrupted(self) -> None:
        """The trip ends, and says nothing of the other robot."""
        if self._search:
            trip, self._search, now = self._search.trip, None, self._view.now
            self._idle_trips[trip.peer] = self._idle_trips.get(trip.peer, 0) + 1
            self._rest_until = now + min(PATROL_TO_RENDEZVOUS_RATIO * trip.seconds, self._lap)
            self.count_away(trip.seconds)

    def _is_due(self, now: float, here: int, peer: int, lap: float, can_wait: float | None) -> bool:
        """Whether it is time for a trip that is not urgent."""
        lap, apart = max(lap, self._lap), now - self._view.roster.met_at[peer]
        laps, ownership = can_wait or OVERDUE, self._work.handover.swept
        if self._work.body and can_wait is None:
            apart = min(apart, now - self._view.roster.heard_at[peer])
            laps *= 2 ** min(self._idle_trips.get(peer, 0), 2)
        if not self._leads(peer):
            laps *= 2
        if apart <= laps * lap or now < self._rest_until:
            return False
        # Within one more lap its tour passes the border, from where the trip is short.
        can_pick_its_time = self._work.body and laps > 2 * SOON and apart < laps * lap + self._lap
        if can_pick_its_time and ownership.sizes[peer]:
            metres = distances(self._work.floor, here, ownership.owned(peer)).min()
            return bool(metres <= sure_range(self._work) / 2)
        return True

    def _fail(self, now: float, search: _Search) -> None:
        peer, waits = search.trip.peer, search.waits
        if waits:
            self._view.roster.not_found.add(peer)
        if waits or not self.waits:
            self.missed_at[peer] = now
        # The pauses outgrow the waits, so a robot that is gone costs ever less of the time.
        retry_at = now + (2 * waits**2 or SOON) * search.lap
        self._failures[peer] = self._failures.get(peer, (0,))[0] + 1, now, retry_at
        self.interrupted()
        if not search.overdue:
            self._away_for, self._home_until = 0.0, now + self._lap

    def _waits(self, now: float, peer: int, lap: float) -> int:
        if not self.waits:
            return 0
        failures, heard_at = self._failures.get(peer, (0,))[0], self._view.roster.heard_at[peer]
        if not self._leads(peer):
            return max(0, failures - 1)
        # By stale maps both may lead, and would each wait on the other's floor.
        is_heard_of = heard_at and now < heard_at + OVERDUE * lap
        return (
            failures
            if is_heard_of and self._view.peers.lossy and self._reaches_far
            else failures + 1
        )

    def _leads(self, peer: int) -> bool:
        sizes, robot = self._work.handover.swept.sizes, self._view.robot
        return bool((sizes[robot], robot) > (sizes[peer], peer) or not sizes[robot])
