"""The centralised exact solver, against which the agents' results are measured.

At the optimum there is one price. Each agent takes the share at which its gradient meets that
price, or sits at a limit. The total taken grows with the price, so bisection finds it.
"""

import math
import struct
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ros_dra.allocation.costs import Cost, Limits, Quadratic
from ros_dra.allocation.weights import own_share, weighted_problem
from ros_dra.arrays import Floats
from ros_dra.errors import InputError

FAR = 1e60
"""Stands in for a missing limit, so that sums stay finite."""


class Infeasible(InputError):  # noqa: N818
    """The limits cannot meet the demand. ``shortfall`` is negative if the demand is too small."""

    def __init__(self, demand: float, nearest: float) -> None:
        self.shortfall = demand - nearest
        if self.shortfall > 0:
            cause = f"the maximums add up to {nearest:.10g}: a shortfall of {self.shortfall:.6g}"
            remedy = "Lower the demand or raise a maximum."
        else:
            cause = f"the minimums add up to {nearest:.10g}: {-self.shortfall:.6g} too much"
            remedy = "Raise the demand or lower a minimum."
        super().__init__(f"The demand is {demand:.10g}, but {cause}. {remedy}")


@dataclass(frozen=True)
class Optimum:
    """The cheapest shares, their total cost, and the marginal cost of more demand."""

    shares: tuple[float, ...]
    price: float
    cost: float


def optimum(
    costs: Sequence[Cost],
    limits: Sequence[Limits],
    demand: float,
    weights: Sequence[float] | None = None,
) -> Optimum:
    """Minimise the summed costs of shares that keep their limits and add up to ``demand``.

    With ``weights``, each share counts so many times in that sum.
    """
    if weights is not None:
        best = optimum(*weighted_problem(costs, limits, weights), demand)
        return replace(best, shares=tuple(map(own_share, best.shares, limits, weights)))
    if len(costs) != len(limits):
        raise InputError(f"There are {len(costs)} costs. Give as many limits.")
    _check_feasible(limits, demand)
    for i, cost in enumerate(costs):
        if isinstance(cost, Quadratic) and not (cost.a >= 0 and math.isfinite(cost.value(1))):
            raise InputError(f"Agent {i} has {cost}. Give finite numbers, with a >= 0.")
    response = price_response(costs, limits)
    low, high = response(-sys.float_info.max), response(sys.float_info.max)
    # At either end of the feasible range many prices fit; take that of the first or last unit.
    target = min(max(demand, math.nextafter(low.sum(), math.inf)), high.sum())
    cheap, price = _bisect(lambda p: bool(response(p).sum() >= target), -FAR, FAR)
    least, most = response(cheap), response(price)
    if (least >= FAR).any() or (most <= -FAR).any():
        raise InputError(
            "There is no optimum: the cost falls without end as one share grows and another "
            "shrinks. Give the linear costs a minimum and a maximum."
        )
    if (low == high).all():
        price = max(cost.gradient(x) for cost, x in zip(costs, low.tolist(), strict=True))
    # Linear costs at exactly this price are content anywhere between the two responses.
    shares = tuple(equal_split(least, most, demand).tolist())
    total = math.fsum(cost.value(x) for cost, x in zip(costs, shares, strict=True))
    return Optimum(shares, price, total)


def equal_split(low: Floats, high: Floats, demand: float) -> Floats:
    """Shares between ``low`` and ``high`` that add up to ``demand``, as equal as those allow."""
    _, level = _bisect(lambda x: bool(np.clip(x, low, high).sum() >= demand), -FAR, FAR)
    shares: Floats = np.clip(level, low, high)
    return shares


def price_response(costs: Sequence[Cost], limits: Sequence[Limits]) -> Callable[[float], Floats]:
    """A function from a price to the largest shares whose gradients do not exceed it."""
    low = np.array([max(limit.low, -FAR) for limit in limits], dtype=float)
    high = np.array([min(limit.high, FAR) for limit in limits], dtype=float)
    slope = np.array([2 * c.a if type(c) is Quadratic else 0 for c in costs], dtype=float)
    offset = np.array([c.b if type(c) is Quadratic else 0 for c in costs], dtype=float)
    others = [i for i, cost in enumerate(costs) if type(cost) is not Quadratic]

    def response(price: float) -> Floats:
        with np.errstate(all="ignore"):
            free = np.where(price == offset, np.where(slope, 0, FAR), (price - offset) / slope)
        shares: Floats = np.clip(free, low, high)
        for i in others:
            shares[i] = _share_at(costs[i], float(low[i]), float(high[i]), price)
        return shares

    return response


def _check_feasible(limits: Sequence[Limits], demand: float) -> None:
    if not limits or not math.isfinite(demand):
        raise InputError("An allocation needs at least one agent and a finite demand.")
    for i, limit in enumerate(limits):
        if not limit.low <= limit.high:
            raise InputError(f"Agent {i} has {limit}. Make low no larger than high.")
    least, most = math.fsum(x.low for x in limits), math.fsum(x.high for x in limits)
    nearest = min(max(demand, least), most)
    if not math.isclose(nearest, demand, rel_tol=1e-12):
        raise Infeasible(demand, nearest)


def _share_at(cost: Cost, low: float, high: float, price: float) -> float:
    def above_price(x: float) -> bool:
        try:
            return cost.gradient(x) > price
        except OverflowError:
            return x > 0

    return _bisect(above_price, low, high)[0] if above_price(high) else high


def _bisect(above: Callable[[float], bool], low: float, high: float) -> tuple[float, float]:
    """The two adjacent floats between which ``above`` turns true.

    Halving the count of floats, not the distance, takes at most 64 tries at any scale.
    """
    first, last = _rank(low), _rank(high)
    while last - first > 1:
        middle = (first + last) // 2
        if above(_unrank(middle)):
            last = middle
        else:
            first = middle
    return _unrank(first), _unrank(last)


def _rank(x: float) -> int:
    bits: int = struct.unpack("q", struct.pack("d", abs(x)))[0]
    return -bits if x < 0 else bits


def _unrank(rank: int) -> float:
    return math.copysign(struct.unpack("d", struct.pack("q", abs(rank)))[0], rank)
