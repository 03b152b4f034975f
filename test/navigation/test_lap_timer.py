import pytest

from ros_dra.navigation.lap_timer import MAX_SLOWNESS, LapTimer

LAP = 100.0


def drive(timer, planned_seconds, slowness):
    for _ in range(round(2 * planned_seconds * slowness)):
        timer.add(0.5, 0.5 / slowness, LAP)
    return timer.slowness


def test_the_measure_starts_from_the_plan_and_takes_one_lap_to_follow_a_change():
    timer = LapTimer()
    assert drive(timer, LAP / 2, 2) == pytest.approx(1.5, rel=0.03)
    assert drive(timer, LAP / 2, 2) == pytest.approx(2, rel=0.03)
    assert drive(timer, 1.02 * LAP, 1) == 1


def test_the_present_pace_shows_a_change_within_a_fifth_of_a_lap():
    timer = LapTimer()
    drive(timer, 2 * LAP, 1)
    assert timer.present == 1
    assert drive(timer, LAP / 5, 2) < 1.25
    assert timer.present == pytest.approx(2, rel=0.05)


def test_a_slow_stretch_in_every_lap_gives_a_steady_measure():
    timer = LapTimer()
    seen = [drive(timer, LAP / 10, 3 if part % 10 == 0 else 1) for part in range(50)]
    assert set(seen[10:]) == {seen[10]}
    assert seen[10] == pytest.approx(1.2, rel=0.03)


def test_a_robot_that_cannot_move_keeps_a_finite_cost():
    timer = LapTimer()
    for _ in range(20_000):
        timer.add(0.5, 0.0, LAP)
    assert timer.slowness == pytest.approx(MAX_SLOWNESS, rel=0.03)
