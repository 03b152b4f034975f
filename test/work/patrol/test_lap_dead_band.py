import pytest

from ros_dra.work.patrol.lap_dead_band import LapDeadBand

LAP = 100.0


def offer(band, measured, cells=100, team_laps=(LAP,)):
    return band.update(measured, cells, cells, LAP, team_laps)


@pytest.mark.parametrize(
    ("measured", "other_lap", "taken"),
    [
        *((1.02, 2 * LAP, False), (1.03, LAP, True)),
        *((0.95, LAP, False), (0.95, 1.1 * LAP, True), (0.92, LAP, True)),
    ],
)
def test_a_lap_that_is_a_little_short_counts_only_while_the_teams_laps_are_apart(
    measured, other_lap, taken
):
    band = LapDeadBand(0.5, 1.0)
    assert offer(band, measured, team_laps=(other_lap,)) == taken
    assert band.stretch == (measured if taken else 1)


def test_a_trend_is_followed_all_the_way():
    band = LapDeadBand(0.5, 1.0)
    assert all(offer(band, 1.08**step, cells=12) for step in range(1, 30))


def test_an_oscillation_dies_out_and_is_forgotten_after_some_quiet_laps():
    band = LapDeadBand(0.5, 1.0)
    taken = [offer(band, (1.2, 1.5)[step % 2], cells=12) for step in range(40)]
    assert taken[0]
    assert taken[1]
    assert not any(taken[20:])
    assert any(offer(band, 1.35, cells=12) for _ in range(round(10 * LAP / 0.5)))


@pytest.mark.parametrize(("has_zones", "taken"), [(False, True), (True, False)])
def test_with_zones_the_band_stays_as_wide_as_reversals_have_made_it(has_zones, taken):
    band = LapDeadBand(0.5, 1.0, has_zones)
    assert all(offer(band, (1.5, 1.2)[step % 2], cells=300) for step in range(6))
    assert any(offer(band, 1.27, cells=300) for _ in range(round(50 * LAP / 0.5))) == taken


@pytest.mark.parametrize(("has_zones", "taken"), [(False, True), (True, False)])
def test_with_zones_a_team_that_has_come_to_rest_ignores_a_small_delay(has_zones, taken):
    band = LapDeadBand(0.5, 1.0, has_zones)
    assert not any(offer(band, 1.0) for _ in range(4 * int(LAP)))
    assert offer(band, 1.06) == taken
    assert offer(band, 1.2)
