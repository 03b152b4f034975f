"""Jobs, calls and checkpoints on a running team, judged by the true tracks."""

import numpy as np
import pytest
from support import ROOT
from teams import BODY, TRIO, prepare, simulate

from ros_dra.errors import InputError
from ros_dra.scenario.prepared import prepare_scenario
from ros_dra.scenario.reader import read_scenario
from ros_dra.simulation.runner import Simulation
from ros_dra.simulation.track import sampled_track

EAST = {"name": "east", "area": [[5, 0], [8, 0], [8, 4], [5, 4]]}
EVERYWHERE = {"area": [[0, 0], [8, 0], [8, 4], [0, 4]], "priority": 0}
FAR = {"range": 50}


def run(folder, *events, **keys):
    summary, recorder = simulate(prepare(folder, events=events, **keys))
    assert (
        summary["balance_error_max"] == summary["unowned_cells_max"] == summary["collisions"] == 0
    )
    return summary, recorder


def with_the_tool_on(recorder):
    return sampled_track(recorder.working_lines(), 0.02)


def track_of(recorder, robot, times):
    t, _, x, y = (rows := recorder.track_rows())[rows[:, 1] == robot].T
    return np.interp(times, t, x) + 1j * np.interp(times, t, y)


def test_a_job_covers_its_zone_and_crosses_the_rest_with_the_tool_off(tmp_path):
    keys = {"job": "idle", "zones": [EAST], "tool": {"width": 0.5}, "body": BODY, "duration": 150}
    summary, recorder = run(tmp_path, {"at": 20, "sweep": ["east"]}, **keys)
    (job,), (times, _, x, _) = summary["jobs"], with_the_tool_on(recorder).T
    assert (job["zones"], job["started_at"], job["finished_at"]) == (["east"], 20, times.max())
    assert summary["covered"] == job["covered"]
    assert job["covered"]["fraction"] > 0.99
    assert job["covered"]["coverable"] == pytest.approx(3 * 4, rel=0.08)
    assert x.min() > 4.0
    assert np.mean(x < 4.7) < 0.03
    assert {state.reason for state in recorder.states} == {"home"}


def test_jobs_take_turns_outlive_a_restart_and_the_same_id_is_one_job(tmp_path):
    restarts = [{"at": 25, "robot": robot["name"], "action": "restart"} for robot in TRIO]
    orders = [{"at": at, "sweep": [], "id": job} for at, job in ((10, "a"), (12, "b"), (150, "a"))]
    summary, recorder = run(tmp_path, *orders, *restarts, job="idle", duration=170)
    first, second = summary["jobs"]
    assert first["finished_at"] <= second["started_at"] < second["finished_at"] < 150
    assert min(first["covered"]["fraction"], second["covered"]["fraction"]) > 0.9
    assert first["finished_at"] - 10 < 1.4 * (second["finished_at"] - second["started_at"])
    assert recorder.track_rows()[:-3, 0].max() < 150


def test_a_patrol_takes_a_job_from_one_robot_and_goes_back_to_its_territories(tmp_path):
    keys = {"zones": [EAST], "radio": {"range": 2.5, "loss": 0.3}, "duration": 400}
    summary, recorder = run(tmp_path, {"at": 100, "sweep": ["east"]}, **keys)
    assert summary["jobs"][0]["outcome"] == "done"
    assert summary["revisit_worst"] < 2 * summary["revisit_ideal"]
    assert all(not state.job and state.activity == "working" for state in recorder.states)


@pytest.mark.parametrize(("word", "doing"), [("cancel", "idle"), ("patrol", "working")])
def test_a_later_order_ends_a_job(tmp_path, word, doing):
    events = {"at": 5, "sweep": []}, {"at": 10, "job": word}
    summary, recorder = run(tmp_path, *events, job="idle", duration=20)
    assert [(job["outcome"], job["finished_at"]) for job in summary["jobs"]] == [
        ("cancelled", None)
    ]
    assert {state.activity for state in recorder.states} == {doing}


