import math

import numpy as np
import pytest

from ros_dra.motion.body import NAMED, Body
from ros_dra.motion.route import Route
from ros_dra.motion.tracking.path_tracking import PERIOD
from ros_dra.scenario.model import RobotSpec
from ros_dra.simulation.kinematics import make_base

BODY = Body(1.0, 1.5, 3.2)
LANES = Route(0, ((0, 0), (4, 0), (4, 0.5), (0, 0.5), (0, 1), (4, 1)), (0, *[0.2] * 4, 0))


def drive(body, route, seconds, speed=1.0, actual_speed=math.inf):
    """Rows of x, y and heading, one for each of the tracker's periods."""
    spec = RobotSpec("a", "a", speed, None, body=body, actual_speed=actual_speed)
    base = make_base(spec, route.points[0])
    base.follow(route)
    poses = []
    for step in range(round(seconds / PERIOD)):
        poses.append((*base.position, base.heading))
        base.drive(step * PERIOD, PERIOD)
    return np.array(poses)


def speeds_in(poses):
    return np.hypot(*np.diff(poses[:, :2], axis=0).T) / PERIOD


@pytest.mark.parametrize("body", [BODY, *NAMED.values()], ids=["limits", *NAMED])
def test_a_base_reaches_its_limits_keeps_them_and_never_slides(body):
    poses = drive(body, LANES, 75)
    speeds, headings = speeds_in(poses), np.unwrap(poses[:, 2])
    turns = np.diff(headings) / PERIOD
    assert speeds.max() == pytest.approx(min(1.0, body.top_speed))
    assert np.abs(np.diff(speeds)).max() <= 1.01 * body.acceleration * PERIOD
    assert np.abs(turns).max() <= body.turn_rate + 1e-9
    assert np.abs(np.diff(turns)).max() <= body.turn_acceleration * PERIOD + 1e-9
    steps = np.diff(poses[:, :2], axis=0) @ (1, 1j)
    assert np.abs((steps * np.exp(-0.5j * (headings[1:] + headings[:-1]))).imag).max() < 1e-6
    assert math.dist(poses[-1, :2], LANES.points[-1]) < 0.02


def test_a_straight_run_takes_as_long_as_the_laws_of_motion_say():
    poses = drive(BODY, Route(0, ((0, 0), (6, 0))), 10)
    quickest = 6 / 1.0 + 1.0 / BODY.acceleration
    assert quickest - 0.2 <= np.argmax(poses[:, 0] > 5.98) * PERIOD <= quickest + 0.5


def test_slow_wheels_keep_to_the_route():
    poses = drive(BODY, LANES, 55, actual_speed=0.3)
    assert speeds_in(poses).max() == pytest.approx(0.3)
    for corner in LANES.points:
        assert np.linalg.norm(poses[:, :2] - corner, axis=1).min() < 0.125
