"""A robot's capabilities: its speed, its cost and its limits, which only it knows."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass, replace

from ros_dra.allocation.costs import Cost, Limits, Quadratic, Quartic
from ros_dra.allocation.sampled_cost import Sampled
from ros_dra.errors import InputError
from ros_dra.motion.body import Body

MAX_SPEED = 100.0
MAX_AMOUNT = 1e30

# A battery below each level counts as this part of the robot's speed.
_LOW_BATTERY = ((0.05, 0.05), (0.15, 0.25), (0.30, 0.5))
_HYSTERESIS = 0.05

COSTS = ("quadratic", "quartic", "sampled")
"""The built-in ones. On the wire, each is known by its place here."""
COST_FORMS = "quadratic:A,B,C, quartic:WEIGHT,CENTRE or sampled:SHARE,GRADIENT,SHARE,GRADIENT..."


@dataclass(frozen=True)
class Capabilities:
    """With no cost of its own, a robot's cost is that of sweeping its share at its speed."""

    speed: float
    limits: Limits = Limits(0.0)  # noqa: RUF009 (it is frozen)
    cost: Cost | None = None
    body: Body | None = None
    """With none, it plans as a point that turns in no time."""
    weight: float = 1.0
    """How many times its share counts in the team's total."""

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
        keys = "speed", "body", "weight"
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
    """Read one of COST_FORMS. A polynomial's numbers that are left off the end are 0."""
    name, _, rest = text.partition(":")
    try:
        numbers = [float(word) for word in rest.split(",")]
        return make_cost(COSTS.index(name.strip().lower()), numbers)
    except InputError:
        raise
    except (ValueError, TypeError):
        raise InputError(f"'{text[:60]}' is not a cost. Write {COST_FORMS}") from None


def make_cost(kind: int, numbers: Sequence[float]) -> Cost:
    """Undo ``cost_numbers``. Raises InputError, or for the wrong count ValueError or TypeError."""
    if not sum(map(abs, numbers)) < MAX_AMOUNT:
        raise ValueError
    if COSTS[kind] == "sampled":
        return Sampled(zip(numbers[::2], numbers[1::2], strict=True))
    cost = Quadratic(*numbers) if COSTS[kind] == "quadratic" else Quartic(*numbers)
    if numbers[0] < 0:
        raise InputError(f"the cost {cost_text(cost)} is concave. Make its first number 0 or more.")
    return cost


def cost_numbers(cost: Cost) -> tuple[int, list[float]] | None:
    """Its place in COSTS, and its numbers. None for a user's own."""
    if type(cost) is Sampled:
        return COSTS.index("sampled"), [number for pair in cost.samples for number in pair]
    if type(cost) is Quadratic or type(cost) is Quartic:
        return COSTS.index(type(cost).__name__.lower()), [*map(float, astuple(cost))]
    return None


def is_built_in(text: str) -> bool:
    """Whether a cost's text is for ``parse_cost``, rather than an import path."""
    name, _, rest = text.partition(":")
    name = name.strip().lower()
    return name in COSTS and not (name == "sampled" and rest.isidentifier())  # a module may be


def cost_text(cost: Cost) -> str | None:
    """The text that ``parse_cost`` reads as this cost, or None for a user's own."""
    found = cost_numbers(cost)
    return found and f"{COSTS[found[0]]}:{','.join(map(repr, found[1]))}"
