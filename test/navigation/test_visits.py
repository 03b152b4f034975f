import numpy as np
from maps import drawn_floor, drawn_walls
from teams import StandingTeam, prepare

from ros_dra.floor.occupancy_grid import GridFrame
from ros_dra.floor.open_floor import PixelSet
from ros_dra.navigation.visits import Visits

FLOOR = drawn_floor(*["." * 12] * 2)


def test_a_cell_counts_when_the_track_passes_near_it_and_not_across_a_jump():
    def visited(position):
        return [FLOOR.waypoints[cell] for cell in visits.follow(position, (), 1.0)]

    visits = Visits(FLOOR, drawn_walls("."))
    assert visited((0.0, 0.7)) == []
    assert visited((2.0, 0.7)) == [(0.5, 0.5), (1.5, 0.5)]
    assert visited((2.0, 0.8)) == visited((4.0, 0.8)) == []
    assert visited((11.5, 0.5)) == [(11.5, 0.5)]


def test_no_cell_is_visited_through_a_wall():
    wall = np.zeros((40, 40), bool)
    wall[13] = True
    visits = Visits(FLOOR, PixelSet(wall, GridFrame(0.05, (0.0, 0.0, 0.0))))
    assert visits.follow((0.5, 0.72), (), 1.0) == []
    assert visits.follow((0.5, 0.62), (), 1.0) == [FLOOR.nearest((0.5, 0.5))]


def test_a_route_that_is_planned_and_not_driven_is_no_visit(tmp_path):
    team = StandingTeam(prepare(tmp_path, robots=1))
    (robot,), swept = team.robots, set()
    robot.work.tour.swept = swept.add
    assert len(team.run(10).robots[0].route.points) > 2
    assert swept == {team.prepared.team.floor.nearest(team.prepared.starts[0])}
