"""Updates in a simulation. What happened to the floor is judged by the tracks."""

import numpy as np
import pytest
from maps import room, write_map
from revisions import SPILL, edited
from teams import BODY, TRIO, assert_at_the_optimum, prepare, simulate

from ros_dra.errors import InputError
from ros_dra.simulation.revisions import with_updates
from ros_dra.simulation.runner import Simulation
from ros_dra.simulation.track import sampled_track
from ros_dra.simulation.visits import longest_waits

ELM = {"name": "elm", "speed": 0.6}


def updated(folder, *updates, events=(), **keys):
    """Each update is a time, and the keys that differ from the first file's."""
    changes = [{"at": at, "update": f"{k}.yaml"} for k, (at, _) in enumerate(updates)]
    prepared = prepare(folder, events=[*changes, *events], **keys)
    for k, (_, new) in enumerate(updates):
        edited(folder, f"{k}.yaml", **new)
    return prepared


def times_inside(recorder, area):
    rows = sampled_track(recorder.track_rows(), 0.05)
    inside = ((rows[:, 2:] > np.min(area, 0)) & (rows[:, 2:] < np.max(area, 0))).all(axis=1)
    return rows[inside, 0]


@pytest.mark.slow
@pytest.mark.parametrize(("robots", "laps"), [(TRIO, 1.6), ([*TRIO, ELM], 2)], ids=["same", "new"])
def test_a_keep_out_and_a_new_robot_cost_the_rest_of_the_floor_little(tmp_path, robots, laps):
    """On so small a floor, the way round and a few meetings take a good part of a lap."""
    new = {"robots": robots, "zones": [SPILL]}
    radio = {"range": 6, "loss": 0.3}
    keys = {"size": (16, 6), "body": BODY, "radio": radio, "duration": 1000}
    summary, recorder = simulate(updated(tmp_path, (550, new), **keys))
    assert_at_the_optimum(summary, cells=6)
    assert [robot["active"] for robot in summary["robots"]] == [True] * len(robots)
    assert summary["collisions"] == 0
    assert summary["balance_checked"] > 0.9
    assert times_inside(recorder, SPILL["area"]).max() < 550 + 60
    before = next(sample for sample in recorder.samples if sample.truth.time > 540)
    lap = np.median([*filter(None, before.laps)])
    waits = longest_waits(recorder.prepared.team.floor, recorder.track_rows(), 550, 1000)
    assert waits.max() < laps * lap


def test_a_waypoint_that_an_update_moves_has_not_waited_since_the_start(tmp_path):
    shelf = {"keepout": True, "area": [[3.25, 1.75], [5.25, 1.75], [5.25, 2.75], [3.25, 2.75]]}
    prepared = updated(tmp_path, (220, {"zones": [shelf]}), duration=330)
    summary, recorder = simulate(prepared)
    floor = recorder.prepared.team.floor
    assert longest_waits(floor, recorder.track_rows(), 220, 330).max() > 220  # so some have moved
    assert summary["revisit_worst"] < 3 * summary["revisit_ideal"] < 110


def test_a_robot_leaves_a_new_keep_out_by_the_door_and_round_an_old_one(tmp_path):
    free = room(160, 80)
    free[20:, 79:82] = False
    stairs = {"name": "stairs", "keepout": True, "area": [[4.2, 1.2], [6, 1.2], [6, 3], [4.2, 3]]}
    far_room = {"name": "far", "keepout": True, "area": [[4, 0], [8, 0], [8, 4], [4, 4]]}
    prepared = updated(
        tmp_path,
        (1, {"zones": [stairs, far_room], "robots": TRIO[:1]}),
        map=write_map(tmp_path, 255 * free[::-1]).name,
        start=[1.25, 1.25],
        robots=[TRIO[0] | {"start": [7.25, 3.5]}],
        zones=[stairs],
        body=BODY,
        duration=50,
    )
    summary, recorder = simulate(prepared)
    assert summary["collisions"] == len(times_inside(recorder, stairs["area"])) == 0
    assert 5 < times_inside(recorder, far_room["area"]).max() < 25
    assert "leaving a keepout" in {why for _, _, why in recorder.reasons.rows()}
    assert min(span.start for span in recorder.tool_spans() if span.end > 1.5) > 5


