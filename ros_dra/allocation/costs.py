"""What a share costs an agent, and the limits that it must keep.

The built-in costs are plain arithmetic, so they also work elementwise when their fields and
``x`` are numpy arrays.
"""

import math
from dataclasses import dataclass
from typing import Protocol, runtime_checkable

import numpy as np

from ros_dra.allocation.import_path import load


@runtime_checkable
class Cost(Protocol):
    """A convex function of an agent's share."""

    def value(self, x: float) -> float:
        """The cost of the share ``x``."""

    def gradient(self, x: float) -> float:
        """The first derivative. It must never fall as ``x`` grows."""

    def curvature(self, x: float) -> float:
        """The second derivative. It only guides the search: within a factor of 10 will do."""


@dataclass(frozen=True)
class Limits:
    """The least and the most that an agent can take."""

    low: float = -math.inf
    high: float = math.inf

    def clip(self, x: float) -> float:
        """The allowed share nearest to ``x``."""
        return self.low if x < self.low else self.high if x > self.high else x


@dataclass(frozen=True)
class Quadratic:
    """``a x^2 + b x + c``, with ``a >= 0``."""

    a: float
    b: float = 0.0
    c: float = 0.0

    def value(self, x: float) -> float:
        return (self.a * x + self.b) * x + self.c

    def gradient(self, x: float) -> float:
        return 2 * self.a * x + self.b

    def curvature(self, x: float) -> float:
        return 2.0 * self.a


@dataclass(frozen=True)
class Quartic:
    """``weight (x - centre)^4``: the paper's omega and alpha."""

    weight: float
    centre: float = 0.0

    def value(self, x: float) -> float:
        square = (x - self.centre) * (x - self.centre)
        return self.weight * square * square

    def gradient(self, x: float) -> float:
        offset = x - self.centre
        return 4 * self.weight * offset * offset * offset

    def curvature(self, x: float) -> float:
        return 12 * self.weight * (x - self.centre) * (x - self.centre)


@dataclass(frozen=True)
class PowerPenalty:
    """``cost`` plus ``sigma`` times the distance outside ``limits`` to a power of 2 or more."""

    cost: Cost
    limits: Limits
    sigma: float
    power: int = 2

    def value(self, x: float) -> float:
        return self.cost.value(x) + self.sigma * abs(self._excess(x)) ** self.power

    def gradient(self, x: float) -> float:
        excess = self._excess(x)
        slope = self.power * excess * abs(excess) ** (self.power - 2)
        return self.cost.gradient(x) + self.sigma * slope

    def curvature(self, x: float) -> float:
        excess = self._excess(x)
        bend = self.power * (self.power - 1) * abs(excess) ** (self.power - 2)
        return self.cost.curvature(x) + self.sigma * bend * (excess != 0)

    def _excess(self, x: float) -> float:
        """How far ``x`` is above the limits; negative below them."""
        if isinstance(x, np.ndarray):
            return x - np.clip(x, self.limits.low, self.limits.high)
        return x - self.limits.clip(x)


@dataclass(frozen=True)
class SoftplusPenalty:
    """``cost`` plus ``log(1 + exp(mu u)) / mu``, where ``u`` is the distance past each limit."""

    cost: Cost
    limits: Limits
    mu: float

    def value(self, x: float) -> float:
        above, below = self._exponents(x)
        penalty: float = (np.logaddexp(0.0, above) + np.logaddexp(0.0, below)) / self.mu
        return self.cost.value(x) + penalty

    def gradient(self, x: float) -> float:
        above, below = self._exponents(x)
        return self.cost.gradient(x) + (_tanh(above / 2) - _tanh(below / 2)) / 2

    def curvature(self, x: float) -> float:
        above, below = self._exponents(x)
        bend = 2 - _tanh(above / 2) ** 2 - _tanh(below / 2) ** 2
        return self.cost.curvature(x) + self.mu * bend / 4

    def _exponents(self, x: float) -> tuple[float, float]:
        return self.mu * (x - self.limits.high), self.mu * (self.limits.low - x)


def _tanh(x: float) -> float:
    return np.tanh(x) if isinstance(x, np.ndarray) else math.tanh(x)


def load_cost(path: str) -> Cost:
    """Import ``package.module:name``: a cost, or a class or function that makes one."""
    cost: Cost = load(path, Cost, "the methods value(x), gradient(x) and curvature(x)")
    return cost
