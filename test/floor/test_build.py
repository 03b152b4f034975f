import math

import numpy as np
import pytest
from maps import OFFICE, clearance, occupancy_of, room
from scipy import ndimage
from scipy.sparse.csgraph import connected_components, dijkstra
from support import public_data, usually

from ros_dra.errors import InputError
from ros_dra.floor import decomposition
from ros_dra.floor.build import make_floor
from ros_dra.floor.free_space import room_for_disc
from ros_dra.scenario.map_file import read_map


def cluttered(seed):
    """A turned room with specks and slanting thin walls in it."""
    random = np.random.default_rng(seed)
    free = room(150, 120) & (random.random((120, 150)) > 0.001)
    for _ in range(6):
        ends = random.uniform(0, (119, 149), (2, 2))
        free[tuple(np.linspace(*ends, 400)[:200].astype(int).T)] = False
    return occupancy_of(free, random.choice([0.03, 0.05, 0.1]), (-3.3, 7.1, random.uniform(-3, 3)))


def check(occupancy, floor, radius):
    """What every floor promises."""
    legs = {
        (a, b): (floor.waypoints[a], *floor.leg(a, b))
        for a in range(len(floor))
        for b in floor.neighbours[a]
    }
    for (a, b), line in legs.items():
        assert line == legs[b, a][::-1]
        length = floor.lengths[a][floor.neighbours[a].index(b)]
        assert abs(length - sum(map(math.dist, line, line[1:]))) < 1e-5
    one_way = [line for (a, b), line in legs.items() if a < b]
    assert clearance(occupancy, one_way) >= max(radius - occupancy.resolution, 0)
    assert connected_components(floor.graph)[0] == 1
    cells = floor.cell_of_pixels()
    assert np.array_equal(cells >= 0, floor.free_space.mask)
    assert len(np.unique(cells[cells >= 0])) == len(floor)
    assert floor.covered_area == pytest.approx(floor.reachable_area)


@pytest.mark.parametrize("seed", range(12))
def test_no_edge_comes_nearer_to_a_wall_than_the_radius_less_a_pixel(seed):
    occupancy = cluttered(seed)
    radius, cell_size = (0, 0.1, 0.2, 0.33)[seed % 4], (0.37, 0.5, 1.0)[seed % 3]
    check(occupancy, make_floor(occupancy, None, cell_size, radius), radius)


def test_the_check_of_clearance_sees_a_wall():
    free = room(40, 40)
    free[:, 20] = False
    occupancy = occupancy_of(free)
    assert clearance(occupancy, [[(0.5, 1), (0.9, 1)]]) == pytest.approx(0.1)
    assert clearance(occupancy, [[(0.5, 1), (1.5, 1)]]) < 0


def test_the_office_is_sound():
    occupancy = read_map(OFFICE)
    check(occupancy, make_floor(occupancy, (10.5, 2.5), 0.5, 0.2), 0.2)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "start", "free", "reachable"),
    usually(
        slice(0, 3, 2),
        [
            ("nav2_depot/depot", (3, 8), 448.70, 385),
            ("nav2_warehouse/warehouse", (0, 0), 1280.06, 1181),
            ("nav2_tb3_sandbox/tb3_sandbox", (-2, -0.5), 19.76, 14),
            ("aws_small_warehouse/map", (0, -4), 234.25, 192),
            ("patrol_grid/grid", (7, 7), 527.96, 484),
            ("patrol_DIAG_floor1/DIAG_floor1", (30, 11.5), 817.41, 612),
            ("patrol_broughton/broughton", (50, 24.5), 7596.33, 2208),
        ],
    ),
)
def test_public_maps_are_sound_and_have_their_known_areas(name, start, free, reachable):
    occupancy = read_map(public_data(f"maps/{name}.yaml"))
    floor = make_floor(occupancy, start, 0.5, 0.2)
    assert occupancy.free_area == pytest.approx(free, abs=0.01)
    assert floor.reachable_area == pytest.approx(reachable, abs=1)
    check(occupancy, floor, 0.2)
    assert make_floor(occupancy, None, 0.5, 0.2).fingerprint == floor.fingerprint


@pytest.mark.parametrize("offset", range(10))
@pytest.mark.parametrize(("pixels", "is_open"), [(9, True), (7, False), (0, False)])
def test_a_door_is_open_if_the_robot_fits_wherever_the_grid_falls(offset, pixels, is_open):
    free = room(80, 50)
    free[:, 35 + offset] = False
    free[15 + offset : 15 + offset + pixels, 35 + offset] = True
    floor = make_floor(occupancy_of(free), (1, 1), 0.5, 0.2)
    assert (floor.points[:, 0].max() > 3) == is_open


