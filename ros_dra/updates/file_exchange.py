"""Fetch and serve files by their digests, over a link that may lose any packet.

The one who fetches asks one source for the pieces that it lacks, and takes any that it overhears.
A file counts only once all of it has the right digest.
"""

from collections import OrderedDict
from collections.abc import Mapping, Sequence
from itertools import islice

from ros_dra.updates.revision import digest_of
from ros_dra.wire.revision_packets import PIECE_BYTES, Piece, RevisionPacket, Want

PIECES_IN_A_STEP = 64

_WINDOW = 512  # pieces that one request can name
_PATIENCE = 4  # steps with no piece, before another source is asked
_KEPT = 40  # files, whole or begun: an operator compares one for each robot that differs


class _Download:
    def __init__(self, size: int) -> None:
        self.size = size
        self.pieces: list[bytes | None] = [None] * -(-size // PIECE_BYTES)
        self.whole: bytes | None = None
        self.idle = self.turn = 0


class FileExchange:
    """Call ``fetch`` for each file that is wanted, and then ``step``."""

    def __init__(self, name: str) -> None:
        self.served: Mapping[str, bytes] = {}
        self._name = name
        self._downloads: OrderedDict[str, _Download] = OrderedDict()
        self._wants: dict[str, Want] = {}
        self._asked: dict[str, set[int]] = {}

    def fetch(self, digest: str, size: int, sources: Sequence[str]) -> bytes | None:
        """The file, once it is here."""
        if digest in self.served:
            return self.served[digest]
        download = self._downloads.setdefault(digest, _Download(size))
        self._downloads.move_to_end(digest)
        if len(self._downloads) > _KEPT:
            self._downloads.popitem(last=False)
        if download.whole is None and None not in download.pieces:
            if digest_of(data := b"".join(filter(None, download.pieces))) == digest:
                download.whole = data
            download.pieces = _Download(size).pieces
        if download.whole is None and sources and download.pieces:
            first = download.pieces.index(None)
            lacking = (k for k, x in enumerate(download.pieces[first:][:_WINDOW]) if x is None)
            bits = sum(1 << k for k in islice(lacking, PIECES_IN_A_STEP))
            source = sources[download.turn % len(sources)]
            self._wants[digest] = Want(source, digest, first, bits)
        return download.whole

    def forget(self) -> None:
        """Drop all that was fetched."""
        self._downloads.clear()

    def hear(self, packet: Want | Piece) -> None:
        """Take in a packet."""
        if isinstance(packet, Want):
            if packet.source == self._name and packet.digest in self.served:
                numbers = (packet.first + k for k in range(_WINDOW) if packet.pieces >> k & 1)
                self._asked.setdefault(packet.digest, set()).update(numbers)
        elif download := self._downloads.get(packet.digest):
            is_lacking = download.pieces[packet.number : packet.number + 1] == [None]
            if is_lacking and download.whole is None:
                download.pieces[packet.number], download.idle = packet.data, 0

    def step(self) -> list[RevisionPacket]:
        """The packets to send. A request goes twice, since losing it wastes a whole step."""
        packets: list[RevisionPacket] = [*self._wants.values()] * 2
        for download in filter(None, map(self._downloads.get, self._wants)):
            download.idle += 1
            download.turn += download.idle % _PATIENCE == 0
        for digest, numbers in self._asked.items():
            data = self.served.get(digest, b"")
            for number in sorted(numbers)[:PIECES_IN_A_STEP]:
                if piece := data[number * PIECE_BYTES : (number + 1) * PIECE_BYTES]:
                    packets.append(Piece(digest, number, piece))
        self._wants, self._asked = {}, {}
        return packets
