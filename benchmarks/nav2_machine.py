"""A solid base and its Nav2, for ``nav2_team.py``: ``nav2_machine.py FOLDER K CONTROLLER``.

The bases see each other through a file of poses that all map into memory. Each logs its true track.
"""

import cmath
import math
import sys
import time
from pathlib import Path

import numpy as np
from geometry_msgs.msg import PoseStamped
from rclpy.executors import SingleThreadedExecutor
from scipy import ndimage
from scipy.spatial.transform import Rotation
from sensor_msgs.msg import BatteryState
from std_msgs.msg import Bool

sys.path.append(str(Path(__file__).absolute().parents[1] / "test"))

from nav2_base import BEAMS, Base
from nav2_stack import NAVIGATION, Nav2

from ros_dra.nodes.conversions import to_pose, to_time
from ros_dra.nodes.executor import ros
from ros_dra.nodes.topics import LATEST
from ros_dra.scenario.map_file import read_map
from ros_dra.scenario.reader import read_scenario
from ros_dra.signals import StopRequest
from ros_dra.simulation.batteries import STANDBY

CONTACTS = 0.08  # metres from a dock's pose within which a base charges
# Nav2's stock parameters expect a tag that is 0.18 m beyond that pose, and turned like this.
TAG, TAG_TURN = 0.18, Rotation.from_euler("YX", [-1.57, -1.57]).inv()
CAMERA = math.radians(35)  # half of its field of view


class TeamBase(Base):
    """It starts on its dock, and has a battery and a camera that detects docks."""

    def __init__(self, folder, index):
        scenario = read_scenario(folder / "team.yaml")
        self._docks, self._spec = scenario.chargers, scenario.robots[index]
        occupancy, (start, heading) = read_map(folder / "map.yaml"), self._docks[index]
        super().__init__(occupancy, self._spec.body, start, localiser=False, heading=heading)
        self._clearance = (
            ndimage.distance_transform_edt(occupancy.free) - 0.5
        ) * occupancy.resolution
        self._index, self._poses = index, np.memmap(folder / "poses", complex, "r+")
        self._charge, self._tool_on, self._touches = scenario.events[index].value, False, 0
        self._has_left = False  # until then its charge stays as the scenario has it
        self._log = (folder / self._spec.name / "truth.csv").open("w", buffering=1)
        self._battery = self.create_publisher(BatteryState, "battery_state", 1)
        self._detections = self.create_publisher(PoseStamped, "detected_dock_pose", 1)
        self.create_subscription(Bool, f"/{self._spec.name}/tool", self._switch_tool, LATEST)
        self._reported_at = time.time()
        self.create_timer(0.1, self._report)

    def _switch_tool(self, message):
        self._tool_on = message.data

    def _others(self):
        return np.delete(self._poses, self._index)

    def _where_it_gets(self, pose):
        here, radius = complex(*pose.position), self._body.radius
        column, row = self._occupancy.to_pixels(pose.position).astype(int)
        if self._clearance[row, column] < radius or abs(self._others() - here).min() < 2 * radius:
            self._touches += 1
            return self.pose._replace(heading=pose.heading)
        self._poses[self._index] = here
        return pose

    def _ranges_to_others(self):
        beams = np.exp(1j * (self.pose.heading + BEAMS))
        centres = (self._others() - complex(*self.pose.position))[:, None] / beams
        inside = self._body.radius**2 - centres.imag**2
        hits = (inside > 0) & (centres.real > 0)
        return np.where(hits, centres.real - np.sqrt(abs(inside)), math.inf).min(axis=0)

    def _report(self):
        now, spec = time.time(), self._spec
        step, self._reported_at = now - self._reported_at, now
        docked = any(
            math.dist(self.pose.position, at) < CONTACTS
            and math.cos(self.pose.heading - way) > 0.95
            for at, way in self._docks
        )
        self._has_left |= not docked
        use = 1.0 if abs(self._forward) + abs(self._turn) > 0.01 else STANDBY
        gain = 1 / spec.recharge if docked else -use / spec.endurance
        self._charge = min(max(self._charge + gain * step * self._has_left, 0.0), 1.0)
        self._battery.publish(BatteryState(percentage=self._charge, current=2.0 * docked - 1))
        for dock in self._docks:
            self._detect(dock, now)
        believed = self.believed[-1] if self.believed else self.pose.position
        row = (
            now,
            *self.pose.position,
            *believed,
            self._tool_on,
            docked,
            self._charge,
            self._touches,
        )
        print(*map(float, row), sep=",", file=self._log)

    def _detect(self, dock, now):
        pose, odometry = self.pose, self._odometry
        way = complex(*dock.position) + cmath.rect(TAG, dock.heading) - complex(*pose.position)
        facing = cmath.phase(way / cmath.rect(1, pose.heading))
        if abs(way) < 1.3 and abs(facing) < CAMERA:
            turn = odometry.heading - pose.heading
            at = complex(*odometry.position) + way * cmath.rect(1, turn)
            tag = to_pose((at.real, at.imag), 0.0, to_time(now))
            tag.header.frame_id, q = "odom", tag.pose.orientation
            rotation = Rotation.from_euler("z", dock.heading + turn) * TAG_TURN
            q.x, q.y, q.z, q.w = rotation.as_quat().tolist()
            self._detections.publish(tag)


def main(folder, index, controller):
    with StopRequest() as stop, ros():
        base, executor = TeamBase(folder, index), SingleThreadedExecutor()
        executor.add_node(base)
        own = folder / read_scenario(folder / "team.yaml").robots[index].name
        nav2 = Nav2(base, executor, own, controller, reads_battery=True)
        try:
            nav2.start("amcl")
            nav2.spin(2)
            base.give_initial_pose()
            nav2.start(*NAVIGATION)
            (own / "ready").touch()
            while not stop:
                nav2.spin(0.5)
        finally:
            nav2.stop()


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]), sys.argv[3])
