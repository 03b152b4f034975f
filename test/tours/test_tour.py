from itertools import pairwise, permutations

import numpy as np
import pytest
from maps import drawn_floor, office_floor
from scipy.sparse.csgraph import dijkstra

from ros_dra.motion.body import Body
from ros_dra.tours.tour import plan_tour
from ros_dra.tours.travel_costs import TravelCosts

BODY = Body(1.0, 1.5, 3.2)


def shortest_tour(floor, cells, previous=()):
    """For a point, time is distance."""
    return plan_tour(TravelCosts(floor, None, 1.0), cells, previous)


def tour_length(floor, tour):
    walk = TravelCosts(floor, None, 1.0).walk(tour)
    return sum(floor.graph[edge] for edge in pairwise(walk))


@pytest.fixture(scope="module")
def office():
    return office_floor()


def around(floor, point, count):
    """The cells that are nearest by road to a point."""
    far = dijkstra(floor.graph, indices=floor.nearest(point))
    return set(np.argsort(far, kind="stable")[:count].tolist())


def stretch(floor, tour):
    return tour_length(floor, tour) / (len(tour) * floor.cell_size)


@pytest.mark.parametrize("count", [0, 1, 2, 3, 4, 5, 9, 40, 150])
def test_any_cells_are_toured_once_each_whatever_the_previous_tour(office, count):
    random = np.random.default_rng(count)
    cells = random.choice(400, count, replace=False)
    for previous in ([], cells[:1].tolist(), random.integers(400, size=200).tolist()):
        assert sorted(shortest_tour(office, cells, previous)) == sorted(cells)


@pytest.mark.parametrize(("width", "height"), [(2, 9), (6, 6), (11, 8), (25, 28), (60, 45)])
def test_an_open_room_takes_hardly_more_than_a_step_for_each_cell(width, height):
    floor = drawn_floor(*["." * width] * height)
    tour = shortest_tour(floor, range(len(floor)))
    assert sorted(tour) == list(range(width * height))
    assert 1 <= stretch(floor, tour) <= 1.025


def test_dead_ends_are_driven_in_and_out_once():
    floor = drawn_floor(".#.#.#.", ".#.#.#.", ".#.#.#.", ".......")
    assert tour_length(floor, shortest_tour(floor, range(len(floor)))) == 2 * (len(floor) - 1)


@pytest.mark.parametrize("seed", range(8))
def test_a_few_cells_are_toured_about_as_well_as_by_trying_every_order(office, seed):
    cells = np.random.default_rng(seed).choice(len(office), 8, replace=False)
    far = dijkstra(office.graph, indices=cells)[:, cells]
    orders = np.array([(0, *rest, 0) for rest in permutations(range(1, 8))])
    best = far[orders[:, :-1], orders[:, 1:]].sum(axis=1).min()
    assert best <= tour_length(office, shortest_tour(office, cells)) <= 1.02 * best


def test_the_whole_office_has_a_short_tour(office):
    tour = shortest_tour(office, range(len(office)))
    assert sorted(tour) == list(range(len(office)))
    assert stretch(office, tour) < 1


def test_the_order_in_which_cells_are_given_does_not_matter(office):
    cells = sorted(around(office, (10, 3), 300))
    assert shortest_tour(office, cells) == shortest_tour(office, cells[::-1])


def test_an_unchanged_territory_keeps_its_tour_start_and_direction(office):
    cells = around(office, (10, 3), 300)
    tour = shortest_tour(office, cells)
    for previous in (tour, tour[::-1], tour[77:] + tour[:77]):
        assert shortest_tour(office, cells, previous) == previous


def test_a_cell_that_is_nearly_due_is_not_put_off_for_a_lap():
    floor = drawn_floor("." * 30, "." + "#" * 28 + ".", "." * 30)
    ring = shortest_tour(floor, range(len(floor)))
    tour = shortest_tour(floor, ring, [ring[2], ring[0], *ring[3:]])
    assert ring[0] in tour[:3]


@pytest.mark.long
@pytest.mark.slow
def test_a_drifting_territory_keeps_its_tour_short_and_its_cells_in_turn(office):
    tour = shortest_tour(office, around(office, (3, 3), 400))
    late = []
    for x in np.arange(3.5, 27, 0.5):
        cells = around(office, (x, 3), 400)
        previous = tour[50:] + tour[:50]
        tour = shortest_tour(office, cells, previous)
        before = [cell for cell in previous if cell in cells]
        after = [cell for cell in tour if cell in previous]
        assert set(tour) == cells
        assert tour[0] == before[0]
        assert stretch(office, tour) < 1.1 * stretch(office, shortest_tour(office, cells))
        late += [after.index(cell) - turn > 40 for turn, cell in enumerate(before)]
    assert np.mean(late) < 0.01


def corners(costs, tour):
    steps = np.diff(np.array(costs.lap_points(tour)) @ (1, 1j))
    return np.count_nonzero(np.abs(np.angle(steps / np.roll(steps, 1))) > 0.1)


@pytest.mark.parametrize(("width", "height"), [(20, 6), (6, 20)])
def test_a_body_sweeps_a_room_in_lanes_along_its_length(width, height):
    costs = TravelCosts(drawn_floor(*["." * width] * height), BODY, 1.0)
    tour = plan_tour(costs, range(width * height))
    assert sorted(tour) == list(range(width * height))
    assert corners(costs, tour) == 2 * 6


def test_each_robot_is_quickest_on_the_tour_priced_for_it(office):
    cells = around(office, (10, 3), 250)
    point, body = TravelCosts(office, None, 1.0), TravelCosts(office, BODY, 1.0)
    short, straight = plan_tour(point, cells), plan_tour(body, cells)
    assert point.lap_cost(short) < point.lap_cost(straight)
    assert body.lap_cost(straight) < 0.9 * body.lap_cost(short)


def test_a_new_tour_is_quicker_than_a_comb_across_the_room():
    floor = drawn_floor(*["." * 20] * 6)
    costs = TravelCosts(floor, BODY, 1.0)
    comb = sorted(
        range(120), key=lambda k: (x := floor.squares[k, 0], (-1) ** x * floor.squares[k, 1])
    )
    lanes = plan_tour(costs, comb)
    assert corners(costs, lanes) == 12
