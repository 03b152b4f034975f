"""A real robot process on a base that docks as create3_sim's ``docking_behavior.cpp`` says."""

import json
import math

import pytest
from maps import room, write_map
from ros_support import ROS_DRA, ros_bench, running

pytest.importorskip("irobot_create_msgs", reason="irobot_create_msgs is not installed")

from irobot_create_msgs.action import Dock, Undock
from irobot_create_msgs.msg import DockStatus
from rclpy.action import ActionServer, GoalResponse
from rclpy.qos import qos_profile_sensor_data
from simulated_base import SimulatedBase

pytestmark = pytest.mark.slow

BACKS_OFF = 0.4  # metres
IN_VIEW = math.radians(20)


class Create3(SimulatedBase):
    """It starts on its dock, where its lidar is off. It cannot drive there."""

    def __init__(self, node, x, y, heading):
        super().__init__(node, x, y)
        self._dock, self.heading, self.localised = (x, y, heading), heading, False
        self.events = []
        status = node.create_publisher(DockStatus, "dock_status", qos_profile_sensor_data)
        node.create_timer(1.0, lambda: status.publish(DockStatus(is_docked=not self.localised)))
        ActionServer(node, Dock, "dock", self._get_on, goal_callback=self._consider_docking)
        ActionServer(node, Undock, "undock", self._get_off, goal_callback=self._consider_undocking)

    def _obey(self, message):
        if self.localised:
            super()._obey(message)

    def _consider_docking(self, _):
        x, y, heading = self._dock
        bearing = math.atan2(y - self.y, x - self.x)
        sees_it = math.dist((x, y), (self.x, self.y)) < 1 and all(
            abs(math.remainder(bearing - each, math.tau)) < IN_VIEW
            for each in (heading, self.heading)
        )
        return self._answer(self.localised and sees_it)

    def _consider_undocking(self, _):
        return self._answer(not self.localised)

    def _answer(self, accepts):
        self.events += ["refused"] * (not accepts)
        return GoalResponse.ACCEPT if accepts else GoalResponse.REJECT

    def _get_on(self, goal):
        (self.x, self.y, self.heading), self.localised = self._dock, False
        self.events.append("docked")
        goal.succeed()
        return Dock.Result(is_docked=True)

    def _get_off(self, goal):
        self.x -= BACKS_OFF * math.cos(self.heading)
        self.y -= BACKS_OFF * math.sin(self.heading)
        self.heading, self.localised = self.heading + math.pi, True
        self.events.append("undocked")
        goal.succeed()
        return Undock.Result(is_docked=False)


@pytest.mark.parametrize(("x", "y", "heading"), [(0.3, 1.0, math.pi), (1.4, 0.3, -math.pi / 2)])
def test_it_leaves_its_dock_with_no_pose_does_its_job_and_comes_back_facing_it(
    tmp_path, x, y, heading
):
    before = [x - 0.5 * math.cos(heading), y - 0.5 * math.sin(heading)]
    scenario = {"map": write_map(tmp_path, 255 * room(50, 40)).name, "start": before}
    scenario |= {"robots": [{"name": "ash", "speed": 0.3}], "body": "turtlebot4", "job": "once"}
    (tmp_path / "team.yaml").write_text(json.dumps(scenario | {"chargers": [[*before, heading]]}))
    words = tmp_path / "team.yaml", "--name=ash", f"--journal={tmp_path}", "--pose=odom"
    with ros_bench() as bench, running(*ROS_DRA, "robot", *words, "--drive=cmd_vel") as robot:
        base = Create3(bench.probe, x, y, heading)
        bench.until(lambda: robot.poll() is not None, 180)
        assert robot.returncode == 0, robot.stdout.read()
    assert base.events == ["undocked", "docked"]
    assert base.travelled > 5
