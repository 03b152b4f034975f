"""Section 6.2: what failures leave of the graph, in one round and in a window of several."""

from typing import NamedTuple

import numpy as np

from ros_dra.allocation.reference.network import Links
from ros_dra.analysis.percolation import Percolation, percolate
from ros_dra.paper.experiments import FAILURES
from ros_dra.paper.problems import AGENTS, LINK_CHANCE, connected_links, quartic

MEAN_DEGREE = (AGENTS - 1) * LINK_CHANCE
DRAWS = 1_000


class Case(NamedTuple):
    """A failure rate, and the window T over which the working links are gathered."""

    failure: float
    window: int = 0

    def __str__(self) -> str:
        return f"failure {self.failure:.0%}" + (f", T = {self.window}" if self.window else "")


CASES = (*map(Case, FAILURES), Case(0.85, 2), Case(0.92, 4))


def union_graphs(seed: int) -> dict[Case, Links]:
    """Return one draw of each case, on the graph that the failure runs use."""
    links, rng = quartic(seed).links, np.random.default_rng([seed, 2])
    luck = rng.random((1 + max(case.window for case in CASES), len(links.a)))
    return {case: links.only(luck[: case.window + 1].max(axis=0) >= case.failure) for case in CASES}


def break_many(seed: int) -> Percolation:
    """Break many graphs like the paper's, each once."""
    rng = np.random.default_rng([seed, 3])
    graphs = (connected_links(AGENTS, LINK_CHANCE, rng) for _ in range(DRAWS))
    trials = [percolate(links, 1, int(rng.integers(2**32))) for links in graphs]
    return Percolation(*np.concatenate(trials, axis=1))
