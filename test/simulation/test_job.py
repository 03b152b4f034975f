"""``job: once`` and zones, in whole simulated runs."""

import math

import numpy as np
import pytest
from teams import BODY, TRIO, prepare, simulate

from ros_dra.report.results.summary import revisit_times
from ros_dra.simulation.runner import Simulation

RADIO = {"range": 4, "loss": 0.3}
ZONE = {"name": "door", "area": [[0, 0], [2, 0], [2, 2], [0, 2]], "priority": 3}


def run(tmp_path, *events, **keys):
    summary, recorder = simulate(
        prepare(tmp_path, **{"job": "once", "radio": RADIO, "events": events} | keys)
    )
    assert summary["balance_error_max"] == summary["unowned_cells_max"] == 0
    assert summary["collisions"] == 0
    return summary, recorder


@pytest.mark.headline
@pytest.mark.parametrize("body", [None, BODY], ids=["points", "bodies"])
def test_the_team_sweeps_every_cell_goes_home_and_the_run_ends(tmp_path, body):
    summary, recorder = run(tmp_path, body=body, size=(12, 6), zones=[ZONE])
    assert 0.95 * 70.2 < summary["coverage"]["swept"] <= summary["covered"]["coverable"] < 70.21
    assert summary["coverage"]["swept_twice"] < 0.2 * 72
    assert summary["finished_at"] < 1.6 * summary["revisit_ideal"]
    assert summary["finished_at"] < summary["duration"] < summary["finished_at"] + 30
    assert all(math.dist(at, (1.25, 1.25)) < 1.6 for at in recorder.truth.positions)
    assert 3.5 < summary["zones"][0]["swept"] < 1.95**2  # the walls take a pixel
    assert summary["zones"][0]["missed"] == 0
    assert summary["absences"] == []


@pytest.mark.slow
def test_robots_that_are_ahead_take_work_from_one_that_is_slower_than_it_claims(tmp_path):
    robots = [{"speed": 0.6}, {"speed": 0.6}, {"speed": 0.6, "actual_speed": 0.15}]
    shared, alone = (run(tmp_path, robots=robots, rule=rule)[0] for rule in ("auto", "none"))
    assert shared["finished_at"] < 0.6 * alone["finished_at"]


def test_a_robot_that_has_just_set_out_does_not_seem_free_to_help(tmp_path):
    prepared = prepare(tmp_path, job="once", robots=[{"speed": 0.5}] * 4, duration=5)
    simulation = Simulation(prepared)
    for _ in simulation:
        works = [each.robot.work for each in simulation.robots]
        assert min(work.lap_time for work in works) > 20


def test_the_gradient_is_the_time_that_a_robot_still_needs(tmp_path):
    _, recorder = run(tmp_path, robots=[{"speed": 0.5}], duration=50)
    (state,) = recorder.states
    assert state.cost.gradient(state.share) == pytest.approx(128 - 50, abs=5)


@pytest.mark.slow
@pytest.mark.parametrize("body", [None, BODY], ids=["points", "bodies"])
def test_a_dead_robots_cells_are_swept_by_the_others(tmp_path, body):
    summary, _ = run(tmp_path, {"at": 15, "robot": "scout", "action": "crash"}, body=body)
    assert summary["coverage"]["missed"] == 0
    assert summary["coverage"]["blocked"] <= 1
    assert summary["finished_at"] < summary["duration"] < 300


@pytest.mark.slow
def test_a_robot_that_is_stuck_but_still_heard_gives_up_its_cells(tmp_path):
    summary, _ = run(tmp_path, {"at": 10, "robot": "scout", "actual_speed": 0.001})
    assert summary["finished_at"] < summary["duration"] < 250


@pytest.mark.parametrize(("action", "least", "most"), [("restart", 0, 2), ("wipe", 10, 32)])
def test_what_is_done_stays_done_while_the_journal_does(tmp_path, action, least, most):
    event = {"at": 40, "robot": "scout", "action": action}
    summary, _ = run(tmp_path, event, robots=TRIO[:1])
    assert summary["finished_at"]
    assert least <= summary["coverage"]["swept_twice"] <= most


@pytest.mark.slow
def test_with_every_packet_lost_the_job_still_ends_complete(tmp_path):
    summary, _ = run(tmp_path, radio={"loss": 1})
    assert summary["finished_at"] < summary["duration"] < 1000


