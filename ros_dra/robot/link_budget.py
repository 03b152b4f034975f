"""Divide a robot's radio traffic among its links, so that it does not grow with the team.

Each link has a token bucket. Most of the budget goes to a few trading partners, and the other peers
get a short heartbeat in turn. Both ends of a link rank it alike, so a robot is sent about as much
as it sends. Where all hear all, the partners form a circulant graph with short and long chords, on
which shares spread quickly.
"""

import math
from collections import deque
from collections.abc import Collection, Mapping

from ros_dra.team.packets import Heartbeat
from ros_dra.team.peers import LINGER, Peer
from ros_dra.team.team_config import PARTNERS, TeamConfig
from ros_dra.territory.summary import NOBODY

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

_SAME = 1e-3  # of a gradient
_GOLDEN = (math.sqrt(5) - 1) / 2


def linger_in(count: int) -> int:
    """The steps in which a team of this many sends even the least of its links two heartbeats."""
    return LINGER + max(0, count - 1 - PARTNERS) * (2 * _HEARTBEAT // _FOR_THE_REST)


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


class LinkBudget:
    """Call ``step`` once in each period, and take what is then sent off ``tokens``."""

    def __init__(self, robot: int, team: TeamConfig) -> None:
        peers = ranked_peers(robot, len(team.names))
        self.tokens = {
            peer: -_HEARTBEAT * place / len(peers) if place >= PARTNERS else 1.0
            for place, peer in enumerate(peers)
        }
        """The bytes that each link may send, best partners first."""
        self.partners: list[int] = []
        self.trading: set[int] = set()
        """The peers with which shares are traded: the partners, and perhaps a guest."""
        self.syncing: set[int] = set()
        """Those that are sent the ownership map."""
        self.holds_requests = False
        """In a crowd news of borders is slow. If they moved on old news, they would never rest."""
        self._robot = robot
        self._in_job = team.once
        self._guest = NOBODY
        self._dealing_with: set[int] = set()
        self._gradients = deque([math.inf], maxlen=_SETTLING)
        self._steps = self._held_for = self._moving_for = 0

    def step(
        self, own: Heartbeat, heard: Mapping[int, Peer], reached: Collection[int]
    ) -> list[int]:
        """Return the peers whose turn it is. Those ``reached`` by the broadcast get none."""
        self._steps += 1
        self._gradients.append(own.message.signal[0])
        resting = math.isclose(min(self._gradients), max(self._gradients), rel_tol=_SAME)
        self._moving_for = 0 if resting else self._moving_for + 1
        near = {k: heard[k] for k in self.tokens if k in heard and k not in reached}
        self.partners = partners = list(near)[:PARTNERS]
        crowded = len(near) > PARTNERS
        # In a crowd the shares have the budget first. Some rules never come to rest, nor do jobs.
        settled = self._in_job or not (crowded and 0 < self._moving_for < _SHARES_FIRST)
        guest, bordering = self._choose_guest(near, settled), self._in_handover(near, own)
        self.trading = {*partners, guest, *reached}
        self.syncing = {*(partners if settled else ()), bordering}
        digests = {
            s.digest for s in (own.summary, *(near[k].heartbeat.summary for k in partners)) if s
        }
        ready = not crowded or (settled and len(digests) <= 1)
        self._held_for = 0 if ready else (self._held_for + 1) % _LONGEST_HOLD
        self.holds_requests = self._held_for > 0

        accepted = guest if guest in near and near[guest].trades else NOBODY
        rates = self._rates(near, reached, accepted if bordering == NOBODY else bordering)
        requested = own.summary.requesting if own.summary else NOBODY
        for peer in {requested, guest}.intersection(rates) - {accepted, bordering}:
            rates[peer] += _FOR_A_REQUEST
        told = {requested, bordering} ^ self._dealing_with  # a hand-over has begun or ended
        self._dealing_with = {requested, bordering}
        for peer, rate in rates.items():
            self.tokens[peer] = min(self.tokens[peer] + rate, max(rate, _HEARTBEAT))
        return [k for k in rates if self.tokens[k] > (-2 * _HEARTBEAT if k in told else 0)]

    def spare(self, peer: int) -> int:
        """The bytes that a link has beyond those of a short heartbeat."""
        return max(int(self.tokens[peer]) - _HEARTBEAT, 0)

    def _choose_guest(self, near: Mapping[int, Peer], settled: bool) -> int:
        """One more to trade with, in turn, so that no link between unequal robots goes unused.

        Of two robots, the earlier in the list of names invites, and the later one follows it.
        """
        others, own = list(near)[PARTNERS:], self._gradients[-1]
        if self._steps % _GUEST_STAY == 0:
            unequal = [
                peer
                for peer in others
                if peer > self._robot
                and (settled or self._guest != NOBODY)
                and not math.isclose(near[peer].heartbeat.message.signal[0], own, rel_tol=_SAME)
            ]
            self._guest = min(unequal, key=lambda k: (k <= self._guest, k), default=NOBODY)
        hosts = (k for k in others if k < self._robot and near[k].trades)
        return next(hosts, self._guest if self._guest in others else NOBODY)

    def _in_handover(self, near: Mapping[int, Peer], own: Heartbeat) -> int:
        """A robot that asks this one for cells, or else the one that it asks, or NOBODY."""
        if own.summary is None:
            return NOBODY
        summaries = ((k, peer.heartbeat.summary) for k, peer in near.items())
        asking = (k for k, its in summaries if its and its.requesting == self._robot)
        return next(asking, own.summary.requesting)

    def _rates(
        self, near: Collection[int], reached: Collection[int], one_more: int
    ) -> dict[int, float]:
        """Each link's bytes. What those in range do not need goes to finding the others."""
        rates = {peer: 0.0 for peer in self.tokens if peer not in reached}
        rest = rates.keys() - self.partners
        for peer in rest:
            rates[peer] = _FOR_THE_REST / len(rest)
        for peer in self.partners:
            rates[peer] = min(_FOR_PARTNERS / len(self.partners), 2 * _HEARTBEAT)
        if one_more in near:
            rates[one_more] += _FOR_ONE_MORE
        spare, absent = BYTES_PER_STEP - sum(rates.values()), rest.difference(near)
        for peer in absent:
            rates[peer] += spare / len(absent)
        return rates
