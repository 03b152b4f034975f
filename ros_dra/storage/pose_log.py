"""A real robot's record of where it has been, in a file that outlasts a restart.

After a header, each pose is three little-endian doubles: the time by the robot's clock, x and y.
An entry whose x is NaN is no pose, but a mark of the tool's state. Its y is 1 if the tool was on
before it, plus 2 if it is on from then. With no mark the tool was always on.
"""

import math
import os
import secrets
import struct
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from ros_dra.arrays import Point

MAX_POSES = 2_000_000
"""At 2 a second, over ten days. The log then begins anew."""

POSE = struct.Struct("<3d")

MARK_EVERY = 20
"""The most poses between two marks, so that a reader can begin anywhere."""

_MAGIC = b"ros_dra poses 1\n"
_HEADER = struct.Struct(f"<{len(_MAGIC)}sQ")


class ToolMark(NamedTuple):
    """Whether the tool was on."""

    before: bool
    after: bool


def tool_mark(x: float, y: float) -> ToolMark | None:
    """None for an entry that is a pose."""
    return ToolMark(y in (1, 3), y in (2, 3)) if math.isnan(x) and y in range(4) else None


class PoseLog:
    """If the file cannot be written, poses are dropped: the robot must go on all the same."""

    def __init__(self, path: Path, anew: bool) -> None:
        self.identity = self.count = 0
        """A random number that changes when the log begins anew, and how many entries it has."""
        self._path = path
        self._tool_on, self._unmarked = True, MARK_EVERY
        with suppress(OSError, struct.error), open(path, "rb") as file:
            magic, identity = _HEADER.unpack(file.read(_HEADER.size))
            if magic == _MAGIC and not anew:
                self.identity = identity
                self.count = (file.seek(0, os.SEEK_END) - _HEADER.size) // POSE.size

    def append(self, time: float, position: Point, tool_on: bool | None = None) -> None:
        """Add a pose, with the tool's state from then on if that is known."""
        if tool_on is not None and (tool_on != self._tool_on or self._unmarked >= MARK_EVERY):
            self._write(time, (math.nan, self._tool_on + 2 * tool_on))
            self._tool_on, self._unmarked = tool_on, 0
        self._write(time, position)
        self._unmarked += 1

    def _write(self, time: float, position: Point) -> None:
        """It overwrites any part of a pose that a power cut has left."""
        with suppress(OSError):
            if not self.identity or self.count >= MAX_POSES:
                self.identity, identity, self.count = 0, 1 + secrets.randbits(63), 0
                self._path.write_bytes(_HEADER.pack(_MAGIC, identity))
                self.identity = identity
            with open(self._path, "r+b") as file:
                file.seek(_HEADER.size + self.count * POSE.size)
                file.write(POSE.pack(time, *position))
            self.count += 1

    def read(self, first: int, most: int) -> bytes:
        """Some entries, as they are stored."""
        with suppress(OSError), open(self._path, "rb") as file:
            file.seek(_HEADER.size + first * POSE.size)
            return file.read(max(0, min(most, self.count - first)) * POSE.size)
        return b""
