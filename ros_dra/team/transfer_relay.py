"""Store-and-forward relay of transfers between robots that are no longer in range.

A transfer made as a link breaks can stay in transit, and the two robots may never meet again.
Cumulative counters are safe to repeat, so other robots forward them. The sender's counter spreads
until it reaches the receiver, whose counter then spreads back as the acknowledgement.
"""

import heapq
import math
from collections.abc import Collection

from ros_dra.allocation.ledger import Ledger
from ros_dra.team.membership import Membership
from ros_dra.team.packets import MemberId, RelayedTransfer

MAX_CARRIED = 256
_MAX_ORIGINATED = 4
"""By one robot at a time, so that a large team's transfers do not crowd each other out."""


class TransferRelay:
    """The transfers that one robot relays. Losing them is harmless: their senders repeat them."""

    def __init__(self, membership: Membership) -> None:
        self._membership = membership
        self._transfers: dict[tuple[int, int], RelayedTransfer] = {}
        self._turns: dict[tuple[int, int], float] = {}
        self._clock = 0.0

    def hear(self, transfer: RelayedTransfer, own: MemberId, ledger: Ledger) -> None:
        """Store a relayed transfer, and credit it if it is to or from this incarnation."""
        if not self._is_current(transfer):
            return
        amount = transfer.sent - transfer.received
        sender, receiver = transfer.link
        if receiver == own:
            ledger.credit(sender, transfer.sent, 0)
            transfer = transfer._replace(received=ledger.links[sender].received)
        elif sender == own and (link := ledger.links.get(receiver)):
            ledger.credit(receiver, 0, transfer.received)
            transfer = transfer._replace(received=link.acknowledged)
        self._carry(transfer, amount)

    def send(self, own: MemberId, ledger: Ledger, near: Collection[int]) -> None:
        """Queue the largest amounts that robots out of range have not acknowledged."""
        owed = [
            RelayedTransfer(*own, member_id[0], member_id[1], link.sent, link.acknowledged)
            for member_id, link in ledger.links.items()
            if link.sent > link.acknowledged
            and isinstance(member_id, tuple)
            and member_id[0] not in near
        ]
        for transfer in sorted(owed, key=lambda p: p.received - p.sent)[:_MAX_ORIGINATED]:
            self._carry(transfer, transfer.sent - transfer.received)

    def outgoing(self, room: int) -> tuple[RelayedTransfer, ...]:
        """The next transfers to send. Larger ones repeat more often; an acknowledgement doesn't."""
        chosen = []
        for key in heapq.nsmallest(room, self._turns, key=self._turns.__getitem__):
            self._clock = self._turns.pop(key)
            transfer = self._transfers[key]
            if self._is_current(transfer):
                chosen.append(transfer)
                self._queue(key, transfer.sent - transfer.received)
        return tuple(chosen)

    def _carry(self, transfer: RelayedTransfer, amount: int) -> None:
        """Merge a transfer. ``amount`` is what the last relay believed to be in transit."""
        key = transfer.sender, transfer.receiver
        known = self._transfers.pop(key, None)
        if known and known.link == transfer.link:
            sent, received = max(known.sent, transfer.sent), max(known.received, transfer.received)
            transfer = transfer._replace(sent=sent, received=received)
        self._transfers[key] = transfer
        self._queue(key, amount)
        if len(self._transfers) > MAX_CARRIED:
            stalest = next(iter(self._transfers))
            del self._transfers[stalest]
            self._turns.pop(stalest, None)

    def _queue(self, key: tuple[int, int], amount: int) -> None:
        if amount > 0:
            self._turns[key] = min(self._clock + amount**-0.5, self._turns.get(key, math.inf))

    def _is_current(self, transfer: RelayedTransfer) -> bool:
        return all(map(self._membership.is_current, transfer.link))
