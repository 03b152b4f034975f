import numpy as np
import pytest
from maps import drawn_floor, office_floor

from ros_dra.territory.bisection import Region, equal_partition
from ros_dra.territory.connectivity import count_strays
from ros_dra.territory.goals import AreaTarget, goals


@pytest.fixture(scope="module")
def office():
    return office_floor()


@pytest.mark.parametrize("robots", [1, 2, 5, 8])
def test_the_first_territories_are_equal_and_each_in_one_piece(office, robots):
    owners = equal_partition(office, [0] * robots)
    assert np.ptp(np.bincount(owners, minlength=robots)) <= 2
    assert count_strays(office, owners) == 0


@pytest.mark.parametrize("wanted", [1, 200, 917, 1500])
def test_a_cut_has_the_wanted_size_and_two_whole_parts(office, wanted):
    part = Region(office, np.arange(len(office))).cut(office.points[:, 0], wanted)
    assert part.sum() == wanted
    assert count_strays(office, part.astype(int)) == 0


def test_where_no_such_cut_exists_the_size_comes_first():
    floor = drawn_floor("##.##", "##.##", ".....", "##.##", "##.##")
    assert Region(floor, np.arange(9)).cut(floor.points[:, 0], 4).sum() == 4


def test_goals_follow_the_shares_up_to_each_robots_max_cells():
    wants = AreaTarget
    assert goals({0: wants(1, 99), 1: wants(3, 30), 2: wants(1, 99)}, 100) == {0: 35, 1: 30, 2: 35}
    assert goals({0: wants(1, 10), 1: wants(1, 30)}, 100) == {0: 25, 1: 75}
