"""The journal: a checkpoint of all that a robot needs to resume exactly, and its encoding."""

import base64
import json
import zlib
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ros_dra.errors import InputError
from ros_dra.team.member_status import Status
from ros_dra.team.packets import Links, MemberRecord
from ros_dra.territory.ownership import OwnershipMap

FORMAT = 1


@dataclass(frozen=True)
class Checkpoint:
    """A robot's persistent state. Its own incarnation and status are among the records."""

    team: tuple[int, int]
    robot: int
    starts: int
    records: tuple[MemberRecord, ...]
    links: Links
    serials: tuple[tuple[int, int, int], ...]
    ownership: OwnershipMap | None
    pauses: tuple[tuple[int, int], ...] = ()
    progress: bytes = b""
    """In a job, each cell's state."""
    ages: tuple[float, bytes] = 0.0, b""
    """On a patrol, the team's clock, and the code of each cell's age at that time."""


class Journal(Protocol):
    """Storage for one checkpoint that survives a crash."""

    def load(self) -> Checkpoint | None:
        """The last checkpoint saved, or None if there is no valid one."""

    def save(self, checkpoint: Checkpoint) -> None:
        """Replace the checkpoint atomically, before returning. Raises OSError."""


class MemoryJournal:
    """The journal of a simulated robot."""

    def __init__(self) -> None:
        self._checkpoint: Checkpoint | None = None

    def load(self) -> Checkpoint | None:
        return self._checkpoint

    def save(self, checkpoint: Checkpoint) -> None:
        self._checkpoint = checkpoint


def to_bytes(checkpoint: Checkpoint) -> bytes:
    """One line of JSON, and one with its checksum."""
    runs = checkpoint.ownership.runs if checkpoint.ownership else None
    clock, ages = checkpoint.ages
    body = json.dumps(
        {
            "format": FORMAT,
            "team": checkpoint.team,
            "robot": checkpoint.robot,
            "starts": checkpoint.starts,
            "bulletins": checkpoint.records,
            "links": [(*member_id, *totals) for member_id, totals in checkpoint.links.items()],
            "serials": checkpoint.serials,
            "register": runs and (runs.entries.tolist(), runs.lengths.tolist()),
        }
        | ({"pauses": checkpoint.pauses} if checkpoint.pauses else {})
        | ({"progress": _packed(checkpoint.progress)} if checkpoint.progress else {})
        | ({"ages": (clock, _packed(ages))} if ages else {}),
        separators=(",", ":"),
    ).encode()
    return b"%s\n%08x\n" % (body, zlib.crc32(body))


def from_bytes(data: bytes) -> Checkpoint | None:
    """Read a journal. Returns None if it is torn."""
    body, _, checksum = data.partition(b"\n")
    body = body.strip()
    if not body or checksum.strip() != b"%08x" % zlib.crc32(body):
        return None
    saved = json.loads(body)
    if saved["format"] != FORMAT:
        raise InputError(
            f"the journal has format {saved['format']}, and this release reads {FORMAT}. "
            "Upgrade ros_dra, or move the file away to start as a new incarnation."
        )
    runs, (clock, ages) = saved["register"], saved.get("ages", (0.0, ""))
    return Checkpoint(
        team=(saved["team"][0], saved["team"][1]),
        robot=saved["robot"],
        starts=saved["starts"],
        records=tuple(
            MemberRecord(robot, incarnation, Status(status), *figures)
            for robot, incarnation, status, *figures in saved["bulletins"]
        ),
        links={(robot, incarnation): (a, b, c) for robot, incarnation, a, b, c in saved["links"]},
        serials=tuple(
            (robot, incarnation, serial) for robot, incarnation, serial in saved["serials"]
        ),
        ownership=runs and OwnershipMap(np.repeat(np.array(runs[0], np.int64), runs[1])),
        pauses=tuple((robot, stamp) for robot, stamp in saved.get("pauses", ())),
        progress=_unpacked(saved.get("progress", "")),
        ages=(clock, _unpacked(ages)),
    )


def _packed(codes: bytes) -> str:
    return base64.b64encode(zlib.compress(codes)).decode()


def _unpacked(text: str) -> bytes:
    return zlib.decompress(base64.b64decode(text)) if text else b""
