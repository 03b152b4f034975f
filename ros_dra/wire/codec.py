"""The wire format: packets as the labelled sections of a ``Float64MultiArray``.

A frame begins with the wire's version and the team's fingerprints. With a team key, it ends in a
truncated HMAC-SHA256 tag (RFC 2104).
"""

import hmac
import math
import struct
from collections.abc import Sequence
from itertools import accumulate, pairwise

from ros_dra.team.packets import Packet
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
        labels, sections = sections_of(packet)
        numbers = [float(x) for section in (self._preamble, *sections) for x in section]
        sizes = (len(self._preamble), *map(len, sections), TAG_SIZE if self._key else 0)
        return WireFrame(labels, sizes, numbers + self._tag(labels, sizes, numbers))

    def decode(self, frame: WireFrame) -> Packet:
        """The packet in a frame. Raises Rejected."""
        labels, sizes, numbers = frame
        if len(numbers) > MAX_NUMBERS:
            raise Rejected("oversized")
        if not math.isfinite(total := sum(map(abs, numbers))):
            raise Rejected("not finite")
        if labels[:1] == HEARTBEAT[:1] and numbers and numbers[0] != VERSION:
            raise Rejected("another wire version")
        require(labels in KINDS and sum(sizes) == len(numbers))
        require(total < _LARGEST and len(sizes) == len(labels))
        preamble, *sections, tag = (numbers[a:b] for a, b in pairwise((0, *accumulate(sizes))))
        self._check_tag(labels, sizes, numbers[: len(numbers) - len(tag)], tag)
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

    def _check_tag(
        self,
        labels: tuple[str, ...],
        sizes: Sequence[int],
        body: Sequence[float],
        tag: Sequence[float],
    ) -> None:
        # A robot with no key refuses a tagged frame, or the link would work one way only.
        given, expected = (
            struct.pack(f"{len(x)}d", *x) for x in (tag, self._tag(labels, sizes, body))
        )
        if not hmac.compare_digest(given, expected):
            raise Rejected("forged")

    def _tag(
        self, labels: tuple[str, ...], sizes: Sequence[int], numbers: Sequence[float]
    ) -> list[float]:
        """The count of sections tells the first kinds apart. The tag of others has their labels."""
        if not self._key:
            return []
        body = struct.pack(f"<B{len(sizes)}B{len(numbers)}d", len(sizes), *sizes, *numbers)
        named = b"" if labels in FIRST_KINDS else b"\0" + " ".join(labels).encode()
        tag = hmac.digest(self._key, named + body, "sha256")
        return [float(int.from_bytes(tag[6 * k : 6 * k + 6], "big")) for k in range(TAG_SIZE)]
