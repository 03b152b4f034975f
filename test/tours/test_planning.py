from dataclasses import replace

import numpy as np
from maps import drawn_floor

from ros_dra.tours.lap_plan import LapPlan
from ros_dra.tours.planning import Plan, Request, plan_laps
from ros_dra.tours.ways import Ways


def test_a_tour_that_was_made_long_for_a_late_start_says_nothing_of_the_robots_rate():
    floor = drawn_floor(*["." * 12] * 8)
    floor = replace(floor, priorities=np.ones(len(floor), np.int64))
    ways, ages = Ways(floor, None, 1.0), np.zeros(len(floor))

    def after(last, count):
        request = Request(ways.costs, frozenset(range(count)), 0)
        return plan_laps(ways, request, last, ages, count * floor.cell_size, 1.0)

    plan = after(Plan(ways.costs, [], LapPlan(0.0, {}), None), len(floor))
    scattered = np.random.default_rng(1).permutation(plan.order).tolist()
    long = after(plan._replace(order=scattered, tours={1: scattered}, is_long=True), len(floor) - 2)
    assert long.lap.seconds < plan.lap.seconds  # the repair has made it short again
    assert long.stretch == plan.stretch


def test_a_territory_may_shrink_to_the_cell_on_which_the_robot_stands():
    floor = drawn_floor("....", "....")
    ways, ages = Ways(floor, None, 1.0), np.zeros(len(floor))
    plan = Plan(ways.costs, [], LapPlan(0.0, {}), None)
    for nodes in (range(len(floor)), [3]):
        request = Request(ways.costs, frozenset(nodes), 3)
        plan = plan_laps(ways, request, plan, ages, len(nodes) * floor.cell_size, 8.0)
        assert sorted(plan.order) == list(nodes)
