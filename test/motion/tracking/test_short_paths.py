import math

from ros_dra.motion.pose import Pose
from ros_dra.motion.route import Route
from ros_dra.motion.tracking.short_paths import ShortPaths

CORNER = (2.0, 0.0)


def turning_distance(paths, first):
    """How far before the corner the path first goes round it."""
    paths.follow(Route(first, ((0.0, 0.0), CORNER, (2.0, 2.0))))
    for step in range(100, 200):
        if paths.path(0.0, Pose(step / 100, 0.0, 0.0))[-1].y > 0.01:
            return 2 - step / 100
    return 0.0


def after_passing(*points):
    paths = ShortPaths()
    paths.follow(Route(0, ((0.0, 0.0), CORNER, (2.0, 2.0))))
    for point in (*points, (2.0, 0.6), (2.0, 0.9)):
        paths.path(0.0, Pose(*point, math.pi / 2))
    return turning_distance(paths, 10)


def test_it_turns_later_after_a_cut_and_sooner_after_an_overshoot():
    usual = turning_distance(ShortPaths(), 0)
    assert after_passing((1.92, 0.08)) < usual < after_passing((2.1, -0.05))
    assert after_passing((2.2, -0.1)) > usual
