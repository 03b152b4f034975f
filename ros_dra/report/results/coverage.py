"""What the robots' tracks show of each cell."""

from typing import NamedTuple

import numpy as np

from ros_dra.arrays import Floats, Ints, Mask
from ros_dra.simulation.visits import Visits, longest_waits_of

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
    crossed: Mask
    """True for those that were not to be swept."""

    @property
    def missed(self) -> Mask:
        """Reachable, and never visited."""
        return np.asarray(self.reachable & ~self.crossed & (self.visits == 0))

    @property
    def finished_at(self) -> float | None:
        """When the last reachable cell was first swept."""
        if self.missed.any() or not self.visits[~self.crossed].any():
            return None
        return float(np.nanmax(self.first_visit[~self.crossed]))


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
        np.zeros(count, bool),
    )
