"""A real robot's record of where it has been, in files that outlast a restart.

After a header, each entry is three little-endian doubles: the time by the robot's clock, x and y.
An entry whose x is NaN is no pose, but a mark:

- With a y of 0 to 3, of the tool's state. That is 1 if the tool was on before it, plus 2 if it is
  on from then. With no mark the tool was always on.
- With a y of 4, of the robot's job. The entries after it whose x is infinite have the numbers of
  the order as their y. The robot is on that job until the next such mark, if the order is open.

A full file is closed: it gets the number of its first entry as a last suffix.
"""

import math
import os
import secrets
import struct
from collections.abc import Iterator
from contextlib import suppress
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ros_dra.arrays import Floats, Point
from ros_dra.team.orders import Order

FILE_ENTRIES = 200_000
KEPT_ENTRIES = 6_400_000
"""At 2 poses a second, over 30 days of driving, in 160 MB. Beyond that the oldest file goes."""

POSE = struct.Struct("<3d")

MARK_EVERY = 20
"""The most poses between two marks of the tool, so that a reader can begin anywhere."""

_MAGIC = b"ros_dra poses 1\n"
_HEADER = struct.Struct(f"<{len(_MAGIC)}sQ")
_JOB = 4


class ToolMark(NamedTuple):
    """Whether the tool was on."""

    before: bool
    after: bool


def tool_mark(x: float, y: float) -> ToolMark | None:
    """None for an entry that is a pose."""
    return ToolMark(y in (1, 3), y in (2, 3)) if math.isnan(x) and y in range(4) else None


def poses_beside(journal: Path) -> Path:
    """Where the robot with this journal keeps its log."""
    return journal.with_name(f"{journal.name}.poses")


def job_marks(entries: Floats) -> Iterator[tuple[int, Order | None]]:
    """The place of each among some entries, and its order. One that is torn has none."""
    for place in np.flatnonzero(np.isnan(entries[:, 1]) & (entries[:, 2] == _JOB)).tolist():
        rows = takewhile(lambda row: row[1] == math.inf, entries[place + 1 : place + 50].tolist())
        try:
            yield place, Order.from_numbers([y for _, _, y in rows])
        except ValueError:
            yield place, None


class _File(NamedTuple):
    path: Path
    identity: int
    first: int
    end: int


class PoseLog:
    """If a file cannot be written, poses are dropped: the robot must go on all the same.

    Entries are numbered through all its files. One that begins ``anew`` keeps the earlier ones.
    """

    def __init__(self, path: Path, anew: bool) -> None:
        self._path = path
        self._tool_on, self._unmarked = True, MARK_EVERY
        numbered = (each for each in path.parent.glob("*") if each.stem == path.name)
        firsts = sorted(int(n) for each in numbered if (n := each.suffix[1:]).isdecimal())
        self._closed = [_examine(self._closed_path(first), first) for first in firsts]
        self._open = _examine(path, self._closed[-1].end if self._closed else 0)
        self.identity = 0 if anew else self._open.identity
        """A random number that changes when the log begins anew."""

    @property
    def count(self) -> int:
        """The number of the next entry."""
        return self._open.end

    @property
    def start(self) -> int:
        """That of the first one since it began anew."""
        own = (each.first for each in self._files if each.identity == self.identity)
        return next(own, self.count)

    def append(self, time: float, position: Point, tool_on: bool | None = None) -> None:
        """Add a pose, with the tool's state from then on if that is known."""
        if tool_on is not None and (tool_on != self._tool_on or self._unmarked >= MARK_EVERY):
            self._write(time, (math.nan, self._tool_on + 2 * tool_on))
            self._tool_on, self._unmarked = tool_on, 0
        self._write(time, position)
        self._unmarked += 1

    def mark_job(self, time: float, order: Order | None) -> None:
        """Note the job that it begins, the one that has ended, or that it has none."""
        numbers = order.numbers() if order else ()
        self._write(time, (math.nan, _JOB), *((math.inf, number) for number in numbers))
        self._unmarked = MARK_EVERY

    def read(self, first: int, most: int) -> bytes:
        """Some entries, as they are stored."""
        parts = []
        for each in self._files:
            low, high = max(first, each.first), min(first + most, each.end)
            if low < high:
                with suppress(OSError), open(each.path, "rb") as file:
                    file.seek(_HEADER.size + (low - each.first) * POSE.size)
                    parts.append(file.read((high - low) * POSE.size))
        return b"".join(parts)

    def entries(self, first: int, most: int) -> Floats:
        """The same, as rows."""
        return np.frombuffer(self.read(first, most), "<f8").reshape(-1, 3)

    def first_since(self, time: float) -> int:
        """The first of the latest entries that are from this time on."""
        for each in reversed(self._files):
            times = self.entries(each.first, each.end - each.first)[:, 0]
            if len(earlier := np.flatnonzero(times < time)):
                return each.first + int(earlier[-1]) + 1
        return self._files[0].first

    def first_of_job(self, key: int) -> int:
        """The first mark of the job with this key, or with 0 of the latest. Else the end."""
        first = self.count
        for each in reversed(self._files):
            marks = [*job_marks(self.entries(each.first, each.end - each.first))]
            key = key or next((order.key for _, order in marks[::-1] if order), 0)
            places = [place for place, order in marks if order and order.key == key]
            if first < self.count and marks and not places:
                break
            first = each.first + places[0] if places else first
        return first

    @property
    def _files(self) -> list[_File]:
        return [*self._closed, self._open]

    def _closed_path(self, first: int) -> Path:
        return self._path.with_name(f"{self._path.name}.{first}")

    def _write(self, time: float, *entries: Point) -> None:
        """It overwrites any part of an entry that a power cut has left."""
        with suppress(OSError):
            size = self._open.end - self._open.first
            if not self.identity or self._open.identity != self.identity or size >= FILE_ENTRIES:
                self._begin_file()
            with open(self._path, "r+b") as file:
                file.seek(_HEADER.size + (self.count - self._open.first) * POSE.size)
                file.write(b"".join(POSE.pack(time, *entry) for entry in entries))
            self._open = self._open._replace(end=self.count + len(entries))

    def _begin_file(self) -> None:
        if (last := self._open).end > last.first:
            self._closed.append(last._replace(path=last.path.rename(self._closed_path(last.first))))
            self._open = _File(self._path, 0, last.end, last.end)
        while self._closed[1:] and self.count - self._closed[0].first > KEPT_ENTRIES:
            self._closed.pop(0).path.unlink(missing_ok=True)
        identity = self.identity or 1 + secrets.randbits(63)
        self._path.write_bytes(_HEADER.pack(_MAGIC, identity))
        self.identity, self._open = identity, self._open._replace(identity=identity)


def _examine(path: Path, first: int) -> _File:
    """One that is absent, or is no pose log, is empty."""
    with suppress(OSError, struct.error), open(path, "rb") as file:
        magic, identity = _HEADER.unpack(file.read(_HEADER.size))
        if magic == _MAGIC:
            count = (file.seek(0, os.SEEK_END) - _HEADER.size) // POSE.size
            return _File(path, identity, first, first + count)
    return _File(path, 0, first, first)
