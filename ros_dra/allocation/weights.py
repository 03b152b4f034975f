"""The weighted constraint ``sum a_i z_i = b``, by the paper's change of variable ``x = a z``.

A user's shares, costs and limits are in ``z``. Rules and ledgers see only ``x``, so their total
is the weighted one.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ros_dra.allocation.costs import Cost, Limits, Quadratic
from ros_dra.errors import InputError

LEAST, MOST = 1e-9, 1e9


@dataclass(frozen=True)
class Weighted:
    """The cost of x = a z, where ``cost`` is that of z and ``weight`` is a.

    It turns the constraint ``sum(a z) = b`` into ``sum(x) = b``. Divide a share by a to get z.
    """

    cost: Cost
    weight: float

    def __post_init__(self) -> None:
        if not np.all(np.isfinite(self.weight) & (self.weight != 0)):
            raise InputError("A weight in the constraint must be finite and not 0.")

    def value(self, x: float) -> float:
        return self.cost.value(x / self.weight)

    def gradient(self, x: float) -> float:
        return self.cost.gradient(x / self.weight) / self.weight

    def curvature(self, x: float) -> float:
        return self.cost.curvature(x / self.weight) / self.weight**2


def check_weight(weight: float) -> float:
    """Return it, or raise InputError. A negative one is that of an agent which supplies."""
    if not LEAST <= abs(weight) <= MOST:
        raise InputError(
            f"a weight of {weight:g} is out of range. Give {LEAST:g} to {MOST:g}, of either sign."
        )
    return weight


def weighted_cost(cost: Cost, weight: float) -> Cost:
    """As a function of ``x``."""
    if weight == 1:
        return cost
    if type(cost) is Quadratic:  # which the solver has a closed form for
        return Quadratic(cost.a / weight**2, cost.b / weight, cost.c)
    return Weighted(cost, weight)


def weighted_limits(limits: Limits, weight: float) -> Limits:
    """On ``x``."""
    ends = weight * limits.low, weight * limits.high
    return Limits(*ends) if weight > 0 else Limits(*reversed(ends))


def weighted_problem(
    costs: Sequence[Cost], limits: Sequence[Limits], weights: Sequence[float]
) -> tuple[list[Cost], list[Limits]]:
    """Raises InputError."""
    if not len(costs) == len(limits) == len(weights):
        raise InputError(f"There are {len(costs)} costs. Give as many limits and weights.")
    weights = [*map(check_weight, weights)]
    return [*map(weighted_cost, costs, weights)], [*map(weighted_limits, limits, weights)]


def own_share(amount: float, limits: Limits, weight: float) -> float:
    """From ``x`` to ``z``, which rounding must not take past a limit."""
    return limits.clip(amount / weight + 0.0)
