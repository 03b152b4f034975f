"""Draw the figures of the paper's section 6, and one that it lacks. None needs a display."""

from collections.abc import Mapping
from typing import Any

import networkx as nx
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from ros_dra.allocation.reference.network import Links, components
from ros_dra.analysis.percolation import Percolation, paper_threshold
from ros_dra.arrays import Floats
from ros_dra.paper.experiments import DELAY_STEPS, Runs
from ros_dra.paper.one_way import Totals
from ros_dra.paper.trace import Trace
from ros_dra.paper.unions import MEAN_DEGREE, Case
from ros_dra.report.palette import PALETTE, WALL

_LEAST_GAP = 1e-10
_STYLES = ("-", "--", "-.", ":")  # Runs often lie on one another.


def switching_figure(runs: Runs, penalty: str) -> Figure:
    """The cost under each pair of mappings, and the shares under the last."""
    figure, (left, right) = _figure(f"6.1  Switching graphs, {penalty} penalty")
    _gaps(left, runs, "Node and link mappings", rounds=8_000)
    _shares(right, runs["log-log"], "Shares under log-log", "share", rounds=2_000)
    return figure


def unions_figure(graphs: Mapping[Case, Links], trials: Percolation) -> Figure:
    """A draw of each union graph, and how often such graphs are connected."""
    title = "6.2  What failures leave of the graph (orange: cut off from the largest part)"
    figure, (*panels, last) = _figure(title, 2, 4, width=3.4)
    whole = graphs[Case(0.0)]
    layout = nx.kamada_kawai_layout(nx.Graph(list(zip(whole.a, whole.b, strict=True))))
    places = np.array([layout[agent] for agent in range(whole.size)])
    for axes, (case, links) in zip(panels, graphs.items(), strict=True):
        parts = components([links])
        cut_off = parts != np.bincount(parts).argmax()
        lines = list(np.stack((places[links.a], places[links.b]), axis=1))
        axes.add_collection(LineCollection(lines, colors="#999999", linewidths=0.6, zorder=0))
        axes.scatter(*places.T, s=24, c=np.where(cut_off, PALETTE[1], PALETTE[0]))
        chance = trials.connected_chance(*case)
        axes.set_title(f"{case}\nconnected in {chance:.0%} of draws", fontsize=10)
        axes.set_axis_off()
    rates = np.linspace(0, 1, 201)
    last.plot(rates, [trials.connected_chance(rate) for rate in rates], color=PALETTE[0])
    last.axvline(paper_threshold(MEAN_DEGREE), color=WALL, ls="--", label="paper's $p_c$")
    last.axvline(np.median(trials.collapse), color=PALETTE[5], ls=":", label="measured $p_c$")
    last.set(xlabel="failure rate", ylabel="chance of being connected")
    last.legend(loc="lower left", fontsize=9)
    return figure


def failures_figure(runs: Runs) -> Figure:
    """The cost at each failure rate."""
    figure, (axes,) = _figure("6.2  Link failure", columns=1, width=7)
    _gaps(axes, runs, "Step 0.2")
    return figure


def delays_figure(readings: Mapping[str, Runs]) -> Figure:
    """A row for each step, and a column for each reading of the experiment."""
    figure, panels = _figure("6.3  Delay", len(DELAY_STEPS), len(readings), width=3.7)
    cells = ((step, *reading) for step in DELAY_STEPS for reading in readings.items())
    for axes, (step, reading, runs) in zip(panels, cells, strict=True):
        start = f"step {step:g}, "
        chosen = {k.removeprefix(start): run for k, run in runs.items() if k.startswith(start)}
        _gaps(axes, chosen, f"Step {step:g}\n{reading}", rounds=2_000)
        axes.set_ylim(1e-8, 1e3)
    return figure


def comparison_figure(runs: Runs) -> Figure:
    """The cost under each rule, and the generators' outputs under the paper's."""
    figure, (left, right) = _figure("6.4  Dispatch of 600 MW")
    rounds = 2 * max(run.rounds_to() or len(run.gaps) for run in runs.values())
    _gaps(left, runs, "Each rule at its best settings", rounds)
    _shares(right, runs["paper"], "Outputs under the paper's rule", "output (MW)", rounds)
    return figure


def dispatch_faults_figure(runs: Runs) -> Figure:
    """The cost of dispatch under failures, and under delays."""
    figure, panels = _figure("6.4  Dispatch with signum nodes and log links")
    for axes, fault in zip(panels, ("failure", "delay"), strict=True):
        _gaps(axes, {k: run for k, run in runs.items() if k.startswith(fault)}, f"Under {fault}")
    return figure


def one_way_figure(written: Mapping[str, Floats], ledger: Mapping[str, Totals]) -> Figure:
    """The total over time, on one scale for the update as written and for the ledger."""
    figure, (left, right) = _figure("The total when packets are lost one way")
    right.sharey(left)
    for colour, label in zip(PALETTE, written, strict=False):
        left.plot(100 * written[label], color=colour, label=label)
        right.plot(100 * ledger[label].held, color=colour, lw=0.8, label=f"held, {label}")
    worst = max((run.with_transit for run in ledger.values()), key=lambda run: np.abs(run).max())
    right.plot(100 * worst, "--", color=WALL, label="held + in transit, at any loss")
    left.axhline(0, color=WALL, lw=0.6)
    for axes, title in ((left, "The update as written"), (right, "Through the ledger")):
        axes.set(title=title, xlabel="round", ylabel="total less demand (% of demand)")
        axes.grid(alpha=0.3)
        axes.legend(loc="lower right")
    return figure


def _figure(title: str, rows: int = 1, columns: int = 2, width: float = 5.5) -> tuple[Figure, Any]:
    figure = Figure(figsize=(width * columns, 3.4 * rows + 0.8), constrained_layout=True)
    figure.suptitle(title)
    return figure, figure.subplots(rows, columns, squeeze=False).ravel()


def _gaps(axes: Axes, runs: Runs, title: str, rounds: int | None = None) -> None:
    for i, (label, run) in enumerate(runs.items()):
        gaps = np.maximum(run.gaps[:rounds], _LEAST_GAP / 10)
        name = f"{label} (diverges)" if run.diverged else label
        axes.semilogy(gaps, _STYLES[i % len(_STYLES)], color=PALETTE[i], label=name)
    axes.set_ylim(bottom=max(axes.get_ylim()[0], _LEAST_GAP))
    axes.set(xlabel="round", ylabel="cost gap $F / F^* - 1$")
    axes.set_title(title, fontsize=10)
    axes.grid(alpha=0.3)
    axes.legend(loc="upper right", fontsize=9)


def _shares(axes: Axes, run: Trace, title: str, unit: str, rounds: int) -> None:
    shares = run.shares[:rounds]
    axes.set_prop_cycle(color=PALETTE)
    axes.plot(shares, lw=0.8)
    axes.plot(shares.mean(axis=1), "--", color=WALL, lw=2, label="mean")
    axes.margins(y=0.12)  # Room for the legend.
    axes.set(xlabel="round", ylabel=unit)
    axes.set_title(title, fontsize=10)
    axes.legend(loc="upper left", fontsize=9)
