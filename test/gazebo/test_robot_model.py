"""The models in the real Gazebo."""

import math

import numpy as np
import pytest
from gazebo_support import Gazebo, gazebo_machine, motion, velocities
from maps import room, write_map
from namespaces import until
from teams import write_scenario

from ros_dra.gazebo.export import GazeboExport

pytestmark = pytest.mark.slow

BODY = {"acceleration": 1.0, "turn_rate": 1.5, "turn_acceleration": 3.2}


def start(machine, folder, options, **keys):
    GazeboExport(str(write_scenario(folder, **keys)), options).write(str(folder))
    return Gazebo(machine, folder)


@pytest.mark.parametrize(
    ("robot", "speed", "acceleration", "turn_rate", "turn_acceleration"),
    [
        ({"body": BODY, "actual_speed": 1.0}, 1.0, 1.0, 1.5, 3.2),
        ({"body": BODY | {"acceleration": 3}, "actual_speed": 2.0}, 2.0, 3.0, 1.5, 3.2),
        ({"body": "turtlebot3_burger"}, 0.22, 2.5, 2.84, 3.2),
    ],
)
def test_a_model_reaches_its_limits_and_keeps_them(
    tmp_path, robot, speed, acceleration, turn_rate, turn_acceleration
):
    keys = {"size": (20, 20), "start": [10, 10], "robots": [{"name": "a", **robot}]}
    with gazebo_machine() as machine:
        gazebo = start(machine, tmp_path, {"lidar": "false"}, **keys)
        poses = gazebo.listen("/a/pose")
        until(lambda: len(poses()) > 10)

        def settled_at(forward, turn):
            _, forwards, _, turns = velocities(motion(poses()[-10:]))
            return np.allclose(forwards, forward, 0.02, 0.002) and np.allclose(turns, turn, 0.02)

        gazebo.drive("a", 9, 9, lambda: settled_at(speed, turn_rate))
        gazebo.drive("a", -9, -9, lambda: settled_at(-speed, -turn_rate))
        messages = poses()
    assert {"key": "frame_id", "value": ["map"]} in messages[0]["header"]["data"]
    rows = motion(messages)
    assert rows[0, 1:3] == pytest.approx((10, 10), abs=0.002)
    assert np.median(np.diff(rows[:, 0])) == pytest.approx(0.02)
    time, forwards, sideways, turns = velocities(rows)
    assert np.abs(forwards).max() == pytest.approx(speed, rel=0.02)
    assert np.abs(turns).max() == pytest.approx(turn_rate, rel=0.02)
    for values, limit in ((forwards, acceleration), (turns, turn_acceleration)):
        assert np.abs(np.diff(values) / np.diff(time)).max() == pytest.approx(limit, rel=0.05)
    assert np.abs(sideways).max() < 0.02 * speed
    tilts = [[m["pose"]["orientation"].get(axis, 0) for axis in "xy"] for m in messages]
    assert 2 * np.abs(tilts).max() < math.radians(1)


@pytest.mark.parametrize("solid", ["false", "true"])
def test_a_wall_stops_a_robot_and_another_robot_does_only_if_solid(tmp_path, solid):
    robots = [{"name": "a", "start": [1, 2]}, {"name": "b", "start": [2, 2]}]
    with gazebo_machine() as machine:
        options = {"lidar": "false", "solid": solid}
        gazebo = start(machine, tmp_path, options, size=(3, 4), robots=robots)
        poses, contacts = gazebo.listen("/a/pose"), gazebo.listen("/a/contacts")
        until(lambda: len(poses()) > 50)
        assert not contacts()
        gazebo.drive("a", 0.5, 0, contacts)
        first, rows = str(contacts()[0]), motion(poses())
    assert ("b::base_link" in first, "walls" in first) == (solid == "true", solid == "false")
    if solid == "false":
        assert rows[:, 1].max() == pytest.approx(2.95 - 0.15, abs=0.02)


def test_a_lidar_sees_the_walls_of_a_turned_map_and_other_robots_but_not_its_own(tmp_path):
    plan = write_map(tmp_path, 255 * room(120, 80), origin=[5, -3, math.pi / 2])
    robots = [{"name": "a", "start": [4, -1]}, {"name": "b", "start": [4, 0]}]
    with gazebo_machine() as machine:
        gazebo = start(machine, tmp_path, {}, map=plan.name, start=[4, -1], robots=robots)
        scan = until(gazebo.listen("/a/scan"))[0]
    ranges = np.array(scan["ranges"])
    angles = scan["angleMin"] + scan["angleStep"] * np.arange(360)
    ahead, left = np.cos(angles), np.sin(angles)
    walls = 1 / np.max([ahead / 3.95, -ahead / 1.95, left / 2.95, -left / 0.95], axis=0)
    past_the_other = np.abs(angles) > 0.2
    assert ranges[past_the_other] == pytest.approx(walls[past_the_other], rel=0.03)
    assert ranges[::90] == pytest.approx((1.95, 0.95, 0.85, 2.95), abs=0.03)
    assert "[Err]" not in gazebo.log.read_text()
