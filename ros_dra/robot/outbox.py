"""What a robot sends, to whom, and when. The simulator and a real robot both send just this.

======================  ===========================================================================
Packet                  When it goes out on a link
======================  ===========================================================================
Heartbeat               At each of the link's turns. It has the gradient, the ledger's totals, the
                        hand-over's state, and some membership records and relayed transfers.
Ownership               With it, while the peer's digest of the ownership map differs.
Notices                 With it, after a pause or a plan to charge has changed or a new peer has
                        come in range, and then ever less often.
Progress, in a job      With it, after a new peer has come in range, and then ever less often.
======================  ===========================================================================

A team of up to five has one link: a broadcast, with a turn at every step. DDS sends a copy of a
broadcast to each subscriber, so in a larger team the traffic would grow with its square. There each
peer has a link of its own, and ``link_budget`` gives out the turns. The broadcast goes on for
watchers, and for robots of the first release.

Totals are taken from the journal, so no peer can rely on a transfer that a crash would undo. While
the journal cannot be written, a robot offers no trade and sends no ownership. The rest goes on.
"""

from collections.abc import Collection, Hashable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import NamedTuple

from ros_dra.allocation.message import NOT_TRADING, Entry, Message
from ros_dra.robot.link_budget import LinkBudget
from ros_dra.team.membership import Membership
from ros_dra.team.notices import Notices
from ros_dra.team.packets import (
    Header,
    Heartbeat,
    MemberId,
    OwnershipPacket,
    Packet,
    ProgressPacket,
    RelayedTransfer,
)
from ros_dra.team.peers import Peers
from ros_dra.team.resend import Resend
from ros_dra.team.team_config import TeamConfig
from ros_dra.territory.handover import FRESH
from ros_dra.territory.ownership_sync import OwnershipSync
from ros_dra.wire.frame import MAX_ENTRIES, RECORD_BYTES, room_for_records, size_on_air
from ros_dra.work.job.job import Job
from ros_dra.work.work import REPLAN_STEPS, Work

EVERYONE = -1
"""The address of a small team's broadcast."""
LISTENERS = -2
"""That of a large team's, to which its own robots do not subscribe."""

# The most turns between two packets of a kind.
_NOTICES_EVERY, _PROGRESS_EVERY = 8, 4


class Addressed(NamedTuple):
    """A packet, and the robot that it is for, or EVERYONE or LISTENERS."""

    to: int
    packet: Packet

    def is_for(self, robot: int) -> bool:
        """Whether this robot of the team takes it, if it is in range."""
        return self.to in (EVERYONE, robot)


class Outgoing(NamedTuple):
    """What a step has brought."""

    header: Header
    message: Message
    transfers: tuple[RelayedTransfer, ...]
    journaled: Mapping[MemberId, tuple[int, int, int]]
    """The ledger's totals, as last written."""
    is_saved: bool
    """Whether the journal is up to date."""


@dataclass
class _Link:
    ownership: OwnershipSync = field(default_factory=OwnershipSync)
    notices: Resend = field(default_factory=lambda: Resend(_NOTICES_EVERY))
    progress: Resend = field(default_factory=lambda: Resend(_PROGRESS_EVERY))
    audience: Collection[int] = ()
    arrivals: int = 0  # how often a peer has come in range on it
    next_cell: int = 0
    next_record: int = 0