@pytest.mark.slow
def test_robots_whose_homes_are_out_of_range_check_on_each_other_and_sweep_little_twice(tmp_path):
    robots = [{"speed": 0.6, "start": at} for at in ([0.75, 0.75], [15.25, 2.25])]
    summary, recorder = run(tmp_path, robots=robots, size=(16, 3), radio={"range": 3})
    assert summary["duration"] < 3 * summary["finished_at"]
    assert summary["coverage"]["swept_twice"] < 0.35 * summary["demand"]
    ends = zip(recorder.truth.positions, robots, strict=True)
    assert all(math.dist(at, robot["start"]) < 0.25 for at, robot in ends)


def test_a_shut_room_is_given_up_and_counts_as_blocked(tmp_path):
    summary, _ = run(tmp_path, {"at": 0, "block": [6, 0, 6.3, 4]}, body=BODY)
    assert summary["finished_at"]
    assert summary["coverage"]["missed"] == 0
    assert summary["coverage"]["blocked"] == pytest.approx(8, abs=2)


def test_the_robots_charge_if_they_must_and_end_on_the_chargers(tmp_path):
    robots = [{"speed": 0.3, "endurance": 330, "recharge": 40}] * 2
    chargers = [[0.75, 3.25], [7.25, 3.25]]
    summary, recorder = run(tmp_path, robots=robots, chargers=chargers, size=(12, 6))
    assert summary["finished_at"]
    assert summary["flat_batteries"] == 0
    assert summary["duration"] < summary["finished_at"] + 150
    assert any(a["why"] == "charging" and a["to"] for a in summary["absences"])
    assert np.allclose(sorted(recorder.truth.positions), chargers, atol=0.1)


@pytest.mark.slow
@pytest.mark.parametrize("action", ["leave", "retire", "pause"])
def test_the_job_is_completed_whatever_the_operator_does(tmp_path, action):
    events = [{"at": 10, "robot": "scout", "action": action}]
    events += [{"at": 120, "robot": "scout", "action": "resume"}]
    summary, _ = run(tmp_path, *events)
    assert summary["finished_at"] < summary["duration"] < 250


def test_a_job_that_is_cut_short_says_what_was_missed(tmp_path):
    summary, _ = run(tmp_path, duration=10)
    assert summary["finished_at"] is None
    left = summary["uncovered"]["missed"]
    assert summary["coverage"]["swept"] + left == pytest.approx(summary["covered"]["coverable"])
    assert 20 < summary["coverage"]["missed"] <= left


@pytest.mark.parametrize(
    ("robots", "body"),
    [(TRIO[:1], None), (TRIO, None), pytest.param(TRIO, BODY, marks=pytest.mark.long)],
)
@pytest.mark.slow
def test_a_zone_is_swept_by_its_priority_at_even_intervals(tmp_path, robots, body):
    keys = {"robots": robots, "body": body, "size": (10, 5), "duration": 900}
    summary, recorder = run(tmp_path, job="patrol", zones=[ZONE], **keys)
    assert summary["demand"] == 50 + 2 * 4
    rest = np.delete(revisit_times(recorder), recorder.prepared.zone_cells[0]).max()
    assert summary["zones"][0]["revisit_worst"] < 0.42 * rest
    assert rest < (1.6 if body else 1.25) * summary["revisit_ideal"] * 58 / 50


def test_overlapping_zones_and_one_smaller_than_a_cell_keep_their_priorities(tmp_path):
    zones = [
        {"area": [[0, 0], [4, 0], [4, 2], [0, 2]], "priority": 2},
        {"area": [[3, 1], [5, 1], [5, 2], [3, 2]], "priority": 4},
        {"area": [[5.05, 2.05], [5.15, 2.05], [5.1, 2.15]], "priority": 4},
    ]
    summary, recorder = run(tmp_path, job="patrol", zones=zones, robots=TRIO[:1], duration=500)
    assert [len(cells) for cells in recorder.prepared.zone_cells] == [32, 8, 1]
    assert summary["demand"] == (128 + 28 + 3 * 9) / 4
    twice, often, tiny = (
        zone["revisit_worst"] / summary["revisit_worst"] for zone in summary["zones"]
    )
    assert twice < 0.6
    assert max(often, tiny) < 0.33


def test_a_robot_that_runs_flat_at_home_gives_up_its_cells_and_is_not_waited_for(tmp_path):
    summary, _ = run(tmp_path, {"at": 0.5, "robot": "mule", "battery": 0})
    assert summary["finished_at"] < summary["duration"] < 200
