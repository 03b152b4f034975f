"""Each part of `ros-dra reproduce`: run it, draw it, and gather its numbers."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from ros_dra.allocation.mappings import Sector
from ros_dra.analysis.bounds import Bounds
from ros_dra.analysis.percolation import paper_threshold, smallest_window
from ros_dra.analysis.spectrum import Spectrum
from ros_dra.paper import experiments, one_way, unions
from ros_dra.paper import figures as draw
from ros_dra.paper.comparison import comparison
from ros_dra.paper.experiments import DELAY_STEPS, Runs
from ros_dra.paper.problems import quartic, quartic_where

STATED = Bounds(Spectrum(0.044, 0.311), curvature=2 * 0.115, link=Sector(0.938, 1.062))
"""The figures that section 6.3 puts into its bound."""


class Part(NamedTuple):
    """A figure, and the numbers behind it in a form that JSON can hold."""

    figure: Figure
    numbers: dict[str, Any]


def _switching(seed: int, penalty: str) -> Part:
    runs = experiments.switching(seed, softplus=penalty == "softplus")
    return Part(draw.switching_figure(runs, penalty), _numbers(runs))


def _unions(seed: int) -> Part:
    trials, threshold = unions.break_many(seed), paper_threshold(unions.MEAN_DEGREE)
    numbers = {
        "draws": unions.DRAWS,
        "threshold": {
            "paper": threshold,
            "with_true_degree": 1 - 1 / unions.MEAN_DEGREE,
            "measured": float(np.median(trials.collapse)),
            "half_connected": float(np.median(trials.first_split)),
        },
        "connected": {str(case): trials.connected_chance(*case) for case in unions.CASES},
        "smallest_window": {
            str(unions.Case(rate)): {
                "paper": smallest_window(rate, threshold),
                "connected_95_percent": trials.window(rate, 0.95),
            }
            for rate in experiments.FAILURES
        },
    }
    return Part(draw.unions_figure(unions.union_graphs(seed), trials), numbers)


def _delays(seed: int) -> Part:
    readings = {label: run(seed) for label, run in experiments.DELAY_READINGS.items()}
    drawn = quartic_where(seed, at_limit=False).bounds
    bounds = {
        name: {
            "spectrum": bound.spectrum._asdict(),
            "u": bound.curvature / 2,
            "delay_below": {f"step {step:g}": bound.paper_delay(step) for step in DELAY_STEPS},
        }
        for name, bound in {"stated": STATED, "this_draw": drawn}.items()
    }
    numbers = {label: _numbers(runs) for label, runs in readings.items()}
    return Part(draw.delays_figure(readings), numbers | {"theorem_3": bounds})


def _one_way(seed: int) -> Part:
    problem, losses = quartic(seed), {f"loss {loss:.0%}": loss for loss in one_way.LOSSES}
    written, ledger = {}, {}
    for label, loss in losses.items():
        written[label] = one_way.as_written(problem, loss, seed, one_way.ROUNDS)
        ledger[label] = one_way.through_ledger(problem, loss, seed, one_way.ROUNDS)
    numbers = {
        label: {
            "as_written_error": float(written[label][-1]),
            "ledger_error_max": float(np.abs(ledger[label].with_transit).max()),
            "ledger_in_transit": float(ledger[label].with_transit[-1] - ledger[label].held[-1]),
        }
        for label in losses
    }
    return Part(draw.one_way_figure(written, ledger), numbers)


def _plain(experiment: Callable[[int], Runs], figure: Callable[[Runs], Figure], seed: int) -> Part:
    runs = experiment(seed)
    return Part(figure(runs), _numbers(runs))


def _numbers(runs: Runs) -> dict[str, Any]:
    return {
        label: {
            "rounds_to_target": run.rounds_to(),
            "rounds_run": len(run.gaps) - 1,
            "diverged": run.diverged,
            "final_gap": float(run.gaps[-1]),
            "total_drift": run.drift,
            **run.settings,
        }
        for label, run in runs.items()
    }


PARTS: dict[str, Callable[[int], Part]] = {
    "switching": partial(_switching, penalty="power"),
    "switching_softplus": partial(_switching, penalty="softplus"),
    "union_graphs": _unions,
    "failures": partial(_plain, experiments.failures, draw.failures_figure),
    "delays": _delays,
    "dispatch": partial(_plain, comparison, draw.comparison_figure),
    "dispatch_faults": partial(_plain, experiments.dispatch_faults, draw.dispatch_faults_figure),
    "one_way_loss": _one_way,
}
"""Each takes a seed. Its name is that of its picture, and its key in ``results.json``."""
