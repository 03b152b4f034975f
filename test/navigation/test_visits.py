from maps import drawn_floor
from teams import StandingTeam, prepare

from ros_dra.navigation.visits import Visits

FLOOR = drawn_floor(*["." * 12] * 2)


def test_a_cell_counts_when_the_track_passes_near_it_and_not_across_a_jump():
    def visited(position):
        return [FLOOR.waypoints[cell] for cell in visits.follow(position, (), 1.0)]

    visits = Visits(FLOOR)
    assert visited((0.0, 0.7)) == []
    assert visited((2.0, 0.7)) == [(0.5, 0.5), (1.5, 0.5)]
    assert visited((2.0, 0.8)) == visited((4.0, 0.8)) == []
    assert visited((11.5, 0.5)) == [(11.5, 0.5)]


def test_a_route_that_is_planned_and_not_driven_is_no_visit(tmp_path):
    team = StandingTeam(prepare(tmp_path, robots=1))
    (robot,), swept = team.robots, set()
    robot.work.tour.swept = lambda now, cell: swept.add(cell)
    assert len(team.run(10).robots[0].route.points) > 2
    assert swept == {team.prepared.team.floor.nearest(team.prepared.starts[0])}
