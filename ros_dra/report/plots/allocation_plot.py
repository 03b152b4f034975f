"""Draw an allocation: the shares within their limits, and the way to the optimum."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ros_dra.allocation.costs import Limits
from ros_dra.report.palette import UNKNOWN, colour_of
from ros_dra.report.plots.lettering import lettering, literal
from ros_dra.static_allocation.run import Allocation

MAX_NAMES = 40
_BLUE, _ORANGE, _GREEN, _GREY = colour_of(0), colour_of(5), colour_of(2), UNKNOWN


def save_allocation_figure(
    path: Path, names: Sequence[str], limits: Sequence[Limits], result: Allocation
) -> None:
    """In the format that the file's name ends in."""
    with lettering(names if len(names) <= MAX_NAMES else ()):
        allocation_figure(names, limits, result).savefig(path, dpi=150)


def allocation_figure(names: Sequence[str], limits: Sequence[Limits], result: Allocation) -> Figure:
    """Two panels: each agent's final share, and the errors round by round."""
    figure = Figure(figsize=(9, 7), constrained_layout=True)
    _draw_shares(figure.add_subplot(2, 1, 1), names, limits, result)
    _draw_errors(figure.add_subplot(2, 1, 2), result)
    return figure


def _draw_shares(
    axes: Axes, names: Sequence[str], limits: Sequence[Limits], result: Allocation
) -> None:
    rows, named = np.arange(1, len(names) + 1), len(names) <= MAX_NAMES
    size = 6 if named else 2
    ends = np.array([(limit.low, limit.high) for limit in limits])
    shown = np.concatenate([ends[np.isfinite(ends)], result.shares])
    low, high = np.clip(ends, shown.min(), shown.max()).T
    axes.vlines(rows, low, high, color=_GREY, linewidth=1.5 * size, label="limits")
    axes.plot(rows, result.optimum.shares, "_", color=_ORANGE, ms=2.5 * size, label="optimum")
    axes.plot(rows, result.shares, "o", color=_BLUE, ms=size, label="share")
    if named:
        labels = [literal(name, 20) for name in names]
        axes.set_xticks(rows, labels, rotation=90 if len(names) > 8 else 0)
    else:
        axes.set_xlabel("row")
    axes.set_ylabel("share")
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)


def _draw_errors(axes: Axes, result: Allocation) -> None:
    labels = ("cost error", "in transit", "share error")
    for values, colour, label in zip(
        result.errors.T, (_GREEN, _ORANGE, _BLUE), labels, strict=True
    ):
        axes.semilogy(np.maximum(values, 1e-12), color=colour, label=label)
    verdict = "Converged in" if result.converged else "Not converged after"
    axes.set(title=f"{verdict} {result.rounds:,} rounds", xlabel="round", ylabel="relative size")
    axes.grid(color=_GREY)
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