@pytest.mark.parametrize(
    "tool", [{}, {"tool": {"width": 0.5}, "body": BODY}], ids=["cells", "tool"]
)
@pytest.mark.slow
def test_a_job_goes_on_where_it_was_and_sweeps_the_floor_that_has_opened(tmp_path, tool):
    def job(*updates, **keys):
        events = [{"at": 1, "sweep": []}]
        keys |= {"job": "idle", "duration": 400, "events": events} | tool
        return simulate(
            updated(tmp_path, *updates, **keys),
            lambda recorder: any(each.ended_at for each in recorder.orders.jobs.values()),
        )[0]["jobs"][0]

    plain = job()
    opened = job((plain["finished_at"] / 2, {"zones": []}), zones=[SPILL])
    assert opened["covered"]["fraction"] > plain["covered"]["fraction"] - 0.02
    same_floor = job((0.7 * plain["finished_at"], {"zones": [SPILL | {"keepout": False}]}))
    assert same_floor["covered"]["fraction"] > plain["covered"]["fraction"] - 0.02
    assert same_floor["finished_at"] < 1.2 * plain["finished_at"]


def test_a_removed_robot_stands_aside_and_the_old_file_brings_it_back(tmp_path):
    prepared = updated(tmp_path, (30, {"robots": TRIO[1:]}), (120, {}), duration=300)
    summary, recorder = simulate(prepared)
    without = next(each for each in recorder.samples if each.truth.time > 100).optimality
    assert without.active == [False, True, True]
    assert sum(without.shares) == pytest.approx(32)
    assert (recorder.samples[200].owners.entries > 0).all()
    assert all(robot["active"] for robot in summary["robots"])
    assert_at_the_optimum(summary)


def test_a_robot_that_was_off_catches_up_and_speeds_and_zones_change(tmp_path):
    hall = {"name": "hall", "area": [[0, 0], [2, 0], [2, 4], [0, 4]]}
    faster = {"robots": [TRIO[0], TRIO[1] | {"speed": 0.9}, TRIO[2]], "zones": [hall]}
    events = [
        {"at": 10, "robot": "mule", "action": "crash"},
        {"at": 60, "robot": "mule", "action": "restart"},
        {"at": 70, "sweep": ["hall"]},
    ]
    updates = (20, {"zones": [SPILL]}), (40, faster)
    summary, recorder = simulate(updated(tmp_path, *updates, events=events, duration=300))
    assert [state.revision for state in recorder.states] == [2, 2, 2]
    assert [robot["speed"] for robot in summary["robots"]] == [1.0, 0.9, 0.6]
    assert [job["outcome"] for job in summary["jobs"]] == ["done"]
    assert_at_the_optimum(summary)


def test_a_robot_keeps_its_ages_and_what_it_has_learnt_and_finds_the_moved_charger(tmp_path):
    robot = {"name": "scout", "speed": 1, "actual_speed": 0.5, "endurance": 500, "recharge": 60}
    keys = {"robots": [robot], "chargers": [[1, 3]], "duration": 520}
    simulation = Simulation(updated(tmp_path, (300, {"chargers": [[7, 1]]}), **keys))
    (machine,), known, docked_at = simulation.robots, {}, None
    for truth, (state,) in simulation:
        work, plan = machine.robot.work, machine.robot.shift.cycle.plan
        if truth.time in (299.5, 300):
            ages = work.ages.now - work.ages.made
            known[state.revision] = state.cost.gradient(state.share), plan.endurance, ages
        docked_at = truth.positions[0] if state.activity == "charging" else docked_at
    assert known[1][:2] == pytest.approx(known[0][:2], rel=0.02)
    assert known[1][2] == pytest.approx(known[0][2], abs=1)
    assert docked_at == pytest.approx((7, 1), abs=0.5)


def test_with_no_map_the_demand_can_change(tmp_path):
    events = [{"at": 5, "robot": "fox", "extra_demand": 6}]
    new = {"demand": 90, "robots": [*TRIO, ELM]}
    keys = {"demand": 30, "radio": {"range": 99}, "arena": [9, 9], "duration": 90}
    summary, _ = simulate(updated(tmp_path, (20, new), events=events, **keys))
    assert summary["demand"] == pytest.approx(96, abs=1e-3)
    assert_at_the_optimum(summary)


@pytest.mark.parametrize(
    ("event", "message"),
    [
        ({"update": "absent.yaml"}, "absent.yaml: No such file"),
        ({"update": "scenario.yaml", "loss": 0.5}, "an update is an event by itself"),
    ],
)
def test_a_bad_update_is_refused_before_the_run(tmp_path, event, message):
    with pytest.raises(InputError, match=message):
        with_updates(prepare(tmp_path, events=[{"at": 5} | event]))
