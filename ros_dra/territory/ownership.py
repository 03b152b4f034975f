"""The ownership map: who owns each cell, as one robot knows it.

Each cell has an entry ``(version, owner, author)``, packed into one integer. Where two robots
disagree the larger entry wins, so maps merge to the same result in any order. This is a
last-writer-wins map, a state-based CRDT (Shapiro, Preguica, Baquero and Zawirski, "Conflict-free
replicated data types", 2011). A robot is on duty for the cells that name it as owner or as author.

One rule keeps a robot on duty for every cell: **a robot writes only entries that name itself**. The
largest entry for a cell is then still in the map of the robot that wrote it. To pass a cell on, a
robot names the new owner, and stays on duty as the author. The new owner accepts by naming itself
as both.

A robot **covers** for an absent one by naming itself as the author of that robot's cells. The owner
stays, and accepts them again when it is back.
"""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from ros_dra.arrays import Floats, Ints, Mask
from ros_dra.floor.cell_graph import Floor

MAX_ROBOTS = 2048
BLOCKS = 32
"""Ownership maps are compared in this many blocks of consecutive cells."""

_ROBOT_BITS = 11
_HASH_BITS = 22


@dataclass(frozen=True, eq=False)
class Runs:
    """Part of an ownership map: stretches of consecutive cells that have the same entry."""

    starts: Ints
    lengths: Ints
    entries: Ints

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, which: Ints | Mask | slice) -> "Runs":
        return Runs(self.starts[which], self.lengths[which], self.entries[which])

    def same_as(self, other: "Runs") -> bool:
        """Whether the two hold the same runs."""
        return all(map(np.array_equal, vars(self).values(), vars(other).values()))

    def cells(self) -> Ints:
        """The cells, run after run."""
        offsets = (self.starts + self.lengths - self.lengths.cumsum()).repeat(self.lengths)
        return np.asarray(offsets + np.arange(len(offsets)))


