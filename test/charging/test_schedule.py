import math
from random import Random

import pytest

from ros_dra.charging.battery_rate import BatteryRate
from ros_dra.charging.schedule import NO_CHARGER, ChargePlan, Phase, is_turn_of


def working(due):
    return ChargePlan(Phase.WORKING, NO_CHARGER, due, 6000, 2000)


def first_turn(robot, plans, chargers):
    return next((t for t in range(0, 7000, 50) if is_turn_of(robot, t, plans, chargers)), None)


def test_a_robot_alone_works_until_its_deadline():
    assert first_turn(0, {0: working(6000)}, 1) == 6000


def test_of_robots_with_one_deadline_the_first_goes_early_enough_for_the_rest():
    plans = dict.fromkeys(range(3), working(6000))
    # The last goes at 6000. The second is away for 2000 x 4500 / 6000, so it goes at 4500.
    assert first_turn(0, plans, 1) == pytest.approx(4500 * 0.75, abs=50)
    assert first_turn(1, plans, 1) == 6000  # it waits for the first to go


def test_a_robot_waits_for_one_that_is_away_but_not_for_one_that_is_overdue():
    away = ChargePlan(Phase.CHARGING, 7, 6500, 6000, 2000)
    assert first_turn(0, {0: working(6000), 1: away}, 1) == 6500


def test_endurance_is_learnt_from_noisy_whole_per_cents_and_not_from_a_new_battery():
    rate, random, last = BatteryRate(), Random(1), 1.0
    assert rate.seconds_for_all == math.inf
    for second in range(1, 3000):
        level = round(1 - second / 5000 + 0.3 * (second > 1500) + random.gauss(0, 0.003), 2)
        rate.add(last - level, 1.0)
        last = level
    assert rate.seconds_for_all == pytest.approx(5000, rel=0.06)
