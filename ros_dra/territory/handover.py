"""The hand-over of cells between robots: every change that one makes to its ownership map.

``handover_states`` shows the exchange of messages.
"""

import zlib
from collections import deque
from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np

from ros_dra.arrays import Ints
from ros_dra.floor.cell_graph import Floor
from ros_dra.territory.bisection import repartition
from ros_dra.territory.connectivity import connected_components, side_pairs
from ros_dra.territory.handover_states import TRANSITIONS, HandoverEvent, HandoverState
from ros_dra.territory.ownership import OwnershipMap, Runs, author_of, loads, owner_of

NOBODY = -1

# In steps.
FRESH = 2  # only a peer heard this lately is asked
_CATCH_UP = 4  # the longest wait for third robots' entries, before splitting without them
_GIVE_UP = 60

_REMEMBERED = 32  # repartitions


class TerritorySummary(NamedTuple):
    """What a robot reports of its territory in every heartbeat."""

    cell: int
    """Where it is, or NOBODY if it does not know."""
    digest: int
    territory_hash: int
    requesting: int
    accepting: int
    """The robot itself, while it cannot write its journal and so can take no cells."""


class Contact(NamedTuple):
    """A peer heard lately: its last summary, that summary's age, and whether it hears us too."""

    summary: TerritorySummary
    age: int
    mutual: bool


