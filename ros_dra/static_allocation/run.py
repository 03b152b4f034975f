"""Share out a demand over a simulated network, and compare the result with the optimum."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any, Literal

import numpy as np
from tqdm import tqdm

from ros_dra.allocation.agent import Agent
from ros_dra.allocation.auto.rule import Auto
from ros_dra.allocation.costs import Cost, Limits
from ros_dra.allocation.ledger import Ledger
from ros_dra.allocation.paper_rule import Paper
from ros_dra.allocation.reference.engine import DivergenceError, ideal_rounds
from ros_dra.allocation.reference.network import IdealNetwork, Links
from ros_dra.allocation.rule import Rule
from ros_dra.allocation.solver import Optimum, equal_split
from ros_dra.allocation.weights import own_share, weighted_problem
from ros_dra.arrays import Floats
from ros_dra.errors import InputError
from ros_dra.scenario.graph import indexed_graph
from ros_dra.static_allocation.network import StaticNetwork
from ros_dra.static_allocation.optimality_errors import Errors, OptimalityErrors

ROUNDS = 100_000
STILL = 500
"""Shares that have not moved in this many exchanges never will."""
FINEST = 1e-10
"""The least tolerance above 0."""
RESOLUTION = 1e-4
"""The quantum, as a part of the mean share times the tolerance (or 1e-6, if that is less)."""
RUNAWAY = 1e3
"""Shares that add up in size to this many times the problem's own have diverged."""

_AUTO = Auto()


@dataclass(frozen=True, eq=False)
class Allocation:
    """Where a run ended. The shares, times any weights, and ``in_transit`` make the demand."""

    shares: tuple[float, ...]
    in_transit: float
    cost: float
    converged: bool
    diverged: bool
    rounds: int
    optimum: Optimum
    errors: Floats
    """A row for the start and each round: the relative errors of the cost, total and shares."""


def allocate(
    costs: Sequence[Cost],
    demand: float,
    limits: Sequence[Limits] | None = None,
    *,
    graph: Any = None,
    loss: float = 0.0,
    delay: int = 0,
    seed: int = 0,
    rule: Rule = _AUTO,
    engine: Literal["ledger", "ideal"] = "ledger",
    initial: Sequence[float] | None = None,
    rounds: int | None = None,
    tolerance: float = 1e-6,
    progress: bool = False,
    weights: Sequence[float] | None = None,
) -> Allocation:
    """Give each cost to an agent, and run the agents until they are at the optimum.

    With ``weights``, each share counts so many times in the sum that must meet the demand.
    ``graph`` is a name such as ``"ring"``, pairs of indices, or a networkx graph on the indices.
    The run stops after ``rounds``, or once the cost is within ``tolerance`` of the optimum, and
    neither the amount in transit nor the shares' error is over that part of the demand. Only
    this test sees the optimum: the agents do not. With no ``rounds``, a run that has stalled
    stops too.
    """
    limits = [Limits()] * len(costs) if limits is None else limits
    if len(limits) != len(costs) or (initial is not None and len(initial) != len(costs)):
        raise InputError(f"There are {len(costs)} costs. Give as many limits and initial shares.")
    if rounds is not None and rounds < 0:
        raise InputError(f"The rounds are {rounds}. Give 0 or more.")
    if tolerance and not FINEST <= tolerance < 1:
        raise InputError(f"The tolerance is {tolerance:g}. Give 0, or {FINEST:g} to below 1.")
    if engine not in ("ledger", "ideal"):
        raise InputError(f"There is no engine '{engine}'. Choose 'ledger' or 'ideal'.")
    own_limits, weights = limits, [1.0] * len(costs) if weights is None else weights
    costs, limits = weighted_problem(costs, limits, weights)
    initial = None if initial is None else np.multiply(initial, weights).tolist()
    enough = tolerance or 1e-6
    optimality = OptimalityErrors(costs, limits, demand, enough)
    start = starting_shares(limits, demand, initial)
    for i, (cost, share) in enumerate(zip(costs, start.tolist(), strict=True)):
        if cost.curvature(share) < 0:
            raise InputError(f"The cost of agent {i} is concave at {share:g}. It must be convex.")
    links = indexed_graph(graph, len(costs), seed)
    size = max(float(np.abs(start).sum()), optimality.size)
    if engine == "ideal" and isinstance(rule, Paper):
        ideal = IdealNetwork(Links.from_graph(links), loss, delay, seed=abs(seed))
        run = _reference_run(costs, limits, start, ideal, rule)
    else:
        quantum = RESOLUTION * min(enough, 1e-6) * size / len(costs)
        agents = make_agents(costs, limits, start, links, rule, quantum)
        run = _ledger_run(StaticNetwork(agents, links.edges, loss, delay, seed, engine == "ideal"))

    most = ROUNDS if rounds is None else rounds
    stall_limit = STILL / (1 - loss) + 10 * delay if rounds is None and tolerance else math.inf
    history: list[Errors] = []
    still = 0
    for shares in tqdm(islice(run, most + 1), unit=" rounds", leave=False, disable=not progress):
        history.append(optimality.errors(shares))
        converged = optimality.accepts(history[-1])
        diverged = isinstance(rule, Paper) and bool(np.abs(shares).sum() > RUNAWAY * size)
        still = still + 1 if history[-2:-1] == history[-1:] else 0
        if (converged and tolerance) or diverged or still > stall_limit:
            break
    else:
        diverged = len(history) <= most  # The reference run ends early only on overflow.
    in_transit = demand - math.fsum(shares)
    best = optimality.best
    return Allocation(
        shares=tuple(map(own_share, shares.tolist(), own_limits, weights)),
        in_transit=in_transit if abs(in_transit) > 1e-14 * size else 0.0,
        cost=optimality.cost(shares),
        converged=converged,
        diverged=diverged,
        rounds=len(history) - 1,
        optimum=replace(best, shares=tuple(map(own_share, best.shares, own_limits, weights))),
        errors=np.array(history),
    )


