"""The message that an allocation agent broadcasts to its neighbours."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass

NOT_TRADING = -1
"""In place of a stamp: the sender plans no transfers with the receiver, and only settles up."""


@dataclass(frozen=True, slots=True)
class Entry:
    """The sender's running totals with one peer, in quanta, and a number for that peer's rule."""

    sent: int
    received: int
    extra: float = 0.0


@dataclass(frozen=True, slots=True)
class Message:
    """One broadcast. It may be lost, repeated, reordered or delayed."""

    sender: Hashable
    stamp: int
    """The sender's count of its own steps. It starts again when the sender does."""
    signal: tuple[float, ...]
    """The gradient, and then one to three numbers that the rule adds. The first is not negative."""
    entries: Mapping[Hashable, Entry]
    """One for each peer that the sender has heard lately."""
