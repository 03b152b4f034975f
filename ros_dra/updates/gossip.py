"""How revisions spread: anti-entropy on one register, in which the highest version wins.

Whoever holds an update offers it now and then, and anyone answers an offer that is behind its own.
So a team that was never updated sends nothing until it is asked. Robots and operators run this
alike, on ROS and in the simulator.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from ros_dra.team.lineage import Version
from ros_dra.updates.file_exchange import FileExchange
from ros_dra.updates.revision import MAX_MANIFEST, Revision
from ros_dra.wire.revision_packets import MAX_BYTES, Offer, Piece, Want, decode, encode

_MOST_HEARD = 4096
_IN_RANGE = 4  # gaps between offers, for which their sender is asked for files
_PEERS_IN_AN_OFFER = 32
_LONGEST_TROUBLE = 200


class Datagram(NamedTuple):
    """A packet as it is sent."""

    data: bytes
    is_image: bool = False
    """Whether it is a piece of one. Those are worth sending only to the robots that fetch one."""


@dataclass
class Heard:
    """The latest offer of one sender, and the step in which it came."""

    offer: Offer
    at: int


class RevisionGossip:
    """Call ``receive`` with each datagram, and ``step`` about twice a second."""

    def __init__(self, name: str, key: bytes | None) -> None:
        self.name = name
        self.held: Revision | None = None
        self.offer = Offer(name)
        """What it says of itself. Its owner may set ``trouble``, ``addresses`` and ``peers``."""
        self.heard: dict[str | Version, Heard] = {}
        """By a robot's name. Operators have none, and go by what they offer."""
        self.rejected = self.pieces = self.requests = 0
        """How many it has heard: of packets that it has refused, of pieces, and of wants."""
        self.wants_images = False
        """Whether it has been fetching one since the last step."""
        self._key = key
        self._files = FileExchange(name)
        self._steps, self._offered_at, self._turn = 0, -_MOST_HEARD, 0
        self._is_asked = self._has_newcomer = self._fetches_image = False

    def hold(self, revision: Revision) -> None:
        """Offer this one from now on."""
        names = revision.lineage.names
        old, new = self.held.version if self.held else None, revision.version
        self.held, self._is_asked = revision, not new.is_first
        self.offer = self.offer._replace(
            version=revision.version,
            lineage=revision.lineage.identity,
            size=len(revision.manifest),
            holders=1 << names.index(self.name) if self.name in names else 0,
            had_rival=old is not None
            and old.number == new.number
            and (self.offer.had_rival or old.issued != new.issued),
            trouble="",
        )
        self._files.served = {revision.version.digest: revision.manifest, **revision.images}
        self._files.forget()
        for heard in self.heard.values():
            self._learn(heard.offer)

    def later(self) -> list[Offer]:
        """Those on offer nearby that are later than its own, the latest first."""
        offers = (heard.offer for heard in self.heard.values() if self._is_near(heard))
        later = (
            each
            for each in offers
            if each.size and (self.held is None or _is_behind(self.offer.version, each.version))
        )
        return sorted(later, key=lambda offer: offer.version, reverse=True)

    def fetch(self, offer: Offer, with_images: bool = True) -> Revision | None:
        """Call at each step, until the revision is here. Raises InputError if it is unreadable."""
        holders = (each for each in self.heard.values() if each.offer.version == offer.version)
        sources = sorted(x.offer.name for x in holders if self._is_near(x)) or [offer.name]
        if (manifest := self._files.fetch(offer.version.digest, offer.size, sources)) is None:
            return None
        wanted = Revision(manifest).wanted if with_images else {}
        files = {digest: self._files.fetch(digest, n, sources) for digest, n in wanted.items()}
        images = {digest: data for digest, data in files.items() if data is not None}
        self._fetches_image |= len(images) < len(wanted)
        return Revision(manifest, images) if len(images) == len(wanted) else None

    def have(self, images: Mapping[str, bytes]) -> None:
        """These need not be fetched."""
        self._files.served = {**self._files.served, **images}

    def receive(self, data: bytes) -> None:
        """Take in a datagram."""
        packet = decode(data, self._key)
        if packet is None or (isinstance(packet, Offer) and packet.size > MAX_MANIFEST):
            self.rejected += 1
        elif not isinstance(packet, Offer):
            self._files.hear(packet)
            self.pieces += isinstance(packet, Piece)
            self.requests += isinstance(packet, Want)
        elif packet.name != self.name and (
            packet.name in self.heard or len(self.heard) < _MOST_HEARD
        ):
            self.heard[packet.name or packet.version] = Heard(packet, self._steps)
            self._learn(packet)
            self._is_asked |= not packet.size or _is_behind(packet.version, self.offer.version)
            self._has_newcomer |= not packet.size

    def step(self) -> list[Datagram]:
        """The datagrams to send to all."""
        self._steps += 1
        self.wants_images, self._fetches_image = self._fetches_image, False
        images = self.held.images if self.held else {}
        datagrams = [
            Datagram(encode(each, self._key), isinstance(each, Piece) and each.digest in images)
            for each in self._files.step()
        ]
        waited, is_silent = self._steps - self._offered_at, self.held and self.held.version.is_first
        if waited >= self._gap / 4 if self._is_asked else waited >= self._gap and not is_silent:
            datagrams.append(Datagram(self._next_offer()))
            self._offered_at, self._is_asked, self._has_newcomer = self._steps, False, False
        return datagrams

    @property
    def _gap(self) -> int:
        """Steps between offers. Each goes to every robot, so a larger team makes them rarer."""
        return max(2, len(self.held.lineage.robots)) if self.held and self.name else 1

    def _is_near(self, heard: Heard) -> bool:
        return self._steps - heard.at <= _IN_RANGE * max(self._gap, _IN_RANGE)

    def _learn(self, offer: Offer) -> None:
        own = self.offer
        if offer.version == own.version:
            self.offer = own._replace(
                holders=own.holders | offer.holders, had_rival=own.had_rival or offer.had_rival
            )
        elif offer.size and offer.version.number == own.version.number:
            self.offer = own._replace(
                had_rival=own.had_rival or offer.version.issued != own.version.issued
            )

    def _next_offer(self) -> bytes:
        """With as much as fits. A long list of peers is sent in turn."""
        offer, peers = self.offer, self.offer.peers if self._has_newcomer else ()
        self._turn += _PEERS_IN_AN_OFFER
        start = self._turn % (len(peers) or 1)
        offer = offer._replace(
            trouble=offer.trouble[:_LONGEST_TROUBLE],
            addresses=offer.addresses[:4],
            peers=(peers[start:] + peers[:start])[:_PEERS_IN_AN_OFFER],
        )
        data = encode(offer, self._key)
        brief = offer._replace(holders=0, trouble=offer.trouble[:40], peers=offer.peers[:8])
        return data if len(data) <= MAX_BYTES else encode(brief, self._key)


def _is_behind(one: Version, other: Version) -> bool:
    """Of two files that were never an update, neither is."""
    return one < other and not other.is_first
