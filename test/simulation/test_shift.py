"""Cover, charging and pauses, in whole simulated runs."""

from collections import deque
from itertools import combinations, islice

import numpy as np
import pytest
from support import FIRST, usually
from teams import BODY, TRIO, assert_at_the_optimum, prepare, settled, simulate

from ros_dra.report.record.recorder import Recorder
from ros_dra.scenario.model import Event
from ros_dra.simulation.runner import Simulation
from ros_dra.simulation.visits import longest_waits, visits

RADIO = {"range": 4, "loss": 0.3}
CHARGERS = [[0.5, 0.5], [7.5, 3.5, 1.57]]


def run(tmp_path, *events, duration=400, until=None, **keys):
    events = [{"at": at, "action": action, "robot": name} for at, action, name in events]
    keys = {"radio": RADIO, "duration": duration, "events": events} | keys
    return simulate(prepare(tmp_path, **keys), until)


def worst_wait(recorder, since):
    floor, end = recorder.prepared.team.floor, recorder.truth.time
    return longest_waits(floor, recorder.track_rows(), since, end).max()


def travelled(recorder, robot, since, until):
    rows = recorder.track_rows()
    rows = rows[(rows[:, 1] == robot) & (rows[:, 0] >= since) & (rows[:, 0] <= until)]
    return np.hypot(*np.diff(rows[:, 2:], axis=0).T).sum()


def owned_at(recorder, time, robot):
    runs = next(sample.owners for sample in recorder.samples if sample.truth.time >= time)
    return runs[runs.entries == robot].cells().tolist()


@pytest.mark.headline
def test_a_dead_robots_floor_is_swept_by_the_others_and_stays_its_own(tmp_path):
    summary, recorder = run(tmp_path, (100, "crash", "fox"))
    lap = summary["demand"] / 0.5 / 2.0
    assert summary["balance_error_max"] == summary["unowned_cells_max"] == 0
    assert owned_at(recorder, 399, 2) == owned_at(recorder, 100, 2)
    assert summary["robots"][2]["share"] == pytest.approx(0.3 * summary["demand"], rel=0.01)
    assert worst_wait(recorder, 100) < 4 * 1.15 * lap
    assert summary["revisit_worst"] < 1.3 * summary["revisit_ideal"]
    assert summary["absences"] == [{"robot": "fox", "why": "stopped", "from": 100, "to": None}]
    assert "the others cover for fox" in [text for _, text in recorder.event_log.captions]
    longest = summary["longest_waits"][0]
    assert recorder.prepared.team.floor.nearest((longest["x"], longest["y"])) in owned_at(
        recorder, 100, 2
    )
    assert longest["to"] - longest["from"] == pytest.approx(worst_wait(recorder, 0), abs=0.02)
    stopped = {"robot": "fox", "reason": "stopped", "seconds": longest["to"] - 100}
    assert longest["why"][0] == pytest.approx(stopped, abs=0.02)
    assert "catching up" in {why["reason"] for why in longest["why"] if why["robot"] != "fox"}


@pytest.mark.slow
def test_one_robot_covers_for_a_robot_that_died_while_it_covered(tmp_path):
    summary, _ = run(tmp_path, (100, "crash", "fox"), (200, "crash", "mule"), duration=700)
    assert summary["revisit_worst"] < 1.2 * summary["revisit_ideal"]


@pytest.mark.slow
@pytest.mark.parametrize("ending", ["restart", "wipe", "retire"])
def test_cover_ends_with_every_cell_swept_by_its_owner(tmp_path, ending):
    summary, recorder = run(tmp_path, (60, "crash", "fox"), (200, ending, "fox"), until=settled())
    assert any(sample.sweepers for sample in recorder.samples)
    assert_at_the_optimum(summary)
    assert (recorder.duty.on_duty == 1).all() or ending == "retire"
    assert not recorder.sample().sweepers


@pytest.mark.slow
@pytest.mark.parametrize("body", [None, BODY], ids=["points", "bodies"])
def test_with_every_packet_lost_no_robot_stands_and_waits(tmp_path, body):
    _, recorder = run(tmp_path, radio={"range": 4, "loss": 1}, body=body, duration=300)
    assert min(travelled(recorder, k, t, t + 30) for k in range(3) for t in range(0, 270, 10)) > 1


