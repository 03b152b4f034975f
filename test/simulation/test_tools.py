"""Teams with a tool, measured from the files of their runs."""

import csv
import json

import numpy as np
import pytest
from maps import clearance, covered_part, furnished_room, occupancy_of, room, write_map
from scipy.sparse.csgraph import dijkstra
from teams import BODY, prepare, write_scenario

from ros_dra.cli.main import main

BRUSH = {"width": 0.5}
PAIR = [{"name": "ash"}, {"name": "birch"}]


def run(folder, free, code=0, **keys):
    usual = {"start": [1.25, 1.25], "body": BODY, "robots": PAIR, "job": "once", "tool": BRUSH}
    path = write_scenario(folder, map=write_map(folder, 255 * free).name, **usual | keys)
    assert main(["simulate", str(path), f"--out={folder}"]) == code
    summary = json.loads((folder / "summary.json").read_text())
    assert summary["collisions"] == 0
    return summary


def table(path):
    with open(path, newline="") as file:
        return list(csv.DictReader(file))


def at_work(folder, since=0.0, until=np.inf):
    """The places at which a tool was on."""
    track, places = table(folder / "track.csv"), []
    for span in table(folder / "tool.csv"):
        t, x, y = np.array(
            [[float(r[k]) for k in "txy"] for r in track if r["robot"] == span["robot"]]
        ).T
        times = np.arange(max(float(span["from"]), since), min(float(span["to"]), until), 0.02)
        places.append(np.c_[np.interp(times, t, x), np.interp(times, t, y)])
    return np.concatenate(places)


@pytest.mark.headline
@pytest.mark.parametrize(
    ("keys", "least", "most"),
    [({}, 0.99, 1), ({"body": "point"}, 0.99, 1), ({"tool": None}, 0.8, 0.97)],
    ids=["bodies", "points", "no tool"],
)
def test_a_furnished_room_is_covered_and_the_proof_is_true(tmp_path, capsys, keys, least, most):
    summary = run(tmp_path, free := furnished_room(1), **keys)
    part = covered_part(free, at_work(tmp_path), 0.25)
    assert least < part <= most
    assert summary["covered"]["fraction"] == pytest.approx(part, abs=0.002)
    assert summary["coverage"]["swept"] == summary["covered"]["area"] < free.sum() / 400
    assert summary["coverage"]["swept_twice"] < 0.4 * summary["coverage"]["swept"]
    assert capsys.readouterr().out.startswith("covered ")


@pytest.mark.slow
def test_with_a_pose_error_it_steers_along_walls_by_its_scan(tmp_path):
    body = BODY | {"radius": 0.2}
    summary = run(tmp_path, free := furnished_room(1), pose_error=0.08, body=body, robot_radius=0.2)
    places = at_work(tmp_path)
    assert covered_part(free, places, 0.25, radius=0.25) > 0.98
    assert clearance(occupancy_of(free[::-1]), [[at, at] for at in places[::10]]) > 0.2
    assert summary["finished_at"] < 3 * summary["revisit_ideal"]


def test_no_way_between_passes_leads_through_a_cell_too_narrow_for_the_body(tmp_path):
    keys = {"start": [1.25, 1.25], "body": BODY | {"radius": 0.2}, "robot_radius": 0.2}
    name = write_map(tmp_path, 255 * furnished_room(1)).name
    roadmap = prepare(tmp_path, map=name, robots=PAIR, tool=BRUSH, **keys).team.roadmap
    floor, cells = roadmap.floor, roadmap.cells
    narrow = np.flatnonzero(roadmap.walls.clearance(floor.points[:cells]) < 0.2)
    before = dijkstra(floor.graph, indices=range(cells, len(floor)), return_predecessors=True)[1]
    assert len(narrow)
    assert not np.isin(before[:, cells:], narrow).any()


def test_a_sensor_sees_both_rooms_far_sooner_and_not_the_one_behind_a_narrow_gap(tmp_path):
    free = room(240, 80)
    free[:50, 80] = free[:, 160] = False
    free[40:44, 160] = True
    summary = run(tmp_path, free, tool={"range": 3})
    assert summary["covered"]["fraction"] > 0.98
    assert summary["finished_at"] < 0.5 * summary["revisit_ideal"]
    assert summary["uncovered"]["narrow_door"] > 5
    assert summary["uncovered"]["doors"][0]["x"] == pytest.approx(8, abs=0.5)


@pytest.mark.parametrize("keys", [{"tool": None, "sweep_width": 3}, {"tool": {"width": 3}}])
def test_nothing_is_swept_in_a_room_that_a_box_shuts(tmp_path, keys):
    free = room(120, 120)
    free[40, :100] = free[:20, 100] = free[40, 100] = (
        False  # the top left, with a door at its right
    )
    events = [{"at": 0, "block": [4.9, 3.9, 5.2, 5.1]}]
    summary = run(tmp_path, free, robots=1, events=events, **keys)
    assert summary["coverage"]["swept"] < 6 * 4 + 2 + 2
    assert summary["coverage"]["blocked"] > 4


