"""The proof of coverage: what the robots' tracks show of each cell, and of each zone."""

import math
from typing import Any, NamedTuple

import numpy as np

from ros_dra.arrays import Floats, Ints, Mask
from ros_dra.scenario.prepared import PreparedScenario
from ros_dra.simulation.track import Visits, longest_waits_of

_SAME_VISIT = 1.0  # seconds; a robot that is back within this has not left


class Coverage(NamedTuple):
    """Each field has an entry for each cell."""

    visits: Ints
    first_visit: Floats
    """NaN if there was none."""
    longest_wait: Floats
    """In the whole run. The first wait counts from its start."""
    reachable: Mask
    """False where obstacles cut a cell off at the end."""

    @property
    def missed(self) -> Mask:
        """Reachable, and never visited."""
        return np.asarray(self.reachable & (self.visits == 0))

    @property
    def finished_at(self) -> float | None:
        """When the last reachable cell was first swept."""
        if self.missed.any() or not self.visits.any():
            return None
        return float(np.nanmax(self.first_visit))

    def areas(self, cell_size: float, cells: Ints | slice = slice(None)) -> dict[str, float]:
        """In square metres, of some cells. ``swept_twice`` is part of ``swept``."""
        kinds = {
            "swept": self.visits > 0,
            "missed": self.missed,
            "swept_twice": self.visits > 1,
            "blocked": ~self.reachable & (self.visits == 0),
        }
        return {key: int(mask[cells].sum()) * cell_size**2 for key, mask in kinds.items()}


def coverage_of(seen: Visits, count: int, end: float, unreachable: Ints) -> Coverage:
    """From all the visits to a floor of ``count`` cells."""
    cells, robots, came, left = seen
    new = np.diff(cells, prepend=-1) != 0
    again = (came > np.roll(left, 1) + _SAME_VISIT) | (robots != np.roll(robots, 1))
    first_visit = np.full(count, np.nan)
    first_visit[cells[new]] = came[new]
    return Coverage(
        np.bincount(cells[new | again], minlength=count),
        first_visit,
        longest_waits_of(seen, count, 0.0, end),
        ~np.isin(np.arange(count), unreachable),
    )


def swept_text(areas: dict[str, float]) -> str:
    """The part that was swept, rounded down, so that 100% means every cell."""
    part = areas["swept"] / (areas["swept"] + areas["missed"] or 1)
    return f"{math.floor(1000 * part) / 10:g}% of the reachable cells"


def coverage_summary(
    prepared: PreparedScenario, coverage: Coverage | None, waits: Floats | None
) -> dict[str, Any]:
    """Its keys of ``summary.json``. ``waits`` are the cells' revisit times."""
    scenario = prepared.scenario
    job, size = "once" if scenario.once else "patrol", scenario.sweep_width
    if coverage is None or waits is None:
        return {"job": job, "finished_at": None, "coverage": None, "zones": []}
    return {
        "job": job,
        "finished_at": coverage.finished_at if scenario.once else None,
        "coverage": coverage.areas(size),
        "zones": [
            {"name": zone.name, "priority": zone.priority}
            | {"revisit_worst": float(waits[cells].max())}
            | coverage.areas(size, cells)
            for zone, cells in zip(scenario.zones, prepared.zone_cells, strict=True)
        ],
    }
