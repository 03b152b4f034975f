"""When a real robot that has finished its job may stop, and whether the job was a success.

A robot that stops can no longer tell anyone what is done. So it stays until each other member has
said that it knows too, or has been silent for so long that it is taken to be gone.
"""

import math

import numpy as np

from ros_dra.robot.robot import Robot
from ros_dra.tours.ages import CellState

# In seconds.
_LINGER = 12.0  # for its own last news to be heard, and its last poses to be fetched
_LEAST_PATIENCE = 120.0


class JobEnd:
    """Call ``is_due`` at each step."""

    def __init__(self, robot: Robot) -> None:
        self._robot = robot
        self._finished_at = self._all_know_at = math.inf
        self.was_complete = bool(robot.job and robot.job.is_complete)
        """Whether its journal had the job as complete when it started."""

    def is_due(self) -> bool:
        """Whether the process should end now."""
        robot = self._robot
        if not (robot.shift.finished and robot.job and robot.job.is_complete):
            return False
        self._finished_at = min(self._finished_at, robot.view.now)
        patience, members = max(_LEAST_PATIENCE, self._finished_at), robot.membership.members
        if all(
            silence > patience or (k in members and members[k].serial and not members[k].lap)
            for k, silence in robot.silences.items()
        ):
            self._all_know_at = min(self._all_know_at, robot.view.now)
        return robot.view.now > self._all_know_at + _LINGER

    def verdict(self) -> tuple[bool, str]:
        """Whether every cell that can be reached was swept, and the same in words."""
        job, team = self._robot.job, self._robot.team
        assert job
        states, unit = job.ages.states[team.area().cells], "cells"
        if team.tool:
            anchors = team.roadmap.anchors
            states, unit = job.ages.states[anchors[np.isin(anchors, team.work_in())]], "passes"
        left, missed, blocked, done = (int((states == state).sum()) for state in CellState)
        words = f"{done} {unit} done, {missed} missed, {blocked} blocked"
        if left or missed:
            return False, f"The job is not complete: {words}, and {left} not known to be done."
        when = "was complete before this start" if self.was_complete else "is complete"
        return True, f"The job {when}: {words}."