def test_the_tool_is_off_on_the_way_to_far_floor_in_a_pause_and_at_home(tmp_path):
    events = [{"at": 60, "action": "pause"}, {"at": 80, "action": "resume"}]
    summary = run(tmp_path, room(400, 40), events=events)
    spans = [(float(row["from"]), float(row["to"])) for row in table(tmp_path / "tool.csv")]
    assert not any(start < 79 and end > 61 for start, end in spans)
    assert max(end for _, end in spans) == summary["finished_at"] < summary["duration"]
    assert sum(min(end, 20) - start for start, end in spans if start < 20) < 35


def test_a_job_that_ends_before_its_last_pass_fails(tmp_path):
    summary = run(tmp_path, room(60, 60), code=1, robots=1, duration=30)
    assert summary["finished_at"] is None
    assert summary["coverage"]["missed"] == summary["uncovered"]["missed"] > 1


@pytest.mark.slow
def test_the_passes_of_a_dead_robot_are_made_by_the_other(tmp_path):
    events = [{"at": 20, "robot": "birch", "action": "crash"}]
    summary = run(tmp_path, room(160, 80), events=events)
    assert summary["covered"]["fraction"] > 0.95
    assert 0 < summary["uncovered"]["obstacle"] < 1.5


@pytest.mark.slow
def test_a_patrol_covers_the_floor_in_each_lap_and_a_zone_more_often(tmp_path):
    robots = [{"speed": 0.7}, {"speed": 0.35}]
    zones = [{"area": [[0, 0], [2.5, 0], [2.5, 2.5], [0, 2.5]], "priority": 2}]
    free = furnished_room(2, 200, 100)
    summary = run(tmp_path, free, job="patrol", robots=robots, zones=zones, duration=1400)
    quick, slow = summary["robots"]
    assert quick["share"] > 1.2 * slow["share"]
    lap = 1.1 * max(quick["lap"], slow["lap"])
    assert covered_part(free, at_work(tmp_path, 1400 - lap), 0.25) > 0.99
    assert summary["revisit_worst"] < 1.2 * lap


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"tool": {"width": 0.5, "range": 2}}, "and not both"),
        ({"tool": 0.5}, "such as 'width: '"),
        ({"tool": {"with": 0.5}}, "width"),
        ({"tool": {"range": 100}}, "Give 0.1 to 20"),
        ({"tool": BRUSH, "demand": 10}, "Give a map"),
        ({"pose_error": "8 m"}, "Give 0 to 0.3"),
        ({"body": BODY | {"radius": 0}}, "radius"),
    ],
)
def test_a_bad_key_gets_one_message(tmp_path, capsys, keys, words):
    assert main(["simulate", str(write_scenario(tmp_path, **keys)), f"--out={tmp_path}"]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert words in line


def test_a_tool_leaves_out_grey_that_a_threshold_makes_free_and_the_map_shows_it(tmp_path, capsys):
    shades = 255 * room(120, 60)
    shades[1:-1, 80:-1] = 190
    floor = write_map(tmp_path, shades, free_thresh=0.4).name
    path = write_scenario(tmp_path, map=floor, start=[1, 1], tool={"width": "50 cm"})
    assert main(["map", str(path), f"--out={tmp_path / 'cells.png'}"]) == 0
    out, err = capsys.readouterr()
    assert "5.7 square metres of grey free, which a tool leaves out" in err
    assert "free       11.46 m2" in out


def one_pixel_corridor():
    free = np.zeros((6, 12), bool)
    free[1:5, 1:4] = free[3, 4:11] = True
    return free


@pytest.mark.parametrize(
    ("free", "resolution", "keys"),
    [
        (one_pixel_corridor(), 0.5, {"start": [1.25, 1.25]}),
        (one_pixel_corridor(), 0.5, {"start": [1.25, 1.25], "tool": {"range": 2}}),
        (room(20, 20), 0.05, {"start": [0.5, 0.5]}),
        (room(60, 60), 0.05, {"robot_radius": 0}),
        (room(160, 80), 0.05, {"tool": {"width": 2}}),
        (room(60, 60), 0.05, {"tool": {"range": 8}, "robots": 3}),
        (room(60, 60), 0.05, {"body": "point", "pose_error": 0.05}),
    ],
    ids=["coarse", "coarse, seen", "closet", "no radius", "wide", "one stop", "points astray"],
)
def test_a_job_is_done_at_the_extremes(tmp_path, free, resolution, keys):
    floor = write_map(tmp_path, 255 * free, resolution=resolution).name
    usual = {"start": [1.25, 1.25], "body": BODY, "robots": 1, "job": "once", "tool": BRUSH}
    path = write_scenario(tmp_path, map=floor, **usual | keys)
    assert main(["simulate", str(path), f"--out={tmp_path}"]) == 0
    assert json.loads((tmp_path / "summary.json").read_text())["covered"]["fraction"] > 0.95


def test_a_gap_too_tight_for_the_pose_error_is_missed_and_does_not_fail_the_job(tmp_path):
    free = room(100, 60)
    free[:25, 60:] = free[34:, 60:] = False  # a dead end of 0.45 m
    summary = run(tmp_path, free, robots=1, pose_error=0.2)
    assert summary["coverage"]["missed"] > 0.5
    assert summary["revisit_worst"] < summary["duration"]
