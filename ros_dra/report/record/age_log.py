"""How long each cell has waited, as a run goes on, by the robots' tracks."""

import zlib
from collections.abc import Iterable
from itertools import count
from typing import NamedTuple

import numpy as np

from ros_dra.arrays import Floats, Mask, Point
from ros_dra.floor.cell_graph import Floor
from ros_dra.motion.corners import VISIT
from ros_dra.scenario.prepared import PreparedScenario
from ros_dra.simulation.visits import Waypoints, visits

LEVELS, LEVELS_IN_A_LAP = 16, 4
"""An age is kept in quarters of an ideal lap, up to four laps."""
UNKNOWN = LEVELS
PLACES_APART = 10
"""The cells between two places that are listed as waiting longest."""

_REACH = 0.6  # cell sizes; a tool's passes need not lead over the waypoints
_PLACES = 3


class FloorAges(NamedTuple):
    """The floor at one moment."""

    levels: bytes
    """A byte for each cell, deflated."""
    oldest: list[tuple[int, float, float, float]]
    """A cell, its x and y, and its age in seconds, for a few different parts of the floor."""
    within_target: float | None
    unknown: float
    """Both are parts of the floor that is swept. What is unknown is not within the target."""


class AgeLog:
    """It is for pictures. A run's figures come from ``results.proof``."""

    def __init__(self, prepared: PreparedScenario, floor: Floor) -> None:
        speed = sum(robot.speed for robot in prepared.scenario.robots if not robot.spare)
        self._due = prepared.team.area().cells
        ideal_lap = (int(self._due.sum()) or len(floor)) * floor.cell_size / speed
        self.seconds_in_a_level = ideal_lap / LEVELS_IN_A_LAP
        self._floor = floor
        self._target = prepared.scenario.target
        self._visited_at = np.zeros(len(floor))
        self._rows: list[tuple[float, int, float, float]] = []
        self._last: dict[int, tuple[float, int, float, float]] = {}
        self._lines = count()  # rows with one number are joined

    @classmethod
    def of(cls, prepared: PreparedScenario) -> "AgeLog | None":
        """For a team that sweeps again and again. What a sensor sees is worked out at the end."""
        team = prepared.team
        has_ages = not (team.once or (team.tool and team.tool.is_sensor))
        return cls(prepared, team.floor) if team.floor and has_ages else None

    def record(self, time: float, robot: int, position: Point | None) -> None:
        """A robot has swept the way to here. None is for a break."""
        if position is None:
            self._last.pop(robot, None)
        else:
            line = self._last[robot][1] if robot in self._last else next(self._lines)
            self._last[robot] = row = time, line, *position
            self._rows.append(row)

    def at(self, now: float, excused: Iterable[int] = (), known: Mask | bool = True) -> FloorAges:
        """The ``excused`` cells have not waited."""
        if self._rows:
            cells = Waypoints(self._floor.points, _REACH * self._floor.cell_size / VISIT)
            seen, self._rows = visits(cells, np.array(self._rows)), [*self._last.values()]
            np.maximum.at(self._visited_at, seen.cells, seen.left)
        self._visited_at[list(excused)] = now
        ages, counted = (now - self._visited_at) * self._due, self._due & known
        levels = (ages / self.seconds_in_a_level).clip(0, LEVELS - 1)
        whole = max(int(self._due.sum()), 1)
        return FloorAges(
            zlib.compress(np.where(known, levels, UNKNOWN).astype(np.uint8).tobytes()),
            self._oldest(ages * counted),
            int((ages[counted] <= self._target).sum()) / whole if self._target else None,
            int((self._due & ~counted).sum()) / whole,
        )

    def _oldest(self, ages: Floats) -> list[tuple[int, float, float, float]]:
        points, found = self._floor.points, list[tuple[int, float, float, float]]()
        while len(found) < _PLACES and ages[cell := int(ages.argmax())] > 0:
            x, y = points[cell].round(2).tolist()
            found.append((cell, x, y, round(float(ages[cell]), 1)))
            ages[np.hypot(*(points - points[cell]).T) <= PLACES_APART * self._floor.cell_size] = 0
        return found
