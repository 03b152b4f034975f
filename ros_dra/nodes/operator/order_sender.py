"""Give an order to the robots in range, and see what comes of it."""

import secrets
import time
from collections.abc import Iterator
from datetime import datetime
from functools import reduce

from ros_dra.errors import RunError
from ros_dra.nodes.operator.team_listener import TeamListener
from ros_dra.scenario.orders import order_text
from ros_dra.team.order_check import check_order
from ros_dra.team.orders import Kind, Order, Outcome
from ros_dra.team.packets import Command
from ros_dra.team.team_config import TeamConfig
from ros_dra.territory.summary import NOBODY
from ros_dra.work.calls import UNANSWERED

_UPGRADE = "A robot needs this release of ros_dra, and the same zones, to take it."
_STRAGGLERS = 3  # rounds in which the others may confirm, once one robot has


def issued_now(order: Order) -> Order:
    """With the time, and an id if it has none."""
    now = datetime.now().astimezone()
    name = f"{now:%Y-%m-%dT%H:%M:%S}" if order.kind == Kind.SWEEP else secrets.token_hex(6)
    return order._replace(id=order.id or name, issued=now.timestamp())


class OrderSender:
    """Raises InputError for an order that the team would refuse."""

    def __init__(self, team: TeamConfig, order: Order) -> None:
        check_order(team, order)
        self._team = team
        self._order = order
        self.is_call = order.kind == Kind.VISIT

    def give(self, listener: TeamListener, timeout: float) -> Iterator[str]:
        """Yield what comes about. Raises RunError if no robot takes it, or none can go."""
        unsure = self._send(listener, timeout)
        if self.is_call:
            yield from self._follow_call(listener, timeout)
            return
        yield self._effect(self._known(listener))
        if unsure:
            yield f"Not confirmed by {self._listed(unsure)}. {_UPGRADE}"

    def _send(self, listener: TeamListener, timeout: float) -> list[int]:
        """Return the robots in range that have not shown that they know it."""
        deadline, rounds = time.monotonic() + timeout, 0

        def unsure() -> list[int]:
            return [
                k for k in sorted(listener.heartbeats) if not listener.orders[k].find(self._order)
            ]

        listener.await_robot(timeout)
        while unsure() and rounds < _STRAGGLERS:
            is_known = unsure() != sorted(listener.heartbeats)
            if time.monotonic() > deadline and not is_known:
                listed = self._listed(unsure())
                raise RunError(f"The command was sent, but not confirmed by {listed}. {_UPGRADE}")
            for robot in unsure():
                listener.send(
                    Command("order", *listener.heartbeats[robot].header[:3], order=self._order)
                )
                listener.listen(0.05)  # a subscription keeps only the last few
            listener.listen(1 + 2 * self._team.period, lambda: not unsure())
            rounds += is_known
        return unsure()

    def _known(self, listener: TeamListener) -> Order:
        copies = (book.find(self._order) for book in listener.orders.values())
        return reduce(Order.merged, filter(None, copies))

    def _effect(self, known: Order) -> str:
        what = order_text(known, self._team.zones)
        if known.kind != Kind.SWEEP:
            return f"The team will {what}."
        if known.outcome:
            return f"Job {known.id} is {known.outcome.name.lower()} already, so nobody moves."
        verb = "will" if known.issued == self._order.issued else "has been told already to"
        return f"The team {verb} {what}, as job {known.id}."

    def _follow_call(self, listener: TeamListener, timeout: float) -> Iterator[str]:
        began, goes = time.monotonic(), NOBODY
        while not ((call := self._known(listener)).bid.has_arrived or call.outcome):
            if call.bid.robot not in (NOBODY, goes):
                goes = call.bid.robot
                yield f"{self._team.names[goes]} goes, and needs about {call.bid.seconds:.0f} s."
            patience = timeout + UNANSWERED + 2 * call.bid.seconds * (call.bid.robot != NOBODY)
            if not listener.listen(patience, lambda: self._known(listener) != call):
                raise RunError("The team has the call, but no news of it comes here any more.")
        if not call.bid.has_arrived:
            raise RunError(self._failure(listener, call))
        now, seconds = datetime.now().astimezone(), time.monotonic() - began
        name = self._team.names[call.bid.robot]
        yield f"{name} is there, at {now:%H:%M:%S}, after {seconds:.0f} s."

    def _failure(self, listener: TeamListener, call: Order) -> str:
        if call.outcome == Outcome.CANCELLED:
            return "The call was cancelled."
        cause = (
            "those that set out did not get there"
            if call.bid.round
            else "none is free, or the way is blocked"
        )
        reports = sorted(listener.reports.items())
        doings = [f" {self._team.names[k]}: {each.values.get('reason')}." for k, each in reports]
        return f"No robot can go: {cause}.{''.join(doings)}"

    def _listed(self, robots: list[int]) -> str:
        return ", ".join(self._team.names[k] for k in robots)
