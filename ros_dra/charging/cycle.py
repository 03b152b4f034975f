"""One robot's cycle: work, hand the floor over, drive to a charger, perhaps wait, and charge."""

import math
from collections.abc import Container, Mapping
from typing import NamedTuple

from ros_dra.arrays import Point
from ros_dra.charging.battery_rate import BatteryRate
from ros_dra.charging.chargers import Charger, Chargers
from ros_dra.charging.schedule import NO_CHARGER, ChargePlan, Phase, departure
from ros_dra.floor.places import Place
from ros_dra.motion.stall import STUCK, Stall

# Parts of a full charge.
RESERVE = 0.16
"""A robot plans to be docked with this left. A TurtleBot 4 switches off at 12%."""
FULL = 0.99
_LOW = 0.25  # it goes now if it does not yet know its endurance
_WORTH_GOING = 0.8
_REFILLED = 0.9  # away from a charger: by a cable, or a new battery
_ENOUGH_TO_MAKE_ROOM = 0.6  # for one that waits
_GAIN = 0.01
_EARLIEST = 0.15  # the most that it gives up by going early, to go when another comes or goes
_SPARE = 0.1  # the most that it keeps for being held up on its way

# In seconds.
_PATIENCE = 300.0  # with a charger that gives nothing, or a claim whose owner is overdue
_UNDOCKING = 10.0  # for which the next robot keeps out of the way of one that leaves a charger
_DRIFT = 120.0  # a plan that is off by less is not announced again
_DRIFT_ON_A_CHARGER = 30.0
_UNKNOWN = 1e6

# In metres.
_IN_SIGHT = 3.0

_ALIGN = 2.0  # laps by which it may go early, so as to go when another comes or goes
_TRAVEL = 2.0  # times the way at full speed
_WAY_BACK = 0.8  # of the way to its centre, after which it is on its own floor
_FIRST_GUESS = 1 / 3  # the time to charge over the endurance


def least_endurance(metres: float, speed: float) -> float:
    """With less, a robot never gets this far from a charger."""
    return (1 + _TRAVEL) * metres / speed / (FULL - RESERVE - _SPARE)


class Condition(NamedTuple):
    """What a robot knows of itself at one step."""

    level: float
    speed: float
    lap: float
    cell: int | None
    """Where its route ends. None with no pose."""
    arrived: bool
    """Whether it is at that end."""
    at_rest: bool
    blocked: Container[int]
    """The cells that it cannot drive to."""
    handed_over: bool
    off_duty: bool = False
    """Whether its job is complete. It then goes to a charger, and stays."""
    idle: bool = False
    """Whether it has no floor and takes none, as when it has left the team."""
    speeds: Mapping[int, float] = {}
    """How fast each robot of the team sweeps."""
    standing_by: bool = False
    """Whether it waits for work. It then keeps its battery full, and lets others do so too."""
    centre: int | None = None
    """The cell in the middle of the floor that others cover for it, if they do."""


