from teams import prepare

from ros_dra.patrol.giving_way import GivingWay
from ros_dra.patrol.obstacles import Obstacles


def test_a_base_that_stops_short_of_its_passing_place_does_not_stand_aside_for_ever(tmp_path):
    floor, here = prepare(tmp_path).team.floor, (3.25, 1.25)
    across_the_room = Obstacles([(3.6, k / 10) for k in range(41)], 0.15)
    giving_way = GivingWay(0, 0.15, 0.5)
    planned = [floor.nearest((x, 1.25)) for x in (3.25, 3.75, 4.25)]
    x, y = floor.waypoints[giving_way.detour(floor, across_the_room, here, planned).cells[-1]]
    standing = []
    for _ in range(30):
        giving_way.must_act((x - 0.2, y), across_the_room, [(x, y)])
        standing.append(giving_way.stands_aside)
    assert standing[0]
    assert not standing[-1]