@pytest.mark.slow
def test_when_the_radio_fails_for_all_each_robot_keeps_to_its_own_floor(tmp_path):
    keys = {"robots": 5, "size": (12, 6), "events": [{"at": 150, "loss": 1}]}
    summary, recorder = run(tmp_path, **keys)
    assert_at_the_optimum(summary, cells=4)
    assert not any(sample.sweepers for sample in recorder.samples)


@pytest.mark.slow
def test_a_paused_team_stands_still_through_a_restart_and_nobody_is_missed(tmp_path):
    events = (100, "pause", None), (150, "restart", "fox"), (300, "resume", None)
    summary, recorder = run(
        tmp_path, *events, duration=450, retire_after=80, body=BODY, solid=False
    )
    assert [travelled(recorder, robot, 104, 300) for robot in range(3)] == [0, 0, 0]
    assert all(travelled(recorder, robot, 300, 330) > 3 for robot in range(3))
    assert summary["balance_checked"] == 1
    assert not any(sample.sweepers for sample in recorder.samples)
    assert [(a["why"], a["from"], a["to"]) for a in summary["absences"]] == [
        ("paused", 100, 300)
    ] * 3
    before, after = (next(s for s in recorder.samples if s.truth.time >= t) for t in (99, 320))
    assert after.laps[:2] == pytest.approx(before.laps[:2], rel=0.15)


def test_one_paused_robot_keeps_its_floor_while_the_others_work(tmp_path):
    summary, recorder = run(tmp_path, (100, "pause", "fox"), retire_after=80, radio={"range": 2.5})
    assert travelled(recorder, 2, 102, 400) == 0
    assert travelled(recorder, 0, 300, 400) > 50
    assert_at_the_optimum(summary)
    assert not any(sample.sweepers for sample in recorder.samples)


def charging(summary):
    end = summary["duration"]
    return [(a["from"], a["to"] or end) for a in summary["absences"] if a["why"] == "charging"]


def most_at_once(spans):
    return max(sum(a <= start < b for a, b in spans) for start, _ in spans)


@pytest.mark.headline
@pytest.mark.slow
def test_robots_take_turns_to_charge_and_the_floor_is_swept_meanwhile(tmp_path):
    robots = [robot | {"endurance": 900, "recharge": 150} for robot in TRIO]
    summary, recorder = run(tmp_path, robots=robots, chargers=CHARGERS, duration=1800)
    assert not recorder.prepared.notes
    assert summary["flat_batteries"] == summary["balance_error_max"] == 0
    assert min(min(sample.truth.batteries) for sample in recorder.samples) > 0.15
    assert {absence["robot"] for absence in summary["absences"]} == {"scout", "mule", "fox"}
    assert most_at_once(charging(summary)) == 1
    assert worst_wait(recorder, 100) < 3 * 64  # laps of the two slower robots alone


@pytest.mark.slow
def test_once_a_turn_to_charge_is_announced_the_floor_is_divided_with_no_radio(tmp_path):
    robots = [{"speed": 0.8, "endurance": endurance} for endurance in (400, 9000, 9000, 9000)]
    keys = {"robots": robots, "chargers": CHARGERS[:1], "size": (24, 3), "duration": 900}
    simulation = Simulation(prepare(tmp_path, radio={"range": 30}, **keys))
    ticks, (leaver, *others) = iter(simulation), (each.robot for each in simulation.robots)
    while not (leaver.shift.phase and leaver.shift.cycle.plan.leaves_at < leaver.view.now + 2):
        next(ticks)
    simulation.world.inject(Event(0, None, "loss", 1.0))
    while not others[0].view.roster.away:
        next(ticks)
    deque(islice(ticks, 12), maxlen=0)
    tours, cells = [robot.work.tour.nodes for robot in others], len(leaver.team.floor)
    assert [*map(len, tours)] == pytest.approx([cells / 3] * 3, abs=1)
    assert len(set().union(*tours)) == cells
    assert "looking for a neighbour" not in {robot.work.reason for robot in others}


