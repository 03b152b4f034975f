"""The wire format: packets as the labelled sections of a ``Float64MultiArray``.

A frame begins with the wire's version and the team's fingerprints. With a team key, it ends in a
truncated HMAC-SHA256 tag (RFC 2104).
"""

import hmac
import math
import struct
from collections.abc import Sequence
from itertools import accumulate, pairwise

from ros_dra.team.packets import Command, Header, Packet, Terms
from ros_dra.team.team_config import TeamConfig
from ros_dra.wire.frame import (
    DIFFERENCES,
    FIRST_KINDS,
    HEARTBEAT,
    KINDS,
    MAX_NUMBERS,
    OLDER_RELEASE,
    TAG_SIZE,
    VERSION,
    Rejected,
    WireFrame,
    require,
    sections_of,
)
from ros_dra.wire.packet_reader import PacketReader

_LARGEST = 1e100


class Codec:
    """Encodes and decodes for one team. With a key, frames carry an HMAC tag."""

    def __init__(self, team: TeamConfig, key: bytes | None = None) -> None:
        self._key = key
        self._preamble = [VERSION, *team.fingerprints]
        self._older_preambles = [[VERSION, *hashes] for hashes in team.older_fingerprints]
        self._reader = PacketReader(team)

    def encode(self, packet: Packet) -> WireFrame:
        """The frame to publish."""
        return _sealed(self._preamble, packet, self._key)

    def decode(self, frame: WireFrame) -> Packet:
        """The packet in a frame. Raises Rejected."""
        preamble, *sections = _opened(frame, self._key)
        require(len(preamble) == len(self._preamble))
        if list(preamble) in self._older_preambles:
            raise Rejected(OLDER_RELEASE)
        for theirs, ours, mismatch in zip(preamble, self._preamble, DIFFERENCES, strict=True):
            if theirs != ours:
                raise Rejected(mismatch)
        return self._reader.read(frame.labels, sections)

    def claimed_sender(self, frame: WireFrame) -> int | None:
        """The robot that a frame says it is from, which nothing has checked. Raises Rejected."""
        labels, sizes, numbers = frame
        if labels[:2] != HEARTBEAT[:2] or len(numbers) <= sizes[0]:
            return None
        return self._reader.robot(numbers[sizes[0]])


def answer_with_terms(heard: WireFrame, terms: Terms, key: bytes | None) -> WireFrame:
    """A command for a packet's sender, in whatever scenario that is. Raises Rejected."""
    require(heard.labels[:2] == HEARTBEAT[:2])
    preamble, header, *_ = _opened(heard, key)
    require(len(header) == len(Header._fields))
    robot, incarnation, serial = map(int, header[:3])
    return _sealed(preamble, Command("terms", robot, incarnation, serial, terms=terms), key)


def _sealed(preamble: Sequence[float], packet: Packet, key: bytes | None) -> WireFrame:
    labels, sections = sections_of(packet)
    numbers = [float(x) for section in (preamble, *sections) for x in section]
    sizes = (len(preamble), *map(len, sections), TAG_SIZE if key else 0)
    return WireFrame(labels, sizes, numbers + _tag(labels, sizes, numbers, key))


def _opened(frame: WireFrame, key: bytes | None) -> list[Sequence[float]]:
    """The sections before the tag, if that is right. Raises Rejected."""
    labels, sizes, numbers = frame
    if len(numbers) > MAX_NUMBERS:
        raise Rejected("oversized")
    if not math.isfinite(total := sum(map(abs, numbers))):
        raise Rejected("not finite")
    if labels[:1] == HEARTBEAT[:1] and numbers and numbers[0] != VERSION:
        raise Rejected("another wire version")
    require(labels in KINDS and sum(sizes) == len(numbers))
    require(total < _LARGEST and len(sizes) == len(labels))
    *sections, tag = (numbers[a:b] for a, b in pairwise((0, *accumulate(sizes))))
    # A robot with no key refuses a tagged frame, or the link would work one way only.
    expected = _tag(labels, sizes, numbers[: len(numbers) - len(tag)], key)
    if not hmac.compare_digest(*(struct.pack(f"{len(x)}d", *x) for x in (tag, expected))):
        raise Rejected("forged")
    return sections


def _tag(
    labels: tuple[str, ...], sizes: Sequence[int], numbers: Sequence[float], key: bytes | None
) -> list[float]:
    """The count of sections tells the first kinds apart. The tag of others has their labels."""
    if not key:
        return []
    body = struct.pack(f"<B{len(sizes)}B{len(numbers)}d", len(sizes), *sizes, *numbers)
    named = b"" if labels in FIRST_KINDS else b"\0" + " ".join(labels).encode()
    tag = hmac.digest(key, named + body, "sha256")
    return [float(int.from_bytes(tag[6 * k : 6 * k + 6], "big")) for k in range(TAG_SIZE)]