def test_idle_robots_share_one_charger_until_all_are_full_and_then_rest(tmp_path):
    robots = [robot | {"endurance": 2000, "recharge": 100} for robot in TRIO]
    low = [{"at": 1, "robot": robot["name"], "battery": 0.4} for robot in TRIO]
    _, recorder = run(tmp_path, *low, job="idle", robots=robots, chargers=[[6, 2]], duration=400)
    assert min(recorder.truth.batteries) > 0.9
    assert sorted(state.activity for state in recorder.states) == ["charging", "idle", "idle"]
    assert recorder.track_rows()[:-3, 0].max() < 320


def test_the_robot_that_is_soonest_goes_and_if_it_dies_another(tmp_path):
    call, death = (
        {"at": 30, "visit": [7.1, 3.3], "dwell": 8},
        {"at": 32, "robot": "scout", "action": "crash"},
    )
    keys = {"job": "idle", "body": BODY, "radio": FAR, "duration": 90}
    for events, name, robot in (([call], "scout", 0), ([call, death], "fox", 2)):
        summary, recorder = run(tmp_path, *events, **keys)
        (row,) = summary["calls"]
        stay = track_of(recorder, robot, row["arrived_at"] + np.arange(8))
        assert (row["robot"], row["outcome"]) == (name, "done")
        assert np.abs(stay - (7.1 + 3.3j)).max() < 0.1
        assert row["arrived_at"] - 30 < (12 if name == "scout" else 40)


def test_a_call_that_nobody_can_answer_fails(tmp_path):
    events = {"at": 1, "action": "pause"}, {"at": 5, "visit": [7, 3]}
    summary, _ = run(tmp_path, *events, duration=80)
    assert [(call["outcome"], call["robot"]) for call in summary["calls"]] == [("failed", None)]


def test_the_others_cover_for_a_robot_on_a_long_call(tmp_path):
    summary, _ = run(tmp_path, {"at": 100, "visit": [7, 3], "dwell": 400}, radio=FAR, duration=450)
    assert summary["calls"][0]["robot"]
    assert summary["revisit_worst"] < 3 * summary["revisit_ideal"]


@pytest.mark.parametrize("zones", [[], [EVERYWHERE]], ids=["beside a sweep", "alone"])
def test_checkpoints_are_stopped_at_in_time_and_facing_their_way(tmp_path, zones):
    poses = {"valve": (7.1, 3.1, 1.5), "door": (0.9, 3.2, 3.0), "meter": (4.1, 0.8, -2.0)}
    checkpoints = [{"name": x, "at": at, "dwell": 5, "every": 80} for x, at in poses.items()]
    summary, recorder = run(tmp_path, checkpoints=checkpoints, zones=zones, body=BODY, duration=260)
    assert max(each["longest_wait"] for each in summary["checkpoints"]) < 1.2 * 80
    assert bool(recorder.tool_spans()) == (not zones)
    for name, (x, y, heading) in poses.items():
        times = recorder.orders.arrivals[name][-2] + np.arange(-4, 5, 0.05)
        track = min(
            (track_of(recorder, k, times) for k in range(3)),
            key=lambda t: abs(t[-1] - complex(x, y)),
        )
        last_move = track[-1] - track[np.abs(track - track[-1]) > 0.05][-1]
        assert np.abs(track[80:] - complex(x, y)).max() < 0.1
        assert abs(np.angle(last_move / np.exp(1j * heading))) < 0.15


def test_a_robot_with_a_checkpoint_gets_less_floor(tmp_path):
    checkpoints, robots = [{"at": [7.5, 2], "dwell": 20, "every": 60}], [{"speed": 0.5}] * 2
    summary, recorder = run(tmp_path, checkpoints=checkpoints, robots=robots, duration=300)
    owner = recorder.owners()[recorder.prepared.team.floor.nearest((7.5, 2))]
    assert summary["robots"][owner]["area"] < 0.7 * summary["robots"][1 - owner]["area"]


def test_a_users_node_holds_a_robot_at_a_checkpoint(tmp_path):
    checkpoints = [{"name": "valve", "at": [3, 2], "dwell": 1, "every": 30}]
    simulation = Simulation(prepare(tmp_path, checkpoints=checkpoints, robots=1, duration=100))
    there = []
    for truth, (state,) in simulation:
        there += [truth.time] * (state.checkpoint == "valve")
        simulation.robots[0].robot.hold_at_checkpoint(bool(there) and truth.time < 70)
    assert there[0] < 30
    assert there[: round(2 * (70 - there[0]))] == np.arange(there[0], 70, 0.5).tolist()
    assert 72 not in there