def starting_shares(
    limits: Sequence[Limits], demand: float, initial: Sequence[float] | None = None
) -> Floats:
    """The shares nearest to ``initial``, or to equal, that keep the limits and meet the demand."""
    wanted = np.zeros(len(limits)) if initial is None else np.array(initial, dtype=float)
    if not np.isfinite(wanted).all():
        raise InputError("Every initial share must be a finite number.")
    low, high = np.array([(limit.low, limit.high) for limit in limits], dtype=float).T
    return np.clip(
        wanted + equal_split(low - wanted, high - wanted, demand - wanted.sum()), low, high
    )


def make_agents(
    costs: Sequence[Cost],
    limits: Sequence[Limits],
    start: Floats,
    graph: Any,
    rule: Rule,
    quantum: float,
) -> list[Agent]:
    """An agent for each node of ``graph``, named by its index."""
    initial_shares = np.diff(np.rint(np.cumsum(start) / quantum), prepend=0)
    agents = []
    for i, (cost, limit, base) in enumerate(zip(costs, limits, initial_shares, strict=True)):
        weights = {peer: link["weight"] for peer, link in graph[i].items()}
        own_rule = replace(rule, weights=weights) if isinstance(rule, Paper) else rule
        agents.append(Agent(i, cost, limit, Ledger(int(base)), quantum, own_rule))
    return agents


def _ledger_run(network: StaticNetwork) -> Iterator[Floats]:
    while True:
        yield np.array([agent.share for agent in network.agents])
        network.step()


def _reference_run(
    costs: Sequence[Cost], limits: Sequence[Limits], start: Floats, links: IdealNetwork, rule: Paper
) -> Iterator[Floats]:
    """The shares at the start and after each round, until they overflow."""
    yield start
    low, high = np.array([(limit.low, limit.high) for limit in limits]).T
    node: Any = rule.node_mapping
    link: Any = rule.link_mapping
    try:
        for k, shares in enumerate(ideal_rounds(costs, start, links, rule.step, node, link), 1):
            if ((shares < low) | (shares > high)).any():
                raise InputError(
                    f"The paper's update cannot keep hard limits, and broke one in round {k}."
                    " Use a penalty, such as --limits quadratic:40, or the ledger engine."
                )
            yield shares
    except DivergenceError:
        return
