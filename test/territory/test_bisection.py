import numpy as np
import pytest
from maps import drawn_floor, office_floor

from ros_dra.team.packets import MemberRecord
from ros_dra.territory.bisection import equal_partition, repartition
from ros_dra.territory.border_flows import goals, transfers
from ros_dra.territory.connectivity import count_strays, outline


@pytest.fixture(scope="module")
def office():
    return office_floor()


@pytest.mark.parametrize("robots", [1, 2, 5, 8])
def test_the_first_territories_are_equal_and_each_in_one_piece(office, robots):
    owners = equal_partition(office, [0] * robots)
    assert np.ptp(np.bincount(owners, minlength=robots)) <= 2
    assert count_strays(office, owners) == 0


@pytest.mark.parametrize("wanted", [1, 200, 917, 1500])
def test_a_new_split_has_the_wanted_size_and_two_whole_parts(office, wanted):
    owners = equal_partition(office, [0, 0])
    kept = repartition(office, np.flatnonzero(owners == 0), np.flatnonzero(owners == 1), wanted)
    assert len(kept) == wanted
    assert count_strays(office, np.isin(np.arange(len(office)), kept).astype(int)) == 0


def test_a_detached_piece_goes_to_the_robot_round_it():
    floor = drawn_floor("........")
    along = np.argsort(floor.points[:, 0])
    mine, theirs = np.sort(along[[0, 1, 2, 6]]), np.sort(along[[3, 4, 5, 7]])
    assert outline(floor, mine).strays.tolist() == [along[6]]
    assert sorted(repartition(floor, mine, theirs, 4)) == sorted(along[:4])


def test_goals_follow_the_shares_up_to_each_robots_max_cells():
    def wants(share, most):
        return MemberRecord(0, 0, 0, share=share, max_cells=most)

    assert goals({0: wants(1, 99), 1: wants(3, 30), 2: wants(1, 99)}, 100) == {0: 35, 1: 30, 2: 35}
    assert goals({0: wants(1, 10), 1: wants(1, 30)}, 100) == {0: 25, 1: 75}


def test_a_surplus_flows_through_a_robot_that_is_at_its_goal():
    row = {0: {1}, 1: {0, 2}, 2: {1}}
    even = dict.fromkeys(row, 100)
    assert transfers(row, {1: 100, 0: 110, 2: 90}, even, 0.0) == {0: -10, 2: 10}
    assert transfers(row, {1: 100, 0: 101, 2: 99}, even, 0.0) == {}


def test_borders_rest_within_the_dead_band():
    pair, even = {0: {1}, 1: {0}}, {0: 200, 1: 200}
    assert transfers(pair, {0: 204, 1: 196}, even, 0.025) == {}
    assert transfers(pair, {0: 206, 1: 194}, even, 0.025) == {1: 6}
