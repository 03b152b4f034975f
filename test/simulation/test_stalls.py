"""Small scenes in which a team could stall for good."""

import numpy as np
import pytest
import yaml
from support import FIRST, ROOT, usually
from teams import prepare, simulate

from ros_dra.report.results.text import summary_text
from ros_dra.robot.shift import PAUSE_LAPSES
from ros_dra.simulation.visits import longest_waits

CASES = ROOT / "test" / "cases"
pytestmark = pytest.mark.slow


def prepared(tmp_path, name, **changes):
    keys = yaml.safe_load((CASES / f"{name}.yaml").read_text()) | changes
    return prepare(tmp_path, **keys | {"map": str(CASES / keys["map"])})


def run(tmp_path, name, **changes):
    summary, recorder = simulate(prepared(tmp_path, name, **changes))
    assert summary["collisions"] == summary["flat_batteries"] == 0
    assert summary["balance_error_max"] == summary["unowned_cells_max"] == 0
    return summary, recorder


def assert_done(summary, within):
    assert summary["finished_at"] < summary["duration"] < within
    assert summary["coverage"]["missed"] == 0
    assert summary["coverage"]["blocked"] < 0.5


@pytest.mark.parametrize("seed", usually(FIRST, [2, 3, 4]))
def test_a_robot_that_needs_a_charger_has_the_right_of_way(tmp_path, seed):
    summary, _ = run(tmp_path, "flat_in_a_corridor", seed=seed)
    trips = [a for a in summary["absences"] if a["why"] == "going to charge"]
    assert len(trips) >= 5
    assert max((a["to"] or summary["duration"]) - a["from"] for a in trips) < 120


def test_a_dead_robots_claim_to_a_charger_lapses(tmp_path):
    summary, _ = run(tmp_path, "dead_robot_keeps_charger", duration=540)
    (began,) = (a["from"] for a in summary["absences"] if a["why"] == "charging")
    assert began < 400 + 120


def test_the_pause_of_a_robot_that_is_then_switched_off_lapses(tmp_path):
    summary, _ = run(tmp_path, "paused_then_off")
    assert_done(summary, 1000)
    assert summary["finished_at"] > PAUSE_LAPSES


def test_on_a_patrol_too(tmp_path):
    summary, _ = run(tmp_path, "paused_then_off", job="patrol")
    assert summary["revisit_worst"] < 2 * summary["revisit_ideal"]


@pytest.mark.parametrize("name", ["door_opens_again", "paused_in_the_door"])
def test_a_job_tries_again_what_was_blocked(tmp_path, name):
    assert_done(run(tmp_path, name)[0], 900)


def test_a_job_ends_and_names_the_robot_that_cannot_get_home(tmp_path):
    summary, _ = run(tmp_path, "cut_off_from_charger")
    assert summary["finished_at"] < summary["duration"] < 1000
    assert "a could not get home" in summary_text(summary)
    assert run(tmp_path, "cut_off_from_charger", events=[])[0]["not_home"] == []


@pytest.mark.parametrize(
    "speeds", usually(FIRST, [[0.2, 0.8], [0.8, 0.2], [0.3, 0.8, 0.5]]), ids=str
)
def test_robots_that_cannot_pass_each_other_keep_to_their_sides(tmp_path, speeds):
    _, recorder = run(tmp_path, "one_lane", robots=[{"speed": speed} for speed in speeds])
    floor, rows = recorder.prepared.team.floor, recorder.track_rows()
    assert longest_waits(floor, rows, 0, 600).max() < 240
    assert longest_waits(floor, rows, 450, 600).max() < 100


def test_a_job_in_one_lane_is_done(tmp_path):
    assert_done(run(tmp_path, "one_lane", job="once")[0], 600)


def test_large_bodies_do_their_job(tmp_path):
    assert_done(run(tmp_path, "large_bodies")[0], 600)


@pytest.mark.parametrize("rest", ["leave", "home"])
def test_a_robot_that_rests_in_the_only_door_makes_room(tmp_path, rest):
    robots = [{"name": "a"}, {"name": "c", "start": [6, 3], "max": 0}]
    events = [{"at": 0, "robot": "c", "action": "leave"}] * (rest == "leave")
    assert_done(run(tmp_path, "paused_in_the_door", robots=robots, events=events)[0], 700)


def test_a_short_battery_does_its_job_and_one_that_cannot_is_warned_of(tmp_path):
    summary, recorder = run(tmp_path, "short_battery")
    assert_done(summary, 1500)
    assert not recorder.prepared.notes
    hopeless = prepared(tmp_path, "short_battery", robots=[{"endurance": 60, "recharge": 30}])
    assert "must turn back for a charger" in "".join(hopeless.notes)


def test_the_floor_under_a_charging_robot_is_not_neglected(tmp_path):
    keys = {"events": [{"at": 100, "robot": "b", "battery": 0.15}], "robot_radius": 0.3}
    summary, recorder = run(tmp_path, "dead_robot_keeps_charger", duration=1200, **keys)
    assert recorder.shift.activities == ["working", "charging"]
    assert summary["revisit_worst"] < 400
    assert (
        np.max(longest_waits(recorder.prepared.team.floor, recorder.track_rows(), 800, 1200)) > 900
    )
