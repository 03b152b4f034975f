"""The replay, the plan in it, and the report's size."""

import subprocess
import sys

import numpy as np
import pytest
from maps import occupancy_of, room
from support import FIRST, public_data, usually
from watching import Run

from ros_dra.floor.build import make_floor
from ros_dra.report.page.html_document import report_page
from ros_dra.report.results.floor_plan import MAX_SIDE, WALL_PIXEL, make_floor_plan
from ros_dra.report.results.frames import unpack_plan
from ros_dra.report.results.replay import FILE, MAX_BYTES, read_replay


def test_one_seed_gives_the_same_bytes_wherever_it_runs(tmp_path):
    first, second = (Run(tmp_path / name).step(40).write() for name in ("a", "b"))
    for name in ("report.html", FILE):
        assert (first / name).read_bytes() == (second / name).read_bytes()


def test_writing_a_folder_does_not_load_matplotlib():
    code = "import sys, ros_dra.report.run_folder; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_a_replay_too_large_loses_frames_evenly_but_not_its_ends(tmp_path, monkeypatch):
    run = Run(tmp_path, demand=60).step(400)
    limit = (run.write() / FILE).stat().st_size // 3
    monkeypatch.setattr("ros_dra.report.results.replay.MAX_BYTES", limit)
    times = [frame["time"] for frame in read_replay(run.write())["frames"]]
    assert limit / 3 < (run.folder / FILE).stat().st_size <= limit
    assert (times[0], times[-1]) == (0, 199.5)
    assert len(set(np.diff(times[:-1]))) == 1


def test_the_largest_replay_makes_a_report_under_5_mb():
    assert len(report_page(bytes(MAX_BYTES)).encode()) < 5_000_000


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", usually(FIRST, ["nav2_warehouse/warehouse", "patrol_DIAG_floor1/DIAG_floor1"])
)
def test_a_large_map_is_shrunk_with_its_cells_in_their_places(tmp_path, name):
    run = Run(tmp_path, map=str(public_data(f"maps/{name}.yaml"))).step()
    plan = unpack_plan(read_replay(run.write())["setting"]["plan"])
    columns, rows = plan.to_pixels(run.prepared.team.floor.points).astype(int).T
    assert max(plan.pixels.shape) <= MAX_SIDE
    assert np.mean(plan.pixels[rows, columns] == np.arange(len(rows))) > 0.9
    assert (run.folder / "report.html").stat().st_size < 500_000


def test_a_thin_wall_outlasts_the_shrinking_and_stops_the_colour():
    free = room(3 * MAX_SIDE, 60)
    free[31] = False
    occupancy = occupancy_of(free)
    plan = make_floor_plan(occupancy, make_floor(occupancy, (1.0, 0.7), 1.0, 0.2), brim=0.5)
    inside = plan.pixels[:, 1:-1]
    assert (inside[1:10] >= 0).all()
    assert (inside[10] == WALL_PIXEL).all()
    assert (inside[11:] < 0).all()


def test_frames_hold_the_laps_of_the_robots_at_work(tmp_path):
    run = Run(tmp_path, events=[{"at": 10, "robot": "mule", "action": "crash"}]).step(40)
    frames, (scout, _, fox) = read_replay(run.write())["frames"], run.recorder.states
    assert frames[-1]["laps"][::2] == pytest.approx([scout.lap, fox.lap], rel=1e-3)
    assert all((frame["laps"][1] is None) == (frame["time"] >= 10) for frame in frames)


def test_frames_hold_no_laps_with_no_map(tmp_path):
    frames = read_replay(Run(tmp_path, demand=9).step(3).write())["frames"]
    assert [frame["laps"] for frame in frames] == [None] * 3
