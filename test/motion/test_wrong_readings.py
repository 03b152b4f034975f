"""What real sensors get wrong."""

import math

import numpy as np
import pytest

from ros_dra.motion.jump_filter import JumpFilter
from ros_dra.motion.own_body import without_own_body
from ros_dra.motion.pose import Pose
from ros_dra.motion.tracking.speeding import Speeding

ANGLES = np.radians(np.arange(-180.0, 180))
POSTS = np.abs(np.arange(360) % 90 - 45) <= 3
HERE, FAR = (1.0, 1.0), (5.0, 1.0)


@pytest.mark.parametrize("post", [0.19, 0.21, 0.05, -math.inf])
def test_a_robots_own_posts_are_no_obstacles_but_a_leg_beside_its_body_is(post):
    ranges = np.where(POSTS, post + np.random.default_rng(1).normal(0, 0.012, 360), 2.0)
    ranges[175:185] = 0.24
    seen = without_own_body(ranges, Pose(0.0, 0.0, 0.0), ANGLES, 0.22, 0.12)
    assert np.isnan(seen[POSTS]).all()
    assert (seen[~POSTS] == ranges[~POSTS]).all()


def test_the_body_is_round_the_base_and_not_round_the_scanner():
    seen = without_own_body(np.full(360, 0.3), Pose(0.2, 0.0, 0.0), ANGLES, 0.22, 0.1)
    assert np.isnan(seen[0])
    assert seen[180] == 0.3


def test_something_wide_that_is_too_near_to_measure_touches_the_body():
    ranges = np.where(np.abs(ANGLES) < 0.4, -math.inf, 2.0)
    assert without_own_body(ranges, Pose(0.0, 0.0, 0.0), ANGLES, 0.22, 0.12)[180] == 0.22


@pytest.mark.parametrize(
    ("positions", "believed"),
    [
        ([HERE, FAR, HERE], [HERE, HERE, HERE]),
        ([HERE, None, HERE], [HERE, HERE, HERE]),
        ([HERE, FAR, FAR], [HERE, HERE, FAR]),
        ([HERE, None, None, FAR], [HERE, HERE, None, FAR]),
    ],
)
def test_a_jump_or_a_lost_pose_is_believed_at_the_second_reading(positions, believed):
    jumps = JumpFilter()
    assert [jumps.follow(at, at and Pose(*at, 0.0), 0.2) for at in positions] == believed


def test_one_reading_is_not_two_for_lasting_two_steps():
    jumps, wrong = JumpFilter(), Pose(*FAR, 0.0)
    jumps.follow(HERE, Pose(*HERE, 0.0), 0.2)
    assert [jumps.follow(FAR, wrong, 0.2) for _ in range(5)] == [HERE] * 4 + [FAR]


@pytest.mark.parametrize(("speed", "jump", "seen"), [(0.25, 0.3, False), (0.5, 0.0, True)])
def test_speeding_is_seen_and_a_localisers_correction_is_not(speed, jump, seen):
    speeding, times = Speeding(), np.arange(0, 5, 0.05)
    found = [speeding.is_seen(t, (speed * t + jump * (t > 2), 0.0), 0.25) for t in times]
    assert any(found) == seen
