"""Whole runs of robots that have inertia, in which the measured lap times decide the floor."""

from itertools import pairwise

import numpy as np
import pytest
from maps import clearance, occupancy_of, room, write_turned
from support import FIRST, usually
from teams import BODY, TRIO, prepare, simulate

from ros_dra.allocation.account import Account
from ros_dra.scenario.prepared import prepare_scenario
from ros_dra.scenario.reader import read_scenario

SLOWS = {"at": 200, "robot": "scout", "actual_speed": 0.3}


def run(tmp_path, duration, **keys):
    radio = {"range": 6, "loss": 0.3}
    prepared = prepare(tmp_path, size=(12, 6), body=BODY, radio=radio, duration=duration, **keys)
    return simulate(prepared)


def lap_spread(summary):
    laps = [robot["lap"] for robot in summary["robots"]]
    return max(laps) / min(laps) - 1


def areas_over_time(recorder, robot):
    owners = {sample.truth.time: sample.owners for sample in recorder.samples}
    return {time: runs.lengths[runs.entries == robot].sum() for time, runs in owners.items()}


@pytest.mark.headline
@pytest.mark.slow
def test_in_the_bundled_scenario_the_laps_meet_again_after_a_robot_slows():
    prepared = prepare_scenario(read_scenario())
    summary, recorder = simulate(prepared)
    assert summary["balance_error_max"] == summary["unowned_cells_max"] == 0
    assert summary["collisions"] == 0
    assert summary["connected_fraction"] < 0.5
    assert summary["contiguous_fraction"] == summary["balance_checked"] == 1
    assert summary["revisit_worst"] <= 1.6 * summary["revisit_ideal"]
    assert lap_spread(summary) <= 0.1
    for robot in summary["robots"]:
        assert robot["share"] == pytest.approx(robot["optimal_share"], rel=0.01)
        assert robot["area"] == pytest.approx(robot["share"], rel=0.025)
    earlier = recorder.samples[2 * len(recorder.samples) // 3].owners
    before, after = (np.repeat(r.entries, r.lengths) for r in (earlier, recorder.sample().owners))
    assert np.mean(before != after) < 0.02

    rows = recorder.track_rows()
    tracks = [rows[rows[:, 1] == index, 2:].tolist() for index in range(8)]
    lines = {line for track in tracks for line in pairwise(map(tuple, track))}
    assert clearance(prepared.occupancy, lines) >= 0.2 - prepared.occupancy.resolution


@pytest.mark.long
@pytest.mark.slow
def test_a_robot_that_slows_untold_gives_up_floor_and_takes_it_back(tmp_path):
    summary, recorder = run(tmp_path, 1400, events=[SLOWS, SLOWS | {"at": 800, "actual_speed": 1}])
    cells = areas_over_time(recorder, 0)
    assert cells[798] < 0.7 * cells[198]
    assert cells[1400] == pytest.approx(cells[198], rel=0.1)
    assert lap_spread(summary) <= 0.1


@pytest.mark.slow
@pytest.mark.long
@pytest.mark.parametrize("frozen", [False, True])
def test_the_laps_meet_only_through_the_exchange_of_gradients(tmp_path, monkeypatch, frozen):
    if frozen:
        monkeypatch.setattr(Account, "spare", 0)
    # In so small a room, one meeting that holds a robot up is a tenth of its last lap.
    runs = [run(tmp_path, 800, events=[SLOWS], seed=k)[0] for k in ((1,) if frozen else (1, 2, 3))]
    assert (np.median([*map(lap_spread, runs)]) <= 0.1) != frozen
    for summary in runs:
        assert (np.ptp([robot["area"] for robot in summary["robots"]]) <= 0.25) == frozen


@pytest.mark.long
@pytest.mark.slow
def test_a_robot_that_claims_too_much_from_the_start_is_found_out(tmp_path):
    summary, _ = run(tmp_path, 700, robots=[TRIO[0] | {"actual_speed": 0.4}, *TRIO[1:]])
    scout, mule, _ = summary["robots"]
    assert scout["area"] == pytest.approx(mule["area"], rel=0.2)
    assert summary["revisit_ideal"] == pytest.approx(summary["demand"] / 0.5 / 1.4)


@pytest.mark.slow
@pytest.mark.parametrize("degrees", usually(FIRST, [20, 45]))
def test_a_map_saved_askew_costs_little_more_unless_the_grid_stays(tmp_path, degrees):
    def lap(degrees, **keys):
        path, start = write_turned(tmp_path, occupancy_of(room(200, 70)), (1.0, 1.0), degrees)
        keys |= {"map": path.name, "start": start, "robots": [{"speed": 0.8}]}
        summary, _ = simulate(prepare(tmp_path, body=BODY, duration=450, **keys))
        return summary["revisit_worst"]

    square = lap(0)
    assert lap(degrees) <= 1.1 * square < lap(degrees, grid_angle=0)
