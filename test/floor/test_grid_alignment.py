import math
from itertools import chain

import numpy as np
import pytest
from maps import OFFICE, clearance, occupancy_of, write_turned
from support import usually

from ros_dra.floor.build import make_floor
from ros_dra.floor.driving_graph import make_driving_graph
from ros_dra.floor.wall_distance import WallDistance
from ros_dra.scenario.map_file import read_map


@pytest.mark.parametrize("degrees", usually(slice(2), [0, 3, 20, -33, 44]))
def test_the_grid_follows_the_walls_and_keeps_clear_of_them(tmp_path, degrees):
    path, start = write_turned(tmp_path, read_map(OFFICE), (10.5, 2.5), degrees)
    occupancy = read_map(path)
    floor = make_floor(occupancy, start, 0.5, 0.2, None)
    assert math.degrees(floor.free_space.frame.origin[2]) == pytest.approx(degrees, abs=0.15)
    assert floor.reachable_area == pytest.approx(362.3, rel=0.025)
    driven = make_driving_graph(floor, WallDistance(occupancy), 0.2).floor
    edges = (
        [(f.waypoints[a], *f.leg(a, b)) for a, row in enumerate(f.neighbours) for b in row if a < b]
        for f in (floor, driven)
    )
    assert clearance(occupancy, set(chain(*edges))) >= 0.2 - occupancy.resolution


def test_a_round_room_keeps_the_maps_own_grid():
    free = np.hypot(*(np.indices((200, 200)) - 99.5)) < 95
    floors = [make_floor(occupancy_of(free), (5, 5), 0.5, 0.2, angle) for angle in (None, 0.0)]
    assert floors[0].fingerprint == floors[1].fingerprint
