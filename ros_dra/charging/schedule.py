"""Who goes to charge when. Each robot works this out from the plans that the others gossip.

Robots that start together would all run low together. So they form groups, of which one robot is
away at a time. The fastest are in one group, and so are not away together. In a group, each
departure is moved earlier until the robot is back before the next must go.
"""

import math
from collections.abc import Mapping
from enum import IntEnum
from typing import NamedTuple

NO_CHARGER = -1

_LATE = 300.0  # seconds by which a robot may be back later than it said
_LAG = 0.1  # of an absence is kept spare
_ALIKE = 1.25  # speeds within this ratio count as one, so that the groups do not waver


class Phase(IntEnum):
    """The numbers are those of the wire format."""

    WORKING = 0
    HANDING_OVER = 1
    DRIVING = 2
    WAITING = 3
    """For a charger to come free."""
    CHARGING = 4
    """With NO_CHARGER, it is on its way back to its floor."""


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

    @property
    def leaves_at(self) -> float:
        """A robot that is to hand over says so ahead, and works until this time."""
        return self.due - self.absence

    @property
    def is_coming_back(self) -> bool:
        """Whether it drives from a charger to its floor, which others cover until it is there."""
        return self.phase == Phase.CHARGING and self.charger == NO_CHARGER

    @property
    def true_phase(self) -> Phase:
        """WORKING for a robot that is coming back."""
        return Phase.WORKING if self.is_coming_back else self.phase

    def is_queuing(self, now: float) -> bool:
        """Whether it waits for a charger, and its place has not lapsed."""
        return self.phase == Phase.WAITING and now < self.due

    def is_away(self, now: float) -> bool:
        """Whether others should cover its floor. So all change at once, with no further news."""
        if self.phase == Phase.HANDING_OVER:
            return now >= self.leaves_at
        return now < self.due if self.phase == Phase.CHARGING else self.phase != Phase.WORKING


def departure(
    robot: int,
    now: float,
    plans: Mapping[int, ChargePlan],
    speeds: Mapping[int, float],
    chargers: int,
    leeway: float,
) -> float:
    """When a working robot should go. It is infinite while others of its group are first.

    It goes up to ``leeway`` early if another robot then comes or goes, so that the borders move
    once for both. A plan that is well past its time is passed over: its robot may have died.
    """
    plans = {
        k: plan
        for k, plan in plans.items()
        if k == robot or now < plan.due + _LATE * bool(plan.phase)
    }
    group = next(each for each in groups(plans, speeds, chargers) if robot in each)
    working = sorted((plans[k].due, k) for k in group if plans[k].phase == Phase.WORKING)
    start = math.inf
    while working:
        due, other = working.pop()
        _, _, _, endurance, absence = plans[other]
        # One that goes early has less to charge, and so holds up the next for less long.
        part = absence / endurance
        start = min(due, (start - _LAG * absence - part * (endurance - due)) / (1 + part))
        if other == robot:
            break
    going = {k: plan for k, plan in plans.items() if plan.phase != Phase.WORKING}
    before = [going[k] for k in group if k in going]
    if working or any(plan.phase != Phase.CHARGING for plan in before):
        return math.inf
    returns = sorted(plan.due for plan in going.values())
    in_the_way = returns[: max(len(returns) + 1 - chargers, 0)]
    earliest = max([now, *in_the_way, *(plan.due for plan in before)])
    latest = max(start, earliest)
    changes = (
        plan.leaves_at if plan.phase == Phase.HANDING_OVER else plan.due for plan in going.values()
    )
    return min(
        (at for at in changes if max(earliest, latest - leeway) <= at <= latest), default=latest
    )


def groups(
    plans: Mapping[int, ChargePlan], speeds: Mapping[int, float], chargers: int
) -> list[list[int]]:
    """The fastest robots first, in groups that have time to charge one after another."""

    def rank(robot: int) -> tuple[int, int]:
        return -round(math.log(max(speeds.get(robot, 0.0), 1e-6), _ALIKE)), robot

    found: list[list[int]] = [[] for _ in range(chargers)]
    group, busy = 0, 0.0
    for robot in sorted(plans, key=rank):
        duty = plans[robot].absence / (plans[robot].absence + plans[robot].endurance)
        group, busy = (group + 1, duty) if busy + duty > 1 else (group, busy + duty)
        found[group % chargers].append(robot)
    return found
