"""A small number for each of many cells, compressed to fit in a packet."""

import zlib
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ros_dra.arrays import Ints

MAX_BYTES = 510
MAX_SPAN = 1 << 16
"""The most cells that one packet tells of."""


class CellCodes(NamedTuple):
    """A byte for each cell from the ``first`` on, deflated (RFC 1950). A 0 says nothing."""

    first: int
    deflated: bytes

    def unpack(self) -> tuple[Ints, NDArray[np.uint8]]:
        """The cells that have a code, and their codes. Raises ValueError."""
        stream = zlib.decompressobj()
        try:
            codes = np.frombuffer(stream.decompress(self.deflated, MAX_SPAN + 1), np.uint8)
        except zlib.error as error:
            raise ValueError(error) from None
        if not stream.eof or len(codes) > MAX_SPAN:
            raise ValueError("the codes do not end")
        places = np.flatnonzero(codes)
        return self.first + places, codes[places]


def pack(cells: Ints, codes: Ints, start: int) -> tuple[CellCodes, int]:
    """As many of some sorted cells as fit, from ``start`` on, and the start for the next packet."""
    begin = int(np.searchsorted(cells, start)) % len(cells)
    first = int(cells[begin])
    end = int(np.searchsorted(cells, first + MAX_SPAN))
    while True:
        row = np.zeros(cells[end - 1] + 1 - first, np.uint8)
        row[cells[begin:end] - first] = codes[begin:end]
        if len(deflated := zlib.compress(row.tobytes())) <= MAX_BYTES:
            return CellCodes(first, deflated), int(cells[end]) if end < len(cells) else 0
        end = begin + max(1, int(0.9 * (end - begin) * MAX_BYTES / len(deflated)))
