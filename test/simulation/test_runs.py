"""Whole simulated runs."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from maps import clearance
from support import FIRST, LAST, ROOT, public_data, usually
from teams import TRIO, assert_at_the_optimum, prepare, settled, simulate

from ros_dra.allocation.ledger import Ledger
from ros_dra.scenario.prepared import prepare_scenario
from ros_dra.scenario.reader import read_scenario
from ros_dra.territory.ownership import OwnershipMap

RADIO = {"range": 4, "loss": 0.3, "delay": 1.0}


def run(tmp_path, duration=400, whole=False, **keys):
    prepared = prepare(tmp_path, **{"radio": RADIO, "duration": duration} | keys)
    return simulate(prepared, None if whole else settled())[0]


def column(summary, key):
    return [robot[key] for robot in summary["robots"]]


@pytest.mark.slow
@pytest.mark.long
def test_eight_points_on_a_real_floor():
    options = {"start": "3,8", "loss": "0.3", "duration": "1800"}
    scenario = read_scenario(
        None, options | {"map": str(public_data("maps/nav2_depot/depot.yaml"))}
    )
    points = tuple(replace(robot, body=None) for robot in scenario.robots)
    prepared = prepare_scenario(replace(scenario, robots=points))
    summary, recorder = simulate(prepared)
    assert_at_the_optimum(summary)
    assert summary["connected_fraction"] < 0.5
    assert summary["contiguous_fraction"] == summary["balance_checked"] == 1
    assert summary["revisit_worst"] <= 1.25 * summary["revisit_ideal"]
    assert recorder.samples[len(recorder.samples) // 2].owners.same_as(recorder.sample().owners)

    rows, lines = recorder.track_rows(), set()
    for index, robot in enumerate(prepared.scenario.robots):
        track = rows[rows[:, 1] == index]
        lines.update(pairwise(map(tuple, track[:, 2:].tolist())))
        steps = np.diff(track, axis=0)
        assert (np.hypot(steps[:, 2], steps[:, 3]) <= robot.speed * steps[:, 0] + 1e-9).all()
    assert clearance(prepared.occupancy, lines) >= 0.2 - prepared.occupancy.resolution


def test_the_balance_check_fires_on_a_ledger_that_credits_twice(tmp_path, monkeypatch):
    credit = Ledger.credit

    def generous(self, peer, sent, received):
        before = self.held
        credit(self, peer, sent, received)
        self._inflow += self.held - before

    monkeypatch.setattr(Ledger, "credit", generous)
    assert run(tmp_path, 20)["balance_error_max"] > 0.1


def test_the_duty_check_fires_on_a_sender_that_does_not_wait(tmp_path, monkeypatch):
    monkeypatch.setattr(
        OwnershipMap, "assigned_to", lambda self, k: self.runs[self._run_owners == k]
    )
    leaves = [{"at": 10, "robot": "mule", "action": "leave"}]
    assert run(tmp_path, 20, events=leaves)["unowned_cells_max"] > 0


@pytest.mark.slow
@pytest.mark.parametrize(
    ("events", "speeds"),
    usually(
        slice(0, None, 2),
        [
            ([{"speed": 0.2}], [1, 0.2, 0.6]),
            ([{"action": "crash"}, {"action": "restart"}], [1, 0.4, 0.6]),
            ([{"action": "crash"}, {"action": "wipe"}], [1, 0.4, 0.6]),
            ([{"action": "crash"}, {"action": "retire"}], [1, 0, 0.6]),
            ([{"action": "retire"}], [1, 0.4, 0.6]),
            ([{"action": "leave"}], [1, 0, 0.6]),
            ([{"action": "leave"}, {"action": "join"}], [1, 0.4, 0.6]),
            ([{"action": "join"}], [1, 0.4, 0.6]),
            ([{"battery": 0.2}], [1, 0.2, 0.6]),
            ([{"battery": 0.2}, {"battery": 1}], [1, 0.4, 0.6]),
        ],
    ),
    ids=str,
)
def test_share_and_floor_are_made_whole_after_events(tmp_path, events, speeds):
    events = [{"at": 60 + 80 * k, "robot": "mule"} | event for k, event in enumerate(events)]
    summary = run(tmp_path, events=events)
    assert_at_the_optimum(summary)
    assert column(summary, "active") == [speed > 0 for speed in speeds]
    best = summary["demand"] * np.array(speeds) / sum(speeds)
    assert column(summary, "optimal_share") == pytest.approx(best)
    assert sum(column(summary, "area")) == summary["demand"]
    assert summary["balance_checked"] > 0.7


def test_without_cover_a_crashed_robots_floor_waits_until_it_is_retired(tmp_path):
    summary = run(
        tmp_path, events=[{"at": 100, "robot": "mule", "action": "crash"}], cover=False, whole=True
    )
    assert_at_the_optimum(summary)
    assert column(summary, "active") == [True, False, True]
    assert summary["robots"][1]["share"] == pytest.approx(0.2 * summary["demand"], rel=0.01)
    assert summary["revisit_worst"] > 290


@pytest.mark.slow
def test_a_robot_that_is_only_named_in_a_join_starts_as_a_spare(tmp_path):
    summary = run(tmp_path, events=[{"at": 50, "robot": "new", "action": "join", "speed": 2}])
    assert_at_the_optimum(summary)
    assert summary["robots"][3]["optimal_share"] == pytest.approx(summary["demand"] / 2)


@pytest.mark.slow
def test_a_largest_area_is_kept(tmp_path):
    summary = run(tmp_path, robots=[TRIO[0] | {"max_area": 5}, *TRIO[1:]])
    assert_at_the_optimum(summary)
    assert summary["robots"][0]["share"] == pytest.approx(5, abs=1e-3)


@pytest.mark.slow
def test_a_battery_drains_and_recharges_and_the_floor_follows(tmp_path):
    robots = [TRIO[0] | {"endurance": 300, "recharge": 100}, *TRIO[1:]]
    summary, recorder = simulate(prepare(tmp_path, robots=robots, radio=RADIO, duration=580))
    cells = {s.truth.time: s.owners.lengths[s.owners.entries == 0].sum() for s in recorder.samples}
    assert cells[390] < cells[200] / 4
    assert cells[580] == pytest.approx(cells[200], abs=2)
    assert_at_the_optimum(summary)


@pytest.mark.parametrize(
    "rule",
    usually(FIRST, ["paper", {"name": "paper", "step": 0.03, "node_mapping": "log:1/8"}]),
    ids=str,
)
def test_the_papers_rule_runs_through_the_ledger(tmp_path, rule):
    summary = run(tmp_path, 600, rule=rule)
    assert_at_the_optimum(summary)
    assert summary["rule"]["step"] > 0


def test_with_no_rule_the_equal_split_stays(tmp_path):
    summary = run(tmp_path, rule="none", whole=True)
    assert np.ptp(column(summary, "area")) <= 0.25
    assert np.ptp(column(summary, "share")) < 1e-3
    assert summary["revisit_worst"] > 1.5 * summary["revisit_ideal"]


def test_with_no_rule_a_robot_that_leaves_hands_over_its_floor(tmp_path):
    summary = run(tmp_path, rule="none", events=[{"at": 60, "robot": "mule", "action": "leave"}])
    half = summary["demand"] / 2
    assert column(summary, "share") == pytest.approx([half, 0, half], abs=1e-3)
    assert column(summary, "area") == pytest.approx([half, 0, half], abs=0.5)
    assert summary["balance_error_max"] == summary["unowned_cells_max"] == 0


@pytest.mark.parametrize("change", [{"min": 20}, {"cost": {"a": 0.2}}], ids=str)
def test_a_cost_or_a_min_set_on_a_running_floor_moves_the_borders(tmp_path, change):
    event = {"at": 100, "robot": "mule"} | change
    assert (
        prepare(tmp_path, events=[event]).team.fingerprints == prepare(tmp_path).team.fingerprints
    )
    summary = run(tmp_path, events=[event])
    assert_at_the_optimum(summary)
    assert summary["robots"][1]["area"] > 0.6 * summary["demand"]


def test_a_plain_demand_with_limits_that_changes():
    summary, _ = simulate(prepare_scenario(read_scenario(ROOT / "config" / "dispatch.yaml")))
    assert_at_the_optimum(summary, share=1e-3)
    assert summary["demand"] == pytest.approx(140)
    assert summary["robots"][3]["share"] == pytest.approx(30, abs=1e-3)
    assert summary["connected_fraction"] < 0.5
    assert summary["revisit_worst"] is None


def test_a_demand_that_the_team_cannot_meet_is_reported_with_the_shortfall(tmp_path):
    robots = [robot | {"max": 40} for robot in TRIO]
    events = [{"at": 50, "robot": "fox", "extra_demand": 45}]
    summary = run(tmp_path, demand=100, robots=robots, events=events)
    assert summary["shortfall"] == pytest.approx(25, abs=1e-3)
    assert column(summary, "share") == pytest.approx([40] * 3, abs=1e-2)


@pytest.mark.filterwarnings("error")
@pytest.mark.slow
@pytest.mark.parametrize("radio", usually(LAST, [{"range": 0}, {"loss": 1}]), ids=str)
def test_robots_that_never_hear_each_other_still_cover_the_floor(tmp_path, radio):
    summary = run(tmp_path, 2000, whole=True, radio=radio)
    assert summary["balance_error_max"] == summary["unowned_cells_max"] == 0
    assert summary["revisit_worst"] < 600


def test_more_robots_than_cells(tmp_path):
    summary = run(tmp_path, 60, size=(2, 1), start=[1, 0.5], robots=12)
    assert_at_the_optimum(summary)
    assert sum(column(summary, "area")) == summary["demand"] < 12 * 0.25
