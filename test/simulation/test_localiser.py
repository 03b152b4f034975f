import math
from random import Random

import numpy as np
import pytest

from ros_dra.motion.pose import Pose
from ros_dra.simulation.localiser import PoseError


def test_95_per_cent_of_poses_are_within_the_pose_error_and_it_drifts():
    error, errors = PoseError(0.08, Random(1)), []
    for _ in range(60_000):
        error.advance(0.07)
        errors.append(complex(*error.added_to(Pose(0, 0, math.pi)).position))
    assert np.percentile(np.abs(errors), 95) == pytest.approx(0.08, rel=0.04)
    assert np.median(np.abs(np.diff(errors))) < 0.01
