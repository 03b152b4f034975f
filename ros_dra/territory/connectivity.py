"""The connected components of territories, and their outlines."""

from collections.abc import Set
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.sparse import csgraph, csr_matrix

from ros_dra.arrays import Ints
from ros_dra.floor.cell_graph import Floor


class Outline(NamedTuple):
    """A territory's border, as the cells just outside it."""

    strays: Ints
    """Its own cells that lie outside its largest piece."""
    outside: Ints


def side_pairs(floor: Floor, cells: Ints | None = None) -> tuple[Ints, Ints]:
    """Each of the cells, or each of all, paired with every cell that shares a side with it."""
    first, second, starts = _all_pairs(floor)
    if cells is None:
        return first, second
    counts = starts[cells + 1] - starts[cells]
    rows = np.repeat(starts[cells + 1] - np.cumsum(counts), counts) + np.arange(counts.sum())
    return first[rows], second[rows]


def pairs_within(floor: Floor, cells: Ints) -> tuple[Ints, Ints]:
    """The side pairs among some sorted cells, which are numbered from 0."""
    first, second = side_pairs(floor, cells)
    place = np.searchsorted(cells, second).clip(max=len(cells) - 1)
    inside = cells[place] == second
    return np.searchsorted(cells, first[inside]), place[inside]


def connected_components(first: Ints, second: Ints, kinds: Ints) -> Ints:
    """Number the connected pieces of cells of the same kind. The pairs are as in side_pairs."""
    same = kinds[first] == kinds[second]
    count = len(kinds)
    starts = np.concatenate(([0], np.cumsum(np.bincount(first[same], minlength=count))))
    graph = csr_matrix((np.ones(starts[-1]), second[same], starts), shape=(count, count))
    # The graph is symmetric, so its strong components are the same, and need no transpose.
    return np.asarray(csgraph.connected_components(graph, connection="strong")[1], np.int64)


def outline(floor: Floor, cells: Ints) -> Outline:
    """The outline of some sorted cells."""
    return _outline(floor, cells.astype(np.int64, copy=False).tobytes())


@lru_cache(maxsize=512)
def _outline(floor: Floor, packed: bytes) -> Outline:
    """Neighbours look at the same territories, so robots in one process share the work."""
    cells = np.frombuffer(packed, np.int64)
    if not len(cells):
        return Outline(cells, cells)
    piece = connected_components(*pairs_within(floor, cells), np.zeros(len(cells), np.int64))
    stray = piece != np.bincount(piece).argmax()
    _, second = side_pairs(floor, cells)
    across = cells[np.searchsorted(cells, second).clip(max=len(cells) - 1)] != second
    return Outline(cells[stray], second[across])


def count_strays(floor: Floor, owners: Ints) -> int:
    """How many cells lie outside their owner's largest piece."""
    piece = connected_components(*side_pairs(floor), owners)
    _, member, sizes = np.unique(piece, return_index=True, return_counts=True)
    largest = np.zeros(owners.max() + 1, np.int64)
    np.maximum.at(largest, owners[member], sizes)
    return len(owners) - int(largest.sum())


@lru_cache(maxsize=2)
def _all_pairs(floor: Floor) -> tuple[Ints, Ints, Ints]:
    counts = [len(row) for row in floor.sides]
    second = np.fromiter((cell for row in floor.sides for cell in row), np.int64)
    return np.repeat(np.arange(len(floor)), counts), second, np.cumsum([0, *counts])


def reachable(cells: Ints, unreachable: Set[int]) -> Ints:
    """Some cells without the others."""
    return cells[~np.isin(cells, list(unreachable))] if unreachable else cells
