"""Stop the base from the robot's own process, when its follower cannot."""

from action_msgs.srv import CancelGoal
from geometry_msgs.msg import PoseStamped
from rclpy.client import Client
from rclpy.publisher import Publisher

from ros_dra.motion.pose import Velocity
from ros_dra.nodes.base.base_topics import BaseTopics
from ros_dra.nodes.base.pose_input import PoseSource
from ros_dra.nodes.follower.drive import listeners
from ros_dra.nodes.follower.velocity_output import VelocityOutput

_ACTIONS = {"nav2": ("follow_path", "navigate_to_pose"), "goal_pose": ("navigate_to_pose",)}


class Brake:
    """Call ``refresh`` now and then: there is no time for DDS discovery once it is needed."""

    def __init__(self, topics: BaseTopics, poses: PoseSource) -> None:
        self._topics = topics
        self._poses = poses
        self._velocity = None if topics.base.drive in _ACTIONS else VelocityOutput(topics)
        self._cancellers: dict[str, Client] = {}
        self._goals: Publisher | None = None

    def refresh(self) -> None:
        """Follow the ROS graph."""
        topics, node = self._topics, self._topics.node
        if self._velocity:
            self._velocity.refresh()
        elif topics.has_pose:
            for name in _ACTIONS[topics.base.drive]:
                if name not in self._cancellers and (action := topics.action(name)):
                    service = f"{action}/_action/cancel_goal"
                    self._cancellers[name] = node.create_client(CancelGoal, service)
            if topics.base.drive == "goal_pose" and self._goals is None:
                topic, agreed, _ = listeners(topics)
                self._goals = node.create_publisher(PoseStamped, topic, 1) if agreed else None

    def apply(self) -> None:
        """A planner whose goals cannot be cancelled gets one where the robot is."""
        if self._velocity:
            self._velocity.send(Velocity())
        for client in self._cancellers.values():
            client.call_async(CancelGoal.Request())  # with no id, it is for all goals
        if self._goals and not self._cancellers and (pose := self._poses.pose):
            self._goals.publish(self._topics.stamped(pose.position, pose.heading))
