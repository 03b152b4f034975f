"""A node that sets one robot's costs from where it is: ``python costs.py NAME``."""

import sys
from contextlib import suppress

import rclpy
from geometry_msgs.msg import PoseStamped
from rclpy.executors import ExternalShutdownException
from rclpy.node import Node

from ros_dra import Limits, Quadratic, Sampled
from ros_dra.nodes.client import RobotClient


class Costs(Node):
    """The east of the arena is steep, and the north is worth filming."""

    def __init__(self, robot: str) -> None:
        super().__init__("costs", namespace=robot)
        self.power = RobotClient(self, robot, team="power")
        self.bandwidth = RobotClient(self, robot, team="bandwidth")
        self.create_subscription(PoseStamped, "power/pose", self.on_pose, 1)
        self.create_timer(5.0, self.report)

    def on_pose(self, message: PoseStamped) -> None:
        is_steep, is_filming = message.pose.position.x > 10, message.pose.position.y > 10
        wanted = 140 if is_steep else 80  # watts; the cost is the square of the shortfall
        self.power.set(Quadratic(1, -2 * wanted), Limits(40 if is_steep else 20, 150))
        worth = 30 if is_filming else 10  # each further Mbit/s improves the picture less
        self.bandwidth.set(Sampled((rate, -worth / rate) for rate in (1, 2, 5, 10, 20, 40)))

    def report(self) -> None:
        if self.power.share is not None and self.bandwidth.share is not None:
            self.get_logger().info(f"{self.power.share:.0f} W, {self.bandwidth.share:.1f} Mbit/s")


if __name__ == "__main__":
    rclpy.init()
    with suppress(KeyboardInterrupt, ExternalShutdownException):
        rclpy.spin(Costs(sys.argv[1]))
