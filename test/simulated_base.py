"""A base with two wheels, as a ROS process: ``simulated_base.py NAME X Y FOLDER``.

Like a real one it has no namespace, unless ``BASE_NAMESPACE`` names one. It drives on its
last command, reads its charge from ``FOLDER/NAME.charge``, and logs its robot's ``state`` in
``FOLDER/NAME.states``. It makes ``FOLDER/NAME.moved`` once it has, and logs its true track in
``FOLDER/NAME.track``.
"""

import json
import math
import os
import sys
import time
from contextlib import suppress
from pathlib import Path

from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from rclpy.node import Node
from sensor_msgs.msg import BatteryState
from std_msgs.msg import String

from ros_dra.nodes.conversions import to_pose
from ros_dra.nodes.executor import ros, spin
from ros_dra.signals import StopRequest


class SimulatedBase:
    """Publishes ``odom`` in the map's frame, and takes ``cmd_vel``."""

    def __init__(self, node, x, y, kind=Twist, rate=10):
        self.x, self.y, self.heading = x, y, 0.0
        self.commands = []
        self.travelled = 0.0
        self.localised = True
        self._node = node
        self._twist = Twist()
        self._moved_at = time.monotonic()
        self._odometry = node.create_publisher(Odometry, "odom", 1)
        node.create_subscription(kind, "cmd_vel", self._obey, 10)
        node.create_timer(1 / rate, self._report)

    def _obey(self, message):
        self._move()
        self._twist = getattr(message, "twist", message)
        self.commands.append((self._twist.linear.x, self._twist.angular.z))

    def _move(self):
        before, self._moved_at = self._moved_at, time.monotonic()
        step = self._twist.linear.x * (self._moved_at - before)
        self.heading += self._twist.angular.z * (self._moved_at - before)
        self.x += step * math.cos(self.heading)
        self.y += step * math.sin(self.heading)
        self.travelled += abs(step)

    def _report(self):
        self._move()
        if self.localised:
            pose = to_pose((self.x, self.y), self.heading, self._node.get_clock().now().to_msg())
            message = Odometry(header=pose.header)
            message.pose.pose = pose.pose
            self._odometry.publish(message)


def main(name, x, y, folder):
    with StopRequest() as stop, ros(), open(Path(folder, f"{name}.states"), "a") as log:
        node = Node("base", namespace=os.environ.get("BASE_NAMESPACE"))
        base = SimulatedBase(node, float(x), float(y))
        battery = node.create_publisher(BatteryState, "battery_state", 1)

        tool_on = 0

        def report_charge():
            if base.travelled > 0.3:
                Path(folder, f"{name}.moved").touch()
            with suppress(OSError, ValueError):
                charge = float(Path(folder, f"{name}.charge").read_text())
                battery.publish(BatteryState(percentage=charge))

        def record(state):
            nonlocal tool_on
            tool_on = int(json.loads(state.data).get("tool_on", False))
            print(time.monotonic(), base.travelled, state.data, file=log, flush=True)

        def log_track():
            with open(Path(folder, f"{name}.track"), "a") as track:
                print(time.time(), tool_on, base.x, base.y, file=track)

        node.create_timer(1.0, report_charge)
        node.create_timer(0.1, log_track)
        node.create_subscription(String, f"/{name}/state", record, 10)
        spin([node], stop)


if __name__ == "__main__":
    main(*sys.argv[1:])
