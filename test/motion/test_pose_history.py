"""Poses between stamps."""

import math

import pytest

from ros_dra.motion.pose import Pose
from ros_dra.motion.pose_history import PoseHistory


def history_of(*samples):
    history = PoseHistory(lambda pose: pose)
    for stamp, pose in samples:
        history.add(stamp, pose)
    return history


def test_a_pose_between_two_takes_the_shorter_turn():
    history = history_of((5.0, Pose(0, 0, 3.0)), (5.4, Pose(1, 2, -3.0)))
    assert history.at(5.0) == (0, 0, 3.0)
    assert history.at(5.2) == pytest.approx((0.5, 1, math.pi))


@pytest.mark.parametrize("stamp", [0.0, 4.0, 58.9, 60.1, math.nan])
def test_a_stamp_by_another_clock_has_no_pose(stamp):
    history = history_of((5.0, Pose(0, 0, 0)), (60.0, Pose(1, 0, 0)))
    assert history.at(59.5)
    assert history.at(stamp) is None


def test_nothing_is_made_of_an_unsound_pose_or_of_one_from_before_the_clock_was_set_back():
    assert history_of((5.0, None), (5.2, Pose(1, 0, 0))).at(5.1) is None
    samples = (5.0, Pose(9, 0, 0)), (5.1, Pose(9, 0, 0)), (4.9, Pose(0, 0, 0)), (5.3, Pose(1, 0, 0))
    assert history_of(*samples).at(5.1) == pytest.approx((0.5, 0, 0))
