"""Keep a robot's radio traffic within a budget, whatever the size of the team.

DDS sends a copy of a broadcast to each subscriber, so a team's traffic would grow with its square.
In a large team a robot addresses its packets instead, and each link has a token bucket. Most of the
budget goes to a few trading partners. The other peers get a short heartbeat in turn.

Both ends of a link rank it alike, so a robot is sent about as much as it sends. Where all hear all,
the partners form a circulant graph with short and long chords, on which shares spread quickly.
"""

import math
from collections import deque
from collections.abc import Collection, Hashable, Iterator
from dataclasses import dataclass, field, replace
from itertools import cycle, islice

from ros_dra.allocation.message import NOT_TRADING, Entry, Message
from ros_dra.robot.robot import Robot
from ros_dra.team.packets import (
    Heartbeat,
    NoticePacket,
    OwnershipPacket,
    Packet,
    ProgressPacket,
)
from ros_dra.team.peers import LINGER
from ros_dra.territory.handover import NOBODY
from ros_dra.territory.ownership_sync import OwnershipSync
from ros_dra.wire.frame import size_on_air

MAX_BROADCAST_TEAM = 5
"""Up to this many robots, a copy of every packet for each fits in the budget."""

PARTNERS = 4

# In bytes for each step. A heartbeat takes about 700, and a delta up to 1,400.
_FOR_PARTNERS = 2250
_FOR_ONE_MORE = 650  # the other robot of a hand-over, or else a guest
_FOR_THE_REST = 450
_FOR_A_REQUEST = 80  # little, since several may wait for one robot
_HEARTBEAT = 700
BYTES_PER_STEP = _FOR_PARTNERS + _FOR_ONE_MORE + _FOR_THE_REST

# In steps.
_GUEST_STAY = 24
_SETTLING = 4
_SHARES_FIRST = 40
_LONGEST_HOLD = 100
_PROGRESS_EVERY = 7

_NOTICES_EVERY = 6  # heartbeats
_SAME = 1e-3  # of a gradient
_GOLDEN = (math.sqrt(5) - 1) / 2


