from itertools import pairwise

import numpy as np
from maps import drawn_floor, office_floor
from scipy.sparse.csgraph import dijkstra

from ros_dra.floor.shortest_paths import nearest_of
from ros_dra.tours.travel_costs import TravelCosts


def test_paths_are_as_short_as_scipys():
    floor = office_floor()
    costs = TravelCosts(floor, None, 1.0)
    for a, b in np.random.default_rng(0).integers(len(floor), size=(30, 2)).tolist():
        expected = dijkstra(floor.graph, indices=a)[b]
        cells = costs.path(a, b)
        assert (cells[0], cells[-1]) == (a, b)
        assert all(other in floor.neighbours[one] for one, other in pairwise(cells))
        assert sum(floor.graph[leg] for leg in pairwise(cells)) == expected
        assert costs.links[a][b].cost == costs.links[b][a].cost == expected


def test_a_path_goes_round_what_it_must_avoid_or_is_empty():
    floor = drawn_floor("...", ".#.", "...")
    a, below, b, above = map(floor.nearest, [(0.5, 0.5), (1.5, 0.5), (2.5, 0.5), (1.5, 2.5)])
    path = TravelCosts(floor, None, 1.0).path
    assert path(a, b) == path(a, b, {a}) == [a, below, b]
    assert len(path(a, b, {below})) == 7
    assert path(a, b, {below, above}) == path(a, b, {b}) == []
    assert path(a, a, {a}) == [a]


def test_the_nearest_cell_is_nearest_by_road():
    floor = drawn_floor("...", ".#.", ".#.", ".#.")
    start, over_the_wall, up_the_road = map(floor.nearest, [(0.5, 0.5), (2.5, 0.5), (0.5, 3.5)])
    assert nearest_of(floor, start, {over_the_wall, up_the_road}) == up_the_road
    office, random = office_floor(), np.random.default_rng(0)
    for a, *wanted in random.integers(len(office), size=(20, 4)).tolist():
        metres = dijkstra(office.graph, indices=a)
        assert metres[nearest_of(office, a, wanted)] == metres[wanted].min()


def test_a_robot_that_left_a_long_path_rejoins_it():
    floor = office_floor()
    costs, far = TravelCosts(floor, None, 1.0), int(dijkstra(floor.graph, indices=0).argmax())
    first = costs.route(0, far)
    aside = next(cell for cell in floor.neighbours[first[5]] if cell not in first)
    again = costs.route(aside, far)
    assert (again[0], again[-20:]) == (aside, first[-20:])
    assert all(other in floor.neighbours[one] for one, other in pairwise(again))
    assert len(again) < len(first)
    assert first[-9] not in costs.route(aside, far, {first[-9]})
