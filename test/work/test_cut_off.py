import numpy as np
from maps import drawn_floor

from ros_dra.territory.handover import Handover
from ros_dra.territory.ownership import OwnershipMap
from ros_dra.tours.ages import Ages
from ros_dra.tours.ways import Ways
from ros_dra.work.cut_off import CutOff


def test_a_shut_room_counts_as_work_again_only_once_it_is_swept():
    floor = drawn_floor("......")
    ways, ages = Ways(floor, None, 1.0), Ages(6, np.arange(6))
    cut_off = CutOff(ways, Handover(floor, 0, OwnershipMap.from_owners(np.zeros(6, int))))

    def unswept():
        ages.now += 1
        cut_off.follow(ages)
        return sorted(cut_off.unswept)

    ways.block({(3, 4)}, [0])
    assert unswept() == [4, 5]
    ways.block(frozenset(), [0])  # the obstacle is forgotten
    assert (unswept(), cut_off.cells) == ([4, 5], ())
    ages.note(4)
    assert unswept() == [5]
