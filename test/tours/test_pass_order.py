from itertools import permutations, product

import numpy as np
import pytest
from teams import BODY, prepare

from ros_dra.tours.k_opt import improved
from ros_dra.tours.pass_order import path_of_passes, tour_of_passes
from ros_dra.tours.travel_costs import TravelCosts


def cost(table, tour):
    return table[tour[1::2], np.roll(tour[::2], -1)].sum()


@pytest.mark.parametrize("seed", range(8))
def test_a_small_tour_comes_near_the_best_that_there_is(seed):
    ends = np.random.default_rng(seed).random((10, 2)) @ (1, 1j)
    table = np.abs(ends - ends[:, None])
    every = (
        [
            0,
            1,
            *(
                2 * k + (side ^ flip)
                for k, flip in zip(order, flips, strict=True)
                for side in (0, 1)
            ),
        ]
        for order, flips in product(permutations(range(1, 5)), product((0, 1), repeat=4))
    )
    tour = improved(table, list(range(10)))
    assert sorted(tour) == list(range(10))
    assert all(a ^ 1 == b for a, b in zip(tour[::2], tour[1::2], strict=True))
    assert cost(table, tour) < 1.05 * min(cost(table, each) for each in every)


@pytest.fixture
def planned(tmp_path):
    prepared = prepare(tmp_path, tool={"width": 0.5}, body=BODY)
    roadmap = prepared.team.roadmap
    return roadmap, TravelCosts(roadmap.floor, prepared.scenario.robots[0].body, 0.5)


@pytest.mark.parametrize("block", [7, 1200])
def test_a_path_makes_each_pass_once_and_whole(planned, monkeypatch, block):
    monkeypatch.setattr("ros_dra.tours.pass_order._BLOCK", block)
    roadmap, costs = planned
    stations = roadmap.stations_of(range(roadmap.cells))
    path = path_of_passes(roadmap, costs, stations, 0, 0)
    assert sorted(path) == sorted(stations)
    assert len(roadmap.runs(path)) == len(roadmap.anchors)


def test_new_passes_leave_the_order_of_the_old(planned):
    roadmap, costs = planned
    old = tour_of_passes(roadmap, costs, roadmap.stations_of(range(80)))
    stations = roadmap.stations_of(range(20, roadmap.cells))
    tour = tour_of_passes(roadmap, costs, stations, old)
    assert sorted(tour) == sorted(stations)
    assert [k for k in tour if k in old] == [k for k in old if k in stations]
