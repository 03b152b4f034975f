import math
from random import Random

import pytest

from ros_dra.charging.battery_rate import BatteryRate
from ros_dra.charging.schedule import NO_CHARGER, ChargePlan, Phase, departure, groups


def working(due):
    return ChargePlan(Phase.WORKING, NO_CHARGER, due, 6000, 2000)


def first_turn(robot, plans, chargers):
    return next(
        (t for t in range(0, 7000, 50) if departure(robot, t, plans, {}, chargers, 0) <= t), None
    )


def test_a_robot_alone_works_until_its_deadline():
    assert first_turn(0, {0: working(6000)}, 1) == 6000


def test_of_robots_with_one_deadline_the_first_goes_early_enough_for_the_rest():
    plans = dict.fromkeys(range(3), working(6000))
    # The last goes at 6000. The second is away for 2000 x 4350 / 6000, and 200 are spare.
    assert first_turn(0, plans, 1) == pytest.approx((4350 - 200) * 0.75, abs=50)
    assert first_turn(1, plans, 1) == 6000  # it waits for the first to go


def test_a_robot_waits_for_one_that_is_away_but_not_for_one_that_is_overdue():
    away = ChargePlan(Phase.CHARGING, 7, 6500, 6000, 2000)
    assert first_turn(0, {0: working(6000), 1: away}, 1) == 6500


def test_the_fast_robots_take_turns_with_each_other():
    plans = dict.fromkeys(range(6), working(6000)._replace(absence=2400))
    speeds = dict(enumerate((1, 0.3, 0.8, 0.5, 0.9, 0.4)))
    assert [sorted(group) for group in groups(plans, speeds, 3)] == [[0, 2, 4], [1, 3, 5], []]
    plans[0] = ChargePlan(Phase.CHARGING, 7, 5000, 6000, 2400)
    slow, fast = (departure(k, 1000, plans, speeds, 3, 0) for k in (1, 2))
    assert slow < 3000 < fast == 5000


def test_a_robot_goes_a_little_early_to_go_just_as_another_is_back():
    plans = {0: working(6000), 1: ChargePlan(Phase.CHARGING, 7, 5500, 6000, 2000)}
    assert [departure(0, 0, plans, {}, 1, leeway) for leeway in (400, 600)] == [6000, 5500]


def test_all_who_know_a_plan_begin_and_end_their_cover_at_its_times():
    leaving = ChargePlan(Phase.HANDING_OVER, NO_CHARGER, 3000, 6000, 2000)
    charging = leaving._replace(phase=Phase.CHARGING)
    assert [leaving.is_away(t) for t in (999, 1000)] == [False, True]
    assert [charging.is_away(t) for t in (2999, 3000)] == [True, False]


def test_endurance_is_learnt_from_noisy_whole_per_cents_and_not_from_a_new_battery():
    rate, random, last = BatteryRate(), Random(1), 1.0
    assert rate.seconds_for_all == math.inf
    for second in range(1, 3000):
        level = round(1 - second / 5000 + 0.3 * (second > 1500) + random.gauss(0, 0.003), 2)
        rate.add(last - level, 1.0)
        last = level
    assert rate.seconds_for_all == pytest.approx(5000, rel=0.06)
