"""A whole team's costs as one function of an array, and the paper's weighted constraint."""

from collections.abc import Sequence
from dataclasses import fields
from numbers import Real
from typing import Any

import numpy as np

from ros_dra.allocation.costs import Cost, Limits, PowerPenalty, Quadratic, Quartic, SoftplusPenalty
from ros_dra.allocation.weights import Weighted as Weighted  # its released place
from ros_dra.arrays import Floats

_ELEMENTWISE = (Limits, PowerPenalty, Quadratic, Quartic, SoftplusPenalty, Weighted)


class TeamCost:
    """Takes a cost for each agent, or one cost that works on the array of all shares.

    Built-in costs of one kind are merged into one with array fields. Others are called one by one.
    """

    def __init__(self, costs: Cost | Sequence[Cost]) -> None:
        self._cost: Any = costs
        if isinstance(costs, Sequence):
            self._cost = _merge(costs) or _OneByOne(costs)

    def value(self, shares: Floats) -> Floats:
        """Return each agent's cost."""
        return np.asarray(self._cost.value(shares))

    def gradient(self, shares: Floats) -> Floats:
        """Return each agent's first derivative."""
        return np.asarray(self._cost.gradient(shares))

    def curvature(self, shares: Floats) -> Floats:
        """Return each agent's second derivative."""
        return np.broadcast_to(self._cost.curvature(shares), shares.shape)


def _merge(items: Sequence[Any]) -> Any:
    """Return the items as one with array fields, or None if they are not built in and alike."""
    if all(isinstance(item, Real) for item in items):
        return items[0] if len(set(items)) == 1 else np.array(items, dtype=np.float64)
    kind: Any = type(items[0])
    if kind not in _ELEMENTWISE or any(type(item) is not kind for item in items):
        return None
    parts = [_merge([getattr(item, field.name) for item in items]) for field in fields(kind)]
    return None if any(part is None for part in parts) else kind(*parts)


class _OneByOne:
    def __init__(self, costs: Sequence[Cost]) -> None:
        self._costs = costs

    def value(self, shares: Floats) -> Floats:
        return self._each("value", shares)

    def gradient(self, shares: Floats) -> Floats:
        return self._each("gradient", shares)

    def curvature(self, shares: Floats) -> Floats:
        return self._each("curvature", shares)

    def _each(self, method: str, shares: Floats) -> Floats:
        pairs = zip(self._costs, shares.tolist(), strict=True)
        return np.array([getattr(cost, method)(x) for cost, x in pairs], dtype=np.float64)