@pytest.mark.slow
def test_with_too_few_chargers_it_warns_and_solid_robots_queue(tmp_path):
    robots = [robot | {"endurance": 500, "recharge": 300} for robot in TRIO]
    keys = {"robots": robots, "chargers": CHARGERS[:1], "body": BODY}

    def five_have_begun(recorder):
        return sum(absence["why"] == "charging" for absence in recorder.shift.absences()) >= 5

    summary, recorder = run(tmp_path, duration=1500, until=five_have_begun, **keys)
    assert "too few chargers. These robots need 2" in "".join(recorder.prepared.notes)
    assert summary["flat_batteries"] == summary["collisions"] == 0
    assert "waiting for a charger" in {absence["why"] for absence in summary["absences"]}
    assert all(b <= c for (_, b), (c, _) in combinations(charging(summary), 2))
    assert len(charging(summary)) >= 5


@pytest.mark.slow
def test_a_robot_whose_charger_is_blocked_goes_to_another(tmp_path):
    robots = [{"speed": 0.6, "endurance": 600, "recharge": 60}]
    for box in ([0, 0, 1, 1], [7, 3, 8, 4]):
        keys = {"robots": robots, "chargers": CHARGERS, "events": [{"at": 20, "block": box}]}
        summary, _ = run(tmp_path, duration=650, body=BODY, **keys)
        assert summary["flat_batteries"] == summary["collisions"] == 0
        assert charging(summary)


@pytest.mark.slow
@pytest.mark.parametrize(
    "change", usually(FIRST, [{"action": "leave"}, {"max": 0}]), ids=["left", "max_0"]
)
def test_a_robot_with_no_floor_does_not_stay_on_the_charger(tmp_path, change):
    robots = [{"name": "idle", "endurance": 40}, {"name": "busy", "endurance": 700}]
    robots = [robot | {"speed": 0.6, "recharge": 60} for robot in robots]
    events = [{"at": 1, "robot": "idle"} | change]
    keys = {"robots": robots, "chargers": CHARGERS[:1], "events": events, "radio": RADIO}
    summary, recorder = simulate(prepare(tmp_path, duration=700, body=BODY, **keys))
    gains = np.diff([sample.truth.batteries for sample in recorder.samples], axis=0) > 0
    assert gains.any(axis=0).all()
    assert gains[:, 0].argmax() < gains[:, 1].argmax()
    assert summary["flat_batteries"] == summary["collisions"] == 0


def test_with_no_chargers_a_flat_robot_charges_where_it_stands(tmp_path):
    summary, _ = run(tmp_path, robots=[{"endurance": 100, "recharge": 20}], duration=250)
    assert summary["flat_batteries"] == 2
    assert [a["why"] for a in summary["absences"]] == ["flat", "flat"]
    assert summary["absences"][0]["to"] - summary["absences"][0]["from"] == 20


@pytest.mark.slow
@pytest.mark.parametrize(("loss", "waits"), [(0.0, False), (0.5, False), (0.9, True)])
def test_robots_wait_for_each_other_only_while_most_packets_are_lost(tmp_path, loss, waits):
    radio = {"range": 4, "loss": loss, "delay": 0.5}
    simulation = Simulation(prepare(tmp_path, radio=radio, duration=400))
    deque(simulation, maxlen=0)
    assert [each.robot.work.rendezvous.waits for each in simulation.robots] == [waits] * 3


@pytest.mark.parametrize("event", ["restart", "wipe"])
def test_ages_outlive_a_restart_and_are_never_too_young(tmp_path, event):
    events = [{"at": 130, "robot": "fox", "action": event}]
    simulation = Simulation(prepare(tmp_path, radio=RADIO, duration=140, events=events))
    recorder = Recorder(prepare(tmp_path, radio=RADIO, duration=140, events=events))
    for truth, states in simulation:
        recorder.record(truth, states)
    floor, ages = recorder.prepared.team.floor, simulation.robots[2].robot.work.ages
    seen, true = visits(floor, recorder.track_rows()), np.zeros(len(floor))
    np.maximum.at(true, seen.cells, seen.left)
    assert ages.now == pytest.approx(140, abs=2)
    assert (ages.made <= true + 1.5).all()
    assert np.median((true - ages.made)[recorder.duty.owners == 2]) < 40
