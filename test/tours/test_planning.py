import numpy as np
from maps import drawn_floor

from ros_dra.tours.lap_plan import LapPlan
from ros_dra.tours.planning import Plan, Request, plan_laps
from ros_dra.tours.ways import Ways


def test_a_territory_may_shrink_to_the_cell_on_which_the_robot_stands():
    floor = drawn_floor("....", "....")
    ways, ages = Ways(floor, None, 1.0), np.zeros(len(floor))
    plan = Plan(ways.costs, [], LapPlan(0.0, {}), None)
    for nodes in (range(len(floor)), [3]):
        request = Request(ways.costs, frozenset(nodes), 3)
        plan = plan_laps(ways, request, plan, ages, len(nodes) * floor.cell_size, 8.0)
        assert sorted(plan.order) == list(nodes)
