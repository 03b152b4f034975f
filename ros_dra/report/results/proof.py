"""The proof of coverage: the pixels that a tool covered while it was on, and the cells' visits."""

from functools import lru_cache
from typing import Any

import numpy as np

from ros_dra.arrays import Floats, Ints, Mask
from ros_dra.floor.polygons import pixels_in
from ros_dra.passes.footprint import thinned
from ros_dra.report.record.recorder import Recorder
from ros_dra.report.record.watch_recorder import WatchRecorder
from ros_dra.report.results.added_visits import with_charging, with_earlier_waypoints
from ros_dra.report.results.coverage import coverage_of
from ros_dra.report.results.floor_pixels import FloorPixels, Patch
from ros_dra.report.results.tool_visits import planned_cells, tool_visits
from ros_dra.simulation.track import Span, sampled_track
from ros_dra.simulation.visits import visits

NO_PROOF: dict[str, Any] = {
    "finished_at": None,
    "coverage": None,
    "covered": None,
    "uncovered": None,
    "zones": [],
}

_CHUNK = 20_000  # lines of track at a time, to bound the memory


class Proof:
    """With no tool, a visit is to a cell's waypoint: on a patrol, also in passing."""

    def __init__(self, recorder: Recorder | WatchRecorder) -> None:
        team, floor = recorder.prepared.team, recorder.prepared.team.floor
        assert floor
        self._recorder = recorder
        self.pixels = pixels = FloorPixels(team)
        working, unreachable = recorder.working_lines(), recorder.unreachable()
        if team.tool:
            self.visits, times = tool_visits(pixels, floor, team.robot_radius, working)
        else:
            lines = working if recorder.prepared.scenario.once else recorder.lines()
            is_wide = floor.cell_size > 4 * team.robot_radius  # or no wall fits within a visit
            self.visits = visits(floor, lines, team.walls if is_wide else None)
        if isinstance(recorder, Recorder) and not recorder.prepared.scenario.once:
            if not team.tool:
                self.visits = with_earlier_waypoints(self.visits, recorder)
            self.visits = with_charging(self.visits, recorder)
        self.cells = coverage_of(self.visits, len(floor), recorder.seconds, unreachable)
        if team.tool and not team.tool.is_sensor:  # the lanes on both sides may touch a cell
            counts = np.maximum(times.round().astype(np.int64), self.cells.visits > 0)
            self.cells = self.cells._replace(visits=counts * (self.cells.visits > 0))

        area = team.area(recorder.zones)
        self.cells = self.cells._replace(crossed=~area.cells)
        self.due = self.cells.reachable & area.cells
        """The cells whose waits count. A nook that no pass leads to is only missed area."""
        if team.tool and self.cells.missed.any():
            stations = team.roadmap.floor.points[len(floor) :]
            self.due &= ~self.cells.missed | planned_cells(pixels, floor, stations)

        self.patches = pixels.patches.copy()
        self._under_tool = covered = self._under(working)
        self.patches[covered & pixels.coverable] = Patch.COVERED
        self._cell_of = pixels.cells_of(pixels.coverable)
        self.patches[self._in_cells(~self.cells.reachable) & ~covered] = Patch.OBSTACLE
        self.patches[~pixels.within(area)] = Patch.NO_FLOOR

    @property
    def finished_at(self) -> float | None:
        """When a job's last waypoint was first visited, or with a tool when its last pass ended."""
        recorder = self._recorder
        if not recorder.prepared.team.tool:
            return self.cells.finished_at
        is_complete = recorder.is_job_complete and not (self.cells.missed & self.due).any()
        return float(recorder.working_lines()[:, 0].max(initial=0)) if is_complete else None

    def summary(self, waits: Floats) -> dict[str, Any]:
        """Its keys of ``summary.json``. ``waits`` are the cells' revisit times."""
        prepared, pixels, patches = self._recorder.prepared, self.pixels, self.patches
        kinds = {
            "swept": patches == Patch.COVERED,
            "missed": patches == Patch.MISSED,
            "swept_twice": (patches == Patch.COVERED) & self._in_cells(self.cells.visits > 1),
            "blocked": patches == Patch.OBSTACLE,
        }
        if not prepared.team.tool:  # its job is the waypoints
            kinds["missed"] &= self._in_cells(self.cells.missed)
        zones = []
        for zone, cells in zip(prepared.scenario.zones, prepared.zone_cells, strict=True):
            inside = pixels_in(zone.corners, pixels.map, patches.shape)
            zones.append(
                {"name": zone.name, "priority": zone.priority}
                | {"revisit_worst": float(waits[cells].max())}
                | {key: self._area(mask & inside) for key, mask in kinds.items()}
            )
        return {
            "finished_at": self.finished_at if prepared.scenario.once else None,
            "coverage": {key: self._area(mask) for key, mask in kinds.items()},
            "covered": self.covered(self._recorder.zones),
            "uncovered": {
                p.name.lower(): self._area(patches == p) for p in [*Patch][Patch.MISSED :]
            }
            | {"doors": pixels.doors},
            "zones": zones,
        }

    def covered(self, zones: tuple[int, ...], spans: list[Span] | None = None) -> dict[str, float]:
        """Of a job's zones, with the tools on in some spans, or else in the whole run."""
        recorder, pixels = self._recorder, self.pixels
        can = pixels.coverable & pixels.within(recorder.prepared.team.area(zones))
        did = self._under_tool if spans is None else self._under(recorder.working_lines(spans))
        area, coverable = self._area(did & can), self._area(can)
        return {"area": area, "coverable": coverable, "fraction": area / (coverable or 1)}

    def _under(self, lines: Floats) -> Mask:
        return self.pixels.footprint.under(_places(lines, self.pixels.map.resolution))

    def _in_cells(self, chosen: Mask | Ints) -> Mask:
        """The coverable pixels of some cells."""
        mask = np.zeros_like(self.pixels.coverable)
        mask[self.pixels.coverable] = chosen[self._cell_of]
        return mask

    def _area(self, mask: Mask) -> float:
        return round(int(np.count_nonzero(mask)) * self.pixels.pixel_area, 4)


def proof_of(recorder: Recorder | WatchRecorder) -> Proof | None:
    """Of the run so far. None with no map, or if no robot has given a watcher its poses."""
    has_track = isinstance(recorder, Recorder) or recorder.has_proof
    return _latest(recorder, recorder.ticks) if recorder.prepared.team.floor and has_track else None


@lru_cache(maxsize=1)
def _latest(recorder: Recorder | WatchRecorder, _ticks: int) -> Proof:
    return Proof(recorder)


def _places(rows: Floats, pixel: float) -> Floats:
    """Points of a track, so near together that the tool leaves nothing between them."""
    places = np.zeros((0, 2))
    for first in range(0, len(rows), _CHUNK):
        more = sampled_track(rows[first : first + _CHUNK + 1], pixel / 3)[:, 2:]
        places = thinned(np.concatenate((places, more)), pixel / 5)
    return places
