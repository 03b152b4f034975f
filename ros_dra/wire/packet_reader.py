"""From a frame's sections to a packet. Nothing is trusted: every number must be in range."""

import math
from collections.abc import Hashable, Iterator, Sequence

import numpy as np

from ros_dra.allocation.agent import Entry, Message
from ros_dra.allocation.costs import Limits
from ros_dra.allocation.message import NOT_TRADING
from ros_dra.arrays import Ints
from ros_dra.charging.schedule import NO_CHARGER, ChargePlan, Phase
from ros_dra.team.capabilities import COSTS, MAX_AMOUNT, make_cost
from ros_dra.team.cell_codes import CellCodes
from ros_dra.team.member_status import Status
from ros_dra.team.orders import Order
from ros_dra.team.packets import (
    PAUSE_VERBS,
    TEAM,
    VERBS,
    AgesPacket,
    Claim,
    ClaimPacket,
    Command,
    Header,
    Heartbeat,
    MemberRecord,
    NoticePacket,
    OrdersPacket,
    OwnershipPacket,
    Packet,
    PlanNotice,
    ProgressPacket,
    RelayedTransfer,
    Terms,
)
from ros_dra.team.team_config import TeamConfig
from ros_dra.territory.ownership import BLOCKS, Runs, author_of, owner_of
from ros_dra.territory.ownership_sync import OwnershipDelta
from ros_dra.territory.seating import is_valid
from ros_dra.territory.summary import NOBODY, TerritorySummary
from ros_dra.tours.ages import CellState
from ros_dra.wire.frame import (
    AGES,
    CELL_BITS,
    CLAIM,
    COMMAND,
    HEARTBEAT,
    JOB_OWNERSHIP,
    JOB_PROGRESS,
    NEW_ORDER,
    NOTICES,
    ORDERS,
    PROGRESS,
    TERMS,
    Rejected,
    require,
)

_WHOLE = 2.0**53
_LATEST = 1e11  # seconds; a clock that was later could no longer count its steps


