"""The packets with which a scenario's revisions spread. Any of them may be lost.

Each is a byte for the format, a byte for its kind, a body, and with a team key a tag. They name
robots by their names and files by their digests, so they mean the same under every revision.
"""

import json
import re
import struct
from ipaddress import IPv4Address
from typing import Any, NamedTuple

from ros_dra.team.lineage import Version
from ros_dra.wire.seal import opened, sealed

FORMAT = 1
MAX_BYTES = 1200
PIECE_BYTES = 1000
DIGEST_BYTES = 16

_PURPOSE = b"revisions"
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")
_PLACE = struct.Struct(f"<{DIGEST_BYTES}sI")


class Offer(NamedTuple):
    """What its sender has. With no ``size`` it has nothing, and all who hear it answer."""

    name: str
    """An operator's is empty."""
    version: Version = Version()
    lineage: int = 0
    size: int = 0
    """The manifest's bytes."""
    holders: int = 0
    """A bit for each robot that is known to have had this revision."""
    had_rival: bool = False
    """Whether it has heard of another update with the same number."""
    trouble: str = ""
    """Why it has not taken up a later revision."""
    addresses: tuple[str, ...] = ()
    peers: tuple[str, ...] = ()
    """Some of the team's addresses, for a new robot or an operator that has asked."""


class Want(NamedTuple):
    """Asks one sender for some pieces of a file: a bit for each, from the ``first`` on."""

    source: str
    digest: str
    first: int
    pieces: int


class Piece(NamedTuple):
    """Of a file."""

    digest: str
    number: int
    data: bytes


RevisionPacket = Offer | Want | Piece


def encode(packet: RevisionPacket, key: bytes | None) -> bytes:
    """As it is sent."""
    if isinstance(packet, Piece):
        body = b"P" + _PLACE.pack(bytes.fromhex(packet.digest), packet.number) + packet.data
    else:
        text = json.dumps(packet, separators=(",", ":"), ensure_ascii=False)
        body = (b"O" if isinstance(packet, Offer) else b"W") + text.encode(errors="replace")
    return sealed(_PURPOSE, bytes([FORMAT]) + body, key)


def decode(data: bytes, key: bytes | None) -> RevisionPacket | None:
    """None for what is forged, torn, oversized or of another format."""
    body = opened(_PURPOSE, data, key) if len(data) <= MAX_BYTES else b""
    if body[:1] != bytes([FORMAT]):
        return None
    kind, body = body[1:2], body[2:]
    try:
        if kind == b"P":
            digest, number = _PLACE.unpack_from(body)
            return Piece(digest.hex(), number, body[_PLACE.size :])
        if kind == b"W":
            return Want(*_checked(json.loads(body), str, str, int, int))
        return _offer(json.loads(body)) if kind == b"O" else None
    except (ValueError, TypeError, RecursionError, struct.error):
        return None


def _offer(fields: object) -> Offer:
    kinds = str, list, int, int, int, bool, str, list, list
    offer = Offer(*_checked(fields, *kinds))
    version = Version(*_checked(offer.version, int, int, int, str))
    if len(bytes.fromhex(version.digest)) != DIGEST_BYTES * bool(offer.size):
        raise ValueError
    own, peers = (tuple(str(IPv4Address(x)) for x in some) for some in offer[-2:])
    return offer._replace(version=version, addresses=own, peers=peers)


def _checked(fields: object, *kinds: type) -> list[Any]:
    """Text is bound for a terminal, and no number is negative."""
    if not isinstance(fields, list) or tuple(map(type, fields)) != kinds:
        raise ValueError
    if any(x < 0 if type(x) is int else type(x) is str and _CONTROL.search(x) for x in fields):
        raise ValueError
    return fields
