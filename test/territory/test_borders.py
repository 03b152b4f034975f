import math

import numpy as np
from maps import drawn_floor

from ros_dra.territory.bisection import equal_partition
from ros_dra.territory.borders import Borders
from ros_dra.territory.goals import AreaTarget
from ros_dra.territory.handover import Handover
from ros_dra.territory.ownership import OwnershipMap
from ros_dra.territory.voronoi import first_centres

FLOOR = drawn_floor(*["." * 30] * 4)
FIRST = OwnershipMap.from_owners(equal_partition(FLOOR, [0] * 3))
CENTRES = first_centres(FLOOR, FIRST, 3)
TARGETS = {k: AreaTarget(share, math.inf) for k, share in enumerate((1, 3, 2))}


def aimed(robot, apart):
    handover = Handover(FLOOR, robot, FIRST)
    borders = Borders(handover, robot, 0.0)
    borders.apart = borders.unheard = frozenset(apart)
    borders.aim(0.0, CENTRES, TARGETS, set())
    return borders, np.setdiff1d(handover.territory.cells(), borders.left)


def test_robots_that_are_apart_divide_the_whole_floor_with_no_packet():
    duties = [aimed(k, {0, 1, 2} - {k})[1] for k in range(3)]
    assert [len(cells) for cells in duties] == [20, 60, 40]
    assert np.array_equal(np.sort(np.concatenate(duties)), np.arange(len(FLOOR)))


def test_at_other_times_no_cell_moves_without_a_meeting():
    for robot in range(3):
        assert np.array_equal(aimed(robot, ())[1], FIRST.owned(robot))


def test_cells_that_the_other_was_not_seen_to_take_are_its_duty_again():
    borders, duty = aimed(0, {1, 2})
    assert np.array_equal(np.union1d(duty, borders.left), np.union1d(duty, FIRST.owned(0)))
    assert len(borders.left)
    borders.unheard = frozenset({2})  # news of robot 1 has come
    borders.aim(1.0, CENTRES, TARGETS, set())
    assert not len(borders.left)
