"""Give each cell a direction, along rows or along columns, so as to need the fewest lanes.

A lane ends wherever the next cell is missing or has the other direction, so the count of ends is
a two-label energy that one minimum cut minimises exactly (Greig, Porteous and Seheult, 1989). For
turns in coverage, see Lu et al., "TMSTC*", IEEE Robotics and Automation Letters, 2023.
"""

import numpy as np
from scipy.sparse import csgraph, csr_matrix

from ros_dra.arrays import Ints, Mask


def along_rows(squares: Ints, first: Ints, second: Ints) -> Mask:
    """For each cell, whether its lane runs along a row. ``first`` and ``second`` pair each cell
    with each that shares a side with it, both ways round."""
    count = len(squares)
    step = squares[second] - squares[first]
    open_sides = np.zeros((count, 2, 2), np.int64)
    axis = (step[:, 0] == 0).astype(np.int64)
    open_sides[first, axis, (step.sum(axis=1) > 0).astype(np.int64)] = 1
    # The ends that a cell saves by lying along its row, and not along its column.
    saving = open_sides[:, 0].sum(axis=1) - open_sides[:, 1].sum(axis=1)

    source, sink, cells = count, count + 1, np.arange(count)
    tails = np.concatenate((first, np.where(saving > 0, source, cells)))
    heads = np.concatenate((second, np.where(saving > 0, cells, sink)))
    capacities = np.concatenate((np.ones(len(first)), np.abs(saving))).astype(np.int32)
    graph = csr_matrix((capacities, (tails, heads)), shape=(count + 2, count + 2))
    found = csgraph.maximum_flow(graph, source, sink)
    residual = graph - (found.flow if hasattr(found, "flow") else found.residual)  # Humble's name
    residual.eliminate_zeros()
    reached = csgraph.breadth_first_order(residual, source, return_predecessors=False)
    return np.asarray(np.isin(cells, reached))


def in_lanes(squares: Ints, first: Ints, second: Ints) -> Mask:
    """For each of the same pairs, whether a lane runs from one to the other."""
    by_row, in_row = along_rows(squares, first, second), squares[first, 1] == squares[second, 1]
    return np.asarray((by_row[first] == in_row) & (by_row[second] == in_row))
