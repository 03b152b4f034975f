"""Drive a base with goals on ``goal_pose``, for a planner that takes them from a topic."""

import math
from collections import Counter

from action_msgs.srv import CancelGoal
from geometry_msgs.msg import PoseStamped
from rclpy.client import Client

from ros_dra.motion.pose import Pose
from ros_dra.motion.route import Route
from ros_dra.motion.tracking.goal_selection import GoalSelector
from ros_dra.nodes.base.base_topics import BaseTopics
from ros_dra.nodes.follower.drive import FLUSH, command_topic, listeners

_RESEND_AFTER = 5.0  # seconds at rest; a planner may have started late, or given up
_CANCELS = 5  # the first may overtake the last goal


class GoalDrive:
    """The planner sets the speed, and keeps clear of obstacles."""

    def __init__(self, topics: BaseTopics) -> None:
        self.counts: Counter[str] = Counter(goals=0)
        self._topics = topics
        self._node = topics.node
        self._goals = GoalSelector()
        self._publisher = self._node.create_publisher(PoseStamped, command_topic(topics), 1)
        self._canceller: Client | None = None
        self._sent: Pose | None = None
        self._sent_at = -math.inf
        self._cancels_left = 0
        self._halted = False

    def follow(self, route: Route) -> None:
        self._goals.follow(route)
        self._halted = not route.points

    def refresh(self) -> str | None:
        topic, agreed, problem = listeners(self._topics)
        if topic != self._publisher.topic_name:
            if self._canceller:
                self._node.destroy_client(self._canceller)
            self._canceller = None
            self._node.destroy_publisher(self._publisher)
            self._publisher, self._sent = self._node.create_publisher(PoseStamped, topic, 1), None
        navigator = f"{topic.rpartition('/')[0]}/navigate_to_pose"
        if self._canceller is None and agreed and self._topics.servers(navigator):
            service = f"{navigator}/_action/cancel_goal"
            self._canceller = self._node.create_client(CancelGoal, service)
        return problem

    def go(self, now: float, pose: Pose, speed: float) -> None:
        if self._halted:
            self.stop(pose)
            return
        goal = self._goals.goal(now, pose)
        waited = min(now - self._sent_at, self._goals.rested(now))
        if goal and (goal != self._sent or waited > _RESEND_AFTER):
            self._send(goal)
            self._sent, self._sent_at = goal, now
            self._cancels_left = _CANCELS

    def stop(self, pose: Pose | None) -> None:
        """Nav2 makes an action's goal of each message, so cancelling stops it without a pose."""
        if self._cancels_left and self._canceller and self._canceller.service_is_ready():
            self._cancels_left -= 1
            self._canceller.call_async(CancelGoal.Request())  # with no id, it is for all goals
        elif self._sent and pose:
            self._send(pose)
        self._sent = None

    def flush(self) -> None:
        self._publisher.wait_for_all_acked(FLUSH)

    def _send(self, goal: Pose) -> None:
        self._publisher.publish(self._topics.stamped(goal.position, goal.heading))
        self.counts["goals"] += 1
