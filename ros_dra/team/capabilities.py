"""A robot's capabilities: its speed, its cost and its limits, which only it knows."""

import math
from dataclasses import astuple, dataclass, replace

from ros_dra.allocation.costs import Cost, Limits, Quadratic, Quartic
from ros_dra.errors import InputError
from ros_dra.motion.body import Body

MAX_SPEED = 100.0
MAX_AMOUNT = 1e30

# A battery below each level counts as this part of the robot's speed.
_LOW_BATTERY = ((0.05, 0.05), (0.15, 0.25), (0.30, 0.5))
_HYSTERESIS = 0.05
_COSTS = {"quadratic": (Quadratic, 3), "quartic": (Quartic, 2)}


@dataclass(frozen=True)
class Capabilities:
    """With no cost of its own, a robot's cost is that of sweeping its share at its speed."""

    speed: float
    limits: Limits = Limits(0.0)  # noqa: RUF009 (it is frozen)
    cost: Cost | None = None
    body: Body | None = None
    """With none, it plans as a point that turns in no time."""

    def __post_init__(self) -> None:
        low, high = self.limits.low, self.limits.high
        if not 1e-3 <= self.speed <= MAX_SPEED:
            raise InputError(
                f"a speed of {self.speed:g} is out of range. Give 0.001 to {MAX_SPEED:g} m/s."
            )
        if not (low <= high and low < MAX_AMOUNT and high > -MAX_AMOUNT):
            raise InputError(f"no share lies between min {low:g} and max {high:g}. Change one.")

    def changed(self, key: str, value: float | str) -> "Capabilities":
        """A copy with another ``speed``, ``min``, ``max`` or ``cost``."""
        if key == "cost":
            return replace(self, cost=parse_cost(str(value)))
        if key == "speed":
            return replace(self, speed=float(value))
        side = {"min": "low", "max": "high"}[key]
        return replace(self, limits=replace(self.limits, **{side: float(value)}))

    def revised(self, old: "Capabilities", new: "Capabilities") -> "Capabilities":
        """With what an update changes in the robot's entry. What it was told otherwise stays."""
        keys = "speed", "body"
        changes = {key: getattr(new, key) for key in keys if getattr(old, key) != getattr(new, key)}
        sides = zip(*(astuple(x.limits) for x in (self, old, new)), strict=True)
        low, high = (told if was == now else now for told, was, now in sides)
        changes["limits"] = Limits(low, high) if low <= high else new.limits
        same_cost = (old.cost and cost_text(old.cost)) == (new.cost and cost_text(new.cost))
        same_cost &= type(old.cost) is type(new.cost)
        return replace(self, cost=self.cost if same_cost else new.cost, **changes)


def battery_derating(battery: float, before: float) -> float:
    """The factor on the speed for a charge. It moves in steps, so that borders can settle."""
    for level, part in _LOW_BATTERY:
        if battery < level + (_HYSTERESIS if before <= part else 0):
            return part
    return 1.0


def parse_cost(text: str) -> Cost:
    """Read ``quadratic:A,B,C`` or ``quartic:WEIGHT,CENTRE``. Numbers left off the end are 0."""
    name, _, rest = text.partition(":")
    try:
        kind, count = _COSTS[name.strip().lower()]
        numbers = [float(word) for word in rest.split(",")]
        if len(numbers) > count or not math.fsum(map(abs, numbers)) < MAX_AMOUNT:
            raise ValueError
    except (KeyError, ValueError, OverflowError):
        raise InputError(
            f"'{text[:60]}' is not a cost. Write quadratic:A,B,C or quartic:WEIGHT,CENTRE."
        ) from None
    if numbers[0] < 0:
        raise InputError(f"the cost {text} is concave. Make its first number 0 or more.")
    cost: Cost = kind(*numbers)
    return cost


def is_built_in(text: str) -> bool:
    """Whether a cost's text is for ``parse_cost``, rather than an import path."""
    return text.partition(":")[0].strip().lower() in _COSTS


def cost_text(cost: Cost) -> str | None:
    """The text that ``parse_cost`` reads as this cost, or None for a user's own."""
    if type(cost) is Quadratic or type(cost) is Quartic:
        return f"{type(cost).__name__.lower()}:{','.join(map(repr, astuple(cost)))}"
    return None