class Outbox:
    """Call ``hear`` with each ownership packet, and ``step`` once in each period."""

    def __init__(
        self,
        team: TeamConfig,
        robot: int,
        membership: Membership,
        peers: Peers,
        notices: Notices,
        work: Work | None,
    ) -> None:
        self.listeners: Collection[int] = ()
        """The robots of a large team that have no inbox, and so must hear the broadcast."""
        self._budget = (
            LinkBudget(robot, len(team.names), bool(team.homes)) if team.is_large else None
        )
        self._broadcast = _Link()
        self._links: dict[int, _Link] = {}
        self._robot = robot
        self._period = team.period
        self._membership = membership
        self._peers = peers
        self._notices = notices
        self._work = work

    @property
    def request_within(self) -> int:
        """A hand-over is requested only of a peer that was heard within this many steps."""
        if self._budget is None:
            return FRESH
        return -1 if self._budget.holds_requests else self._peers.linger

    def trades_with(self, peer: int) -> bool:
        """Whether there is enough traffic with a peer to trade shares."""
        return self._budget is None or peer in self._budget.trading

    def hear(self, packet: OwnershipPacket) -> None:
        """Note which parts of the ownership map a peer has."""
        peer = packet.header.robot
        link = self._broadcast if self._hears_broadcast(peer) else self._link_to(peer)
        link.ownership.hear(peer, packet.delta)

    def step(self, step: int, out: Outgoing) -> list[Addressed]:
        """This step's packets. The first is the heartbeat of the broadcast."""
        heartbeat, budget, near = self._heartbeat(step, out), self._budget, self._peers.near
        audience = [peer for peer in near if self._hears_broadcast(peer)]
        broadcast = heartbeat, *self._follow_ups(step, out, self._broadcast, audience, True)
        for peer in audience:
            near[peer].unanswered += 1
        if budget is None:
            return [Addressed(EVERYONE, packet) for packet in broadcast]
        packets = [Addressed(LISTENERS, packet) for packet in broadcast]
        for peer in budget.step(heartbeat, near, self.listeners):
            link, audience = self._link_to(peer), [peer] if peer in near else []
            short = self._shortened(heartbeat, out, peer, budget.spare(peer))
            more = self._follow_ups(step, out, link, audience, peer in budget.syncing)
            for packet in short, *more:
                budget.tokens[peer] -= size_on_air(packet)
                packets.append(Addressed(peer, packet))
            if peer in budget.partners:
                near[peer].unanswered += 1
        return packets

    def _heartbeat(self, step: int, out: Outgoing) -> Heartbeat:
        """With as many ledger entries as fit: of the peers in range first, and in turn."""
        message, near = out.message, self._peers.near
        if len(message.entries) > MAX_ENTRIES or not out.is_saved:
            first = [k for k in message.entries if isinstance(k, tuple) and k[0] in near]
            turn = step * MAX_ENTRIES % len(first) if len(first) > MAX_ENTRIES else 0
            order = dict.fromkeys((*first[turn:], *first[:turn], *message.entries))
            message = _message(out, [*islice(order, MAX_ENTRIES)], trading=True)
        room = room_for_records(len(message.entries), len(out.transfers))
        news = self._membership.records[self._robot], *self._membership.news(room - 1, bool(near))
        summary = self._work.summary if self._work else None
        return Heartbeat(out.header, message, summary, news, out.transfers)

    def _shortened(self, heartbeat: Heartbeat, out: Outgoing, peer: int, spare: float) -> Heartbeat:
        """For one peer: its own ledger entry, and as many records as the link can pay for."""
        near, link, (own, *news) = self._peers.near.get(peer), self._link_to(peer), heartbeat.news
        members = [near.heartbeat.header.member_id] if near else []
        count = min(1 + int(spare // RECORD_BYTES), len(news))
        records = [news[(link.next_record + k) % len(news)] for k in range(count)]
        link.next_record += count
        message = _message(out, members, self.trades_with(peer))
        return heartbeat._replace(message=message, news=(own, *records))

    def _follow_ups(
        self, step: int, out: Outgoing, link: _Link, audience: Collection[int], syncing: bool
    ) -> Iterator[Packet]:
        """What goes with a heartbeat on a link, which these peers in range hear."""
        work, notices = self._work, self._notices
        link.arrivals += not set(audience).issubset(link.audience)
        link.audience = audience
        if work and syncing and out.is_saved and self._robot in self._membership.members:
            digests = {
                k: peer.heartbeat.summary.digest
                for k in audience
                if (peer := self._peers.near[k]).heartbeat.summary
                and peer.unanswered <= REPLAN_STEPS
            }
            urgent = self._robot, *([work.partner] if link is self._broadcast else audience)
            if delta := link.ownership.next_delta(work.ownership, digests, urgent):
                yield OwnershipPacket(out.header, delta)
        if notices.revision and link.notices.next_turn((notices.revision, link.arrivals)):
            yield notices.packet(step * self._period, out.header)
        listened_to = audience or link is self._broadcast
        if isinstance(work, Job) and listened_to and link.progress.next_turn(link.arrivals):
            states, link.next_cell = work.progress.packed(link.next_cell)
            if states:
                yield ProgressPacket(out.header, states)

    def _hears_broadcast(self, peer: int) -> bool:
        return self._budget is None or peer in self.listeners

    def _link_to(self, peer: int) -> _Link:
        return self._links.get(peer) or self._links.setdefault(peer, _Link())


def _message(out: Outgoing, members: Collection[Hashable], trading: bool) -> Message:
    """The allocation message, with the journal's totals for some peers."""
    entries: dict[Hashable, Entry] = {}
    for member in members:
        assert isinstance(member, tuple)
        sent, received, _ = out.journaled.get(member, (0, 0, 0))
        entry = out.message.entries.get(member)
        entries[member] = Entry(sent, received, entry.extra if entry else 0.0)
    stamp = out.message.stamp if trading and out.is_saved else NOT_TRADING
    return replace(out.message, stamp=stamp, entries=entries)
