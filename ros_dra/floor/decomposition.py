"""Grid decomposition: cut the reachable pixels along a square grid into connected pieces.

The pieces are numbered along a Hilbert curve (Hilbert, 1891), so that pieces near each other mostly
have numbers near each other.
"""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ros_dra.arrays import Floats, Ints, Mask
from ros_dra.errors import InputError
from ros_dra.floor.free_space import SLACK, Pixel, Window

MAX_CELLS = 250_000


def too_many_cells() -> InputError:
    """The error for a floor beyond the limit."""
    return InputError(
        f"the floor has over {MAX_CELLS:,} cells, which is the limit. Raise sweep_width, "
        "or shut off part of the map with a keep-out mask or a 'boundary'."
    )


class Grid:
    """Squares of ``side`` pixels, from the map's origin. A pixel goes where its centre is."""

    def __init__(self, shape: tuple[int, ...], side: float) -> None:
        self.side = side
        self.of_row, self.of_column = (
            np.floor((np.arange(count) + 0.5 + SLACK) / side).astype(np.int64).tolist()
            for count in shape
        )

    def window(self, a: Pixel, b: Pixel) -> Window:
        """The columns and rows of pixels in the squares that hold two pixels."""
        return _span(self.of_column, a[0], b[0]), _span(self.of_row, a[1], b[1])

    def centres(self, squares: Ints) -> Floats:
        """The spots at some squares' centres."""
        return (squares + 0.5) * self.side - 0.5


@dataclass(frozen=True, eq=False)
class Decomposition:
    """The pieces, in the order of a Hilbert curve through their squares."""

    squares: Ints
    anchors: Ints  # each piece's pixel nearest to its square's centre
    touching: Ints  # pairs of pieces with pixels side by side; each pair once, the lower first
    pixels: int


def bands(mask: Mask, grid: Grid) -> Iterator[tuple[int, Ints]]:
    """For each row of squares, its first row of pixels and each pixel's piece, or -1 for none.

    Pieces are numbered as they are found. One band at a time takes little memory.
    """
    # With an empty column after each square, one labelling finds all the pieces in a band.
    spaced = np.arange(len(grid.of_column)) + grid.of_column
    count = 0
    for square_row in range(grid.of_row[-1] + 1):
        first, end = (bisect_left(grid.of_row, row) for row in (square_row, square_row + 1))
        band = np.zeros((end - first, spaced[-1] + 1), dtype=np.bool_)
        band[:, spaced] = mask[first:end]
        labels, found = ndimage.label(band)
        if count + found > MAX_CELLS:
            raise too_many_cells()
        yield first, np.where(mask[first:end], labels[:, spaced].astype(np.int64) + count - 1, -1)
        count += found


def cut(mask: Mask, grid: Grid) -> Decomposition:
    """Find the pieces, and which of them touch."""
    of_column = np.array(grid.of_column)
    anchors, touching = [], []
    pixels = 0
    below = np.full(len(of_column), -1)
    for first, piece in bands(mask, grid):
        rows, columns = np.nonzero(piece >= 0)
        spots = np.column_stack((columns, rows + first))
        squares = np.column_stack((of_column[columns], np.full(len(rows), grid.of_row[first])))
        off_centre = np.square(spots - grid.centres(squares)).sum(axis=1)
        order = np.lexsort((np.round(off_centre / SLACK), piece[rows, columns]))
        anchors.append(spots[order[np.unique(piece[rows, columns][order], return_index=True)[1]]])
        touching += [_pairs(piece[:, :-1], piece[:, 1:]), _pairs(below, piece[0])]
        pixels += len(rows)
        below = piece[-1]

    anchor = np.concatenate(anchors)
    square = np.column_stack((of_column[anchor[:, 0]], np.array(grid.of_row)[anchor[:, 1]]))
    order = np.lexsort((anchor[:, 0], anchor[:, 1], _hilbert(square)))
    pairs = np.sort(np.argsort(order)[np.concatenate(touching)], axis=1)
    return Decomposition(square[order], anchor[order], np.unique(pairs, axis=0), pixels)


def _span(square_of: list[int], a: int, b: int) -> range:
    low, high = square_of[min(a, b)], square_of[max(a, b)]
    return range(bisect_left(square_of, low), bisect_left(square_of, high + 1))


def _pairs(a: Ints, b: Ints) -> Ints:
    differ = (a != b) & (a >= 0) & (b >= 0)
    codes = np.unique(a[differ] * MAX_CELLS + b[differ])
    return np.column_stack(np.divmod(codes, MAX_CELLS))


def _hilbert(squares: Ints) -> Ints:
    """How far along a Hilbert curve each square lies."""
    x, y = squares.T
    along = np.zeros(len(squares), dtype=np.int64)
    for bit in reversed(range(int(squares.max()).bit_length())):
        right, upper = (x >> bit) & 1, (y >> bit) & 1
        along = 4 * along + ((3 * right) ^ upper)
        # The curve's two lower quarters are mirrored about one diagonal or the other.
        x, y = np.where(upper, (x, y), np.where(right, (~y, ~x), (y, x)))
    return along
