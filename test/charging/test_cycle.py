import math

import pytest
from teams import prepare

from ros_dra.charging.cycle import ChargingCycle, Condition
from ros_dra.charging.schedule import NO_CHARGER, ChargePlan, Phase
from ros_dra.motion.pose import bearing


@pytest.fixture
def chargers(tmp_path):
    return prepare(tmp_path, chargers=[[7, 3]]).team.chargers


def at(level):
    return Condition(level, 0.5, 100.0, 0, False, False, (), False)


def test_a_robot_that_dies_in_the_queue_holds_it_up_for_minutes_only(chargers):
    (charger,) = chargers.at
    first, second = ChargingCycle(0, chargers, 0.5), ChargingCycle(1, chargers, 0.5)
    busy = {2: ChargePlan(Phase.CHARGING, charger, 50.0, 6000.0, 2000.0)}
    first.step(0.0, at(0.1), busy)
    second.step(0.0, at(0.2), busy)
    second.step(60.0, at(0.2), {0: first.plan})
    assert (first.plan.phase, second.plan.phase) == (Phase.WAITING, Phase.WAITING)
    second.step(400.0, at(0.2), {0: first.plan})
    assert (second.plan.phase, second.destination) == (Phase.DRIVING, charger)


@pytest.mark.parametrize("stranded", [at(0.0), at(0.2)._replace(cell=None)], ids=["flat", "lost"])
def test_a_robot_that_cannot_drive_gives_up_its_claim(chargers, stranded):
    cycle = ChargingCycle(0, chargers, 0.5)
    cycle.step(0.0, at(0.2), {})
    assert cycle.plan.charger in chargers.at
    cycle.step(0.5, stranded, {})
    assert cycle.plan[:2] == (Phase.DRIVING, NO_CHARGER)


@pytest.mark.parametrize(("stand_off", "end"), [(0.0, (4.0, 3.0)), (0.7, (4.0, 2.3))])
def test_a_base_that_docks_by_itself_stops_before_its_dock_and_faces_it(tmp_path, stand_off, end):
    chargers = prepare(tmp_path, chargers=[[4, 3, math.pi / 2]]).team.chargers
    cycle = ChargingCycle(0, chargers, 0.5)
    cycle.stand_off = stand_off
    cycle.step(0.0, at(0.2), {})
    assert cycle.lead_in[-1] == pytest.approx(end)
    assert bearing(*cycle.lead_in[-2:]) == pytest.approx(math.pi / 2)
    cycle.step(0.5, at(0.2)._replace(cell=cycle.destination, arrived=True, at_rest=True), {})
    assert cycle.docked_at.position == (4, 3)


def test_a_robot_that_gets_a_full_battery_in_the_queue_goes_back_to_work(chargers):
    (charger,) = chargers.at
    cycle = ChargingCycle(0, chargers, 0.5)
    busy = {2: ChargePlan(Phase.CHARGING, charger, 50.0, 6000.0, 2000.0)}
    cycle.step(0.0, at(0.2), busy)
    cycle.step(0.5, at(0.5), busy)
    assert cycle.plan.phase == Phase.WAITING
    cycle.step(1.0, at(0.97), busy)
    assert (cycle.plan.phase, cycle.destination) == (Phase.WORKING, None)


def test_for_one_robot_that_waits_only_the_fullest_leaves_its_charger(tmp_path):
    chargers = prepare(tmp_path, chargers=[[7, 3], [7, 1], [5, 3]]).team.chargers
    cycles, levels = [ChargingCycle(k, chargers, 0.5) for k in range(3)], (0.7, 0.8, 0.65)
    for cycle, cell, level in zip(cycles, chargers.at, levels, strict=True):
        for step in range(200):
            docked = {"cell": cell, "arrived": True, "at_rest": True}
            cycle.step(step / 2, at(0.2 + (level - 0.2) * step / 199)._replace(**docked), {})
        cycle.plan = cycle.plan._replace(due=2400 * (1 - level))
    plans = {k: cycle.plan for k, cycle in enumerate(cycles)}
    assert {plan.phase for plan in plans.values()} == {Phase.CHARGING}
    plans[3] = ChargePlan(Phase.WAITING, NO_CHARGER, 400.0, 6000.0, 2000.0)
    for k, cycle in enumerate(cycles):
        cycle.step(
            100.0, at(levels[k]), {other: plan for other, plan in plans.items() if other != k}
        )
    assert [cycle.plan.phase == Phase.WORKING for cycle in cycles] == [False, True, False]


@pytest.mark.parametrize("called_away", [False, True])
def test_others_cover_for_a_robot_until_it_is_back_on_its_floor(chargers, called_away):
    (charger,) = chargers.at
    cycle, now, way = ChargingCycle(0, chargers, 0.5), 0.0, 0.8 * chargers.metres(0, charger) / 0.5
    docked = at(0.2)._replace(cell=charger, arrived=True, at_rest=True, centre=0)
    while not cycle.plan.is_coming_back:
        told, now = cycle.plan, now + 0.5
        cycle.step(now, docked._replace(level=0.2 + now / 250), {})
    assert cycle.plan.due == told.due == pytest.approx(now + way, abs=30)
    assert cycle.plan.is_away(now)
    assert (cycle.plan.true_phase, cycle.plan.charger) == (Phase.WORKING, NO_CHARGER)
    assert (cycle.docked_at, cycle.destination) == (None, 0)
    now = now + 0.5 if called_away else told.due
    cycle.step(now, at(0.99)._replace(centre=None if called_away else 0), {})
    assert (cycle.plan.phase, cycle.destination) == (Phase.WORKING, None)
