"""A robot's membership status, and every change that it makes to its own.

Within one incarnation the status only rises, so the records that robots gossip about each other
merge in any order. To go back to ``MEMBER``, a robot takes a higher incarnation number, as in
SWIM (Das, Gupta and Motivala, DSN 2002).
"""

from enum import Enum, IntEnum, auto
from typing import NamedTuple


class Status(IntEnum):
    """The numbers are those of the wire format and the journal."""

    MEMBER = 0
    LEAVING = 1
    """It is handing its cells to the others."""
    RETIRED = 2
    """It is out of the team, and its share has passed to the others."""


class StatusEvent(Enum):
    """What can change a robot's own status."""

    TOLD_TO_LEAVE = auto()
    TOLD_TO_JOIN = auto()
    HANDED_OVER = auto()
    """It has no cells left, and a member hears it."""
    HEARD_RETIRED = auto()
    """A peer's record says that this incarnation is retired."""
    HEARD_NEWER_RECORD = auto()
    """A peer remembers more of the robot than it does: its journal was lost, or is old."""


class Transition(NamedTuple):
    """The status that follows, and whether it takes a higher incarnation number."""

    status: Status
    new_incarnation: bool = False


TRANSITIONS = {
    (Status.MEMBER, StatusEvent.TOLD_TO_LEAVE): Transition(Status.LEAVING),
    (Status.MEMBER, StatusEvent.HEARD_RETIRED): Transition(Status.MEMBER, True),
    (Status.MEMBER, StatusEvent.HEARD_NEWER_RECORD): Transition(Status.MEMBER, True),
    (Status.LEAVING, StatusEvent.TOLD_TO_JOIN): Transition(Status.MEMBER, True),
    (Status.LEAVING, StatusEvent.HANDED_OVER): Transition(Status.RETIRED),
    (Status.LEAVING, StatusEvent.HEARD_RETIRED): Transition(Status.RETIRED),
    (Status.LEAVING, StatusEvent.HEARD_NEWER_RECORD): Transition(Status.LEAVING, True),
    (Status.RETIRED, StatusEvent.TOLD_TO_JOIN): Transition(Status.MEMBER, True),
    (Status.RETIRED, StatusEvent.HEARD_NEWER_RECORD): Transition(Status.RETIRED, True),
}
"""An event that is not listed for a status changes nothing."""
