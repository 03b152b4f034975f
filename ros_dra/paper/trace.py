"""Follow one run of a rule on a problem, and keep what the figures and the claims need."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from ros_dra.allocation.reference.engine import DivergenceError
from ros_dra.arrays import Floats
from ros_dra.paper.problems import Problem

TARGET = 1e-6
"""A run has converged once its gap stays this small."""
BLOWN_UP = 1e3
"""A run has diverged once its gap is this large."""
_BATCH = 50


@dataclass(frozen=True)
class Trace:
    """The shares and their cost gap, with a row for the start and for each round."""

    shares: Floats
    gaps: Floats
    diverged: bool
    settings: dict[str, float] = field(default_factory=dict)
    """What was chosen for this draw, if anything was."""

    def rounds_to(self) -> int | None:
        """Return the round from which the gap stays within TARGET, or None if it does not."""
        above = np.flatnonzero(self.gaps > TARGET)
        settled = int(above[-1]) + 1 if len(above) else 0
        # A run that chatters can dip in at its last round by chance.
        return None if self.diverged or len(self.gaps) - settled < _BATCH else settled

    @property
    def drift(self) -> float:
        """The largest change in the total, as a part of it."""
        totals = self.shares.sum(axis=1)
        return float(np.abs(totals / totals[0] - 1).max())


def follow(problem: Problem, run: Iterator[Floats], rounds: int, floor: float = 1e-10) -> Trace:
    """Record whole batches of rounds. End early if one diverges, or has no gap above ``floor``."""
    shares, gaps = [problem.start[np.newaxis]], [problem.gap(problem.start[np.newaxis])]
    diverged = False
    for _ in range(math.ceil(rounds / _BATCH)):
        batch = np.full((_BATCH, len(problem.costs)), np.nan)
        with np.errstate(all="ignore"):
            with suppress(DivergenceError):
                for row in batch:
                    row[:] = next(run)
            gap = problem.gap(batch)
        sane = np.logical_and.accumulate(gap < BLOWN_UP)
        shares.append(batch[sane])
        gaps.append(gap[sane])
        diverged = not sane.all()
        if diverged or gap.max() < floor:
            break
    return Trace(np.concatenate(shares), np.concatenate(gaps), diverged)
