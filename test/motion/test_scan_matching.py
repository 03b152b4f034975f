import cmath

import numpy as np
import pytest
from maps import room

from ros_dra.arrays import as_line, as_rows
from ros_dra.floor.occupancy_grid import GridFrame
from ros_dra.floor.open_floor import PixelSet
from ros_dra.motion.pose import Pose
from ros_dra.motion.scan_matching import ScanMatcher, WallFaces

ALONG = np.linspace(0.1, 2, 40)


def matched(points, error, yaw=0.0):
    """The error that is left, and the points, for a robot at 0.5,0.5 of a map with that yaw."""
    turn = cmath.rect(1, yaw)
    matcher = ScanMatcher(WallFaces(PixelSet(~room(200, 200), GridFrame(0.05, (0.0, 0.0, yaw)))))
    here = (0.5 + 0.5j + error) * turn
    pose = Pose(here.real, here.imag, 0.0)
    placed = as_line(matcher.match(pose, as_rows((points + error) * turn))) / turn
    assert matcher.corrected(pose) is matcher.corrected(pose)
    return complex(*matcher.corrected(pose).position) / turn - (0.5 + 0.5j), placed


@pytest.mark.parametrize("yaw", [0.0, 0.7])
@pytest.mark.parametrize("error", [0.1 - 0.08j, -0.12 + 0.1j])
def test_two_walls_correct_the_whole_error_though_a_crate_stands_by_them(error, yaw):
    points = np.r_[ALONG + 0.05j, 0.05 + 1j * ALONG, np.linspace(1 + 0.25j, 1.3 + 0.25j, 8)]
    left, placed = matched(points, error, yaw)
    assert abs(left) < 0.01
    assert np.abs(placed - points).max() < 0.025


def test_one_wall_corrects_only_the_distance_from_it():
    left, _ = matched(ALONG[10:] + 0.05j, 0.06 + 0.08j)
    assert (left.real, left.imag) == pytest.approx((0.06, 0), abs=0.015)


def test_with_no_wall_in_range_the_localiser_is_believed():
    assert matched(np.zeros(0, complex), 0.1j)[0] == pytest.approx(0.1j)
