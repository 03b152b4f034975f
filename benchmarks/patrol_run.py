"""One run of the coverage benchmark, and its figures."""

import math
import runpy
import time
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from maps import OFFICE, STARTS
from scipy.spatial import cKDTree

from ros_dra.report.record.recorder import Recorder
from ros_dra.report.results.summary import revisit_times, summarise
from ros_dra.scenario.model import Event, Scenario
from ros_dra.scenario.prepared import prepare_scenario
from ros_dra.scenario.reader import read_scenario
from ros_dra.simulation.runner import Simulation

LAPS = 12
"""The length of a run, in ideal laps."""
MOST_LAPS_TO_RECOVER = 12
"""In laps as they were driven before a robot slowed. The first three are not looked at."""
TEST_MAPS = runpy.run_path(str(Path(__file__).resolve().parent.parent / "test" / "maps.py"))


@dataclass
class Figures:
    """Of a run at one moment."""

    revisit: float
    lap: float  # the median robot's, in seconds
    spread: float  # the longest lap over the shortest, less 1
    cells_off: float  # the worst territory's distance from its share
    contiguous: float
    window: float  # in ideal laps


def scenario_on(path: Path, seed: int) -> Scenario:
    """The bundled team, of 0.3 to 1 m/s, on a map."""
    options = {"map": str(path), "range": "6", "loss": "0.3", "seed": str(seed), "duration": "1e7"}
    return replace(read_scenario(None, options), start=STARTS.get(name_of(path)))


def name_of(path: Path) -> str:
    return "office" if path == OFFICE else path.parent.name


def maps_in(folder: Path) -> dict[str, Path]:
    """The bundled office and the public maps, by name."""
    return {name_of(path): path.absolute() for path in (OFFICE, *folder.glob("*/*.yaml"))}


def recorded(scenario: Scenario) -> Recorder:
    """A whole run."""
    recorder = Recorder(prepare_scenario(scenario))
    for truth, states in Simulation(recorder.prepared):
        recorder.record(truth, states)
    return recorder


class Run:
    """Twelve ideal laps, which ``slow_down`` continues."""

    def __init__(self, scenario: Scenario, laps: float = LAPS) -> None:
        began = time.process_time()
        prepared = prepare_scenario(scenario)
        self.floor = floor = prepared.team.floor
        self.recorder, self.simulation = Recorder(prepared), Simulation(prepared)
        self._ticks = iter(self.simulation)
        self._moves: list[tuple[float, np.ndarray]] = []  # when some cells changed owner
        self._owners = np.full(len(floor), -1)
        self.ideal = len(floor) * floor.cell_size / sum(robot.speed for robot in scenario.robots)
        end = laps * self.ideal
        self.figures = self._run_until(end)
        self.speed = end / (time.process_time() - began)
        """Simulated seconds for each second of processor time."""
        self.moved = self._moved_in_a_lap(2 * end / 3, self.figures.lap)

    @property
    def robot_hours(self) -> float:
        """So far."""
        return self.recorder.truth.time * len(self.recorder.states) / 3600

    def slow_down(self, robot: int) -> float:
        """Halve a robot's wheel speed. Return the laps until the team is at rest again.

        It is at rest when the driven laps are within 10% of each other, and under 2% of the cells
        have changed owner in the last lap.
        """
        speed, lap = self.recorder.truth.speeds[robot], self.figures.lap
        self.simulation.world.inject(Event(0, robot, "actual_speed", speed / 2))
        began = self.recorder.truth.time
        for laps in np.arange(3, MOST_LAPS_TO_RECOVER, 0.5):
            end = began + laps * lap
            if self._run_until(end).spread <= 0.1 and self._moved_in_a_lap(end - lap, lap) < 0.02:
                return laps
        return math.inf

    def go_on(self, seconds: float, *events: Event) -> float:
        """Make some things happen, and run on. Return the time at which they did."""
        for event in events:
            self.simulation.world.inject(event)
        began = self.recorder.truth.time
        self._run_until(began + seconds)
        return began

    def clearance(self) -> float:
        """The least distance from the track to a wall, by the tests' check against the pixels."""
        lines = np.unique(np.round(self._lines(), 4), axis=0).tolist()
        return TEST_MAPS["clearance"](self.recorder.prepared.occupancy, lines)

    def swept(self) -> float:
        """The part of the reachable pixels that a disc of the sweep width has passed over."""
        space, lines = self.floor.free_space, self._lines()
        steps = 1 + math.ceil(np.linalg.norm(lines[:, 1] - lines[:, 0], axis=1).max() / 0.05)
        points = np.linspace(lines[:, 0], lines[:, 1], steps).reshape(-1, 2)
        points = np.unique(np.round(points @ (1, 1j), 2))
        track = cKDTree(np.column_stack((points.real, points.imag)))
        pixels = space.points(np.argwhere(space.mask)[:, ::-1])
        return float(np.mean(track.query(pixels)[0] <= self.floor.cell_size / 2 + 1e-6))

    def _lines(self) -> np.ndarray:
        rows = self.recorder.track_rows()
        rows = rows[np.argsort(rows[:, 1], kind="stable")]
        return np.stack((rows[:-1, 2:], rows[1:, 2:]), axis=1)[rows[:-1, 1] == rows[1:, 1]]

    def _run_until(self, end: float) -> Figures:
        recorder = self.recorder
        for truth, states in self._ticks:
            recorder.record(truth, states)
            if (owners := recorder.duty.owners) is not self._owners:
                self._moves.append((truth.time, np.flatnonzero(owners != self._owners)))
                self._owners = owners
            if truth.time >= end:
                break
        summary = summarise(recorder, revisit_times(recorder))
        assert summary["balance_error_max"] == summary["unowned_cells_max"] == 0
        robots = summary["robots"]
        laps = [robot["lap"] or math.inf for robot in robots]
        return Figures(
            summary["revisit_worst"] / summary["revisit_ideal"],
            float(np.median(laps)),
            max(laps) / min(laps) - 1,
            max(abs(r["area"] - r["share"]) for r in robots) / self.floor.cell_size**2,
            summary["contiguous_fraction"],
            math.inf if summary["window"] is None else summary["window"] / self.ideal,
        )

    def _moved_in_a_lap(self, since: float, lap: float) -> float:
        """The largest part of the cells that changed owner within any one lap's time."""
        moves = [move for move in self._moves if move[0] >= since]
        counts = (
            len(set().union(*(cells for at, cells in moves if first <= at < first + lap)))
            for first, _ in moves
        )
        return max(counts, default=0) / len(self.floor)
