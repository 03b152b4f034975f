from itertools import groupby

import numpy as np
import pytest
from maps import drawn_floor
from support import long_cases
from teams import prepare, simulate

from ros_dra.territory.connectivity import side_pairs
from ros_dra.territory.ownership import OwnershipMap
from ros_dra.work.patrol.rendezvous import AWAY, OVERDUE, SEARCH, WAIT, Rendezvous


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


def equal_robots(tmp_path, count, **keys):
    robots = [{"speed": 1.0}] * count
    radio = {"range": 1.0}  # two cells
    return simulate(
        prepare(tmp_path, size=(12, 8), robots=robots, radio=radio, duration=2400, **keys)
    )


@pytest.mark.slow
@pytest.mark.parametrize("count", [2, 3, *long_cases([5])])
def test_neighbours_with_equal_laps_and_a_range_of_two_cells_meet_within_the_bound(tmp_path, count):
    summary, recorder = equal_robots(tmp_path, count)
    lap = 1.1 * summary["revisit_ideal"]
    one_trip = OVERDUE + SEARCH + WAIT + AWAY
    assert longest_time_apart(recorder) <= (2 if count > 2 else 1) * one_trip * lap
    assert summary["window"] <= one_trip * lap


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
    floor, lap = drawn_floor("." * 50), 100.0
    ownership = OwnershipMap.from_owners(np.array([0] * 30 + [1] * 20))
    rendezvous = Rendezvous(floor, 0, cells * floor.cell_size, 1.0, True, True)
    rendezvous.lossy = True
    here, away = 0, []
    for now in range(400, 2000):
        if heard_of:
            rendezvous.heard_of(now, 1)
        rendezvous.choose(now, here, ownership, {0: lap, 1: lap}, {1}, {}, (), True)
        target = rendezvous.destination(now, here, ownership)
        here = 0 if target is None else target
        away.append(target is not None)
    trips = [len([*steps]) for is_away, steps in groupby(away) if is_away]
    assert [seconds >= WAIT * lap for seconds in trips[:2]] == waits
