"""The wire format: packets as the labelled sections of a ``Float64MultiArray``.

A frame begins with the wire's version and the team's fingerprints. With a team key, it ends in a
truncated HMAC-SHA256 tag (RFC 2104).
"""

import hmac
import math
import struct
from collections.abc import Iterator, Sequence

from ros_dra.team.packets import (
    Packet,
)
from ros_dra.team.team_config import TeamConfig
from ros_dra.wire.frame import (
    COMMAND,
    DIFFERENCES,
    HEARTBEAT,
    MAX_NUMBERS,
    NOTICES,
    OLDER_RELEASE,
    OWNERSHIP,
    PROGRESS,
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
        labels, sections = sections_of(packet)
        numbers = [float(x) for section in (self._preamble, *sections) for x in section]
        sizes = (len(self._preamble), *map(len, sections), TAG_SIZE if self._key else 0)
        if self._key:
            tag = _hmac_tag(self._key, sizes, numbers)
            numbers += [float(int.from_bytes(tag[k : k + 6], "big")) for k in (0, 6, 12)]
        return WireFrame(labels, sizes, numbers)

    def decode(self, frame: WireFrame) -> Packet:
        """The packet in a frame. Raises Rejected."""
        labels, sizes, numbers = frame
        if len(numbers) > MAX_NUMBERS:
            raise Rejected("oversized")
        if not math.isfinite(total := sum(map(abs, numbers))):
            raise Rejected("not finite")
        if labels[:1] == HEARTBEAT[:1] and numbers and numbers[0] != VERSION:
            raise Rejected("another wire version")
        require(
            labels in (HEARTBEAT, OWNERSHIP, NOTICES, PROGRESS, COMMAND)
            and sum(sizes) == len(numbers)
        )
        require(total < _LARGEST and len(sizes) == len(labels))
        preamble, *sections, tag = _cut(numbers, sizes)
        self._check_tag(sizes, numbers[: len(numbers) - len(tag)], tag)
        require(len(preamble) == len(self._preamble))
        if list(preamble) in self._older_preambles:
            raise Rejected(OLDER_RELEASE)
        for theirs, ours, mismatch in zip(preamble, self._preamble, DIFFERENCES, strict=True):
            if theirs != ours:
                raise Rejected(mismatch)
        return self._reader.read(labels, sections)

    def claimed_sender(self, frame: WireFrame) -> int | None:
        """The robot that a frame says it is from, which nothing has checked. Raises Rejected."""
        labels, sizes, numbers = frame
        if labels[:2] != HEARTBEAT[:2] or len(numbers) <= sizes[0]:
            return None
        return self._reader.robot(numbers[sizes[0]])

    def _check_tag(self, sizes: Sequence[int], body: Sequence[float], tag: Sequence[float]) -> None:
        # A robot with no key refuses a tagged frame, or the link would work one way only.
        if len(tag) != (TAG_SIZE if self._key else 0) or not all(0 <= x < 2**48 for x in tag):
            raise Rejected("forged")
        if self._key:
            given = b"".join(int(x).to_bytes(6, "big") for x in tag)
            if any(x % 1 for x in tag) or not hmac.compare_digest(
                given, _hmac_tag(self._key, sizes, body)
            ):
                raise Rejected("forged")


def _hmac_tag(key: bytes, sizes: Sequence[int], numbers: Sequence[float]) -> bytes:
    """The count of sections tells the kinds of packet apart, so the tag can omit the labels."""
    body = struct.pack(f"<B{len(sizes)}B{len(numbers)}d", len(sizes), *sizes, *numbers)
    return hmac.digest(key, body, "sha256")[: 6 * TAG_SIZE]


def _cut(numbers: Sequence[float], sizes: Sequence[int]) -> Iterator[Sequence[float]]:
    start = 0
    for size in sizes:
        yield numbers[start : start + size]
        start += size
