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
from collections.abc import Collection, Mapping
from dataclasses import dataclass

from ros_dra.floor.cell_graph import Floor
from ros_dra.territory.ownership import OwnershipMap
from ros_dra.work.search import Search, best_vantage, distances, reachable, sure_range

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
_STAY = 40
_JUST_MET = 6


@dataclass
class _Trip:
    peer: int
    search: Search
    wait: float
    """How long to wait after the search, in seconds."""
    began: float
    lap: float
    """The longer of the two robots' laps."""
    overdue: bool
    waits: int
    """Which wait in a row for this robot it is, or 0 if the trip has none."""
    target: int | None = None
    waiting: bool = False


class Rendezvous:
    """Decides when a robot leaves its tour to find another, and where it goes.

    A trip costs a body more than a point, so a body is ``thrifty``. It counts news that comes
    through others as a meeting, doubles the time between trips that settle nothing, up to four
    times, and sets out from near the border.
    """

    def __init__(
        self,
        floor: Floor,
        robot: int,
        radio_range: float,
        period: float,
        thrifty: bool,
        covers: bool,
    ) -> None:
        self.lossy = False
        """Set it while most packets are lost."""
        self._reaches_far = radio_range >= SHORT_RADIO * floor.cell_size
        self._covers = covers
        self.missed_at: dict[int, float] = {}
        """When a whole trip to each robot last failed."""
        self.absent: set[int] = set()
        """The robots that were waited for in vain. They may have crashed."""
        self.unreachable: frozenset[int] = frozenset()
        """The cells that it cannot drive to."""
        self._floor = floor
        self._robot = robot
        self._sure_range = sure_range(floor, radio_range)
        self._period = period
        self._thrifty = thrifty
        self._idle_trips: dict[int, int] = {}
        self._met_at: dict[int, float] = {}
        self._news_at: dict[int, float] = {}
        self._failures: dict[int, int] = {}
        self._retry_at: dict[int, float] = {}
        self._rest_until = self._home_until = self._home_since = self._away_for = 0.0
        self._lap = math.inf
        self._found = -1, -math.inf
        self._trip: _Trip | None = None

    @property
    def waits(self) -> bool:
        """Whether a search that fails is followed by a wait."""
        return self.lossy or not (self._covers and self._reaches_far)

    def met(self, now: float, peer: int) -> None:
        """Note that a peer and this robot have heard each other."""
        self._met_at[peer] = now
        if self._failures.pop(peer, None):
            del self._retry_at[peer]
            self.absent.discard(peer)

    def has_tried(self, peer: int, since: float) -> bool:
        """Whether it has met a peer since some time, or has looked for it in vain."""
        return max(self._met_at.get(peer, 0), self.missed_at.get(peer, 0)) > since

    def heard_of(self, now: float, peer: int) -> None:
        """Note news of a peer that came through others. It puts off a routine rendezvous."""
        self._news_at[peer] = now

    def choose(
        self,
        now: float,
        here: int,
        ownership: OwnershipMap,
        laps: Mapping[int, float],
        urgent: Collection[int],
        uneven: Mapping[int, float],
        overdue: Collection[int],
        free: bool,
    ) -> None:
        """End a trip, or begin one if ``free``, which means in no hand-over.

        ``laps`` has the lap times of this robot and of those worth meeting. ``uneven`` has those
        with whom there is something to settle, and the laps for which that can wait. The
        ``overdue`` come before all others.
        """
        trip = self._trip
        self._lap = laps[self._robot]
        if trip is not None:
            met = self._met_at.get(trip.peer, -1) > trip.began
            if met or trip.peer not in laps or (trip.overdue and trip.peer not in overdue):
                self._end_trip(now, trip, found=True)
            return
        if not free or (now < self._home_until and not overdue):
            return
        if overdue:
            laps = {peer: laps[peer] for peer in overdue}
            urgent = overdue
        for peer in (*urgent, *uneven):
            self._idle_trips.pop(peer, None)
        due = [
            peer
            for peer, lap in laps.items()
            if peer != self._robot
            and now >= self._retry_at.get(peer, 0)
            and now - self._met_at.get(peer, 0) > _JUST_MET * self._period
            and (peer in urgent or self._is_due(now, here, ownership, peer, lap, uneven.get(peer)))
        ]
        cells = {k: its for k in due if len(its := reachable(ownership.owned(k), self.unreachable))}
        if cells:
            pressing = [peer for peer in cells if peer in urgent]
            if pressing:
                peer = min(pressing, key=lambda k: distances(self._floor, here, cells[k]).min())
            else:
                peer = min(cells, key=lambda k: self._met_at.get(k, 0))
            lap = max(laps[peer], self._lap)
            waits = self._waits(now, ownership, peer, lap)
            wait = (waits if self._leads(ownership, peer) else min(waits, 1)) * WAIT * lap
            search = Search(self._floor, cells[peer], self._sure_range)
            self._trip = _Trip(peer, search, wait, now, lap, bool(overdue), waits)

    def _is_due(
        self,
        now: float,
        here: int,
        ownership: OwnershipMap,
        peer: int,
        lap: float,
        can_wait: float | None,
    ) -> bool:
        """Whether it is time for a trip that is not urgent."""
        lap, apart = max(lap, self._lap), now - self._met_at.get(peer, 0)
        laps = can_wait or OVERDUE
        if self._thrifty and can_wait is None:
            apart = min(apart, now - self._news_at.get(peer, 0))
            laps *= 2 ** min(self._idle_trips.get(peer, 0), 2)
        if not self._leads(ownership, peer):
            laps *= 2
        if apart <= laps * lap or now < self._rest_until:
            return False
        # Within one more lap its tour passes the border, from where the trip is short.
        can_pick_its_time = self._thrifty and laps > 2 * SOON and apart < laps * lap + self._lap
        if can_pick_its_time and ownership.sizes[peer]:
            return bool(
                distances(self._floor, here, ownership.owned(peer)).min() <= self._sure_range / 2
            )
        return True

    def came_for(self, now: float, peer: int) -> bool:
        """Whether it has left its tour to find this peer, and has hardly turned back yet."""
        trip = self._trip
        found, found_at = (trip.peer, now) if trip else self._found
        return found == peer and now < found_at + _STAY * self._period

    def may_linger(self, now: float) -> bool:
        """Whether it can spend this step beside a hand-over partner. The step counts as away."""
        if self._trip is None and now >= self._home_until:
            self._count_away(now, self._period)
        return now >= self._home_until

    def destination(self, now: float, here: int, ownership: OwnershipMap) -> int | None:
        """The cell to drive to and stop at, or None to patrol."""
        trip = self._trip
        if trip is None:
            return None
        if not trip.waiting:
            trip.target = trip.search.next_target(here, self.unreachable)
            trip.waiting = trip.target is None or now > trip.began + SEARCH * trip.lap
            if trip.waiting:
                trip.target = None
        if trip.waiting:
            cells = reachable(ownership.owned(trip.peer), self.unreachable)
            if trip.wait <= 0 or not len(cells):
                self._fail(now, trip)
                self._end_trip(now, trip, found=False)
                return None
            if trip.target is None or trip.target not in cells:
                trip.target = best_vantage(self._floor, cells, here, self._sure_range)
            # The wait counts from arrival. A robot that cannot get there must give up too.
            trip.wait -= self._period * (1.0 if here == trip.target else 0.1)
        return trip.target

    def _fail(self, now: float, trip: _Trip) -> None:
        peer, waits = trip.peer, trip.waits
        if waits:
            self.absent.add(peer)
        if waits or not self.waits:
            self.missed_at[peer] = now
        self._failures[peer] = self._failures.get(peer, 0) + 1
        # The pauses outgrow the waits, so a robot that is gone costs ever less of the time.
        self._retry_at[peer] = now + (2 * waits**2 or SOON) * trip.lap

    def _end_trip(self, now: float, trip: _Trip, found: bool) -> None:
        self._idle_trips[trip.peer] = self._idle_trips.get(trip.peer, 0) + 1
        self._trip, self._found = None, (trip.peer, now)
        self._rest_until = now + min(PATROL_TO_RENDEZVOUS_RATIO * (now - trip.began), self._lap)
        self._count_away(now, now - trip.began)
        if not (found or trip.overdue):
            self._away_for, self._home_until = 0.0, now + self._lap

    def _count_away(self, now: float, seconds: float) -> None:
        """However much there is to settle, cells and waiting robots must get their turn."""
        if now - seconds > self._home_since + self._lap:
            self._away_for = 0.0
        self._away_for, self._home_since = self._away_for + seconds, now
        if self._away_for > AWAY * self._lap:
            self._away_for, self._home_until = 0.0, now + self._lap

    def _waits(self, now: float, ownership: OwnershipMap, peer: int, lap: float) -> int:
        if not self.waits:
            return 0
        failures = self._failures.get(peer, 0)
        if not self._leads(ownership, peer):
            return max(0, failures - 1)
        # By stale maps both may lead, and would each wait on the other's floor.
        is_heard_of = now < self._news_at.get(peer, -math.inf) + OVERDUE * lap
        return failures if is_heard_of and self.lossy and self._reaches_far else failures + 1

    def _leads(self, ownership: OwnershipMap, peer: int) -> bool:
        sizes = ownership.sizes
        return bool(
            (sizes[self._robot], self._robot) > (sizes[peer], peer) or not sizes[self._robot]
        )
