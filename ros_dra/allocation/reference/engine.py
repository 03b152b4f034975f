"""The paper's algorithm 1 as written, for all agents at once: the reference implementation.

    x_i(k+1) = x_i(k) - eta sum_j sum_r W_ij g_n(g_l(f_i'(k-r)) - g_l(f_j'(k-r))) I_{k-r,ij}(r)

Each term is computed in the round k - r of its time stamp, and applied in the round it arrives.

A round's work is linear in the links. The paper is Doostmohammadian and Pequito, "Distributed
Allocation and Resource Scheduling Algorithms Resilient to Link Failure".

``network.DelayRule`` lists what agents can do about delay.

It refuses, with the reason, a disconnected union, a cost that is concave at its start, and whatever
would move the total of a directed graph: unbalanced weights, a node mapping other than ``linear``,
failures or random delays. It gives a ``TheoryWarning`` for a mapping with no sector bound, and for
a quantised or saturated link.
"""

import math
import warnings
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ros_dra.allocation.costs import Cost
from ros_dra.allocation.mappings import Linear, SignalMapping, caveats
from ros_dra.allocation.reference.costs import TeamCost
from ros_dra.allocation.reference.network import IdealNetwork, Round
from ros_dra.arrays import Floats
from ros_dra.errors import InputError

_LINEAR = Linear()


class DivergenceError(ArithmeticError):
    """The shares overflowed: the step is too large."""


class TheoryWarning(UserWarning):
    """The update can be run, but it may not reach the optimum."""


def ideal_rounds(
    costs: Cost | Sequence[Cost],
    start: Floats | Sequence[float],
    network: IdealNetwork,
    step: float,
    node_mapping: SignalMapping = _LINEAR,
    link_mapping: SignalMapping = _LINEAR,
) -> Iterator[Floats]:
    """Yield the shares after each round, without end. They keep the total of ``start``.

    ``costs`` holds one for each agent, or is one cost that works on the array of all shares.
    The iterator raises DivergenceError if the shares overflow.
    """
    shares = np.array(start, dtype=np.float64)
    size = network.graphs[0].size
    if shares.shape != (size,) or (isinstance(costs, Sequence) and len(costs) != size):
        raise InputError(f"The network has {size} agents. Give a cost and a share for each.")
    if not (0 < step < math.inf and np.isfinite(shares).all()):
        raise InputError("The step must be above 0, and it and the starting shares finite.")
    if node_mapping != _LINEAR and any(graph.directed for graph in network.graphs):
        raise InputError(
            f"With the node mapping '{node_mapping}', what leaves one agent of a directed graph is "
            "not what reaches the others, so the total would drift. Use 'linear', or two-way links."
        )
    cost = TeamCost(costs)
    for agent in np.flatnonzero(cost.curvature(shares) < 0)[:1]:
        raise InputError(f"The cost of agent {agent} is concave at its start. It must be convex.")
    for reason in caveats(node_mapping, link_mapping):
        warnings.warn(reason, TheoryWarning, stacklevel=2)
    return _iterate(cost, shares, network, step, node_mapping, link_mapping)


def _iterate(
    cost: TeamCost,
    shares: Floats,
    network: IdealNetwork,
    step: float,
    node: SignalMapping,
    link: SignalMapping,
) -> Iterator[Floats]:
    slots = network.delay + 1
    scheduled = np.zeros((slots, len(shares)))  # Row k % slots is what each agent gives in round k.
    for k, sent in enumerate(network):
        with np.errstate(over="ignore", invalid="ignore"):
            signal = link(cost.gradient(shares))
            if sent.up is None and isinstance(sent.lag, int) and isinstance(node, Linear):
                scheduled[(k + sent.lag) % slots] += sent.links.laplacian @ signal
            else:
                _schedule_each_link(scheduled, k, sent, signal, node)
            due = scheduled[k % slots]
            shares = shares - step * due
            due.fill(0.0)
            if not math.isfinite(shares.sum()):
                raise DivergenceError(f"The shares overflowed in round {k + 1}. Lower the step.")
        yield shares


def _schedule_each_link(
    scheduled: Floats, k: int, sent: Round, signal: Floats, node: SignalMapping
) -> None:
    slots, size = scheduled.shape
    links = sent.links
    working: Any = slice(None) if sent.up is None else np.flatnonzero(sent.up)
    a, b = links.a[working], links.b[working]
    flow = links.weight[working] * node(signal[b] - signal[a])
    lag = sent.lag if isinstance(sent.lag, int) else sent.lag[working]
    row = (k + lag) % slots * size
    cells = scheduled.reshape(-1)
    cells += np.bincount(row + b, flow, cells.size)
    if not links.directed:
        cells -= np.bincount(row + a, flow, cells.size)
