"""What a robot sends to its team, to whom, and when: the same in simulation and on a real robot.

======================  ===========================================================================
Packet                  When it goes out on a link
======================  ===========================================================================
Heartbeat               At each of the link's turns. It has the gradient, the ledger's totals, the
                        hand-over's state, and some membership records and relayed transfers.
Ownership               With it, while the peer's digest of the ownership map differs.
Notices                 With it, after a pause or a plan to charge has changed or a new peer has
                        come in range. The gaps then double, up to 8 turns.
Ages, on a patrol       With it, after a new peer has come in range or cells have changed hands:
                        those of both robots' cells, and of absent ones'. The gaps double, up to 32.
Orders                  With it, after one has changed or a new peer has come in range. The gaps
                        double, up to 8 turns.
A claim to a way        With it, for as long as it holds.
States, in a job        With it, after a new peer has come in range. The gaps double, up to 4.
======================  ===========================================================================

A team of up to five has one link: a broadcast, with a turn at every step. DDS sends a copy of a
broadcast to each subscriber, so in a larger team the traffic would grow with its square. There each
peer has a link of its own, and ``link_budget`` gives out the turns: nearly every step to four
trading partners and to the other robot of a hand-over, and now and then to the rest. The broadcast
goes on for watchers, and for robots of the first release.

Totals are taken from the journal, so no peer can rely on a transfer that a crash would undo. While
the journal cannot be written, a robot offers no trade, and sends no transfers and no ownership.
"""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ros_dra.allocation.message import NOT_TRADING, Entry, Message
from ros_dra.robot.link_budget import LinkBudget
from ros_dra.team.cell_codes import CellCodes, pack
from ros_dra.team.packets import (
    AgesPacket,
    Claim,
    ClaimPacket,
    Header,
    Heartbeat,
    Links,
    OrdersPacket,
    OwnershipPacket,
    Packet,
    ProgressPacket,
)
from ros_dra.team.resend import Resend
from ros_dra.team.view import TeamView
from ros_dra.territory.ownership_sync import MAX_RUNS, OwnershipSync
from ros_dra.territory.summary import FRESH
from ros_dra.wire.frame import MAX_ENTRIES, RECORD_BYTES, room_for_records, size_on_air
from ros_dra.work.job.job import Job
from ros_dra.work.patrol.patrol import Patrol
from ros_dra.work.work import REPLAN_STEPS, Work

EVERYONE = -1
"""The address of a small team's broadcast."""
LISTENERS = -2
"""That of a large team's, to which its own robots do not subscribe."""

# The most turns between two packets of a kind.
_NOTICES_EVERY, _AGES_EVERY, _PROGRESS_EVERY = 8, 32, 4


class Addressed(NamedTuple):
    """A packet, and the robot that it is for, or EVERYONE or LISTENERS."""

    to: int
    packet: Packet

    def is_for(self, robot: int) -> bool:
        """Whether this robot of the team takes it, if it is in range."""
        return self.to in (EVERYONE, robot)


@dataclass
class _Link:
    ownership: OwnershipSync
    notices: Resend = field(default_factory=lambda: Resend(_NOTICES_EVERY))
    progress: Resend = field(default_factory=lambda: Resend(_PROGRESS_EVERY))
    ages: Resend = field(default_factory=lambda: Resend(_AGES_EVERY))
    orders: Resend = field(default_factory=lambda: Resend(_NOTICES_EVERY))
    audience: Collection[int] = ()
    arrivals: int = 0  # how often a peer has come in range on it
    next_cell: int = 0
    next_record: int = 0

    def next_part(self, codes: NDArray[np.uint8]) -> CellCodes | None:
        """As many of the cells' codes as fit, from where the last packet ended."""
        if not len(cells := np.flatnonzero(codes)):
            return None
        part, self.next_cell = pack(cells, codes[cells].astype(np.int64), self.next_cell)
        return part