class Handover:
    """One robot's ownership map, and its side of the hand-overs that change it."""

    def __init__(self, floor: Floor, robot: int, ownership: OwnershipMap) -> None:
        self.ownership = ownership
        self.state = HandoverState.IDLE
        self.partner = NOBODY
        """The robot to stay in range of."""
        self.absent: frozenset[int] = frozenset()
        """The robots whose floor others cover. This one may be among them."""
        self._swept = ownership, self.absent, ownership
        self.floor = floor
        self._robot = robot
        self._territory = ownership, ownership.assigned_to(robot)
        self._waited = 0
        self._timed_out_peer = NOBODY
        self._tried: deque[tuple[int, int, int, int]] = deque(maxlen=_REMEMBERED)
        self._epoch = 0
        self._accepted_for: object = None
        self._futile: dict[int, tuple[int, int]] = {}

    @property
    def requesting(self) -> int:
        """The robot with which this one has asked to move a border, or NOBODY."""
        requested = self.state in (HandoverState.REQUESTING, HandoverState.WRITTEN)
        return self.partner if requested else NOBODY

    @property
    def accepting(self) -> int:
        """The robot whose request this one has accepted, or NOBODY."""
        return self.partner if self.state == HandoverState.ACCEPTING else NOBODY

    @property
    def swept(self) -> OwnershipMap:
        """Who sweeps each cell. Borders move on this map."""
        if self._swept[:2] != (self.ownership, self.absent):
            self._swept = self.ownership, self.absent, self.ownership.as_swept(self.absent)
        return self._swept[2]

    @property
    def size(self) -> int:
        """Of the cells that this robot sweeps, with each counted by its priority."""
        return int(loads(self.floor, self.swept)[self._robot])

    def futile(self) -> frozenset[int]:
        """The robots with which no better split was found, while both territories stay."""
        return frozenset(
            k for k, hashes in self._futile.items() if hashes == self._territory_hashes(k)
        )

    def untried(self, repartitions: Mapping[int, int], epoch: int) -> dict[int, int]:
        """The repartitions that it has not made before, in this epoch and from just these sizes.

        Two robots that know different things could otherwise undo each other's changes for ever.
        """
        self._epoch = epoch
        return {k: n for k, n in repartitions.items() if self._mark(k, n) not in self._tried}

    @property
    def territory(self) -> Runs:
        """The entries of the cells to sweep. It is the same object until one of them changes."""
        seen, territory = self._territory
        if seen is not self.ownership:
            latest = self.ownership.assigned_to(self._robot)
            self._territory = self.ownership, territory if latest.same_as(territory) else latest
        return self._territory[1]

    @property
    def covering(self) -> tuple[int, ...]:
        """The absent robots whose cells this robot sweeps."""
        if not self.absent or self._robot in self.absent:
            return ()
        return tuple(sorted(self.absent.intersection(owner_of(self.territory.entries).tolist())))

    def unaccepted(self) -> set[int]:
        """The robots that have yet to be seen accepting cells from this one."""
        return set(owner_of(self.territory.entries).tolist()) - {self._robot} - self.absent

    def accept_cells(self, retired: frozenset[int]) -> None:
        """Accept what was given to this robot, and claim what the retired have left near it."""
        ownership, robot, territory = self.ownership, self._robot, self.territory
        if robot in self.absent or self._accepted_for == (ownership, retired, self.absent):
            return
        taken = territory[author_of(territory.entries) != robot].cells()
        if any(ownership.sizes[other] for other in retired):
            owners = owner_of(ownership.entries)
            gone = [robot, *retired, *self.absent]  # any other author covers them, and claims them
            orphan = np.isin(owners, list(retired)) & np.isin(author_of(ownership.entries), gone)
            first, second = side_pairs(self.floor)
            near = orphan & (author_of(ownership.entries) == robot) | orphan.all()
            near[first[orphan[first] & (owners[second] == robot)]] = True
            piece = connected_components(first, second, orphan.astype(np.int64))
            taken = np.union1d(taken, np.flatnonzero(np.isin(piece, piece[near])))
        self.take(taken)
        self._accepted_for = self.ownership, retired, self.absent

    def give(self, peer: int, cells: Ints) -> None:
        """Pass on those of some cells that this robot sweeps, with no request."""
        if len(own := cells[self.swept.owners_of(cells) == self._robot]):
            self.ownership = self.ownership.written(self._robot, (own, peer))

    def take(self, cells: Ints) -> None:
        """Make cells its own, with no request."""
        if len(cells):
            self.ownership = self.ownership.written(self._robot, (cells, self._robot))

    def cover(self, cells: Ints) -> None:
        """Go on duty for cells, and leave their owners as they are."""
        if len(cells):
            owners = self.ownership.owners_of(cells)
            self.ownership = self.ownership.written(self._robot, (cells, owners))

    def step(self, contacts: Mapping[int, Contact], wanted: Mapping[int, int], fresh: int) -> None:
        """Take one step in accepting a request, making one, or moving the border."""
        requesters = [k for k, c in contacts.items() if c.summary.requesting == self._robot]
        if self.partner not in requesters:
            self._fire(HandoverEvent.REQUEST_STOPPED)
        if requesters and (first := min(requesters)) < self._robot:
            self._fire(HandoverEvent.PRIOR_REQUEST_HEARD, first)
        elif requesters:
            self._fire(HandoverEvent.REQUEST_HEARD, first)
        if self.partner not in contacts:
            self._fire(HandoverEvent.PARTNER_LOST)

        if self.state == HandoverState.IDLE:
            self._request_one(contacts, wanted, fresh)
        elif self.state != HandoverState.ACCEPTING:
            self._continue_request(contacts[self.partner], wanted.get(self.partner))

    def _fire(self, event: HandoverEvent, partner: int = NOBODY) -> None:
        state = TRANSITIONS.get((self.state, event))
        if state is None:
            return
        self.state = state
        if state != HandoverState.WRITTEN:
            self.partner, self._waited = partner, 0

    def _request_one(
        self, contacts: Mapping[int, Contact], wanted: Collection[int], fresh: int
    ) -> None:
        near = [k for k in wanted if k in contacts and contacts[k].mutual]
        near = [k for k in near if contacts[k].age <= fresh]
        near.sort(
            key=lambda k: (k == self._timed_out_peer, contacts[k].summary.accepting != NOBODY)
        )
        if near:
            self._fire(HandoverEvent.WANTS_NEW_BORDER, near[0])

    def _continue_request(self, contact: Contact, wanted: int | None) -> None:
        summary, peer = contact.summary, self.partner
        self._waited += 1
        agreed = summary.territory_hash == self.ownership.territory_hash(peer)
        caught_up = summary.digest == self.ownership.digest or self._waited > _CATCH_UP
        if self._waited > _GIVE_UP:
            self._timed_out_peer = peer
            self._fire(HandoverEvent.PARTNER_LOST)
        elif self.state == HandoverState.WRITTEN:
            if agreed and peer not in self.unaccepted():
                self._fire(HandoverEvent.BORDER_ACKNOWLEDGED)
        elif wanted is None:
            self._fire(HandoverEvent.NO_LONGER_WANTED)
        elif summary.accepting == self._robot and agreed and caught_up:
            self._split(peer, wanted)
            self._fire(HandoverEvent.BORDER_WRITTEN)

    def _split(self, peer: int, wanted: int) -> None:
        """A covered cell cannot be given, since it must keep its owner. The peer takes it."""
        robot, ownership, mine = self._robot, self.ownership, self.swept.owned(self._robot)
        if wanted != self.size:
            self._tried.append(self._mark(peer, wanted))
        kept: Ints = repartition(self.floor, mine, self.swept.owned(peer), wanted)
        given = np.setdiff1d(mine, kept)
        given = given[ownership.owners_of(given) == robot]
        if not len(given) and np.isin(kept, mine).all():
            self._futile[peer] = self._territory_hashes(peer)
        else:
            # Writing all of the territory anew, not just the change, keeps it a few long runs.
            owners = ownership.owners_of(kept)
            owners[owners == peer] = robot
            self.ownership = ownership.written(robot, (kept, owners), (given, peer))

    def _mark(self, peer: int, wanted: int) -> tuple[int, int, int, int]:
        return self._epoch, zlib.crc32(self.swept.sizes.tobytes()), peer, wanted

    def _territory_hashes(self, peer: int) -> tuple[int, int]:
        return self.swept.territory_hash(self._robot), self.swept.territory_hash(peer)
