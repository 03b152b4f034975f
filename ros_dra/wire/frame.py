"""The layout of a packet on the wire: labelled sections of numbers, and their sizes.

Robots are numbered by their place in the scenario, and whole amounts are in quanta. Each section
has a stride of 1. Only in a simulated team of over five, a packet for robot k has k + 2, and the
others drop it. Each label, and the packets that have it:

- ``ros_dra`` (all): The version, and fingerprints of the map and of the scenario.
- ``sender`` (all but a command, a new order or terms): Robot, incarnation, serial, a hash of the
  robots that it considers retired, and the stamp in seconds.
- ``gradient`` (heartbeat): The gradient, up to three numbers for the rule, and the sender's count
  of steps. -1 in its place means that the sender is not trading with this robot, or cannot write
  its journal.
- ``floor`` (heartbeat): Its cell, digests of its ownership map and of its territory, the neighbour
  with which it wants to move a border, and the sender itself while it cannot write its journal.
  Earlier releases put the robot whose request they accept there.
- ``ledger`` (heartbeat): For each neighbour: robot, incarnation, sent, received, and a number for
  the rule.
- ``news`` (heartbeat): For each membership record: robot, incarnation, status, serial, extra
  demand, share, weight, most cells, lap time. The weight is its sweep rate over the sweep width. In
  a job, the lap time is the time until it is home, and 0 once it knows that all is done.
- ``post`` (heartbeat): For each relayed transfer: sender, incarnation, receiver, incarnation, sent,
  received.
- ``blocks``, ``entries``, ``runs`` (delta): The digests of the ownership map's 32 blocks; some
  entries; and runs of cells, each packed as entry, start and length in fields of 23 bits.
- ``pauses`` (notices): For each: the robot, or -1 for the team; and twice a counter, plus 1 for a
  pause.
- ``charging`` (notices): For each plan: robot, incarnation, serial, step (0 to 4), the claimed
  charger's cell or -1, and the seconds until it is due, of its work on a charge, and of its absence
  for one. At step 1 it leaves that long before it is due. At step 4 with no charger, it is on its
  way back.
- ``progress`` (progress): A first cell; then a byte for each cell from that on, deflated, with six
  bytes in a number. 0 is open, 1 missed, 2 blocked and 3 done.
- ``clock`` (ages): The team clock, in seconds.
- ``seating`` (ages): Nothing; or a version, and for each robot that has swapped centres, that robot
  and the one whose first centre it has.
- ``silent`` (ages): For each robot that the sender takes to have stopped: the robot, and the
  incarnation and serial of its last record.
- ``ages`` (ages): As ``progress``. A byte n says that the cell was swept at most 4 x 2^((n - 1)/8)
  s before the clock's time, and 0 says nothing. The checkpoints follow the cells.
- ``claim`` (claim): A rank, the sender's radius, and the x and y of up to 24 points of its way,
  from its position on.
- ``job`` (delta, progress): Only in a job that was ordered: its tag. The delta is then of that
  job's own map.
- ``orders`` (orders): For each, a count and that many numbers, as in ``order``.
- ``for`` (new order, terms): Robot, incarnation, and a recent serial of that robot.
- ``order`` (new order): Kind, outcome, rank, time of issue; a bid's round, seconds and robot; x, y
  and dwell; a count, and the CRC-32 of each zone's name; and the id, with six bytes in a number.
  ``team/orders.py`` has the codes.
- ``cost`` (terms): Nothing; or 0 for quadratic, 1 for quartic or 2 for sampled, and its numbers.
- ``limits`` (terms): Nothing; or the least and the largest share, where 1e30 is no limit.
- ``command`` (command): Verb, robot, incarnation, a recent serial of that robot, and a value.
- ``seal`` (all): With a key, 144 bits of HMAC-SHA256 over the sizes and the numbers, and for ages,
  a claim, orders, terms and packets with a ``job`` over the labels too.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ros_dra.allocation.costs import Limits
from ros_dra.team.capabilities import MAX_AMOUNT, cost_numbers
from ros_dra.team.packets import (
    VERBS,
    AgesPacket,
    ClaimPacket,
    Header,
    Heartbeat,
    MemberRecord,
    NoticePacket,
    OrdersPacket,
    OwnershipPacket,
    Packet,
    ProgressPacket,
    RelayedTransfer,
    Terms,
)
from ros_dra.territory.summary import TerritorySummary

VERSION = 1
MAX_NUMBERS = 126
"""With its labels, a frame of this many numbers is under 1,200 bytes."""
MAX_ENTRIES = 12
MAX_RELAYED = 2

HEARTBEAT = ("ros_dra", "sender", "gradient", "floor", "ledger", "news", "post", "seal")
OWNERSHIP = ("ros_dra", "sender", "blocks", "entries", "runs", "seal")
NOTICES = ("ros_dra", "sender", "pauses", "charging", "seal")
PROGRESS = ("ros_dra", "sender", "progress", "seal")
AGES = ("ros_dra", "sender", "clock", "seating", "silent", "ages", "seal")
CLAIM = ("ros_dra", "sender", "claim", "seal")
COMMAND = ("ros_dra", "command", "seal")
ORDERS = ("ros_dra", "sender", "orders", "seal")
NEW_ORDER = ("ros_dra", "for", "order", "seal")
TERMS = ("ros_dra", "for", "cost", "limits", "seal")
JOB_OWNERSHIP = (*OWNERSHIP[:-1], "job", "seal")
JOB_PROGRESS = (*PROGRESS[:-1], "job", "seal")
FIRST_KINDS = HEARTBEAT, OWNERSHIP, NOTICES, PROGRESS, COMMAND
KINDS = *FIRST_KINDS, AGES, CLAIM, ORDERS, NEW_ORDER, JOB_OWNERSHIP, JOB_PROGRESS, TERMS
TAG_SIZE = 3  # numbers of 48 bits each
_FIXED = 3 + len(Header._fields) + 5 + len(TerritorySummary._fields) + TAG_SIZE  # in a heartbeat
CELL_BITS = 23
RECORD_BYTES = 8 * len(MemberRecord._fields)
_HEADER_BYTES = 354  # the labels, RTPS, UDP, IP and Ethernet


class WireFrame(NamedTuple):
    """Each section's label and size, and all the numbers."""

    labels: tuple[str, ...]
    sizes: tuple[int, ...]
    numbers: Sequence[float]


