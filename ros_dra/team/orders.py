"""An order: something that an operator has told the whole team to do, and how far that has come.

Two copies of an order merge to the same result in any sequence, so orders spread by gossip.
"""

import math
import zlib
from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

from ros_dra.arrays import Point
from ros_dra.territory.summary import NOBODY

MAX_ID = 48
"""Bytes of UTF-8."""
MAX_NAMED_ZONES = 20
MAX_DWELL = 86_400.0

_NO_BID = 1e9  # seconds
_WORD = 6  # bytes in a number


class Kind(IntEnum):
    """The numbers are those of the wire. The first three end every earlier job and call."""

    PATROL = 0
    IDLE = 1
    CANCEL = 2
    SWEEP = 3
    VISIT = 4


class Outcome(IntEnum):
    """Of two, the higher holds. The numbers are those of the wire."""

    OPEN = 0
    FAILED = 1
    CANCELLED = 2
    DONE = 3


class Bid(NamedTuple):
    """Who goes on a call, and the seconds that it needs. They are 0 once it is there."""

    round: int = 0
    """Rises when a robot gives up, or is given up on."""
    seconds: float = _NO_BID
    robot: int = NOBODY

    @property
    def has_arrived(self) -> bool:
        """Whether the robot is there, or has been."""
        return not self.seconds

    @property
    def strength(self) -> tuple[bool, int, float, int]:
        """Of two bids the stronger holds."""
        return self.has_arrived, self.round, -self.seconds, -self.robot


class Order(NamedTuple):
    """A job is one to sweep, and a call one to visit."""

    id: str
    kind: Kind
    issued: float = 0.0
    """By the operator's clock, in seconds."""
    zones: tuple[int, ...] = ()
    """A job's, by their keys. With none it is of the whole floor."""
    place: Point = (0.0, 0.0)
    dwell: float = 0.0
    rank: float = 0.0
    """When it was issued, or later than all that its first robot knew: a hybrid logical clock."""
    outcome: Outcome = Outcome.OPEN
    bid: Bid = Bid()

    @property
    def tag(self) -> int:
        """The number that a job's packets carry. It is never 0."""
        return 1 + zlib.crc32(ascii((self.id, self.zones)).encode())

    @property
    def key(self) -> int:
        """The number by which a robot is asked for its record of a job. It is never 0."""
        return 1 + zlib.crc32(self.id.encode())

    def merged(self, other: "Order") -> "Order":
        """What two copies say together."""
        return max(self, other, key=lambda copy: (copy.rank, copy[3:6]))._replace(
            issued=min(self.issued, other.issued),
            outcome=max(self.outcome, other.outcome),
            bid=max(self.bid, other.bid, key=lambda bid: bid.strength),
        )

    def numbers(self) -> tuple[float, ...]:
        """As the wire, the journal and the pose log have it."""
        text = self.id.encode()
        words = (
            int.from_bytes(text[k : k + _WORD].ljust(_WORD, b"\0"), "big")
            for k in range(0, len(text), _WORD)
        )
        state = int(self.kind), int(self.outcome), self.rank, self.issued, *self.bid
        return *state, *self.place, self.dwell, len(self.zones), *self.zones, *words

    @classmethod
    def from_numbers(cls, numbers: Sequence[float]) -> "Order":
        """Undo ``numbers``. Raises ValueError."""
        kind, outcome, rank, issued, round_, seconds, robot, x, y, dwell, count, *rest = numbers
        wholes = kind, outcome, round_, robot + 1, count, *rest
        if not (
            math.isfinite(sum(numbers))
            and all(0 <= number < 2**48 and not number % 1 for number in wholes)
            and count <= min(len(rest), MAX_NAMED_ZONES)
            and len(rest) - count <= MAX_ID / _WORD
            and 0 <= dwell <= MAX_DWELL
            and max(abs(rank), abs(issued), abs(x), abs(y)) < 1e11
            and 0 <= seconds <= _NO_BID
        ):
            raise ValueError("this is no order")
        zones, words = tuple(map(int, rest[: int(count)])), rest[int(count) :]
        text = b"".join(int(word).to_bytes(_WORD, "big") for word in words).rstrip(b"\0").decode()
        if not text.isprintable():
            raise ValueError("this is no id")
        state = rank, Outcome(int(outcome)), Bid(int(round_), seconds, int(robot))
        return cls(text, Kind(int(kind)), issued, zones, (x, y), dwell, *state)


def zones_of_all(jobs: Sequence[Order]) -> tuple[int, ...]:
    """As one job would name them: none, if any is of the whole floor."""
    named = {key for job in jobs for key in job.zones}
    return tuple(sorted(named)) if all(job.zones for job in jobs) else ()
