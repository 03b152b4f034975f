"""The orders that one robot knows of."""

from collections.abc import Iterable

from ros_dra.team.orders import Kind, Order, Outcome

KEPT = {Kind.SWEEP: 64, Kind.VISIT: 16}
"""The latest so many of a kind are remembered. Of any other kind, the latest one is."""

_ROOM = 110  # numbers in a packet
_TICK = 1e-3


class OrderBook:
    """Orders are known by their kind and id."""

    def __init__(self, orders: Iterable[Order] = ()) -> None:
        self.orders: tuple[Order, ...] = ()
        """The latest news first. It is replaced at each change."""
        self.revision = 0
        """Rises whenever there is something to tell. It is 0 for a team that has had no order."""
        self.jobs: list[Order] = []
        """Those that are open, in their turn. So are the calls."""
        self.calls: list[Order] = []
        self.mode: Kind | None = None
        """PATROL or IDLE, whichever was ordered last."""
        self._turn = 0
        self.merge(reversed([*orders]))

    def find(self, order: Order) -> Order | None:
        """This book's copy."""
        return next((each for each in self.orders if each[:2] == order[:2]), None)

    def give(self, order: Order) -> None:
        """Take an order from an operator. One that is known stays as it is, and is told again."""
        if known := self.find(order):
            self._put_first(known)
        else:
            ranks = (each.rank + _TICK for each in self.orders)
            self.merge([order._replace(rank=max([order.issued, *ranks]))])

    def merge(self, orders: Iterable[Order]) -> None:
        """Take in news. Where the news is behind, this book's copy is told next."""
        before = self.revision
        for order in orders:
            if (known := self.find(order)) is None:
                ranks = [each.rank for each in self.orders if each.kind == order.kind]
                if sum(rank > order.rank for rank in ranks) < KEPT.get(order.kind, 1):
                    self._put_first(order)
            elif known != order:
                self._put_first(known.merged(order))
        if self.revision != before:
            self._tidy()

    def news(self) -> tuple[Order, ...]:
        """As many as fit in a packet: the latest two, and the rest in turn."""
        first, rest = self.orders[:2], self.orders[2:]
        self._turn %= len(rest) or 1
        chosen, room = [], _ROOM
        for order in (*first, *rest[self._turn :], *rest[: self._turn]):
            if (room := room - 1 - len(order.numbers())) < 0:
                break
            chosen.append(order)
        self._turn += len(chosen) - len(first)
        return tuple(chosen)

    def _put_first(self, order: Order) -> None:
        self.orders = order, *(each for each in self.orders if each[:2] != order[:2])
        self.revision += 1

    def _tidy(self) -> None:
        ranked = sorted(self.orders, key=lambda order: (order.rank, order.id, order.kind))
        kept = {
            order[:2]
            for kind in Kind
            for order in [each for each in ranked if each.kind == kind][-KEPT.get(kind, 1) :]
        }
        ends = max((each.rank for each in ranked if each.kind not in KEPT), default=-1e11)
        self.orders = tuple(
            each._replace(outcome=each.outcome or Outcome.CANCELLED)
            if each.kind in KEPT and each.rank < ends
            else each
            for each in self.orders
            if each[:2] in kept
        )
        going = [each for each in ranked if each[:2] in kept and each.rank >= ends]
        self.jobs = [each for each in going if each.kind == Kind.SWEEP and not each.outcome]
        self.calls = [each for each in going if each.kind == Kind.VISIT and not each.outcome]
        self.mode = next((each.kind for each in ranked[::-1] if each.kind <= Kind.IDLE), None)
