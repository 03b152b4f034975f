"""Whole robots hand cells over, while hypothesis decides the fate of every packet."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from teams import StandingTeam, prepare

from ros_dra.territory.connectivity import count_strays

LOST, SOON = (), (0,)
fates = st.one_of(
    st.just(LOST), st.just(SOON), st.just(SOON), st.lists(st.integers(0, 30), max_size=3)
)


@pytest.fixture(scope="module")
def prepared(tmp_path_factory):
    return prepare(tmp_path_factory.mktemp("room"), size=(6, 3))


def on_duty(group):
    cells = np.concatenate([robot.state.territory.cells() for robot in group.robots])
    return np.bincount(cells, minlength=len(group.prepared.team.floor))


@pytest.mark.slow
@settings(derandomize=True, deadline=None, max_examples=40)
@given(
    st.lists(fates, min_size=7, max_size=200),
    st.sets(st.tuples(st.integers(1, 50), st.integers(0, 2))),
)
def test_every_cell_always_has_a_robot_on_duty_and_all_ends_with_one_owner(
    prepared, fate, restarts
):
    group, due, count = StandingTeam(prepared), {}, 0
    for tick in range(60):
        for index in range(3):
            if (tick, index) in restarts:
                group.robots[index] = group.boot(index, nonce=tick)
            robot = group.robots[index]
            for packet in due.pop((tick, index), []):
                robot.receive(packet)
            for _, packet in robot.step(0.0, prepared.starts[index]):
                for other in {0, 1, 2} - {index}:
                    count += 1
                    for delay in fate[count % len(fate)]:
                        due.setdefault((tick + 1 + delay, other), []).append(packet)
            assert on_duty(group).min() >= 1
            assert sum(group.held) <= sum(prepared.team.initial_shares)

    group.run(120)
    floor = prepared.team.floor
    assert (on_duty(group) == 1).all()
    assert group.cells == pytest.approx(np.array([0.5, 0.2, 0.3]) * len(floor), abs=2)
    ownership = group.robots[0].work.handover.ownership
    assert count_strays(floor, ownership.owners_of(np.arange(len(floor)))) == 0
