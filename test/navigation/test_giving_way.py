import numpy as np
import pytest
from teams import prepare

from ros_dra.motion.stall import Stall
from ros_dra.navigation.giving_way import FreeWays, GivingWay
from ros_dra.navigation.obstacles import Obstacles


def test_a_base_that_stops_short_of_its_passing_place_does_not_stand_aside_for_ever(tmp_path):
    floor, here = prepare(tmp_path).team.floor, (3.25, 1.25)
    across_the_room = Obstacles([(3.6, k / 10) for k in range(41)], 0.15)
    giving_way = GivingWay(0, 0.15, 0.5, stall := Stall())
    planned = [floor.nearest((x, 1.25)) for x in (3.25, 3.75, 4.25)]
    x, y = floor.waypoints[giving_way.detour(floor, across_the_room, here, planned).cells[-1]]
    standing = []
    for _ in range(30):
        stall.follow((x - 0.2, y), 0.5)
        giving_way.must_act((x - 0.2, y), across_the_room, [(x, y)])
        standing.append(giving_way.stands_aside)
    assert standing[0]
    assert not standing[-1]


@pytest.mark.parametrize(
    ("x", "makes_room", "acts"),
    [(2.0, False, True), (2.7, False, False), (2.7, True, True), (2.95, True, False)],
    ids=["turning", "near its end", "still in the way", "out of the way"],
)
def test_a_base_that_is_stopped_short_of_a_turn_acts_though_the_route_beyond_is_clear(
    x, makes_room, acts
):
    giving_way, ahead = GivingWay(0, 0.2, 0.5, stall := Stall()), Obstacles([(3.23, 1.0)], 0.2)
    acted, giving_way.makes_room = [], makes_room
    for _ in range(30):
        stall.follow((3.0, 1.0), 0.5)
        acted.append(giving_way.must_act((3.0, 1.0), ahead, [(x, 1.0)]))
    assert any(acted) == acts


def test_a_robot_that_is_a_hair_too_near_to_a_wall_can_still_back_off(tmp_path):
    floor = prepare(tmp_path).team.floor
    space = floor.free_space
    y = space.points(np.argwhere(space.mask)[:, ::-1])[:, 1]
    here = (3.4, float(y.min()) - 0.0005)
    assert not floor.clear(here, here)
    in_its_cell = Obstacles([(3.22, k / 20) for k in range(12)], 0.15)
    ways = FreeWays(floor, in_its_cell, here, 1.0)
    assert ways.lengths
    assert not any(in_its_cell.block((here, *ways.to(cell).approach)) for cell in ways.lengths)
