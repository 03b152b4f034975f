"""The packets that robots send each other, and the commands that an operator sends them."""

from collections.abc import Mapping
from typing import NamedTuple

from ros_dra.allocation.agent import Message
from ros_dra.allocation.costs import Cost, Limits
from ros_dra.arrays import Point
from ros_dra.charging.schedule import ChargePlan
from ros_dra.team.cell_codes import CellCodes
from ros_dra.team.member_status import Status
from ros_dra.team.orders import Order
from ros_dra.territory.ownership_sync import OwnershipDelta
from ros_dra.territory.seating import Seating
from ros_dra.territory.summary import TerritorySummary

MemberId = tuple[int, int]
"""A robot and one of its incarnations. Ledger links are between these."""

Links = Mapping[MemberId, tuple[int, int, int]]
"""A ledger's totals with each peer: sent, received and acknowledged."""

STEP_BITS = 32
"""A serial is the count of the robot's starts, above this many bits for its count of steps."""


class MemberRecord(NamedTuple):
    """What is known of one robot, gossiped from robot to robot."""

    robot: int
    incarnation: int
    status: Status
    serial: int = 0
    extra: int = 0
    """The extra demand that it was told of, in quanta."""
    share: float = 0.0
    sweep_speed: float = 0.0
    """Its area in a second, over the sweep width."""
    max_cells: float = 0.0
    lap: float = 0.0
    """The seconds that its territory takes, by its own measure. In a job, until it is home."""

    @property
    def member_id(self) -> MemberId:
        """The robot, and the incarnation that this record is of."""
        return self.robot, self.incarnation

    def merged(self, other: "MemberRecord") -> "MemberRecord":
        """What two records of one robot say together. It is ``self`` if the other adds nothing.

        The higher incarnation wins. Within one, the higher status and the later figures do.
        """
        if other.incarnation != self.incarnation:
            return other if other.incarnation > self.incarnation else self
        later = other if other.serial > self.serial else self
        status = max(self.status, other.status)
        return later if later.status == status else later._replace(status=status)


class RelayedTransfer(NamedTuple):
    """The cumulative counters of one link in one direction, which any robot may forward."""

    sender: int
    sender_incarnation: int
    receiver: int
    receiver_incarnation: int
    sent: int
    received: int

    @property
    def link(self) -> tuple[MemberId, MemberId]:
        """The sender and the receiver."""
        return (self.sender, self.sender_incarnation), (self.receiver, self.receiver_incarnation)


class Header(NamedTuple):
    """Who sent a packet, and when."""

    robot: int
    incarnation: int
    serial: int
    """Rises with each step. It orders packets, so that no clock has to."""
    view: int
    """A hash of the set of robots that the sender considers retired."""
    stamp: float
    """The sender's clock, in seconds."""

    @property
    def member_id(self) -> MemberId:
        """The sender, and its present incarnation."""
        return self.robot, self.incarnation


class Heartbeat(NamedTuple):
    """Sent at every step. The first membership record is the sender's own."""

    header: Header
    message: Message
    summary: TerritorySummary | None
    news: tuple[MemberRecord, ...]
    transfers: tuple[RelayedTransfer, ...] = ()


class OwnershipPacket(NamedTuple):
    """Sent with a heartbeat while a peer in range has a different ownership map."""

    header: Header
    delta: OwnershipDelta
    job: int = 0
    """A job that was ordered has a map of its own, and this is its tag."""


class PlanNotice(NamedTuple):
    """A robot's plan to charge, and when it made that plan."""

    robot: int
    incarnation: int
    serial: int
    plan: ChargePlan


class NoticePacket(NamedTuple):
    """Sent now and then by a team that has chargers, or has ever been paused."""

    header: Header
    pauses: tuple[tuple[int, int], ...]
    plans: tuple[PlanNotice, ...]


class ProgressPacket(NamedTuple):
    """In a job: the states of some cells."""

    header: Header
    states: CellCodes
    job: int = 0


class OrdersPacket(NamedTuple):
    """Sent now and then by a team that has ever been given an order."""

    header: Header
    orders: tuple[Order, ...]


class AgesPacket(NamedTuple):
    """On a patrol: the team's clock as the sender has it, and some cells' ages at that time."""

    header: Header
    clock: float
    ages: CellCodes
    seating: Seating = ()
    silent: tuple[tuple[int, int, int], ...] = ()
    """Robots taken to have stopped, each with the incarnation and serial of its last record."""


MOST_SILENT = 5
MOST_CLAIMED = 24


class Claim(NamedTuple):
    """A robot asks those of lower rank to clear its way, which begins at its position."""

    rank: float
    radius: float
    way: tuple[Point, ...]


class ClaimPacket(NamedTuple):
    """Sent for as long as a claim holds."""

    header: Header
    claim: Claim


TEAM = -1
"""In place of a robot, in a pause."""
PAUSE_VERBS = ("pause", "resume")
VERBS = ("retire", "leave", "join", "speed", "min", "max", "extra_demand", *PAUSE_VERBS)


class Terms(NamedTuple):
    """A robot's cost and limits. What is None stays as it is."""

    cost: Cost | None = None
    limits: Limits | None = None


class Command(NamedTuple):
    """An operator command. Any robot acts on ``retire``; the rest are for the robot named.

    It quotes the incarnation and a recent serial of that robot, so it cannot be used again later.
    The value of a pause or a resume is the robot that it is meant for, or TEAM. The robot named
    passes it on.
    """

    verb: str
    robot: int
    incarnation: int
    serial: int
    value: float = 0.0
    order: Order | None = None
    """With the verb ``order``. The robot named passes it on."""
    terms: Terms | None = None
    """With the verb ``terms``. Its cost is a built-in one."""


Packet = (
    Heartbeat
    | OwnershipPacket
    | NoticePacket
    | ProgressPacket
    | OrdersPacket
    | AgesPacket
    | ClaimPacket
    | Command
)