class PacketReader:
    """For one team, whose size and floor bound the numbers."""

    def __init__(self, team: TeamConfig) -> None:
        self._robots = len(team.names)
        self._cells = len(team.floor) if team.floor else 0
        self._aged = self._cells + len(team.checkpoints)
        self._signal = team.signal_size

    def read(self, labels: tuple[str, ...], sections: Sequence[Sequence[float]]) -> Packet:
        """The sections are those between the preamble and the tag. Raises Rejected."""
        try:
            if labels == COMMAND:
                return self._command(*sections[0])
            if labels in (NEW_ORDER, TERMS):
                robot, incarnation, serial = sections[0]
                whom = self.robot(robot), _whole(incarnation), _whole(serial)
                if labels == TERMS:
                    return Command("terms", *whom, terms=_terms(*sections[1:]))
                return Command("order", *whom, order=self._order(sections[1]))
            header = self._header(*sections[0])
            if labels in (JOB_OWNERSHIP, JOB_PROGRESS):
                (job,) = sections[-1]
                plain = self.read((*labels[:-2], "seal"), sections[:-1])
                assert isinstance(plain, OwnershipPacket | ProgressPacket)
                return plain._replace(job=_whole(job, 1))
            if labels == ORDERS:
                return OrdersPacket(header, tuple(self._orders(sections[1])))
            if labels == NOTICES:
                return self._notices(header, *sections[1:])
            if labels == PROGRESS:
                return self._progress(header, *sections[1])
            if labels == CLAIM:
                return self._claim(header, *sections[1])
            if labels == AGES:
                return self._ages(header, *sections[1:])
            read = self._heartbeat if labels == HEARTBEAT else self._ownership_packet
            return read(header, *sections[1:])
        except (TypeError, ValueError):  # a section of the wrong length
            raise Rejected("malformed") from None

    def robot(self, number: float, least: int = 0) -> int:
        """A robot's number. Raises Rejected."""
        return _whole(number, least, self._robots)

    def _header(
        self, robot: float, incarnation: float, serial: float, view: float, stamp: float
    ) -> Header:
        return Header(
            self.robot(robot), _whole(incarnation, 1), _whole(serial), _whole(view), stamp
        )

    def _command(
        self, verb: float, robot: float, incarnation: float, serial: float, value: float
    ) -> Command:
        name = VERBS[_whole(verb, 0, len(VERBS))]
        if name in PAUSE_VERBS:
            self.robot(value, TEAM)
        return Command(name, self.robot(robot), _whole(incarnation), _whole(serial), value)

    def _orders(self, numbers: Sequence[float]) -> Iterator[Order]:
        while numbers:
            end = 1 + _whole(numbers[0], 0, len(numbers))
            yield self._order(numbers[1:end])
            numbers = numbers[end:]

    def _order(self, row: Sequence[float]) -> Order:
        order = Order.from_numbers(row)
        require(bool(self._cells) and order.bid.robot < self._robots)
        return order

    def _heartbeat(self, header: Header, *sections: Sequence[float]) -> Packet:
        (*signal, step), floor, ledger, news, relayed = sections
        require(len(signal) == self._signal and signal[1] >= 0 and bool(floor) == bool(self._cells))
        summary = None
        if floor:
            cell, digest, territory_hash, requesting, accepting = floor
            partners = self.robot(requesting, NOBODY), self.robot(accepting, NOBODY)
            summary = TerritorySummary(
                _whole(cell, NOBODY, self._cells), _whole(digest), _whole(territory_hash), *partners
            )
        entries: dict[Hashable, Entry] = {
            (self.robot(peer), _whole(incarnation)): Entry(_whole(sent), _whole(received), extra)
            for peer, incarnation, sent, received, extra in _rows(ledger, 5)
        }
        message = Message(header.member_id, _whole(step, NOT_TRADING), tuple(signal), entries)
        records = tuple(self._record(*row) for row in _rows(news, len(MemberRecord._fields)))
        require(bool(records) and records[0].member_id == header.member_id)
        require(records[0].serial == header.serial)
        transfers = tuple(
            RelayedTransfer(
                self.robot(a), _whole(i), self.robot(b), _whole(j), _whole(sent, 1), _whole(got)
            )
            for a, i, b, j, sent, got in _rows(relayed, len(RelayedTransfer._fields))
        )
        require(all(transfer.sender != transfer.receiver for transfer in transfers))
        return Heartbeat(header, message, summary, records, transfers)

    def _record(self, *row: float) -> MemberRecord:
        robot, incarnation, status, serial, extra, share, weight, max_cells, lap = row
        require(min(weight, max_cells, lap) >= 0)
        who = self.robot(robot), _whole(incarnation), Status(_whole(status, 0, len(Status)))
        return MemberRecord(
            *who, _whole(serial), _whole(extra, -_WHOLE), share, weight, max_cells, lap
        )

    def _notices(self, header: Header, *sections: Sequence[float]) -> Packet:
        pauses, plans = sections
        return NoticePacket(
            header,
            tuple((self.robot(k, TEAM), _whole(n)) for k, n in _rows(pauses, 2)),
            tuple(self._plan(*row) for row in _rows(plans, 8)),
        )

    def _progress(self, header: Header, first: float, *words: float) -> Packet:
        return ProgressPacket(header, self._codes(first, words, self._cells, len(CellState)))

    def _ages(self, header: Header, *sections: Sequence[float]) -> Packet:
        (clock,), seating, stopped, (first, *words) = sections
        require(0 <= clock < _LATEST)
        swaps = (*map(_whole, seating[:1]), *map(self.robot, seating[1:]))
        require(is_valid(swaps))
        silent = tuple((self.robot(k), _whole(i), _whole(n)) for k, i, n in _rows(stopped, 3))
        return AgesPacket(header, clock, self._codes(first, words, self._aged, 256), swaps, silent)

    def _claim(self, header: Header, rank: float, radius: float, *numbers: float) -> Packet:
        require(bool(numbers) and radius >= 0)
        way = tuple((x, y) for x, y in _rows(numbers, 2))
        return ClaimPacket(header, Claim(rank, radius, way))

    def _codes(self, first: float, words: Sequence[float], count: int, beyond: int) -> CellCodes:
        deflated = b"".join(_whole(x, 0, 2**48).to_bytes(6, "big") for x in words)
        cells, codes = (packed := CellCodes(_whole(first), deflated)).unpack()
        require(cells.max(initial=0) < count and int(codes.max(initial=0)) < beyond)
        return packed

    def _plan(self, robot: float, incarnation: float, serial: float, *rest: float) -> PlanNotice:
        phase, charger, due, endurance, absence = rest
        require(endurance > 0 and absence >= 0)
        kind = Phase(_whole(phase, 0, len(Phase))), _whole(charger, NO_CHARGER, self._cells)
        plan = ChargePlan(*kind, due, endurance, absence)
        return PlanNotice(self.robot(robot), _whole(incarnation), _whole(serial), plan)

    def _ownership_packet(self, header: Header, *sections: Sequence[float]) -> Packet:
        blocks, entries, runs = map(_wholes, sections)
        starts, lengths = runs >> CELL_BITS & 2**CELL_BITS - 1, runs & 2**CELL_BITS - 1
        which = runs >> 2 * CELL_BITS
        require(len(blocks) == BLOCKS and bool(self._cells))
        require(bool((which < len(entries)).all() and (starts + lengths <= self._cells).all()))
        require(bool((np.maximum(owner_of(entries), author_of(entries)) < self._robots).all()))
        return OwnershipPacket(
            header, OwnershipDelta(blocks, Runs(starts, lengths, entries[which]))
        )


def _rows(numbers: Sequence[float], width: int) -> Iterator[Sequence[float]]:
    return (numbers[start : start + width] for start in range(0, len(numbers), width))


def _terms(cost: Sequence[float], limits: Sequence[float]) -> Terms:
    require(len(limits) in (0, 2))
    ends = [x if abs(x) < MAX_AMOUNT else x * math.inf for x in limits]
    return Terms(
        make_cost(_whole(cost[0], 0, len(COSTS)), cost[1:]) if cost else None,
        Limits(*ends) if ends else None,
    )


def _whole(number: float, least: float = 0, beyond: float = _WHOLE) -> int:
    if number % 1 or not least <= number < beyond:
        raise Rejected("malformed")
    return int(number)


def _wholes(numbers: Sequence[float]) -> Ints:
    given = np.array(numbers, float)
    require(bool(((given % 1 == 0) & (given >= 0) & (given < _WHOLE)).all()))
    return given.astype(np.int64)