class ChargingCycle:
    """Call ``step`` once in each period."""

    def __init__(self, robot: int, chargers: Chargers, period: float) -> None:
        self.plan = ChargePlan(Phase.WORKING, NO_CHARGER, _UNKNOWN, _UNKNOWN, 0.0)
        """It stays the same object until it is worth announcing again."""
        self.destination: int | None = None
        """The cell to drive to and stop at."""
        self.is_parked = False
        """Whether it is on a charger, or at its place in the queue."""
        self.stand_off: float | None = None
        """A real robot's driver sets this if the base docks by itself, from these metres away."""
        self._staging: Place | None = None
        self._by_choice = False
        self._robot = robot
        self._chargers = chargers
        self._period = period
        self._drain, self._charge = BatteryRate(), BatteryRate()
        self._phase, self._charger = Phase.WORKING, NO_CHARGER
        self._level = self._gained_to = math.nan
        self._gained_at = self._leaves_at = self._shunned_until = self._lap = self._waited = 0.0
        self._back_at = 0.0  # while it drives from the charger to its floor
        self._approaching = Stall(_IN_SIGHT)
        self._not_before: dict[int, float] = {}

    @property
    def docked_at(self) -> Charger | None:
        """The charger that the robot should be on now."""
        return self._chargers.at[self._charger] if self._phase == Phase.CHARGING else None

    @property
    def lead_in(self) -> tuple[Point, ...]:
        """The points from the destination on, at whose end a base that docks faces its dock."""
        staging = self._staging if self._phase == Phase.DRIVING else None
        return staging.points if staging and staging.cell == self.destination else ()

    @property
    def can_work(self) -> bool:
        """Whether it is at work, or could break off charging for it."""
        return self._phase == Phase.WORKING or (
            self._by_choice and self._level >= _ENOUGH_TO_MAKE_ROOM
        )

    def carry_on_from(self, before: "ChargingCycle") -> None:
        """Keep the battery's rates, and go on charging: here, or where the chargers now are."""
        self._drain, self._charge, self._by_choice = (
            before._drain,
            before._charge,
            before._by_choice,
        )
        if before._phase >= Phase.DRIVING:
            self._phase = Phase.DRIVING
        for cell, charger in self._chargers.at.items():
            if charger == before.docked_at:
                self._phase, self._charger, self._gained_to = Phase.CHARGING, cell, before._level
        self.plan = self.plan._replace(phase=self._phase)

    def step(self, now: float, own: Condition, others: Mapping[int, ChargePlan]) -> None:
        """``others`` are the plans of the robots that may need a charger."""
        change, self._level = own.level - self._level, own.level
        self._by_choice = own.standing_by or (self._by_choice and self._phase != Phase.WORKING)
        if self._by_choice and not own.standing_by and self.can_work:
            self._back_to_work()
        elif self._phase == Phase.CHARGING:
            self._charge.add(change, self._period)
            if not own.off_duty:
                self._stay_or_leave(now, own, others)
        elif self._back_at:
            if now >= self._back_at or own.centre is None:
                self._back_at, self.destination = 0.0, None
        elif own.cell is None or not own.level:  # it cannot drive, so it claims no charger
            if not own.level or self._phase >= Phase.DRIVING:
                self._phase, self._charger = Phase.DRIVING, NO_CHARGER
        elif own.standing_by:
            self._stand_by(now, own, own.cell, others)
        elif self._phase in (Phase.DRIVING, Phase.WAITING):
            if own.level >= _REFILLED and self._seconds_left(own) > 0 and not own.off_duty:
                self._back_to_work()
            else:
                self._find_charger(now, own, own.cell, others)
        else:
            if not own.at_rest:  # or one that stands about would not know what driving takes
                self._drain.add(-change, self._period)
            self._work_or_go(now, own, own.cell, others)
        self._announce(now, own)
        waiting = self._phase == Phase.WAITING and own.arrived and own.cell == self.destination
        is_shut_out = own.off_duty and now < self._shunned_until
        stuck = self._phase == Phase.WAITING and (is_shut_out or self._waited > _PATIENCE)
        self._waited = self._waited + self._period if self._phase == Phase.WAITING else 0.0
        self.is_parked = self._phase == Phase.CHARGING or waiting or stuck

    def forget_level(self) -> None:
        """Do not count the next change of the charge as use."""
        self._level = math.nan

    def docking_failed(self, now: float) -> None:
        """Try another charger, or this one later."""
        self._not_before[self._charger] = self._shunned_until = now + _PATIENCE
        self._phase, self._charger = Phase.DRIVING, NO_CHARGER

    def _seconds_left(self, own: Condition) -> float:
        """Until it must set out. Any charger may be the only one that is free."""
        if (endurance := self._drain.seconds_for_all) == math.inf:
            return _UNKNOWN if own.level > _LOW else 0.0
        return (own.level - RESERVE) * endurance - self._travel(own)

    def _travel(self, own: Condition) -> float:
        chargers, cell = self._chargers, own.cell
        metres = 0.0 if cell is None else max(chargers.metres(cell, k) for k in chargers.at)
        return min(STUCK, _SPARE * self._drain.seconds_for_all) + _TRAVEL * metres / own.speed

    def _work_or_go(
        self, now: float, own: Condition, here: int, others: Mapping[int, ChargePlan]
    ) -> None:
        left = self._seconds_left(own)
        is_due = self._phase == Phase.HANDING_OVER and now >= self._leaves_at
        if left <= 0 or own.off_duty or (is_due and own.handed_over):
            self._phase = Phase.DRIVING
            self._find_charger(now, own, here, others)
        elif self._phase == Phase.WORKING:
            self._lap, at = own.lap, math.inf
            self.destination = self._out_of_the_way(own, here) if own.idle else None
            if own.level < _WORTH_GOING:
                terms = {**others, self._robot: self.plan}, own.speeds, len(self._chargers.at)
                leeway = min(_ALIGN * own.lap, _EARLIEST * self.plan.endurance)
                at = min(departure(self._robot, now, *terms, leeway), now + left - self._notice)
            if at <= now + min(own.lap, _EARLIEST * self.plan.endurance):
                self._phase, self._leaves_at = Phase.HANDING_OVER, max(at, now)

    def _stand_by(
        self, now: float, own: Condition, here: int, others: Mapping[int, ChargePlan]
    ) -> None:
        """With a full battery it takes a charger that nobody wants, but does not queue for one."""
        is_wanted = any(plan.is_queuing(now) for plan in others.values())
        if own.level < _REFILLED or self._charger != NO_CHARGER or not is_wanted:
            self._find_charger(now, own, here, others)
        if own.level >= _REFILLED and self._charger == NO_CHARGER:
            self._back_to_work()

    def _out_of_the_way(self, own: Condition, here: int) -> int | None:
        """An idle robot stands for good, so it first drives off a charger, and past the queue."""
        if (place := self.destination) is not None and place not in own.blocked:
            return None if own.arrived and here == place else place
        charger = self._chargers.in_the_way_of(here)
        if charger is None:
            return None
        return self._chargers.place_by(charger, -1 - self._robot, own.blocked)

    @property
    def _notice(self) -> float:
        """The time that a hand-over takes."""
        return min(self._lap, self.plan.endurance) / 4

    def _find_charger(
        self, now: float, own: Condition, here: int, others: Mapping[int, ChargePlan]
    ) -> None:
        """Of two that claim one charger, the one on it wins, or else the first in the team."""
        chargers, robot = self._chargers, self._robot
        free_at = {k: max(now, self._not_before.get(k, now)) for k in chargers.at}
        for other, plan in others.items():
            wins = plan.charger != self._charger or plan.phase == Phase.CHARGING or other < robot
            if plan.charger in free_at and wins and now < plan.due + _PATIENCE:
                free_at[plan.charger] = max(free_at[plan.charger], plan.due + _PATIENCE)
                if plan.phase == Phase.CHARGING:
                    self._not_before[plan.charger] = now + _UNDOCKING
        place = -self.plan.absence if self._phase == Phase.WAITING else math.inf, robot
        ahead = sum(
            plan.is_queuing(now) and (-plan.absence, k) < place for k, plan in others.items()
        )
        free = [k for k, at in free_at.items() if at <= now]
        if self._charger not in free:
            self._charger = NO_CHARGER
            self._approaching.restart()
            if len(free) > ahead:
                self._charger = min(
                    free, key=lambda k: (k in own.blocked, chargers.metres(here, k))
                )
        if self._charger == NO_CHARGER:
            soonest = min(free_at, key=free_at.__getitem__)
            if self._phase != Phase.WAITING or self.destination in own.blocked:
                self.destination = chargers.place_in_queue(soonest, ahead, own.blocked)
            self._phase = Phase.WAITING
        else:
            self._approach(now, own, here)

    def _approach(self, now: float, own: Condition, here: int) -> None:
        """A charger that seemed to be blocked is looked at again from nearby."""
        charger, chargers, self._phase = self._charger, self._chargers, Phase.DRIVING
        self._staging = (
            None if self.stand_off is None else chargers.staging(charger, self.stand_off)
        )
        stop = self._staging.cell if self._staging else charger
        self.destination = (
            chargers.place_by(charger, 0, own.blocked) if stop in own.blocked else stop
        )
        if chargers.metres(here, charger) < _IN_SIGHT or own.arrived:
            self._approaching.follow(chargers.floor.waypoints[here], self._period)
        if own.arrived and own.at_rest and here == stop:
            self._phase, self._gained_to, self._gained_at = Phase.CHARGING, own.level, now
        elif self._approaching.is_stuck(own.speed):
            self.docking_failed(now)

    def _stay_or_leave(self, now: float, own: Condition, others: Mapping[int, ChargePlan]) -> None:
        level = self._level
        if level >= self._gained_to + _GAIN:
            self._gained_to, self._gained_at = level, now
        stalled = now > self._gained_at + _PATIENCE
        # For each that waits, one leaves early: the one that is nearest to being full.
        waiting = sum(plan.is_queuing(now) for plan in others.values())
        claims = [(plan.due, k) for k, plan in others.items() if plan.charger != NO_CHARGER]
        free = len(self._chargers.at) - len(claims) - 1
        awaited = sum(claim < (self.plan.due, self._robot) for claim in claims) < waiting - free
        to_get_anywhere = (
            least_endurance(self._chargers.furthest, own.speed) / self._drain.seconds_for_all
        )
        enough = min(max(_ENOUGH_TO_MAKE_ROOM, RESERVE + 1.5 * to_get_anywhere), FULL)
        if own.standing_by and level >= enough:
            if awaited and (stalled or level >= FULL):
                self._back_to_work()
        elif level >= (enough if awaited or stalled else FULL):
            back_at = now + self._way_back(own)
            self._back_to_work()
            if back_at > now:  # if it can, it keeps to the time that all were told
                is_on_time = abs(back_at - self.plan.due) <= _DRIFT_ON_A_CHARGER
                self._back_at, self.destination = (
                    self.plan.due if is_on_time else back_at,
                    own.centre,
                )
        elif stalled:
            self.docking_failed(now)

    def _way_back(self, own: Condition) -> float:
        """The seconds from its charger to its floor."""
        if own.centre is None or self._charger == NO_CHARGER:
            return 0.0
        return _WAY_BACK * self._chargers.metres(own.centre, self._charger) / own.speed

    def _back_to_work(self) -> None:
        self._phase, self._charger, self.destination = Phase.WORKING, NO_CHARGER, None

    def _announce(self, now: float, own: Condition) -> None:
        endurance = min(self._drain.seconds_for_all, _UNKNOWN)
        if (recharge := self._charge.seconds_for_all) == math.inf:
            recharge = _FIRST_GUESS * endurance if endurance < _UNKNOWN else 0.0
        usable, overhead = FULL - RESERVE, self._notice + self._travel(own)
        phase = Phase.CHARGING if self._back_at else self._phase
        if self._back_at:
            due = self._back_at
        elif self._phase == Phase.WORKING:
            due = now + min(self._seconds_left(own), _UNKNOWN)
        elif self._phase == Phase.HANDING_OVER:
            due = self._leaves_at + usable * recharge + overhead
        elif self._phase == Phase.WAITING:  # it keeps its place only while it renews it
            due, usable = now + _PATIENCE, FULL - own.level
        else:
            due = now + (FULL - own.level) * recharge
            due += self._way_back(own) if self._phase == Phase.CHARGING else overhead
        times = due, (FULL - RESERVE) * endurance, usable * recharge + overhead
        plan = ChargePlan(phase, self._charger, *times)
        drifted = abs(due - self.plan.due) > (
            _DRIFT_ON_A_CHARGER if phase == Phase.CHARGING else _DRIFT
        )
        if plan[:2] != self.plan[:2] or (drifted and due < now + _UNKNOWN / 2):
            self.plan = plan
