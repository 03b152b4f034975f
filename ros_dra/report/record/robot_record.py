"""One robot's part of a proof, from the entries of its pose log."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ros_dra.arrays import Floats, Mask
from ros_dra.errors import InputError
from ros_dra.scenario.map_file import FARTHEST
from ros_dra.storage.pose_log import job_marks
from ros_dra.team.orders import Kind, Order

MAX_ENTRIES = 1_000_000
"""Of one robot in one proof: over five days of driving."""
CLOCKS_AGREE = 5.0
"""Seconds."""


def too_long() -> InputError:
    """For a span that holds more than a proof can."""
    return InputError(
        f"--since: a proof holds {MAX_ENTRIES:,} poses of each robot, or five days of driving. "
        "Give a later time, or --until."
    )


class Wanted(NamedTuple):
    """A job by its id, with "" the latest; or with None a span of time, in seconds since 1970."""

    job: str | None
    since: float = -math.inf
    until: float = math.inf

    def seconds(self, now: float) -> float:
        """As a ``PoseRequest`` has it."""
        if self.job is None:
            return max(now - self.since, 0.0)
        return -1.0 - (Order(self.job, Kind.SWEEP).key if self.job else 0)

    def ends_in(self, entries: Floats, ahead: float) -> bool:
        """Whether some entries, from the first that is wanted on, hold all that is."""
        if self.job is None:
            return bool((entries[:, 0] - ahead > self.until).any())
        orders = [order for _, order in job_marks(entries) if order]
        return any(order.outcome and order.id == orders[0].id for order in orders)


class RobotRecord:
    """``ahead`` is how far the robot's clock is ahead of the operator's, where that is known."""

    def __init__(
        self, entries: Floats, period: float, ahead: float = 0.0, is_whole: bool = True
    ) -> None:
        entries = entries[np.isfinite(entries[:, 0])]
        self.problems = [] if is_whole else ["only a part of its record could be fetched"]
        if abs(ahead) > CLOCKS_AGREE:
            side = "ahead of" if ahead > 0 else "behind"
            self.problems.append(f"its clock is {abs(ahead):.0f} s {side} this computer's")
        self.times = self._steady(entries[:, 0] - ahead, period)
        self.places = entries[:, 1:]
        self.is_pose: Mask = np.hypot(*self.places.T) < FARTHEST
        self.tool_on = _tool_states(entries)
        self.jobs: dict[str, Order] = {}
        self.on_job: dict[str, Mask] = {}
        """For each job's id, which entries are of it."""
        marks = [*job_marks(entries), (len(entries), None)]
        for (first, order), (end, _) in pairwise(marks):
            if order:
                self.jobs[order.id] = self.jobs.get(order.id, order).merged(order)
                during = self.on_job.setdefault(order.id, np.zeros(len(entries), bool))
                during[first:end] = not order.outcome

    def _steady(self, times: Floats, period: float) -> Floats:
        """Where the clock was set back, the earlier times are moved to fit before the later."""
        steps = np.diff(times, append=times[-1:])
        if steps.min(initial=0) < -period:
            self.problems.append(f"its clock was set back by {-steps.min():.0f} s")
        return np.asarray(times + np.where(steps < 0, steps - period, 0.0)[::-1].cumsum()[::-1])


def _tool_states(entries: Floats) -> Mask:
    """From each entry on."""
    _, x, y = entries.T
    marks = np.flatnonzero(np.isnan(x) & np.isin(y, range(4)))
    states = np.r_[y[marks[0]] % 2 if len(marks) else 1, y[marks] // 2] > 0
    return np.asarray(states[np.searchsorted(marks, np.arange(len(entries)), "right")])
