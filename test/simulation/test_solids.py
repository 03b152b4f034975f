"""Solid robots in small scenes: they never touch or jam, and work round a floor that changes."""

from itertools import combinations

import numpy as np
import pytest
from maps import room, write_map
from teams import BODY, prepare, simulate

from ros_dra.errors import InputError
from ros_dra.scenario.boxes import Box
from ros_dra.simulation.runner import Simulation
from ros_dra.simulation.visits import longest_waits, visits
from ros_dra.work.intent import GoTo

RADIUS, AT_WALLS = 0.2, 0.15
DOOR = [3.8, 1.4, 4.2, 2.6]


def two_rooms(folder, door=(1.5, 2.5), wall=(3.95, 4.05)):
    """8 by 4 m. The map's rows run from the top, and these doors are alike from either end."""
    free = room(160, 80)
    columns = slice(round(20 * wall[0]), round(20 * wall[1]))
    free[: round(20 * door[0]), columns] = free[round(20 * door[1]) :, columns] = False
    return write_map(folder, 255 * free).name


def tracks(recorder):
    rows = recorder.track_rows()
    times = np.arange(0, rows[-1, 0], 0.1)
    own = (rows[rows[:, 1] == k] for k in range(len(recorder.states)))
    return [np.interp(times, one[:, 0], one[:, 2] + 1j * one[:, 3]) for one in own]


def run(folder, **keys):
    summary, recorder = simulate(prepare(folder, body=BODY, **{"start": [1.25, 1.25]} | keys))
    assert summary["collisions"] == summary["balance_error_max"] == 0
    assert all(np.abs(a - b).min() > 2 * RADIUS for a, b in combinations(tracks(recorder), 2))
    return summary, recorder


def team(*starts):
    return [{"name": f"r{k}", "speed": 0.6, "start": start} for k, start in enumerate(starts)]


def sent_to(prepared, goals):
    """A simulation in which each robot only drives to its goal."""
    simulation = Simulation(prepared)
    for simulated, goal in zip(simulation.robots, goals, strict=True):
        intent = GoTo(prepared.team.floor.nearest(goal), "test")
        simulated.robot._pilot._arbiter.choose = lambda _, intent=intent: intent
    return simulation


@pytest.mark.headline
@pytest.mark.slow
@pytest.mark.parametrize("loss", [0.0, 1.0])
def test_eight_leave_one_spot_and_half_of_them_pass_one_door(tmp_path, loss):
    _, recorder = run(
        tmp_path, map=two_rooms(tmp_path), robots=8, radio={"loss": loss}, duration=90
    )
    assert sum(track.real.max() > 4.3 for track in tracks(recorder)) >= 4


@pytest.mark.parametrize("count", [2, 3])
def test_robots_that_meet_in_a_corridor_one_robot_wide_get_through(tmp_path, count):
    starts = [(2.0, 2.0), (6.0, 2.0), (6.0, 2.6)][:count]
    floor = two_rooms(tmp_path, door=(1.7, 2.3), wall=(2.5, 5.5))
    prepared = prepare(tmp_path, map=floor, start=[1.25, 1.25], body=BODY, robots=team(*starts))
    goals = [(7.25, 0.75), (0.75, 0.75), (0.75, 3.25)][:count]
    for truth, _ in sent_to(prepared, goals):
        if np.abs(np.subtract(truth.positions, goals)).max() < 0.2:
            break
        assert truth.time < 150, truth.positions
    assert truth.collisions == 0


@pytest.mark.parametrize(
    ("walls", "starts", "goals"),
    [
        ([np.s_[:80]], [(0.75, 3.75), (4.25, 7.25)], [(4.25, 7.25), (0.75, 3.75)]),
        ([np.s_[:70], np.s_[90:]], [(0.75, 4.25), (4.25, 7.25)], [(7.25, 4.25), (4.25, 0.75)]),
    ],
    ids=["round one corner", "out of a corridor"],
)
def test_robots_that_a_wall_hides_slow_down_in_time(tmp_path, monkeypatch, walls, starts, goals):
    free = room(160, 160)
    for rows in walls:
        free[rows, :80] = False
    keys = {"map": write_map(tmp_path, 255 * free).name, "start": [6.25, 1.25], "body": BODY}

    def touches(speed):
        robots = team(*starts)
        robots[0]["speed"], robots[1]["speed"] = speed, 1.0
        prepared = prepare(tmp_path, robots=robots, radio={"loss": 0.3}, duration=8, **keys)
        return max(truth.collisions for truth, _ in sent_to(prepared, goals))

    speeds = 0.7, 0.75, 0.8, 0.85
    assert not any(map(touches, speeds))
    monkeypatch.setattr("ros_dra.work.work.blind_speed", lambda *_: 9.0)
    assert any(map(touches, speeds))


def test_a_body_stops_dead_at_a_box_that_it_did_not_see_and_that_counts(tmp_path, monkeypatch):
    monkeypatch.setattr("ros_dra.simulation.kinematics.safe_speed", lambda *_: 9.0)
    monkeypatch.setattr("ros_dra.navigation.giving_way.GivingWay.must_act", lambda *_: False)
    monkeypatch.setattr("ros_dra.navigation.obstacle_memory.MAX_SPOTS", 0)
    events = [{"at": 0, "block": [3, 0, 4, 4]}]
    prepared = prepare(tmp_path, body=BODY, robots=1, events=events, duration=60)
    summary, recorder = simulate(prepared)
    assert summary["collisions"] > 0
    assert 3 - AT_WALLS - 0.05 < tracks(recorder)[0].real.max() <= 3 - AT_WALLS


