from dataclasses import replace

import numpy as np
import pytest
from maps import drawn_floor

from ros_dra.tours.lap_plan import LapPlan
from ros_dra.tours.planning import MOST_LAPS, Plan, Request, plan_laps
from ros_dra.tours.ways import Ways


@pytest.mark.parametrize("is_calm", [True, False])
def test_a_tour_that_was_made_long_sets_the_robots_rate_only_while_it_will_stay(is_calm):
    floor = drawn_floor(*["." * 12] * 8)
    floor = replace(floor, priorities=np.ones(len(floor), np.int64))
    ways, ages = Ways(floor, None, 1.0), np.zeros(len(floor))

    def after(last, count):
        request = Request(ways.costs, frozenset(range(count)), 0)
        return plan_laps(ways, request, last, ages, count * floor.cell_size, 1.0 + is_calm)

    plan = after(Plan(ways.costs, [], LapPlan(0.0, {}), None), len(floor))
    scattered = np.random.default_rng(1).permutation(plan.order).tolist()
    long = after(plan._replace(order=scattered, tours={1: scattered}, is_long=True), len(floor) - 2)
    assert long.lap.seconds < plan.lap.seconds  # the repair has made it short again
    true = long.lap.seconds / ((len(floor) - 2) * floor.cell_size)
    assert true != pytest.approx(plan.stretch, rel=1e-3)
    assert long.stretch == pytest.approx(plan.stretch if is_calm else true)


@pytest.mark.parametrize("seed", range(3))
def test_among_zones_the_lap_that_is_timed_is_the_one_that_is_kept(seed):
    floor, random = drawn_floor(*["." * 14] * 8), np.random.default_rng(seed)
    floor = replace(floor, priorities=np.where((floor.squares < (5, 4)).all(axis=1), 3, 1))
    ways = Ways(floor, None, 1.0)
    plan = Plan(ways.costs, [], LapPlan(0.0, {}), None)
    for laps in (1.0, MOST_LAPS):
        request = Request(ways.costs, frozenset(range(len(floor))), 0)
        ages = random.uniform(0, 100, len(floor))
        plan = plan_laps(ways, request, plan, ages, floor.total_weight * floor.cell_size, laps)
    assert plan.is_settled
    assert np.array_equal(np.bincount(plan.order), floor.priorities)
    assert plan.lap.seconds == pytest.approx(ways.costs.lap_cost(plan.order))


@pytest.mark.parametrize("seed", range(5))
def test_a_cell_that_seems_far_older_than_the_rest_does_not_hide_their_waits(seed):
    """It is the one under a charger, on which the robot has stood."""
    floor = drawn_floor(*["." * 16] * 12)
    ways, lap = Ways(floor, None, 1.0), len(floor) * floor.cell_size
    here = int(np.random.default_rng(seed).integers(len(floor)))
    is_old = np.abs(floor.squares - floor.squares[here]).max(axis=1) <= 3

    def longest_wait(of_its_cell):
        ages = np.where(np.arange(len(floor)) == here, of_its_cell, is_old * lap)
        request = Request(ways.costs, frozenset(range(len(floor))), here)
        order = plan_laps(
            ways, request, Plan(ways.costs, [], LapPlan(0, {}), None), ages, lap, 1
        ).order
        return (is_old[order] * lap + ways.costs.timetable([here, *order])[1:]).max()

    assert longest_wait(8 * lap) < longest_wait(lap) + 0.1 * lap


@pytest.mark.parametrize(("laps_old", "is_kept"), [(0, True), (3, False)])
def test_an_order_that_is_made_while_the_floor_is_late_is_looked_at_again(laps_old, is_kept):
    floor = drawn_floor(*["." * 8] * 6)
    ways, lap = Ways(floor, None, 1.0), len(floor) * floor.cell_size
    request = Request(ways.costs, frozenset(range(len(floor))), 0)
    last = Plan(ways.costs, [], LapPlan(0.0, {}), None, is_settled=False)
    plan = plan_laps(ways, request, last, np.full(len(floor), laps_old * lap), lap, MOST_LAPS)
    assert ways.costs.lap_cost(plan.order) == pytest.approx(lap)
    assert plan.is_settled == is_kept


def test_a_territory_may_shrink_to_the_cell_on_which_the_robot_stands():
    floor = drawn_floor("....", "....")
    ways, ages = Ways(floor, None, 1.0), np.zeros(len(floor))
    plan = Plan(ways.costs, [], LapPlan(0.0, {}), None)
    for nodes in (range(len(floor)), [3]):
        request = Request(ways.costs, frozenset(nodes), 3)
        plan = plan_laps(ways, request, plan, ages, len(nodes) * floor.cell_size, 8.0)
        assert sorted(plan.order) == list(nodes)