def test_too_many_checkpoints_get_a_warning_at_the_start(tmp_path):
    def notes(every):
        checkpoints = [{"at": [1 + k, 2], "dwell": 20, "every": every} for k in range(6)]
        return [x for x in prepare(tmp_path, checkpoints=checkpoints).notes if "capacity" in x]

    assert notes(40)
    assert not notes(120)


@pytest.mark.parametrize("tool", [{}, {"tool": {"width": 0.5}}])
@pytest.mark.slow
def test_a_patrol_only_crosses_a_zone_of_priority_0_and_shares_out_the_rest(tmp_path, tool):
    hall = {"area": [[2, 0], [5, 0], [5, 4], [2, 4]], "priority": 0}
    summary, recorder = run(tmp_path, zones=[hall], duration=480, **tool)
    x = with_the_tool_on(recorder)[:, 2]
    assert summary["demand"] == 5 * 4
    assert summary["revisit_worst"] < 3 * summary["revisit_ideal"]
    assert not ((x > 3.1) & (x < 3.9)).any()


def test_a_keepout_is_never_entered_however_thin(tmp_path):
    cable = {"area": [[4, 0], [4.01, 0], [4.01, 3], [4, 3]], "keepout": True}
    summary, recorder = run(tmp_path, zones=[cable], job="once")
    _, _, x, y = sampled_track(
        recorder.lines()[np.argsort(recorder.lines()[:, 1], kind="stable")], 0.02
    ).T
    assert summary["finished_at"]
    assert x.max() > 7
    assert not ((np.abs(x - 4) < 0.1) & (y < 3)).any()


def test_one_room_is_swept_from_a_charger_in_the_hall():
    summary, recorder = simulate(
        prepare_scenario(read_scenario(ROOT / "test/cases/one_room_only.yaml"))
    )
    assert summary["finished_at"]
    assert summary["covered"]["fraction"] > 0.95
    assert with_the_tool_on(recorder)[:, 2].min() > 7.5


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"events": [{"at": 1, "sweep": ["eats"]}], "zones": [EAST]}, "Did you mean 'east'"),
        ({"events": [{"at": 1, "visit": [9, 9]}]}, "9,9 is off the floor"),
        ({"events": [{"at": 1, "sweep": []}], "job": "once"}, "Use 'job: idle'"),
        ({"events": [{"at": 1, "sweep": [], "id": "x" * 49}]}, "1 to 48"),
        ({"events": [{"at": 1, "sweep": [], "dwell": 3}]}, "only 'visit' takes this"),
        ({"checkpoints": [{"at": [9, 9], "every": 60}]}, "is off the floor"),
        ({"checkpoints": [{"at": [1, 1], "every": 60, "dwell": "2min"}]}, "shorter than 'every'"),
        ({"zones": [EVERYWHERE]}, "nothing to do"),
        ({"zones": [EVERYWHERE | {"keepout": True}]}, "the start lies in"),
    ],
)
def test_what_cannot_be_done_is_refused_before_the_run(tmp_path, keys, message):
    with pytest.raises(InputError, match=message):
        prepare(tmp_path, **keys)


def test_a_robot_can_leave_an_idle_team_whose_robots_are_all_docked(tmp_path):
    keys = {"job": "idle", "chargers": [[1, 1], [2.5, 1], [4, 1]], "duration": 60}
    summary, _ = run(tmp_path, {"at": 30, "robot": "mule", "action": "leave"}, **keys)
    assert [robot["active"] for robot in summary["robots"]] == [True, False, True]


def test_a_checkpoint_that_was_blocked_is_looked_at_again(tmp_path):
    checkpoints, box = [{"name": "valve", "at": [7, 3], "every": 40}], [6.5, 2.5, 7.5, 3.5]
    events = {"at": 1, "block": box}, {"at": 120, "unblock": box}
    keys = {"zones": [EVERYWHERE], "robots": 1, "body": BODY, "duration": 260}
    _, recorder = run(tmp_path, *events, checkpoints=checkpoints, **keys)
    assert 120 < recorder.orders.arrivals["valve"][0] < 120 + 120
