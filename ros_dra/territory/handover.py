"""Every change that one robot makes to its ownership map."""

import numpy as np

from ros_dra.arrays import Ints
from ros_dra.floor.cell_graph import Floor
from ros_dra.territory.connectivity import connected_components, side_pairs
from ros_dra.territory.ownership import OwnershipMap, Runs, author_of, loads, owner_of


class Handover:
    """One robot's ownership map."""

    def __init__(self, floor: Floor, robot: int, ownership: OwnershipMap) -> None:
        self.ownership = ownership
        self.absent: frozenset[int] = frozenset()
        """The robots whose floor others cover. This one may be among them."""
        self._swept = ownership, self.absent, ownership
        self.floor = floor
        self._robot = robot
        self._territory = ownership, ownership.assigned_to(robot)
        self._accepted_for: object = None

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

    def accept_cells(self, retired: frozenset[int], within: Ints | None = None) -> None:
        """Accept what was given to this robot, and claim what the retired have left near it.

        Gifts that are not ``within`` some cells are left to their authors for now.
        """
        ownership, robot, territory = self.ownership, self._robot, self.territory
        terms = retired, self.absent, None if within is None else within.tobytes()
        if robot in self.absent or self._accepted_for == (ownership, terms):
            return
        taken = territory[author_of(territory.entries) != robot].cells()
        taken = taken if within is None else np.intersect1d(taken, within)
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
        self._accepted_for = self.ownership, terms

    def give(self, peer: int, cells: Ints) -> None:
        """Pass on those of some cells that this robot owns. A covered cell must be taken."""
        if len(own := cells[self.ownership.owners_of(cells) == self._robot]):
            self.ownership = self.ownership.written(self._robot, own, peer)

    def take(self, cells: Ints) -> None:
        """Make cells its own."""
        if len(cells):
            self.ownership = self.ownership.written(self._robot, cells, self._robot)

    def take_over(self, cells: Ints) -> None:
        """The same, but a cell whose owner is absent is only covered: it keeps that owner."""
        if len(cells):
            owners = self.ownership.owners_of(cells)
            owners[~np.isin(owners, list(self.absent))] = self._robot
            self.ownership = self.ownership.written(self._robot, cells, owners)
