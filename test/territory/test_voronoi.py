import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from maps import office_floor

from ros_dra.territory.bisection import equal_partition
from ros_dra.territory.connectivity import count_strays
from ros_dra.territory.ownership import OwnershipMap
from ros_dra.territory.seating import is_valid, seated, swapped
from ros_dra.territory.voronoi import VoronoiDiagram, first_centres

FLOOR = office_floor()
SPEEDS = np.array([1, 0.3, 0.8, 0.5, 0.9, 0.4, 0.7, 0.6])


def centres_of(members, robots):
    first = OwnershipMap.from_owners(equal_partition(FLOOR, [0] * members))
    return first_centres(FLOOR, first, robots)


CENTRES = centres_of(8, 8)


def divided(shares, centres=CENTRES):
    marks = np.cumsum([0, *np.take(shares, centres.robots)]) / sum(shares) * len(FLOOR)
    diagram = VoronoiDiagram(FLOOR, centres, np.diff(marks.round()).astype(int))
    owners = diagram.owners_of(np.arange(len(FLOOR)))
    assert np.array_equal(diagram.cells_of(1), np.flatnonzero(owners == 1))
    return owners


@settings(derandomize=True, deadline=None, max_examples=25)
@given(st.lists(st.sampled_from([0, 0.02, 0.3, 0.5, 1]), min_size=8, max_size=8).filter(any))
def test_each_robot_gets_the_size_of_its_share(shares):
    wanted = np.array(shares) / sum(shares) * len(FLOOR)
    assert np.bincount(divided(shares), minlength=8) == pytest.approx(wanted, abs=1)


@pytest.mark.parametrize("absent", range(8))
def test_an_absence_moves_little_more_than_it_must(absent):
    before, after = divided(SPEEDS), divided(SPEEDS * (np.arange(8) != absent))
    assert count_strays(FLOOR, before) == 0
    assert count_strays(FLOOR, after) < 0.08 * len(FLOOR)
    assert np.sum(before != after) < 3 * np.sum(before == absent)


@pytest.mark.parametrize("seed", range(5))
def test_a_small_change_of_shares_moves_few_cells(seed):
    shares = SPEEDS * np.random.default_rng(seed).uniform(0.98, 1.02, 8)
    assert np.mean(divided(shares) != divided(SPEEDS)) < 0.03


def test_robots_that_are_listed_together_need_not_be_neighbours():
    apart = CENTRES._replace(cells=tuple(np.take(CENTRES.cells, [0, 7, 1, 6, 2, 5, 3, 4]).tolist()))
    one, other = (
        np.take(each.cells, np.argsort(each.robots))[divided([1] * 8, each)]
        for each in (CENTRES, apart)
    )
    assert np.mean(one != other) < 0.1


@pytest.mark.parametrize(("members", "robots"), [(1, 4), (3, 5), (40, 40)])
def test_spares_and_large_teams_get_their_parts(members, robots):
    owners = divided([1] * robots, centres_of(members, robots))
    assert np.ptp(np.bincount(owners, minlength=robots)) <= 1
    assert count_strays(FLOOR, owners) < 0.02 * len(FLOOR)


@given(st.lists(st.tuples(st.integers(0, 7), st.integers(0, 7)), max_size=12))
def test_after_any_swaps_each_robot_has_one_centre_and_the_latest_seating_wins(pairs):
    seating = ()
    for a, b in pairs:
        before, seating = seating, swapped(seating, a, b)
        assert is_valid(seating)
        assert seating >= before
        old, new = (seated(CENTRES, each).robots for each in (before, seating))
        assert sorted(new) == [*range(8)]
        assert seating is before or new.index(a) == old.index(b)
