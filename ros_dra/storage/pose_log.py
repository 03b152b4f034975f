"""A real robot's record of where it has been, in a file that outlasts a restart.

After a header, each pose is three little-endian doubles: the time by the robot's clock, x and y.
"""

import os
import secrets
import struct
from contextlib import suppress
from pathlib import Path

from ros_dra.arrays import Point

MAX_POSES = 2_000_000
"""At 2 a second, over eleven days. The log then begins anew."""

POSE = struct.Struct("<3d")

_MAGIC = b"ros_dra poses 1\n"
_HEADER = struct.Struct(f"<{len(_MAGIC)}sQ")


class PoseLog:
    """If the file cannot be written, poses are dropped: the robot must go on all the same."""

    def __init__(self, path: Path, anew: bool) -> None:
        self.identity = self.count = 0
        """A random number that changes when the log begins anew, and how many poses it has."""
        self._path = path
        with suppress(OSError, struct.error), open(path, "rb") as file:
            magic, identity = _HEADER.unpack(file.read(_HEADER.size))
            if magic == _MAGIC and not anew:
                self.identity = identity
                self.count = (file.seek(0, os.SEEK_END) - _HEADER.size) // POSE.size

    def append(self, time: float, position: Point) -> None:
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
        """Some poses, as they are stored."""
        with suppress(OSError), open(self._path, "rb") as file:
            file.seek(_HEADER.size + first * POSE.size)
            return file.read(max(0, min(most, self.count - first)) * POSE.size)
        return b""
