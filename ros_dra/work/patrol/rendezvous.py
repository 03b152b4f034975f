"""Rendezvous: make robots whose territories touch come within radio range.

At the optimum all laps take the same time, so two neighbours can stay out of step for ever. A robot
that needs to reach another therefore makes a trip to it. It first searches the other's territory,
which is quick if the radio reaches far. Then it waits on one of that robot's cells, which works
however short the range is, because a robot on patrol passes all its cells. Of two neighbours only
the one with more cells lengthens its waits, so a cycle of waiting robots cannot deadlock.

A robot whose radio works well, and which would cover for one that it cannot find, does not wait.
Where the radio reaches far but loses most packets, a first trip has a wait only if no news of the
other robot comes through the team.

With a range under five cells, while most packets are lost, or with ``cover: false``, a search is
followed by a wait, which gives a bound. Take two running robots whose territories touch: A with
more cells, and B. Let L be the longest lap in the team, and d the most neighbours that a robot has.
Assume that two robots hear each other when one drives over the spot where the other stands.

1. When A has not met B for 3L, it sets out on a trip. It serves its longest unmet neighbour first,
   so at most d - 1 other trips come before.
2. It searches B's territory for at most 0.5L, drives to one of B's cells in at most L, and waits
   there for 1.5L. It then patrols for at most L before its next trip.
3. On patrol, B passes each of its cells within L.

So if B is on patrol, they meet within (3 + 4d) L, whatever the range. With five cells or more, at
heavy loss, a first trip has no wait while news of B comes through others. A then waits on its
second.

B may be away itself. The n-th wait in a row lasts 1.5nL, and comes after a pause of 2(n - 1)^2 L.

4. After trips and hand-overs that add up to 0.5L, a robot patrols a whole lap. So B passes A within
   1.5L plus its own longest trip.
5. Only the larger of two neighbours ever waits longer than 1.5L, so the trips of a robot with no
   smaller neighbour take at most 3L, and it passes within 4.5L. Each robot further up a chain of
   ever larger neighbours adds a search, a drive and step 4's 1.5L: at most 3L.

With a chain of k robots below B, it passes within (4.5 + 3k) L, so wait number 2k + 3 cannot fail.
In all, the time between meetings is at most

    3L + the sum, for n from 1 to 2k + 3, of (2(n - 1)^2 + d (2.5 + 1.5n)) L

A trip costs a body more than a point, so a body makes fewer. While two neighbours have nothing to
settle, news of one that comes through other robots counts as a meeting, and the 3L of step 1
doubles after each trip, up to 12L. It sets out up to a lap later, from near the border. Its bound
is therefore 10L longer, and is on the time between news.
"""

import math
from collections.abc import Mapping, Set
from typing import NamedTuple

from ros_dra.territory.connectivity import reachable
from ros_dra.territory.summary import NOBODY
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
