from dataclasses import replace
from itertools import groupby

import numpy as np
import pytest
from maps import drawn_floor, drawn_map
from support import long_cases
from teams import prepare, simulate

from ros_dra.robot.robot import Robot
from ros_dra.storage.journal import MemoryJournal
from ros_dra.team.capabilities import Capabilities
from ros_dra.team.team_config import TeamConfig
from ros_dra.territory.connectivity import side_pairs
from ros_dra.territory.ownership import OwnershipMap
from ros_dra.work.intent import GoTo, Situation
from ros_dra.work.patrol.rendezvous import Rendezvous

LAPS = {0: 100.0, 1: 100.0}


def longest_time_apart(recorder):
    """Among robots whose territories touch."""
    first, second = (
        recorder.duty.owners[ends] for ends in side_pairs(recorder.prepared.team.floor)
    )
    longest = 0.0
    for pair in {(a, b) for a, b in zip(first.tolist(), second.tolist(), strict=True) if a < b}:
        met = [(start, end) for start, end, *robots in recorder.contacts() if tuple(robots) == pair]
        times = np.ravel([(0, 0), *met, (recorder.truth.time, 0)])
        longest = max(longest, (times[2::2] - times[1:-1:2]).max())
    return longest


def in_a_corridor(radio_range, lossy=False):
    """The rendezvous and the view of the first of two robots, which has the larger territory."""
    floor = drawn_floor("." * 50)
    ownership = OwnershipMap.from_owners(np.array([0] * 30 + [1] * 20))
    team = TeamConfig(
        ("a", "b"), frozenset(), (1, 1), 1.0, None, 1.0, radio_range, None, floor, ownership
    )
    robot = Robot(
        replace(team, occupancy=drawn_map("." * 50)), 0, Capabilities(1.0), MemoryJournal(), 1
    )
    robot.peers.lossy = lossy
    return robot.work.rendezvous, robot.view


def at(view, cell):
    return Situation(view.now, (0.0, 0.0), cell, 1.0, 1.0)


def equal_robots(tmp_path, count, **keys):
    robots = [{"speed": 1.0}] * count
    radio = {"range": 1.0}  # two cells
    return simulate(
        prepare(tmp_path, size=(12, 8), robots=robots, radio=radio, duration=2400, **keys)
    )


@pytest.mark.slow
@pytest.mark.parametrize("count", [3, *long_cases([2, 5])])
def test_neighbours_with_equal_laps_and_a_range_of_two_cells_meet_within_the_bound(tmp_path, count):
    summary, recorder = equal_robots(tmp_path, count)
    lap = 1.1 * summary["revisit_ideal"]
    one_trip = 5.5  # laps, as rendezvous.py promises
    assert longest_time_apart(recorder) <= (2 if count > 2 else 1) * one_trip * lap
    assert summary["window"] <= one_trip * lap


@pytest.mark.long
@pytest.mark.slow
def test_without_rendezvous_some_neighbours_never_meet(tmp_path, monkeypatch):
    monkeypatch.setattr(Rendezvous, "choose", lambda *_: None)
    _, recorder = equal_robots(tmp_path, 5)
    assert longest_time_apart(recorder) > 2300


@pytest.mark.parametrize(
    ("cells", "heard_of", "waits"),
    [(6, True, [False, True]), (6, False, [True, True]), (4, True, [True, True])],
)
def test_at_heavy_loss_a_first_trip_has_no_wait_while_news_comes_through_others(
    cells, heard_of, waits
):
    rendezvous, view = in_a_corridor(cells, lossy=True)
    here, away = 0, []
    for now in range(400, 2000):
        view.steps, view.roster.heard_at[1] = now, now * heard_of
        rendezvous.choose(here, LAPS, {1}, {}, set())
        intent = rendezvous.wants_wheel(at(view, here)) and rendezvous.steer(at(view, here))
        here = intent.cell if isinstance(intent, GoTo) else 0
        away.append(isinstance(intent, GoTo))
    trips = [len([*steps]) for is_away, steps in groupby(away) if is_away]
    assert [seconds >= 1.5 * LAPS[0] for seconds in trips[:2]] == waits


@pytest.mark.parametrize("had_the_wheel", [True, False])
def test_a_trip_that_a_charge_comes_before_does_not_fail_without_a_search(had_the_wheel):
    rendezvous, view = in_a_corridor(6)
    view.steps = 400
    rendezvous.choose(0, LAPS, {1}, {}, set())
    if had_the_wheel:
        rendezvous.steer(at(view, 0))
        rendezvous.interrupted()
    view.steps = 3000
    rendezvous.choose(0, LAPS, {1}, {}, set())
    assert rendezvous.steer(at(view, 0)).cell >= 30
    assert not rendezvous.missed_at
