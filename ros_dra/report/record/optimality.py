"""Compare the shares at one moment with the optimum."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress

from ros_dra.allocation.solver import Infeasible, optimum
from ros_dra.errors import InputError
from ros_dra.robot.state import State
from ros_dra.simulation.invariants import BalanceCheck


@dataclass(frozen=True)
class Optimality:
    """The team at one moment. The lists have an entry for each robot."""

    active: list[bool]
    """Running, and a member."""
    shares: list[float]
    optimal_shares: list[float]
    demand: float
    total: float
    """Of the shares, each times its weight, and what is in transit."""
    in_transit: float
    """On its way over a link, or waiting at a robot that is at its limit."""
    shortfall: float
    """How much of the demand lies beyond the active robots' limits."""
    cost_gap: float
    """The active robots' cost less the least, as a part of the least."""

    @property
    def share_error(self) -> float:
        """The largest distance of a share from its optimum, as a part of that optimum."""
        pairs = list(compress(zip(self.shares, self.optimal_shares, strict=True), self.active))
        least = 1e-3 * max((abs(best) for _, best in pairs), default=0.0) or 1.0
        return max((abs(x - best) / max(abs(best), least) for x, best in pairs), default=0.0)


class OptimumTracker:
    """Solves for the optimum, and again only when the problem has changed."""

    def __init__(self, quantum: float) -> None:
        self.quantum = quantum
        self._problem: object = None
        self._solution: tuple[Sequence[float], float] = ((), 0.0)

    def compare(
        self, states: Sequence[State | None], running: Sequence[bool], balance: BalanceCheck
    ) -> Optimality:
        """A crashed member keeps its share until it is retired; the active share the rest."""
        members = {k: state for k in balance.members if (state := states[k])}
        active = {k: state for k, state in members.items() if running[k]}
        stuck = sum(state.ledger.held for k, state in members.items() if k not in active)
        best, shortfall = self._solve(
            list(active.values()), (balance.demand - stuck) * self.quantum
        )
        shares = [members[k].share if k in members else 0.0 for k in range(len(states))]
        optimal = dict(zip(active, best, strict=True))
        cost = math.fsum(state.cost.value(state.share) for state in active.values())
        least = math.fsum(state.cost.value(optimal[k]) for k, state in active.items())
        taken = math.fsum(state.share * state.weight for state in members.values())
        waiting = math.fsum(
            s.ledger.held * self.quantum - s.share * s.weight for s in members.values()
        )
        in_transit = balance.in_transit * self.quantum + waiting
        return Optimality(
            active=[k in active for k in range(len(states))],
            shares=shares,
            optimal_shares=[optimal.get(k, share) for k, share in enumerate(shares)],
            demand=balance.demand * self.quantum,
            total=taken + in_transit,
            in_transit=in_transit,
            shortfall=shortfall,
            cost_gap=(cost - least) / (abs(least) or 1.0),
        )

    def _solve(self, states: list[State], demand: float) -> tuple[Sequence[float], float]:
        costs, limits = [state.cost for state in states], [state.limits for state in states]
        problem = costs, limits, demand, [state.weight for state in states]
        if problem != self._problem:
            self._problem = problem
            try:
                self._solution = (optimum(*problem).shares, 0.0) if states else ((), demand)
            except Infeasible as error:
                ends = [s.limits.clip(math.inf * error.shortfall * s.weight) for s in states]
                self._solution = ends, error.shortfall
            except InputError:  # a change has left the cost with no least value
                self._solution = [state.share for state in states], 0.0
        return self._solution
