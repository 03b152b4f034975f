import pytest
from maps import occupancy_of, room

from ros_dra.floor.build import make_floor
from ros_dra.floor.open_floor import PixelSet
from ros_dra.motion.range_scan import Scan
from ros_dra.navigation.obstacle_memory import ObstacleMemory

CRATE, ROBOT = (3.25, 2.25), (1.25, 1.25)


@pytest.mark.parametrize(
    ("company", "remembered"),
    [([], {CRATE, ROBOT}), ([(1.25, 0.75)], {CRATE}), ([(1.25, 0.75), (3.25, 1.25)], set())],
    ids=["alone", "one robot is heard", "two are"],
)
def test_a_robot_that_waits_nearby_does_not_keep_a_crate_from_being_believed(company, remembered):
    occupancy = occupancy_of(room(80, 80))
    floor = make_floor(occupancy, ROBOT, 0.5, 0.2)
    memory = ObstacleMemory(floor, PixelSet(~occupancy.free, occupancy), 0.25)
    for now in range(15):
        memory.update(now, (2.25, 2.25), Scan([CRATE, ROBOT]), 100.0, company)
    ends = {cell for edge in memory.blocked for cell in edge}
    assert {at for at in (CRATE, ROBOT) if floor.nearest(at) in ends} == remembered