def ranked_peers(robot: int, count: int) -> list[int]:
    """The others, best partners first. The rank depends only on how far apart two numbers are.

    The first are its two neighbours in the ring of names. The next two are at the ends of the chord
    that gives the ring the highest algebraic connectivity. The rest are spread round the ring.
    """

    def connectivity(chord: int) -> float:
        angles = (math.tau * k / count for k in range(1, count))
        return round(min(2 - math.cos(angle) - math.cos(chord * angle) for angle in angles), 9)

    best = max(range(2, (count + 1) // 2), key=connectivity, default=0)

    def rank(peer: int) -> tuple[bool, float]:
        apart = min((peer - robot) % count, (robot - peer) % count)
        return apart not in (1, best), (apart - 1) * _GOLDEN % 1

    return sorted((peer for peer in range(count) if peer != robot), key=rank)


@dataclass
class _Link:
    tokens: float
    heard: Heartbeat | None = None
    unanswered: int = 0
    """The heartbeats sent since then."""
    notices: tuple[int, int] = 0, 0
    """The revision of the notices that it was last sent, and the heartbeats sent since then."""
    progress_at: int = 0
    sync: OwnershipSync = field(default_factory=OwnershipSync)


class SendSchedule:
    """Pass each packet that arrives through ``hear``, and each step's heartbeat to ``address``."""

    def __init__(self, robot: Robot) -> None:
        self._robot = robot
        peers = ranked_peers(robot.index, len(robot.team.names))
        self._links = {
            peer: _Link(-_HEARTBEAT * place / len(peers) if place >= PARTNERS else 1.0)
            for place, peer in enumerate(peers)
        }
        self._partners = peers[:PARTNERS]
        self._trading = set(self._partners)
        self._guest = NOBODY
        self._dealing_with: set[int] = set()
        self._gradients = deque([math.inf], maxlen=_SETTLING)
        self._steps = self._held_for = self._moving_for = 0
        robot.peers.linger = LINGER + 3 * max(0, len(peers) - PARTNERS)  # two turns

    def hear(self, packet: Packet) -> Packet:
        """Note what a peer has and wants. Return the packet for the robot."""
        if (
            not isinstance(packet, Heartbeat | OwnershipPacket)
            or packet.header.robot not in self._links
        ):
            return packet
        peer = packet.header.robot
        link = self._links[peer]
        if isinstance(packet, OwnershipPacket):
            link.sync.hear(peer, packet.delta)
            return packet
        if link.heard is None or packet.header[:3] > link.heard.header[:3]:  # not a replay
            link.heard, link.unanswered = packet, 0
        if peer in self._trading:
            return packet
        return packet._replace(message=replace(packet.message, stamp=NOT_TRADING))

    def address(
        self, heartbeat: Heartbeat, reached: Collection[int] = ()
    ) -> Iterator[tuple[int, Packet]]:
        """Each peer and its packets. Those ``reached`` by the broadcast get none."""
        self._steps += 1
        self._gradients.append(heartbeat.message.signal[0])
        resting = math.isclose(min(self._gradients), max(self._gradients), rel_tol=_SAME)
        self._moving_for = 0 if resting else self._moving_for + 1
        near = self._in_range(reached)
        self._partners = list(near)[:PARTNERS]
        guest, bordering = self._choose_guest(near), self._in_handover(near, heartbeat)
        self._trading = {*self._partners, guest, *reached}
        self._hold_handovers(heartbeat)
        accepted = guest if guest in near and near[guest].message.stamp != NOT_TRADING else NOBODY
        rates = self._rates(near, reached, accepted if bordering == NOBODY else bordering)
        requested = heartbeat.summary.requesting if heartbeat.summary else NOBODY
        for peer in {requested, guest}.intersection(rates) - {accepted, bordering}:
            rates[peer] += _FOR_A_REQUEST
        told = {requested, bordering} ^ self._dealing_with  # a hand-over has begun or ended
        self._dealing_with = {requested, bordering}
        news = cycle(heartbeat.news[1:])
        for peer, rate in rates.items():
            link = self._links[peer]
            link.tokens = min(link.tokens + rate, max(rate, _HEARTBEAT))
            if link.tokens > 0 or (peer in told and link.tokens > -2 * _HEARTBEAT):
                link.unanswered += 1
                records = heartbeat.news[0], *islice(news, 1)
                packets: list[Packet] = [
                    heartbeat._replace(
                        message=self._message_for(peer, near.get(peer)), news=records
                    )
                ]
                if peer == bordering or (peer in self._partners and self._settled):
                    packets += self._delta_for(peer, heartbeat)
                if peer in near:
                    packets += self._progress_for(link, heartbeat)
                for packet in (*packets, *self._notices_for(link, heartbeat)):
                    link.tokens -= size_on_air(packet)
                    yield peer, packet

    @property
    def _settled(self) -> bool:
        """Whether the shares can spare some of the budget. Some rules never come to rest."""
        return not 0 < self._moving_for < _SHARES_FIRST

    def _in_range(self, reached: Collection[int]) -> dict[int, Heartbeat]:
        """In order of rank, with their last heartbeats. A partner that leaves is soon missed."""
        peers = self._robot.peers
        for peer in self._partners:
            link = self._links[peer]
            if link.unanswered > LINGER and link.heard and link.heard.message.stamp != NOT_TRADING:
                peers.forget(peer)
        near = set(peers.near()).difference(reached)
        return {k: link.heard for k, link in self._links.items() if link.heard and k in near}

    def _choose_guest(self, near: dict[int, Heartbeat]) -> int:
        """One more to trade with, in turn, so that no link between unequal robots goes unused.

        Of two robots, the earlier in the list of names invites, and the later one follows it.
        """
        index, others = self._robot.index, list(near)[PARTNERS:]
        if self._steps % _GUEST_STAY == 0:
            unequal = [
                peer
                for peer in others
                if peer > index
                and (self._settled or self._guest != NOBODY)
                and not math.isclose(
                    near[peer].message.signal[0], self._gradients[-1], rel_tol=_SAME
                )
            ]
            self._guest = min(unequal, key=lambda k: (k <= self._guest, k), default=NOBODY)
        hosts = (k for k in others if k < index and near[k].message.stamp != NOT_TRADING)
        return next(hosts, self._guest if self._guest in others else NOBODY)

    def _in_handover(self, near: dict[int, Heartbeat], own: Heartbeat) -> int:
        """The robot that has agreed with this one to move a border, or NOBODY."""
        if own.summary is None:
            return NOBODY
        asked = near.get(own.summary.requesting)
        if asked and asked.summary and asked.summary.accepting == self._robot.index:
            return own.summary.requesting
        return own.summary.accepting

    def _rates(
        self, near: Collection[int], reached: Collection[int], one_more: int
    ) -> dict[int, float]:
        """Each link's bytes. What those in range do not need goes to finding the others."""
        rates = {peer: 0.0 for peer in self._links if peer not in reached}
        rest = rates.keys() - self._partners
        for peer in rest:
            rates[peer] = _FOR_THE_REST / len(rest)
        for peer in self._partners:
            rates[peer] = min(_FOR_PARTNERS / len(self._partners), 2 * _HEARTBEAT)
        if one_more in near:
            rates[one_more] += _FOR_ONE_MORE
        spare, absent = BYTES_PER_STEP - sum(rates.values()), rest.difference(near)
        for peer in absent:
            rates[peer] += spare / len(absent)
        return rates

    def _hold_handovers(self, own: Heartbeat) -> None:
        """News of borders spreads slowly here. If they moved on old news, they would never rest."""
        if coverage := self._robot.coverage:
            ready = self._settled and not any(self._digest_differs(k, own) for k in self._partners)
            self._held_for = 0 if ready else (self._held_for + 1) % _LONGEST_HOLD
            coverage.request_within = -1 if self._held_for else self._robot.peers.linger

    def _digest_differs(self, peer: int, own: Heartbeat) -> bool:
        heard = self._links[peer].heard
        theirs = heard.summary if heard else None
        return bool(theirs and own.summary and theirs.digest != own.summary.digest)

    def _delta_for(self, peer: int, own: Heartbeat) -> list[OwnershipPacket]:
        link, coverage = self._links[peer], self._robot.coverage
        if not (coverage and link.heard and link.heard.summary):
            return []
        digests, urgent = {peer: link.heard.summary.digest}, (self._robot.index, peer)
        delta = link.sync.next_delta(coverage.ownership, digests, urgent)
        return [OwnershipPacket(own.header, delta)] if delta else []

    def _progress_for(self, link: _Link, own: Heartbeat) -> list[ProgressPacket]:
        gossip = self._robot.progress_gossip
        if gossip is None or self._steps < link.progress_at + _PROGRESS_EVERY:
            return []
        link.progress_at = self._steps
        return gossip.packets(own.header)

    def _notices_for(self, link: _Link, own: Heartbeat) -> list[NoticePacket]:
        """At once when they change, and again now and then in case they were lost."""
        notices, (revision, since) = self._robot.shift.notices, link.notices
        due = notices.revision and (revision != notices.revision or since >= _NOTICES_EVERY)
        link.notices = (notices.revision, 0) if due else (revision, since + 1)
        return [notices.packet(self._robot.time, own.header)] if due else []

    def _message_for(self, peer: int, heard: Heartbeat | None) -> Message:
        """The robot's message, with only this peer's entry, which the agent may have dropped."""
        message = self._robot.message
        entries: dict[Hashable, Entry] = {}
        if heard and self._robot.membership.is_current(member := heard.header.member_id):
            sent, received, _ = self._robot.state.ledger.links.get(member, (0, 0, 0))
            entries[member] = message.entries.get(member, Entry(sent, received))
        stamp = message.stamp if peer in self._trading else NOT_TRADING
        return Message(message.sender, stamp, message.signal, entries)
