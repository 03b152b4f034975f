import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from ros_dra.tours.ages import Ages, CellState

CELLS = 4
robots = st.integers(0, 2)
steps = st.one_of(
    st.tuples(st.just("wait"), st.floats(0.5, 1e4), st.just(0)),
    st.tuples(st.just("sweep"), robots, st.integers(0, CELLS - 1)),
    st.tuples(st.sampled_from(["send", "repeat", "restart"]), robots, robots),
)


def fresh():
    return Ages(CELLS, np.arange(CELLS))


def told(ages):
    codes = ages.codes()
    return ages.now, np.flatnonzero(codes), codes[codes > 0]


@settings(derandomize=True, max_examples=300)
@given(st.lists(steps, max_size=60))
def test_gossip_and_restarts_never_make_a_place_look_younger_to_the_leading_clock(script):
    team, now, swept_at, old = [fresh() for _ in range(3)], 0.5, np.zeros(CELLS), told(fresh())
    for what, a, b in script:
        if what == "wait":
            now += a
            for ages in team:
                ages.now += a
        elif what == "sweep":
            team[a].note(b)
            swept_at[b] = now
        elif what == "send":
            team[b].hear(*(old := told(team[a])))
        elif what == "repeat":
            team[b].hear(*old)
        else:
            team[a] = fresh()
        assert all((ages.made <= swept_at + 1e-6).all() and ages.now <= now for ages in team)


def test_two_robots_cannot_keep_a_dead_ones_floor_young():
    one, other = fresh(), fresh()
    one.now = 100.0
    one.note(2)
    for _ in range(1000):
        one.now, other.now = one.now + 1.0, other.now + 0.9
        other.hear(*told(one))
        one.hear(*told(other))
    assert one.made[2] == 100
    assert 95 < other.made[2] <= 100


def test_a_cell_is_as_old_as_its_oldest_station_and_one_with_none_is_done():
    ages = Ages(3, np.array([-1, -1, -1, 1, 1, 2]))
    ages.now = 50.0
    ages.note(3)
    ages.give_up([5], CellState.BLOCKED)
    assert ages.states.tolist() == [CellState.DONE, CellState.OPEN, CellState.BLOCKED]
    assert (ages.is_complete, ages.codes().any()) == (False, False)
    ages.now = 90.0
    ages.note(4)
    other = Ages(3, ages.belongs_to)
    other.hear(*told(ages))
    assert ages.is_complete
    assert 46 < other.made[3] == other.made[4] <= 50
