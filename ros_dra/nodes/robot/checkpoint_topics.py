"""The topics with which a user's node works at a checkpoint."""

from collections.abc import Callable

from rclpy.node import Node
from std_msgs.msg import Bool, String

from ros_dra.robot.robot import Robot


class CheckpointTopics:
    """``arrived`` names each checkpoint that the robot reaches, and ``hold`` keeps it there."""

    def __init__(self, node: Node, robot: Callable[[], Robot]) -> None:
        self._arrived = node.create_publisher(String, "arrived", 10)
        self._at = ""
        node.create_subscription(
            Bool, "hold", lambda hold: robot().hold_at_checkpoint(hold.data), 10
        )

    def show(self, checkpoint: str) -> None:
        """Call at each step, with the name of the one that the robot stands at, if any."""
        if checkpoint not in ("", self._at):
            self._arrived.publish(String(data=checkpoint))
        self._at = checkpoint
