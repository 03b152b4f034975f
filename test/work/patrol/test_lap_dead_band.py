import pytest

from ros_dra.work.patrol.lap_dead_band import LapDeadBand

LAP = 100.0


def offer(band, measured, cells=100):
    return band.update(measured, cells, cells, LAP, ())


@pytest.mark.parametrize(
    ("measured", "taken"), [(1.02, False), (1.03, True), (0.96, False), (0.92, True)]
)
def test_a_lap_that_is_too_long_counts_sooner_than_one_that_is_too_short(measured, taken):
    band = LapDeadBand(0.5, 1.0)
    assert offer(band, measured) == taken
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


def test_a_lap_that_is_fairly_short_counts_while_the_laps_are_far_apart():
    assert not LapDeadBand(0.5, 1.0).update(0.95, 100, 100, LAP, [1.05 * LAP])
    assert LapDeadBand(0.5, 1.0).update(0.95, 100, 100, LAP, [1.1 * LAP])


def test_among_zones_the_band_narrows_only_once_the_territory_moves():
    band = LapDeadBand(0.5, 1.0, has_zones=True)
    assert not any(offer(band, 1.0) for _ in range(round(LAP / 0.5)))
    assert all(offer(band, each) for each in (1.2, 1.5, 1.2, 1.5))
    assert not any(offer(band, 1.2) for _ in range(round(20 * LAP / 0.5)))
    assert any(offer(band, 1.2, cells=101) for _ in range(2))