def test_a_thin_wall_cuts_a_square_into_two_cells_with_a_long_way_between():
    free = room(80, 120)
    free[:100, 30] = False
    floor = make_floor(occupancy_of(free), (0.5, 0.5), 1.0, 0.1)
    left, right = floor.nearest((1.2, 0.5)), floor.nearest((1.8, 0.5))
    assert floor.squares[left].tolist() == floor.squares[right].tolist()
    assert dijkstra(floor.graph, indices=left)[right] > 9


def test_a_slanting_wall_of_single_pixels_stops_even_a_point():
    free = room(40, 40) & ~np.eye(40, dtype=bool)
    floor = make_floor(occupancy_of(free), (1.5, 0.5), 0.5, 0)
    assert (floor.points[:, 0] > floor.points[:, 1]).all()


def test_yaw_turns_the_cells_with_the_map():
    plain = make_floor(occupancy_of(room(60, 40)), (1, 1), 0.5, 0.2)
    turned = make_floor(occupancy_of(room(60, 40), origin=(5, 0, math.pi / 2)), (4, 1), 0.5, 0.2)
    assert turned.points == pytest.approx(plain.points[:, ::-1] * (-1, 1) + (5, 0))
    assert turned.fingerprint != plain.fingerprint


def test_the_fingerprint_depends_on_the_floor_and_not_on_the_start():
    occupancy = occupancy_of(room(60, 40))
    settings = [((1, 1), 0.5, 0.2), ((2, 1), 0.5, 0.2), ((1, 1), 0.6, 0.2), ((1, 1), 0.5, 0.3)]
    first, *others = (make_floor(occupancy, *setting).fingerprint for setting in settings)
    assert [other == first for other in others] == [True, False, False]


@pytest.mark.parametrize("seed", range(3))
def test_the_approach_from_any_reachable_spot_keeps_clear(seed):
    occupancy = cluttered(seed)
    floor = make_floor(occupancy, None, 0.5, 0.2)
    cells, lines = floor.cell_of_pixels(), []
    for row, column in np.random.default_rng(seed).choice(np.argwhere(cells >= 0), 200):
        start = tuple(occupancy.to_world((column + 0.5, row + 0.5)))
        cell, points = floor.approach(start)
        assert (cell, points[-1]) == (cells[row, column], floor.waypoints[cell])
        lines.append((start, *points))
    assert clearance(occupancy, lines) >= 0.2 - occupancy.resolution


def test_a_point_off_the_map_has_a_nearest_cell():
    floor = make_floor(occupancy_of(room(60, 40)), (1, 1), 0.5, 0.2)
    assert floor.squares[floor.nearest((100, -100))].tolist() == [5, 0]


@pytest.mark.parametrize("radius", [0, 0.5, 1, 2.5, 4, 6.67])
def test_room_for_a_disc_agrees_with_a_distance_transform(radius):
    free = cluttered(0).free
    expected = ndimage.distance_transform_edt(np.pad(free, 1))[1:-1, 1:-1] > radius
    assert np.array_equal(room_for_disc(free, radius), expected)


def test_walls_between_two_points_are_counted_once_each():
    free = room(100, 100) & ~np.eye(100, dtype=bool)
    free[:, 80:85] = False
    occupancy = occupancy_of(free, 1.0)
    ends = [(12, 30), (30.5, 10.5), (90, 10), (500, 10)]
    assert [occupancy.walls_between((10.5, 30.5), end) for end in ends] == [0, 1, 2, 3]


@pytest.mark.parametrize(
    ("cell_size", "radius", "message"),
    [
        (0.01, 0.2, "Give 0.05 to 25 m"),
        (500, 0.2, "Give 0.05 to 25 m"),
        (math.nan, 0.2, "sweep_width"),
        (0.5, -1, "robot_radius is -1"),
        (0.5, math.nan, "robot_radius"),
        (0.5, 200, "fits nowhere"),
    ],
)
def test_impossible_sizes_are_refused(cell_size, radius, message):
    with pytest.raises(InputError, match=message):
        make_floor(occupancy_of(room(60, 40)), None, cell_size, radius)


def test_too_many_cells_are_refused():
    with pytest.raises(
        InputError, match=f"over {decomposition.MAX_CELLS:,} cells.*Raise sweep_width"
    ):
        make_floor(occupancy_of(room(600, 600)), (5, 5), 0.05, 0.2)
