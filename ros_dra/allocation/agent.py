"""The allocation agent. It has no clock, socket or thread: messages go in and come out."""

import math
from collections.abc import Hashable

from ros_dra.allocation.account import Account
from ros_dra.allocation.auto.rule import Auto
from ros_dra.allocation.costs import Cost, Limits, Quadratic
from ros_dra.allocation.import_path import load
from ros_dra.allocation.ledger import Ledger, Link
from ros_dra.allocation.message import NOT_TRADING, Entry, Message
from ros_dra.allocation.paper_rule import Paper
from ros_dra.allocation.rule import MEMORY, Rule
from ros_dra.errors import InputError

__all__ = ["Agent", "Auto", "Entry", "Message", "Paper", "Rule"]

_NO_TRANSFERS = Link()


class Agent(Account):
    """Call ``receive`` with each message that arrives, and broadcast what ``step`` returns.

    The ledger counts in units of ``quantum``, which must be the same for the whole team.
    """

    def __init__(
        self, name: Hashable, cost: Cost, limits: Limits, ledger: Ledger, quantum: float, rule: Rule
    ) -> None:
        super().__init__(name, cost, limits, ledger, quantum)
        self._rule_state = rule.start(self)
        self._stamp = 0
        self._inbox: dict[Hashable, Message] = {}
        self._heard_at: dict[Hashable, int] = {}

    def receive(self, message: Message) -> None:
        """Credit what the message brings at once, and keep it for the next step."""
        sender = message.sender
        if sender == self.name:
            return
        entry = message.entries.get(self.name)
        if entry is not None:
            self.ledger.credit(sender, entry.sent, entry.received)
        self._heard_at[sender] = self._stamp
        waiting = self._inbox.get(sender)
        if message.stamp == NOT_TRADING:
            self._rule_state.forget(sender)
            self._inbox.pop(sender, None)
        elif waiting is None or message.stamp > waiting.stamp:
            self._inbox[sender] = message

    def step(self) -> Message:
        """Update once with what was heard since the last step; return the message to broadcast."""
        stamp = self._stamp
        self._stamp += 1
        heard, self._inbox = self._inbox, {}
        self._check(self.gradient + self.curvature)
        added, extras = self._rule_state.exchange(stamp, heard)
        signal = (self.gradient, *added)
        self._check(sum(signal))
        links = self.ledger.links
        entries = {}
        for peer, heard_at in list(self._heard_at.items()):
            if stamp - heard_at > MEMORY:
                del self._heard_at[peer]
            else:
                link = links.get(peer, _NO_TRANSFERS)
                entries[peer] = Entry(link.sent, link.received, extras.get(peer, 0.0))
        return Message(self.name, stamp, signal, entries)

    def forget(self, peer: Hashable) -> None:
        """Undo all transfers with a peer that is gone for good. The caller drops its messages."""
        self.ledger.cancel(peer)
        self._rule_state.forget(peer)
        self._inbox.pop(peer, None)
        self._heard_at.pop(peer, None)

    def _check(self, number: float) -> None:
        if not math.isfinite(number):
            raise InputError(
                f"The cost of {self.name} has no finite gradient and curvature near "
                f"{self.share:g}. Set limits that keep the share where the cost is defined."
            )


def load_rule(path: str) -> Rule:
    """Import a user's own rule, and see that its signal fits a heartbeat. Raises InputError."""
    rule: Rule = load(path, Rule, "the method start(account)")
    try:
        _, *added = Agent(0, Quadratic(1.0), Limits(), Ledger(), 1.0, rule).step().signal
    except Exception as error:  # the user's own code runs here
        raise InputError(f"The rule '{path}' fails at its first step ({error!r}).") from error
    if not (1 <= len(added) <= 3 and added[0] >= 0):
        raise InputError(
            f"The rule '{path}' must signal one to three numbers, the first not negative."
        )
    return rule
