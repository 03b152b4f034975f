"""The cells and the peers that obstacles cut off from a robot."""

import math
from collections.abc import Container, Mapping

import numpy as np

from ros_dra.arrays import Ints
from ros_dra.motion.stall import STUCK
from ros_dra.team.packets import MemberRecord
from ros_dra.territory.handover import Handover
from ros_dra.territory.summary import NOBODY, Contact
from ros_dra.tours.ages import Ages
from ros_dra.tours.planning import FEWEST_CELLS
from ros_dra.tours.ways import Ways

_SHORT_OF = 0.95  # of the shares; the cells under an obstacle are no reason to move borders


class CutOff:
    """A peer's place comes from its heartbeats, so nothing is added to the wire."""

    def __init__(self, ways: Ways, handover: Handover) -> None:
        self.room = math.inf
        """The most cells that it can hold."""
        self._ways = ways
        self._handover = handover
        self._peer_cells: dict[int, int] = {}
        self._cells: tuple[object, tuple[int, ...]] = None, ()
        self._found_at: dict[int, float] = {}
        self._cramped_since = math.inf

    @property
    def cells(self) -> tuple[int, ...]:
        """Those of its territory."""
        if not self._ways.unreachable:
            return ()
        unreachable, territory = self._ways.unreachable, self._handover.territory
        if self._cells[0] != (inputs := (territory, unreachable)):
            cells = territory.cells().tolist()
            self._cells = inputs, tuple(cell for cell in cells if cell in unreachable)
        return self._cells[1]

    def follow(self, ages: Ages) -> None:
        """Keep ``unswept`` up to date."""
        if self.cells or self._found_at:
            own = set(self._handover.territory.cells().tolist())
            before = {k: at for k, at in self._found_at.items() if k in own and ages.made[k] < at}
            self._found_at = before | dict.fromkeys(self.cells, ages.now)

    @property
    def unswept(self) -> Ints:
        """With those that were cut off, and are yet to be swept again.

        An obstacle is forgotten now and then, so as to be looked at. That must not move borders.
        """
        return np.fromiter(self._found_at, np.int64)

    def find_room(self, now: float, robot: int, members: Mapping[int, MemberRecord]) -> None:
        """Limit ``room`` to its part of the cells on its side, if that is well short of its share.

        Robots that have not seen the obstacle must be told, or they would pass cells towards this
        one for ever, and its neighbours would pass them back. It works only if all on this side
        say so, and on the larger side some may never come near the obstacle.
        """
        ways, room, floor = self._ways, math.inf, self._handover.floor
        if not ways.unreachable.isdisjoint(self._peer_cells.values()):
            beside = {k for k, cell in self._peer_cells.items() if cell not in ways.unreachable}
            beside = (beside - self._handover.absent | {robot}) & members.keys()
            shares = sum(members[k].share for k in beside)
            beyond = np.fromiter(ways.unreachable.difference(self.cells), np.int64)
            cells = floor.total_weight - floor.weights(beyond[beyond < len(floor)]).sum()
            short = min(_SHORT_OF * shares / floor.cell_size**2, floor.total_weight / 2)
            if robot in beside and cells < short:
                room = max(math.ceil(cells * members[robot].share / shares), 1)
        self._cramped_since = min(self._cramped_since, now) if room < math.inf else math.inf
        self.room = room if now > self._cramped_since + STUCK else math.inf

    def hand_over(self, contacts: Mapping[int, Contact], takers: Container[int]) -> frozenset[int]:
        """Give each taker beyond an obstacle the cells on its side. Return all robots beyond one.

        No other border may move between them, or the one with less to do would be given ever more
        cells that it cannot reach.
        """
        ways, beyond = self._ways, set()
        for peer, contact in contacts.items():
            if contact.summary.cell != NOBODY:
                self._peer_cells[peer] = contact.summary.cell
        for peer, cell in self._peer_cells.items() if ways.unreachable else ():
            its = ways.region_of(cell) if cell in ways.unreachable else np.zeros(0, np.int64)
            if len(its := its[its < len(self._handover.floor)]) >= FEWEST_CELLS:
                beyond.add(peer)
                if peer in contacts and contacts[peer].mutual and peer in takers:
                    self._handover.give(peer, its)
        return frozenset(beyond)
