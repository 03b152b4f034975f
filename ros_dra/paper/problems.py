"""The two problems of the paper's section 6, with our choices where it gives no figures.

- Link weights: Uniform from 0.0025 to 0.028. The median eigenvalues over 100 draws are the paper's
  0.044 and 0.311.
- Graphs: Drawn until connected; in 6.1, until their union is.
- Start: Equal shares.
- Mappings in 6.2 and 6.3: Linear, and in 6.3 also log links.
- Generators: Two each of (a, b) = (0.04, 2), (0.03, 3), (0.035, 4), (0.03, 4), (0.04, 2.5).
- The paper's rule in 6.4: Signum nodes, and log links at 1/1024.
- Dispatch under faults: ``signum:0.7,1.3``, at half the linear rule's stable step for a delay of
  10.
- Momentum: The heavy ball.
- Finite-time, fixed-time: The node mappings ``sgn(z) abs(z)^LOW`` and ``signum:LOW,HIGH``.

The four other rules are the usual discrete forms of their kinds. They were not checked against the
papers cited for them, and only the linear one was run under failures or delays.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import count

import numpy as np

from ros_dra.allocation.costs import Cost, Limits, PowerPenalty, Quadratic, Quartic, SoftplusPenalty
from ros_dra.allocation.reference.costs import TeamCost
from ros_dra.allocation.reference.network import Links, components
from ros_dra.allocation.solver import Optimum, optimum
from ros_dra.analysis.bounds import Bounds
from ros_dra.analysis.spectrum import spectrum
from ros_dra.arrays import Floats

AGENTS = 50
QUARTIC_LIMITS = Limits(1.0, 10.0)
LINK_CHANCE = 0.2
WEIGHTS = (0.0025, 0.028)
"""Our range of link weights. It gives about the paper's eigenvalues, 0.044 and 0.311."""
GENERATORS = ((0.04, 2.0), (0.03, 3.0), (0.035, 4.0), (0.03, 4.0), (0.04, 2.5))
"""Our a and b for five kinds of generator. The dispatch problem has two of each."""


@dataclass(frozen=True)
class Problem:
    """Share out ``demand`` over ``links``. The costs include the penalty for passing a limit."""

    costs: tuple[Cost, ...]
    demand: float
    links: Links

    @property
    def start(self) -> Floats:
        """Equal shares."""
        return np.full(len(self.costs), self.demand / len(self.costs))

    @cached_property
    def team(self) -> TeamCost:
        """All the costs as one."""
        return TeamCost(self.costs)

    @cached_property
    def best(self) -> Optimum:
        """The exact optimum of the penalised costs."""
        return optimum(self.costs, [Limits()] * len(self.costs), self.demand)

    @cached_property
    def bounds(self) -> Bounds:
        """The limits for linear mappings, from the largest curvature at the start or the end."""
        ends = np.array([self.start, self.best.shares])
        return Bounds(spectrum(self.links), float(self.team.curvature(ends).max()))

    def gap(self, shares: Floats) -> Floats:
        """Return the residual F(x) - F(x*) as a part of F(x*), for each row of shares."""
        return np.asarray(self.team.value(shares).sum(axis=-1) / self.best.cost - 1)


def quartic(seed: int, softplus: bool = False) -> Problem:
    """Draw 50 agents with quartic costs, a demand of 200 and limits of 1 and 10."""
    rng = np.random.default_rng(seed)
    weights, centres = 0.02 * (1 - rng.random(AGENTS)), 2 * (1 - rng.random(AGENTS))
    limits = QUARTIC_LIMITS
    costs = tuple(
        SoftplusPenalty(cost, limits, mu=5.0) if softplus else PowerPenalty(cost, limits, 20.0)
        for cost in map(Quartic, weights.tolist(), centres.tolist())
    )
    return Problem(costs, 200.0, connected_links(len(costs), LINK_CHANCE, rng))


@lru_cache(maxsize=8)
def quartic_where(seed: int, at_limit: bool) -> Problem:
    """Draw until some agent's optimal share is past a limit, or until none is.

    The penalty is far more curved than the costs, so the two kinds behave quite differently.
    """
    draws = map(quartic, count(1000 * seed))
    return next(
        problem
        for problem in draws
        if any(QUARTIC_LIMITS.clip(x) != x for x in problem.best.shares) == at_limit
    )


def dispatch(seed: int) -> Problem:
    """Draw a network for 10 generators of 20 to 110 MW that must supply 600 MW."""
    limits = Limits(20.0, 110.0)
    costs = tuple(PowerPenalty(Quadratic(a, b), limits, 40.0) for a, b in GENERATORS * 2)
    rng = np.random.default_rng(seed)
    return Problem(costs, 600.0, connected_links(len(costs), LINK_CHANCE, rng))


def random_links(size: int, chance: float, rng: np.random.Generator) -> Links:
    """Draw an Erdos-Renyi graph with random weights."""
    a, b = np.nonzero(np.triu(rng.random((size, size)) < chance, 1))
    return Links(size, a, b, rng.uniform(*WEIGHTS, len(a)))


def connected_links(size: int, chance: float, rng: np.random.Generator) -> Links:
    """Draw such graphs until one is connected."""
    while True:
        links = random_links(size, chance, rng)
        if not components([links]).any():
            return links
