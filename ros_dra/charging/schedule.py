"""Who goes to charge when. Each robot works this out from the plans that the others gossip.

Robots that start together would all run low together. So they are put in the order of their
deadlines, and each departure is moved earlier until it is spaced from the next.
"""

import math
from collections.abc import Mapping
from enum import IntEnum
from typing import NamedTuple

NO_CHARGER = -1

_HEADROOM = 1.1  # on the mean number of robots that are away


class Phase(IntEnum):
    """The numbers are those of the wire format."""

    WORKING = 0
    HANDING_OVER = 1
    DRIVING = 2
    WAITING = 3
    """For a charger to come free."""
    CHARGING = 4


class ChargePlan(NamedTuple):
    """What a robot tells the team. Times are in seconds."""

    phase: Phase
    charger: int
    """The cell of the one that it has claimed, or NO_CHARGER."""
    due: float
    """While it works, when it must leave at the latest. Otherwise, when it should be back, or
    while it waits, when its place in the queue lapses.
    """
    endurance: float
    """How long it works on one charge."""
    absence: float
    """How long it is away for one. In the queue, the robot that needs longest is first."""


def is_turn_of(robot: int, now: float, plans: Mapping[int, ChargePlan], chargers: int) -> bool:
    """Whether a working robot should go now, though it could work on."""
    duty = sum(plan.absence / (plan.absence + plan.endurance) for plan in plans.values())
    at_once = min(max(_HEADROOM * duty, 1.0), chargers)
    working = sorted((plan.due, k) for k, plan in plans.items() if plan.phase == Phase.WORKING)
    start = math.inf
    while working:
        due, other = working.pop()
        _, _, _, endurance, absence = plans[other]
        # One that goes early has less to charge, and so holds up the next for less long.
        part = absence / at_once / endurance
        start = min(due, (start - part * (endurance - due)) / (1 + part))
        if other == robot:
            break
    away = sum(plan.phase != Phase.WORKING and plan.due > now for plan in plans.values())
    ahead = sum(due > now for due, _ in working)  # one whose deadline has passed has gone or died
    return start <= now and away + ahead < math.ceil(at_once)
