"""The interface between an agent and its step rule."""

from collections.abc import Hashable, Mapping
from typing import Protocol, runtime_checkable

from ros_dra.allocation.account import Account
from ros_dra.allocation.message import Message

MEMORY = 64
"""A peer is 'heard lately' for this many steps: at 92% loss, 199 gaps in 200 are shorter."""


class RuleState(Protocol):
    """One agent's working state under a rule. It can be lost at any time without harm."""

    def exchange(
        self, stamp: int, heard: Mapping[Hashable, Message]
    ) -> tuple[tuple[float, ...], Mapping[Hashable, float]]:
        """Transfer to the peers just heard. Return the rule's signal, and each peer's extra."""

    def forget(self, peer: Hashable) -> None:
        """Drop all that is known of ``peer``."""


@runtime_checkable
class Rule(Protocol):
    """A way to decide how much to transfer. It holds no state, so agents can share one."""

    def start(self, account: Account) -> RuleState:
        """Create the rule's working state for one agent."""
