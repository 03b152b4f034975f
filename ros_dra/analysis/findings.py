"""Everything that `ros-dra analyze` works out about one network.

- The percolation threshold is the paper's ``1 - 1/d``, with d half the mean degree. Ours is the
  median failure rate at which the largest part loses most at once, over 20 to 1,000 trials.
- The window for a loss is the paper's least T with ``loss^(T+1) < p_c``. Ours is the least T whose
  union is connected in 95% of trials.
- The largest safe step and delay are those of its theorem 3. Ours are those of the stable step.

The stable step is ``2 sin(pi / (4 delay + 2)) / (K_n K_l curvature lambda_n)``, where the ``K`` are
the mappings' upper sector bounds. It is exact for equal quadratic costs and linear mappings on a
fixed graph, when every message has the largest delay. For unequal costs, failures and random delays
it is tested, not proved, and it errs low: a ``doubtful`` step may well converge where few links
work at once. The paper's bound is usually far lower, yet on a complete graph with a long delay it
admits steps that diverge.

The window ``T`` is the window for the loss, plus, for a run, the smallest span whose union of
contacts is always connected. The printed spectrum is that of the whole union, with a weight of 1 on
each of a run's links. The paper's bounds for a run use the worst spectrum among 20 windows.

Of a run, only the robots that were active at the end count, with their final curvatures, so a robot
that joined late lengthens the window. Loss is taken as the paper takes it: independent from round
to round, and in both directions at once.

The keys of ``--json``:

- ``format``: 1.
- ``converges``, ``reason``, ``advice``: The verdict, a sentence, and a list of changes.
- ``given``: The conditions that were judged, with the delay in rounds.
- ``groups``, ``links``: The names in each connected part, and the number of links.
- ``tolerance``: The rest, or ``null`` if the team is split or every packet is lost.
- ``tolerance.spectrum``: ``second`` and ``largest``.
- ``tolerance.window``, ``window_seconds``: ``T`` in rounds, and the motion's part of it in seconds.
- ``tolerance.threshold``, ``loss_window``, ``step``, ``delay``: Each has ``paper`` and ``ours``.
- ``tolerance.delay_step``: The step that ``delay`` is for.
- ``tolerance.connected_chance``, ``split_threshold``: The chance that one round's losses leave the
  union connected, and the loss at which that is 50%.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from ros_dra.allocation.mappings import SignalMapping
from ros_dra.allocation.reference.network import Links, components
from ros_dra.analysis.bounds import Bounds
from ros_dra.analysis.motion import Motion
from ros_dra.analysis.percolation import paper_threshold, percolate, smallest_window
from ros_dra.analysis.spectrum import Spectrum, spectrum

CHANCE = 0.95
"""The measured window for a failure rate is the shortest that is connected this often."""


@dataclass(frozen=True)
class Conditions:
    """How the network is used. ``step`` is None for the auto rule, and ``delay`` is in rounds."""

    loss: float
    delay: int
    curvature: float
    step: float | None
    node_mapping: SignalMapping
    link_mapping: SignalMapping
    largest_signal: float = math.inf
    """The most that a mapping is ever given: the paper's D_max."""
    trading: bool = True
    """False under the rule ``none``."""


@dataclass(frozen=True)
class PaperAndOurs:
    """A figure by the paper's formula, and ours. None means that no value will do."""

    paper: float | None
    ours: float | None


@dataclass(frozen=True)
class Tolerance:
    """What a connected network can bear. Windows and delays are in rounds."""

    spectrum: Spectrum
    threshold: PaperAndOurs
    split_threshold: float
    connected_chance: float
    loss_window: PaperAndOurs
    window: int
    window_seconds: float | None
    step: PaperAndOurs
    delay: PaperAndOurs
    delay_step: float | None
    """The step that ``delay`` is for: the given one, or else a quarter of the stable one."""


@dataclass(frozen=True)
class Findings:
    """``groups`` holds the names in each connected part. ``tolerance`` needs there to be one."""

    groups: list[list[str]]
    links: int
    tolerance: Tolerance | None


def examine(
    names: Sequence[str], network: Links | Motion, conditions: Conditions, seed: int
) -> Findings:
    """Analyse a fixed graph, or the links that a run's motion made."""
    links = network if isinstance(network, Links) else network.union()
    parts = components([links])
    groups = [list(compress(names, parts == part)) for part in np.unique(parts)]
    groups.sort(key=len, reverse=True)
    joined = len(groups) == 1 and conditions.loss < 1
    tolerance = _tolerance(links, network, conditions, seed) if joined else None
    return Findings(groups, len(links.a), tolerance)


def _tolerance(links: Links, network: Links | Motion, given: Conditions, seed: int) -> Tolerance:
    trials = min(1000, max(20, 500_000 // len(links.a)))
    percolation = percolate(links, trials, seed)
    threshold = paper_threshold(2 * len(links.a) / links.size)
    paper_window = smallest_window(given.loss, threshold) if threshold or not given.loss else None
    window = loss_window = percolation.window(given.loss, CHANCE)
    sectors = (m.sector(given.largest_signal) for m in (given.node_mapping, given.link_mapping))
    theorem = whole = Bounds(spectrum(links), given.curvature, *sectors)
    seconds = None
    if isinstance(network, Motion):
        seconds = network.window
        window += math.ceil(seconds / network.period)
        theorem = replace(whole, spectrum=network.window_spectrum())
    stable = whole.stable_step(given.delay)
    delay, step = PaperAndOurs(None, None), given.step or stable / 4
    if step:
        below = theorem.paper_delay(step, window)
        delay = PaperAndOurs(math.ceil(below) - 1 if below > 0 else None, whole.stable_delay(step))
    return Tolerance(
        spectrum=whole.spectrum,
        threshold=PaperAndOurs(threshold, float(np.median(percolation.collapse))),
        split_threshold=float(np.median(percolation.first_split)),
        connected_chance=percolation.connected_chance(given.loss),
        loss_window=PaperAndOurs(paper_window, loss_window),
        window=window,
        window_seconds=seconds,
        step=PaperAndOurs(theorem.paper_step(window, given.delay) or None, stable or None),
        delay=delay,
        delay_step=step or None,
    )