@pytest.mark.slow
def test_a_crashed_robot_is_driven_round(tmp_path):
    events = [{"at": 40, "robot": "mule", "action": "crash"}]
    summary, recorder = run(tmp_path, events=events, retire_after=30, duration=500)
    assert 0 < summary["unreachable"] <= 1
    assert summary["revisit_worst"] < 2.5 * summary["revisit_ideal"]
    assert np.ptp(tracks(recorder)[1][420:].real) == 0


@pytest.mark.slow
def test_a_shut_room_is_reported_costs_no_laps_and_is_swept_when_it_opens(tmp_path):
    keys = {"map": two_rooms(tmp_path), "robots": team((1, 1), (1, 3))}
    events = [{"at": 0, "block": DOOR}]
    summary, recorder = run(tmp_path, events=events, duration=400, **keys)
    floor = recorder.prepared.team.floor
    beyond = np.flatnonzero(floor.points[:, 0] > 4)
    assert summary["unreachable"] == pytest.approx(len(beyond) / 4, abs=1)
    assert len(set(beyond) & set(recorder.sample().unreachable)) > 0.9 * len(beyond)
    assert summary["revisit_worst"] < 3 * summary["revisit_ideal"]

    events.append({"at": 400, "unblock": DOOR})
    summary, recorder = run(tmp_path, events=events, duration=750, **keys)
    assert set(beyond) <= set(visits(floor, recorder.track_rows()).cells)
    assert summary["unreachable"] == len(recorder.sample().unreachable) == 0


@pytest.mark.slow
def test_robots_on_two_sides_of_a_shut_door_each_take_their_own_side(tmp_path):
    robots = team((1, 1), (7, 1))
    robots[0]["speed"] = 1.0
    events = [{"at": 0, "block": DOOR}]
    keys = {"map": two_rooms(tmp_path), "robots": robots, "radio": {"range": 20}}
    summary, recorder = run(tmp_path, events=events, duration=500, **keys)
    floor = recorder.prepared.team.floor
    clear = np.abs(floor.points[:, 0] - 4) > 0.5
    assert (recorder.owners() == (floor.points[:, 0] > 4))[clear].all()
    assert longest_waits(floor, recorder.track_rows(), 350, 500)[clear].max() < 110
    assert summary["unreachable"] <= 2, "the cells in the doorway"


@pytest.mark.long
@pytest.mark.slow
@pytest.mark.parametrize(("wall", "inside"), [(2, 1), (3, 2)])
def test_the_borders_rest_while_robots_are_shut_in_a_small_room(tmp_path, wall, inside):
    free, columns = room(320, 80), slice(20 * wall - 1, 20 * wall + 1)
    free[:30, columns] = free[50:, columns] = False
    outside = [(8.5, 1), (10.5, 2), (12.5, 2), (14.5, 2)]
    starts = [(1, 1), (1, 3)][:inside] + outside[: 5 - inside]
    robots = [{"speed": 0.6, "start": start} for start in starts]
    events = [{"at": 0, "block": [wall - 0.2, 1.4, wall + 0.2, 2.6]}]
    keys = {"map": write_map(tmp_path, 255 * free).name, "robots": robots, "start": [1, 1]}
    summary, recorder = simulate(prepare(tmp_path, body=BODY, events=events, duration=600, **keys))
    late = [sample.owners for sample in recorder.samples if sample.truth.time > 400]
    assert len({runs.lengths.tobytes() for runs in late}) == 1
    assert summary["revisit_worst"] < 1.3 * max(robot["lap"] for robot in summary["robots"])


def test_a_box_waits_for_the_robot_in_its_place_to_leave(tmp_path):
    events = [{"at": 0, "block": [1, 1, 1.5, 1.5]}]
    prepared = prepare(tmp_path, body=BODY, robots=1, events=events, duration=30)
    truths = [truth for truth, _ in Simulation(prepared)]
    assert (truths[0].boxes, truths[-1].boxes) == ([], [Box(1, 1, 1.5, 1.5)])
    assert truths[-1].collisions == 0


def test_with_solid_false_bodies_start_on_one_spot(tmp_path):
    truth, _ = next(iter(Simulation(prepare(tmp_path, body=BODY, solid=False))))
    assert set(truth.positions) == {(1.25, 1.25)}


@pytest.mark.parametrize(
    ("keys", "event", "fault"),
    [
        ({}, {"block": DOOR}, "Give a map and a 'body'"),
        ({"body": BODY}, {"block": [1, 2, 3]}, "two opposite corners"),
        ({"body": BODY}, {"block": [1, 2, 1, 3]}, "a side is out of range"),
        ({"body": BODY}, {"unblock": DOOR}, "no box is there"),
        ({"body": BODY}, {"block": DOOR, "robot": "mule"}, "Name no robot"),
    ],
)
def test_a_bad_box_gets_one_message(tmp_path, keys, event, fault):
    with pytest.raises(InputError, match=fault):
        prepare(tmp_path, events=[{"at": 5} | event], **keys)