class OwnershipMap:
    """An immutable table of entries. A change makes a new one, so robots can share and keep it."""

    def __init__(self, entries: Ints) -> None:
        self.entries = entries

    @classmethod
    def from_owners(cls, owners: Ints) -> "OwnershipMap":
        """The map that every robot starts from."""
        return cls(_pack(0, owners, owners))

    def owners_of(self, cells: Ints) -> Ints:
        """The owners of some cells."""
        return owner_of(self.entries[cells])

    @cached_property
    def sizes(self) -> Ints:
        """How many cells each robot owns."""
        return np.bincount(self._run_owners, self.runs.lengths, MAX_ROBOTS).astype(np.int64)

    def owned(self, robot: int) -> Ints:
        """A robot's territory."""
        return self.runs[self._run_owners == robot].cells()

    def assigned_to(self, robot: int) -> Runs:
        """The cells that a robot must sweep: its own, and those that it has yet to see accepted."""
        return self.runs[(self._run_owners == robot) | (author_of(self.runs.entries) == robot)]

    @cached_property
    def unaccepting(self) -> frozenset[int]:
        """The robots that own cells which another wrote: as a gift, or to cover for them."""
        owners = self._run_owners
        return frozenset(owners[owners != author_of(self.runs.entries)].tolist())

    def as_swept(self, absent: Collection[int]) -> "OwnershipMap":
        """The map with the author as owner, wherever the owner is absent. It is only read."""
        if self.unaccepting.isdisjoint(absent):
            return self
        runs, authors = self.runs, author_of(self.runs.entries)
        covered = np.isin(self._run_owners, list(absent))
        entries = np.where(covered, _pack(0, authors, authors), runs.entries)
        return OwnershipMap(entries.repeat(runs.lengths))

    def written(self, author: int, cells: Ints, owners: Ints | int) -> "OwnershipMap":
        """Give some cells a new version, written by ``author``."""
        version = version_of(self.entries[cells]).max(initial=0) + 1
        entries = self.entries.copy()
        entries[cells] = _pack(version, owners, author)
        return OwnershipMap(entries)

    def merged(self, runs: Runs) -> "OwnershipMap":
        """Merge in part of another map. Returns ``self`` if none of it is newer."""
        cells, offered = runs.cells(), runs.entries.repeat(runs.lengths)
        newer = offered > self.entries[cells]
        if not newer.any():
            return self
        entries = self.entries.copy()
        entries[cells[newer]] = offered[newer]
        return OwnershipMap(entries)

    @cached_property
    def runs(self) -> Runs:
        """The whole map. No run crosses from one block into the next."""
        begins = np.concatenate(([True], self.entries[1:] != self.entries[:-1]))
        begins[:: self.block_size] = True
        starts = np.flatnonzero(begins)
        return Runs(starts, np.diff(starts, append=len(begins)), self.entries[starts])

    @property
    def block_size(self) -> int:
        """The cells in a block."""
        return -(-len(self.entries) // BLOCKS)

    @cached_property
    def blocks(self) -> Ints:
        """A digest of each block: the sum of its versions, above a hash of its entries."""
        block = self.runs.starts // self.block_size
        height = np.bincount(block, version_of(self.runs.entries) * self.runs.lengths, BLOCKS)
        hashes = np.bincount(block, self._hashes, BLOCKS).astype(np.int64)
        return np.asarray(height.astype(np.int64) << _HASH_BITS | hashes % (1 << _HASH_BITS))

    def may_improve(self, blocks: Ints) -> Mask:
        """The blocks to send to a map with these digests: those that differ and are not behind."""
        ahead = self.blocks >> _HASH_BITS >= blocks >> _HASH_BITS
        return np.asarray(ahead & (self.blocks != blocks))

    @cached_property
    def digest(self) -> int:
        """A hash of the whole map."""
        return int(self._hashes.sum())

    def territory_hash(self, robot: int) -> int:
        """A hash of the entries that name a robot as owner."""
        return int(self._territory_hashes[robot])

    @cached_property
    def _run_owners(self) -> Ints:
        return owner_of(self.runs.entries)

    @cached_property
    def _territory_hashes(self) -> Floats:
        return np.asarray(np.bincount(self._run_owners, self._hashes, MAX_ROBOTS), float)

    @cached_property
    def _hashes(self) -> Ints:
        """32 bits for each run, so that their sums are exact as floats."""
        runs = self.runs
        mixed = runs.entries.astype(np.uint64)
        for salt in (runs.starts, runs.lengths, 1):
            mixed = (mixed + np.asarray(salt, np.uint64)) * np.uint64(0x9E3779B97F4A7C15)
            mixed ^= mixed >> np.uint64(29)
        return (mixed >> np.uint64(32)).astype(np.int64)


def loads(floor: Floor, ownership: OwnershipMap) -> Ints:
    """How many cells each robot owns, with each counted by its priority."""
    return ownership.sizes if floor.priorities is None else _weighted_sizes(floor, ownership)


@lru_cache(maxsize=64)
def _weighted_sizes(floor: Floor, ownership: OwnershipMap) -> Ints:
    return np.bincount(owner_of(ownership.entries), floor.priorities, MAX_ROBOTS).astype(np.int64)


def version_of(entries: Ints) -> Ints:
    """The entries' versions."""
    return entries >> 2 * _ROBOT_BITS


def owner_of(entries: Ints) -> Ints:
    """The entries' owners."""
    return entries >> _ROBOT_BITS & MAX_ROBOTS - 1


def author_of(entries: Ints) -> Ints:
    """The robots that wrote the entries."""
    return entries & MAX_ROBOTS - 1


def superseding(entries: Ints) -> Ints:
    """The same entries, each a version higher."""
    return np.asarray(entries + _pack(1, 0, 0))


def _pack(version: int, owner: Ints | int, author: Ints | int) -> Ints:
    return np.asarray((version << _ROBOT_BITS | owner) << _ROBOT_BITS | author, np.int64)