class Rejected(Exception):  # noqa: N818
    """A frame that must change nothing. ``reason`` is one of REASONS."""

    def __init__(self, reason: str) -> None:
        super().__init__(reason)
        self.reason = reason


OLDER_RELEASE = "an older release"
DIFFERENCES = ("another wire version", "another map", "another scenario")
MISMATCHES = (*DIFFERENCES, OLDER_RELEASE)
REASONS = ("forged", "replayed", "malformed", "oversized", "not finite", *MISMATCHES)


def room_for_records(entries: int, transfers: int) -> int:
    """How many membership records fit beside this many ledger entries and relayed transfers."""
    taken = _FIXED + 5 * entries + len(RelayedTransfer._fields) * transfers
    return (MAX_NUMBERS - taken) // len(MemberRecord._fields)


def size_on_air(packet: Packet) -> int:
    """About the bytes that a packet takes with a key, the headers down to Ethernet's included."""
    if isinstance(packet, Heartbeat):  # most are, and they are quickly counted
        _, message, summary, news, transfers = packet
        numbers = len(Header._fields) + len(message.signal) + 1 + len(summary or ())
        numbers += 5 * len(message.entries) + len(RelayedTransfer._fields) * len(transfers)
        numbers += len(MemberRecord._fields) * len(news)
    else:
        numbers = sum(map(len, sections_of(packet)[1]))
    return _HEADER_BYTES + 8 * (3 + numbers + TAG_SIZE)


def sections_of(packet: Packet) -> tuple[tuple[str, ...], list[Sequence[float]]]:
    """All the labels, and the sections between the preamble and the tag."""
    if isinstance(packet, Heartbeat):
        return HEARTBEAT, _heartbeat_sections(packet)
    if isinstance(packet, OwnershipPacket):
        sections = _ownership_packet_sections(packet)
        return (JOB_OWNERSHIP, [*sections, [packet.job]]) if packet.job else (OWNERSHIP, sections)
    if isinstance(packet, NoticePacket):
        pauses = [number for row in packet.pauses for number in row]
        plans = [number for row in packet.plans for number in (*row[:3], *row.plan)]
        return NOTICES, [packet.header, pauses, plans]
    if isinstance(packet, ProgressPacket):
        first, deflated = packet.states
        sections = [packet.header, [first, *_words(deflated)]]
        return (JOB_PROGRESS, [*sections, [packet.job]]) if packet.job else (PROGRESS, sections)
    if isinstance(packet, OrdersPacket):
        rows = (order.numbers() for order in packet.orders)
        return ORDERS, [packet.header, [number for row in rows for number in (len(row), *row)]]
    if isinstance(packet, AgesPacket):
        first, deflated = packet.ages
        silent = [number for row in packet.silent for number in row]
        return AGES, [
            packet.header,
            [packet.clock],
            packet.seating,
            silent,
            [first, *_words(deflated)],
        ]
    if isinstance(packet, ClaimPacket):
        rank, radius, way = packet.claim
        return CLAIM, [packet.header, [rank, radius, *(x for point in way for x in point)]]
    if packet.order:
        return NEW_ORDER, [packet[1:4], packet.order.numbers()]
    if packet.terms:
        return TERMS, [packet[1:4], *_terms_sections(packet.terms)]
    return COMMAND, [(VERBS.index(packet.verb), *packet[1:5])]


def _terms_sections(terms: Terms) -> list[Sequence[float]]:
    """Only finite numbers travel, so MAX_AMOUNT stands for no limit."""
    cost, limits = terms.cost and cost_numbers(terms.cost), terms.limits
    ends = map(Limits(-MAX_AMOUNT, MAX_AMOUNT).clip, (limits.low, limits.high) if limits else ())
    return [[cost[0], *cost[1]] if cost else [], [*ends]]


def _words(data: bytes) -> list[int]:
    return [int.from_bytes(data[k : k + 6].ljust(6, b"\0"), "big") for k in range(0, len(data), 6)]


def _heartbeat_sections(heartbeat: Heartbeat) -> list[Sequence[float]]:
    ledger = [
        number
        for member_id, entry in heartbeat.message.entries.items()
        if isinstance(member_id, tuple)
        for number in (*member_id, entry.sent, entry.received, entry.extra)
    ]
    news = [number for record in heartbeat.news for number in record]
    relayed = [number for transfer in heartbeat.transfers for number in transfer]
    gradient = (*heartbeat.message.signal, heartbeat.message.stamp)
    return [heartbeat.header, gradient, heartbeat.summary or (), ledger, news, relayed]


def _ownership_packet_sections(packet: OwnershipPacket) -> list[Sequence[float]]:
    runs = packet.delta.runs
    entries, which = np.unique(runs.entries, return_inverse=True)
    packed = (which << CELL_BITS | runs.starts) << CELL_BITS | runs.lengths
    return [packet.header, packet.delta.blocks.tolist(), entries.tolist(), packed.tolist()]


def require(condition: bool) -> None:
    """Refuse a frame as malformed, unless something holds."""
    if not condition:
        raise Rejected("malformed")
