import numpy as np
import pytest
from maps import drawn_floor

from ros_dra.motion.body import Body
from ros_dra.tours.stretches import in_due_order
from ros_dra.tours.tour import plan_tour
from ros_dra.tours.travel_costs import TravelCosts

FLOOR = drawn_floor(*["." * 20] * 10)
COSTS = TravelCosts(FLOOR, Body(1.0, 1.5, 3.2), 0.5)
TOUR = plan_tour(COSTS, range(len(FLOOR)))
TIMES = np.array(COSTS.timetable([*TOUR, TOUR[0]]))
LAP = TIMES[-1]


def ages_after_a_lap():
    ages = np.zeros(len(FLOOR))
    ages[TOUR] = LAP - TIMES[:-1]
    return ages


def longest_wait(order, ages):
    return (ages[order] + COSTS.timetable([TOUR[-1], *order])[1:]).max()


def test_a_robot_that_is_on_time_keeps_to_its_short_tour():
    order = in_due_order(COSTS, {1: TOUR}, ages_after_a_lap(), TOUR[-1], TOUR, 1.0)
    assert COSTS.lap_cost(order) == pytest.approx(COSTS.lap_cost(TOUR))
    assert longest_wait(order, ages_after_a_lap()) < 1.1 * LAP


def test_old_floor_comes_first_wherever_it_lies_in_the_tour():
    ages = ages_after_a_lap()
    ages[TOUR[70:85] + TOUR[150:165]] = 2 * LAP
    order = in_due_order(COSTS, {1: TOUR}, ages, TOUR[-1], TOUR, 1.0)
    assert sorted(order) == sorted(TOUR)
    assert longest_wait(order, ages) < 2.3 * LAP < longest_wait(TOUR, ages) - 0.4 * LAP


@pytest.mark.parametrize("priority", [2, 3, 5])
def test_a_zone_comes_round_at_even_intervals(priority):
    in_zone = (FLOOR.squares < FLOOR.squares.min(axis=0) + 4).all(axis=1)
    tours = {
        p: plan_tour(COSTS, np.flatnonzero(m)) for p, m in ((1, ~in_zone), (priority, in_zone))
    }
    order = in_due_order(COSTS, tours, np.zeros(len(FLOOR)), 0, [], 8.0)
    assert np.array_equal(np.bincount(order), np.where(in_zone, priority, 1))
    *times, lap = COSTS.timetable([*order, order[0]])
    for cell in np.flatnonzero(in_zone):
        visits = np.array(times)[np.array(order) == cell]
        assert np.diff([*visits, visits[0] + lap]).max() < 1.25 * lap / priority
