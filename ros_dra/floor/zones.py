"""The named parts of a floor."""

import zlib
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ros_dra.arrays import Ints, Point
from ros_dra.floor.cell_graph import Floor
from ros_dra.floor.polygons import cells_in


class Zone(NamedTuple):
    """It is swept ``priority`` times in a lap. With 0 it is only crossed, unless a job names it."""

    name: str
    corners: tuple[Point, ...]
    priority: int
    place: str = ""
    """In the file, for messages."""


def zone_key(name: str) -> int:
    """The number by which an order names a zone."""
    return zlib.crc32(name.encode())


def priorities_of(floor: Floor, zones: Sequence[Zone]) -> Ints:
    """Each cell's. Where zones overlap the highest holds, and outside them all it is 1."""
    priorities = np.full(len(floor), -1)
    for zone in zones:
        cells = cells_in(floor, zone.corners)
        priorities[cells] = np.maximum(priorities[cells], zone.priority)
    return np.where(priorities < 0, 1, priorities)
