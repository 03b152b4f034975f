"""Snapshots of a robot's state, for monitors. No robot reads another's."""

from typing import NamedTuple

from ros_dra.allocation.costs import Cost, Limits
from ros_dra.team.member_status import Status
from ros_dra.team.orders import Order
from ros_dra.team.packets import Links
from ros_dra.territory.ownership import Runs


class LedgerSnapshot(NamedTuple):
    """A robot's ledger, in quanta. It is the same object until something in it changes."""

    incarnation: int
    status: Status
    held: int
    extra: int
    """The extra demand that this robot answers for: its own, and what it has inherited."""
    links: Links
    retired: frozenset[int]


class State(NamedTuple):
    """A robot at one moment."""

    ledger: LedgerSnapshot
    territory: Runs | None
    """The ownership entries of the cells that it is on duty for."""
    share: float
    duty: float
    """The local balance, plus the transfers that are not yet acknowledged."""
    cost: Cost
    limits: Limits
    heard: int
    """How many heartbeats it has accepted since it started."""
    lap: float | None = None
    """The seconds that its territory takes at its present pace. With no map there is none."""
    unreachable: tuple[int, ...] = ()
    """The cells of its territory that it has found to be cut off."""
    activity: str = "working"
    """Or paused, or a step of charging."""
    covering: tuple[int, ...] = ()
    """The absent robots, some of whose cells it sweeps."""
    reason: str = ""
    """Why it drives as it does, or stands. With no map there is none."""
    tool_on: bool = False
    job: str = ""
    """The id of the ordered job that it is on."""
    checkpoint: str = ""
    """The name of the one that it stands at."""
    orders: tuple[Order, ...] = ()
    """The few that it has last had news of."""
    revision: int = 0
    """The number of the update that it is under."""
    weight: float = 1.0
    """The share, the duty, the cost and the limits are in units that count so many times."""

    @property
    def gradient(self) -> float:
        """The marginal cost of the team's demand, which the robots even out."""
        return self.cost.gradient(self.share) / self.weight
