import math

import numpy as np
import pytest
from maps import occupancy_of, room

from ros_dra.passes.footprint import Footprint


@pytest.mark.parametrize("reach", [0.25, 0.3, 1.0])
def test_in_the_open_it_is_a_disc(reach):
    under = Footprint(occupancy_of(room(80, 80)), reach, 0.2).under(np.array([(2.01, 2.02)]))
    assert under.sum() / 400 == pytest.approx(math.pi * reach**2, rel=0.07)


@pytest.mark.parametrize("reach", [0.3, 1.0, 5.0])
def test_nothing_counts_through_a_wall_one_pixel_thick(reach):
    free = room(80, 80)
    free[:, 40] = False
    track = np.linspace((1.81, 0.5), (1.81, 3.5), 300)
    under = Footprint(occupancy_of(free), reach, 0.2).under(track)
    assert under[10:70, 39].all()
    assert not under[:, 40:].any()
