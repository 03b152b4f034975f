"""The journal: all that a robot needs to resume exactly, and its encoding."""

import base64
import json
import zlib
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from ros_dra.errors import InputError
from ros_dra.team.member_status import Status
from ros_dra.team.orders import Order
from ros_dra.team.packets import Links, MemberRecord
from ros_dra.territory.ownership import OwnershipMap

FORMAT = 1


class SavedJob(NamedTuple):
    """An ordered job that a robot has begun."""

    tag: int
    ownership: OwnershipMap
    progress: bytes


@dataclass(frozen=True)
class SavedState:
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
    """With ``job: once``, each cell's state."""
    ages: tuple[float, bytes] = 0.0, b""
    """On a patrol, the team's clock, and the code of each cell's age at that time."""
    orders: tuple[Order, ...] = ()
    jobs: tuple[SavedJob, ...] = ()
    revision: str = ""
    """The digest of the update that it is under, if there has been one."""


class Journal(Protocol):
    """Storage for one state that survives a crash."""

    def load(self) -> SavedState | None:
        """The last state saved, or None if there is no valid one."""

    def save(self, state: SavedState) -> None:
        """Replace the state atomically, before returning. Raises OSError."""


class MemoryJournal:
    """The journal of a simulated robot."""

    def __init__(self) -> None:
        self._state: SavedState | None = None

    def load(self) -> SavedState | None:
        return self._state

    def save(self, state: SavedState) -> None:
        self._state = state


def to_bytes(state: SavedState) -> bytes:
    """One line of JSON, and one with its checksum."""
    jobs = [(job.tag, _columns(job.ownership), _packed(job.progress)) for job in state.jobs]
    clock, ages = state.ages
    body = json.dumps(
        {
            "format": FORMAT,
            "team": state.team,
            "robot": state.robot,
            "starts": state.starts,
            "bulletins": state.records,
            "links": [(*member_id, *totals) for member_id, totals in state.links.items()],
            "serials": state.serials,
            "register": state.ownership and _columns(state.ownership),
        }
        | ({"pauses": state.pauses} if state.pauses else {})
        | ({"progress": _packed(state.progress)} if state.progress else {})
        | ({"ages": (clock, _packed(ages))} if ages else {})
        | ({"orders": [order.numbers() for order in state.orders]} if state.orders else {})
        | ({"jobs": jobs} if jobs else {})
        | ({"revision": state.revision} if state.revision else {}),
        separators=(",", ":"),
    ).encode()
    return b"%s\n%08x\n" % (body, zlib.crc32(body))


def from_bytes(data: bytes) -> SavedState | None:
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
    return SavedState(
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
        ownership=runs and _ownership(*runs),
        pauses=tuple((robot, stamp) for robot, stamp in saved.get("pauses", ())),
        progress=_unpacked(saved.get("progress", "")),
        ages=(clock, _unpacked(ages)),
        orders=tuple(map(Order.from_numbers, saved.get("orders", ()))),
        jobs=tuple(
            SavedJob(tag, _ownership(*its), _unpacked(progress))
            for tag, its, progress in saved.get("jobs", ())
        ),
        revision=saved.get("revision", ""),
    )


def _columns(ownership: OwnershipMap) -> tuple[list[int], list[int]]:
    return ownership.runs.entries.tolist(), ownership.runs.lengths.tolist()


def _ownership(entries: list[int], lengths: list[int]) -> OwnershipMap:
    return OwnershipMap(np.repeat(np.array(entries, np.int64), lengths))


def _packed(codes: bytes) -> str:
    return base64.b64encode(zlib.compress(codes)).decode()


def _unpacked(text: str) -> bytes:
    return zlib.decompress(base64.b64decode(text)) if text else b""