class Outbox:
    """Call ``hear`` with each ownership packet, and ``step`` once in each period."""

    def __init__(self, view: TeamView, work: Work | None) -> None:
        self.listeners: Collection[int] = ()
        """The robots of a large team that have no inbox, and so must hear the broadcast."""
        self._budget = LinkBudget(view.robot, view.team) if view.team.is_large else None
        self._claim: Claim | None = None
        self._view = view
        self.follow(work)

    def follow(self, work: Work | None) -> None:
        """Speak of this work from now on."""
        most_runs = MAX_RUNS - bool(work and work.tag)  # the tag takes the place of one
        self._work = work
        self._broadcast = _Link(OwnershipSync(most_runs))
        self._links: dict[int, _Link] = defaultdict(lambda: _Link(OwnershipSync(most_runs)))

    @property
    def request_within(self) -> int:
        """A hand-over is requested only of a peer that was heard within this many steps."""
        if self._budget is None:
            return FRESH
        return -1 if self._budget.holds_requests else self._view.peers.linger

    def trades_with(self, peer: int) -> bool:
        """Whether there is enough traffic with a peer to trade shares."""
        return self._budget is None or peer in self._budget.trading

    def hear(self, packet: OwnershipPacket) -> None:
        """Note which parts of the ownership map a peer has."""
        peer = packet.header.robot
        link = self._broadcast if self._hears_broadcast(peer) else self._links[peer]
        if self._work and packet.job == self._work.tag:
            link.ownership.hear(peer, packet.delta)

    def step(
        self, whole: Heartbeat, journaled: Links, claim: Claim | None = None
    ) -> list[Addressed]:
        """This step's packets, from a heartbeat of any size. The broadcast heartbeat is first."""
        heartbeat, self._claim = self._fitted(whole, journaled), claim
        budget, near = self._budget, self._view.peers.near
        audience = [peer for peer in near if self._hears_broadcast(peer)]
        broadcast = heartbeat, *self._follow_ups(whole.header, self._broadcast, audience, True)
        for peer in audience:
            near[peer].unanswered += 1
        packets = [Addressed(LISTENERS if budget else EVERYONE, packet) for packet in broadcast]
        if budget is None:
            return packets
        own, *news = heartbeat.news
        for peer in budget.step(heartbeat, near, self.listeners):
            # It has this peer's ledger entry alone, and as many records as the link can pay for.
            link, audience = self._links[peer], [peer] if peer in near else []
            count = min(1 + budget.spare(peer) // RECORD_BYTES, len(news))
            records = [news[(link.next_record + k) % len(news)] for k in range(count)]
            link.next_record += count
            members = [near[k].heartbeat.header.member_id for k in audience]
            message = self._message(whole.message, journaled, members, peer in budget.trading)
            more = self._follow_ups(whole.header, link, audience, peer in budget.syncing)
            short = Heartbeat(
                whole.header, message, whole.summary, (own, *records), whole.transfers
            )
            for packet in short, *more:
                budget.tokens[peer] -= size_on_air(packet)
                packets.append(Addressed(peer, packet))
            if peer in budget.partners:
                near[peer].unanswered += 1
        return packets

    def _fitted(self, whole: Heartbeat, journaled: Links) -> Heartbeat:
        """With as many ledger entries as fit, of the peers in range first, and then records."""
        view, message = self._view, whole.message
        if len(message.entries) > MAX_ENTRIES or view.journal_error:
            members = [k for k in message.entries if isinstance(k, tuple)]
            near = [k for k in members if k[0] in view.peers.near]
            turn = view.steps * MAX_ENTRIES % len(near) if len(near) > MAX_ENTRIES else 0
            order = dict.fromkeys((*near[turn:], *near[:turn], *members))
            message = self._message(message, journaled, [*order][:MAX_ENTRIES], trading=True)
        room = room_for_records(len(message.entries), len(whole.transfers)) - 1
        news = *whole.news, *view.membership.news(room, bool(view.peers.near))
        return whole._replace(message=message, news=news)

    def _message(
        self, whole: Message, journaled: Links, members: list[tuple[int, int]], trading: bool
    ) -> Message:
        entries: dict[Hashable, Entry] = {}
        for member in members:
            (sent, received, _), entry = journaled.get(member, (0, 0, 0)), whole.entries.get(member)
            entries[member] = Entry(sent, received, entry.extra if entry else 0.0)
        stamp = whole.stamp if trading and not self._view.journal_error else NOT_TRADING
        return Message(whole.sender, stamp, whole.signal, entries)

    def _follow_ups(
        self, header: Header, link: _Link, audience: list[int], sync: bool
    ) -> Iterator[Packet]:
        """What goes with a heartbeat on a link, which these peers in range hear."""
        view, work, notices = self._view, self._work, self._view.notices
        link.arrivals += not set(audience).issubset(link.audience)
        link.audience = audience
        if (
            work
            and sync
            and audience
            and view.robot in view.membership.members
            and not view.journal_error
        ):
            fresh = (k for k in audience if view.peers.near[k].unanswered <= REPLAN_STEPS)
            digests = {k: view.contacts[k].summary.digest for k in fresh}
            urgent = view.robot, *([work.requesting] if link is self._broadcast else audience)
            if delta := link.ownership.next_delta(work.handover.ownership, digests, urgent):
                yield OwnershipPacket(header, delta, work.tag)
        if self._claim and audience:
            yield ClaimPacket(header, self._claim)
        if notices.revision and link.notices.next_turn((notices.revision, link.arrivals)):
            yield notices.packet(view.now, header)
        if view.orders.revision and link.orders.next_turn((view.orders.revision, link.arrivals)):
            yield OrdersPacket(header, view.orders.news())
        listened_to = (
            (audience or link is self._broadcast) and work and (work.tag or view.team.once)
        )
        if isinstance(work, Job) and listened_to and link.progress.next_turn(link.arrivals):
            if states := link.next_part(work.ages.states):
                yield ProgressPacket(header, states, work.tag)
        elif isinstance(work, Patrol) and audience:
            # Until all have been sent once, each turn is taken.
            news = link.arrivals, work.handover.territory, work.handover.absent, work.seating
            if (link.next_cell or link.ages.next_turn(news)) and (
                ages := link.next_part(work.ages_for(audience))
            ):
                yield AgesPacket(header, work.ages.now, ages, work.seating, work.absences.verdicts)

    def _hears_broadcast(self, peer: int) -> bool:
        return self._budget is None or peer in self.listeners
