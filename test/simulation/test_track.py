"""Tracks along a row of four cells of 1 m, whose waypoints are at x = 0.5 to 3.5 and y = 0.5."""

import numpy as np
import pytest
from maps import drawn_floor

from ros_dra.simulation.track import Track
from ros_dra.simulation.visits import driven_laps, longest_waits, visits

FLOOR = drawn_floor("....")
COLUMN = FLOOR.points[:, 0].astype(int)


def track(*robots):
    """Each robot's points are a time and x, and y if that is not 0.5."""
    rows = [(t, k, *(*at, 0.5)[:2]) for k, points in enumerate(robots) for t, *at in points]
    return np.array(sorted(rows, key=lambda row: row[0]), float).reshape(-1, 4)


def visited(*robots):
    """Column, robot, came and left."""
    cells, *rest = visits(FLOOR, track(*robots))
    return sorted(np.column_stack((COLUMN[cells], *rest)).round(6).tolist())


def waits(*robots):
    return longest_waits(FLOOR, track(*robots), 60, 90)[np.argsort(COLUMN)].tolist()


def circuit(laps, first=0, last=3):
    """Laps of these times, each along some cells and back by a way that misses them."""
    ends = [(first, 0.5), (last + 1, 0.5), (last + 1, 2), (first, 2)]
    starts = np.cumsum([0, *laps])
    return [
        (start + lap * k / 4, *end)
        for start, lap in zip(starts, laps, strict=False)
        for k, end in enumerate(ends)
    ]


def laps(owners, *robots):
    return driven_laps(FLOOR, visits(FLOOR, track(*robots)), np.array(owners)[COLUMN], len(robots))


def test_rows_come_in_order_of_time_without_repeats():
    kept = Track()
    kept.extend([(0, 1, 5, 5), (2, 1, 6, 5), (1, 0, 0, 0), (2, 1, 6, 5)])
    rows = kept.rows([(2, 0, 1, 0), (2, 1, 6, 5)])
    assert rows.tolist() == [[0, 1, 5, 5], [1, 0, 0, 0], [2, 0, 1, 0], [2, 1, 6, 5]]


def test_one_line_visits_each_cell_while_within_a_quarter_of_a_cell():
    assert visited([(10, 0), (18, 4)]) == [[k, 0, 10.5 + 2 * k, 11.5 + 2 * k] for k in range(4)]


@pytest.mark.parametrize(("y", "expected"), [(0.7, [[0, 0, 3.5, 6.5]]), (0.76, [])])
def test_a_line_beside_a_waypoint_visits_it_along_a_chord_or_not_at_all(y, expected):
    assert visited([(0, 0, y), (10, 1, y)]) == expected


def test_a_line_that_ends_short_of_a_waypoint_does_not_visit_it():
    assert visited([(0, 0.8), (1, 1.2)]) == []


def test_a_robot_that_stands_visits_only_the_cell_that_it_is_at():
    assert visited([(5, 1.6), (9, 1.6)], [(5, 3), (9, 3)]) == [[1, 0, 5, 9]]


def test_no_line_joins_two_robots():
    assert visited([(0, 0)], [(5, 4)]) == []


def test_a_long_track_gives_the_same_in_chunks(monkeypatch):
    whole = visited(circuit([8] * 5), circuit([9] * 4))
    monkeypatch.setattr("ros_dra.simulation.visits._CHUNK", 3)
    assert visited(circuit([8] * 5), circuit([9] * 4)) == whole
    assert len(whole) == 4 * 9


def stays(x, *spans):
    """At a waypoint for these spans of time, and well away from all others between them."""
    steps = (((a, x, 2), (a, x), (b, x), (b, x, 2)) for a, b in spans)
    return [point for four in steps for point in four]


def test_a_wait_that_reaches_into_the_span_counts_whole_and_an_earlier_one_does_not():
    first = stays(0.5, (1, 1), (55, 58), (70, 70))
    relief = stays(0.5, (85, 85))
    second = stays(1.5, (20, 20), (88, 88))
    standing = stays(2.5, (5, 89))
    assert waits(first, relief, second, standing) == pytest.approx([15, 68, 1, 90])


def test_a_short_visit_does_not_end_another_robots_long_one():
    assert waits(stays(0.5, (0, 80), (83, 90)), stays(0.5, (10, 11)))[0] == pytest.approx(3)


def test_a_first_visit_ends_a_wait_from_the_start_of_the_run():
    assert waits(stays(2.5, (70, 90))) == pytest.approx([90, 90, 70, 90])


def test_each_robot_has_its_own_last_lap():
    slow, fast = circuit([50, 30, 30], 0, 1), circuit([20, 12, 12], 2, 3)
    assert laps([0, 0, 1, 1], slow, fast) == pytest.approx([30, 12])


def test_visits_to_another_robots_cells_count_for_neither():
    everywhere, own = circuit([7] * 9), circuit([30, 30], 2, 3)
    assert laps([0, 0, 1, 1], everywhere, own) == pytest.approx([7, 30])


def test_a_cell_that_is_crossed_twice_a_lap_does_not_shorten_it():
    assert laps([0] * 4, [*circuit([40, 40]), *stays(0.5, (75, 75))]) == pytest.approx([40])


def test_a_visit_of_several_lines_is_one_visit():
    halts = [(t + 20 * lap, x) for lap in range(2) for t, x in ((0, 0), (1, 0.5), (3, 0.5), (4, 1))]
    halts[4:4] = [(8, 1, 2), (12, 0, 2)]
    assert laps([0, -1, -1, -1], halts) == pytest.approx([20])


def test_there_is_no_lap_until_most_cells_have_had_two_visits_nor_with_no_cells():
    once = circuit([40])
    assert laps([0] * 4, once, circuit([9, 9])) == [None, None]
    assert laps([0] * 4, [*once, (40, 0), (45, 2)]) == [None]
    assert laps([0] * 4, [*once, (40, 0), (47.5, 3)]) == pytest.approx([40])
