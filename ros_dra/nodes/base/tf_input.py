"""A robot's pose from the transform tree, which every localiser publishes.

tf2's own listener is not used: on Humble and Jazzy it hears only ``/tf``, and not a namespace's.
"""

from importlib.util import find_spec
from typing import Any

from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

from ros_dra.motion.pose import Pose
from ros_dra.nodes.base.base_topics import BaseTopics
from ros_dra.nodes.base.nav2_interfaces import tf_message
from ros_dra.nodes.base.pose_input import SHARED, PoseInput, PoseSource, timekeeper
from ros_dra.nodes.base.tf_tree import TfTree

_DYNAMIC = QoSProfile(depth=20, reliability=ReliabilityPolicy.BEST_EFFORT)
_STATIC = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
_LOCALISERS = ("amcl", "slam_toolbox", "cartographer_node")


def pose_source(topics: BaseTopics) -> PoseSource:
    """The one that the options ask for. Raises InputError."""
    return TfInput(topics) if topics.base.tf else PoseInput(topics)


class TfInput:
    """A ``PoseSource`` on ``tf`` and ``tf_static``."""

    latched = False

    def __init__(self, topics: BaseTopics) -> None:
        node = topics.node
        self.topic = topics.published("tf")
        self.crowded = False
        self._topics = topics
        self._kind = tf_message()
        self._now = timekeeper(node)
        self._tree = _tree_for(topics)
        self._subscriptions: list[Any] = []

    @property
    def pose(self) -> Pose | None:
        return None if self.crowded else self._tree.pose()[0]

    @property
    def age(self) -> float:
        return self._tree.age(self._now())

    def pose_at(self, stamp: float) -> Pose | None:
        return self._tree.pose_at(stamp)

    def problem(self, timeout: float) -> str | None:
        if self.crowded:
            return f"no pose: several robots publish {self.topic} ({SHARED})"
        if self.pose:
            return f"the pose on {self.topic} is stale" if self.age > timeout else None
        if fault := self._tree.pose()[1]:
            return f"the pose on {self.topic} {fault}"
        if not self._subscriptions:
            topics = self._topics.either("tf")
            return f"no pose: nothing publishes {topics} (start the base and its localiser)"
        return f"no pose: {self.topic} {self._tree.gap()}"

    def refresh(self) -> None:
        node, topic = self._topics.node, self._topics.published("tf")
        publishers = node.get_publishers_info_by_topic(topic)
        # A tree has many publishers, but no robot runs two localisers of one name.
        names = [(p.node_namespace, p.node_name) for p in publishers if p.node_name in _LOCALISERS]
        self.crowded = len(set(names)) < len(names)
        if not publishers or (self._subscriptions and topic == self.topic):
            return
        self._topics.found_pose(topic)
        for subscription in self._subscriptions:
            node.destroy_subscription(subscription)
        self.topic, self._tree = topic, _tree_for(self._topics)
        subscribe = node.create_subscription
        self._subscriptions = [
            subscribe(self._kind, self.topic, self._hear, _DYNAMIC),
            subscribe(
                self._kind, f"{self.topic}_static", lambda m: self._tree.add(m.transforms), _STATIC
            ),
        ]

    def _hear(self, message: Any) -> None:
        self._tree.add(message.transforms, self._now())
        self._topics.namespaced |= self._tree.is_shared


class SensorMounts:
    """Where sensors sit on the base, from ``tf_static``."""

    def __init__(self, topics: BaseTopics) -> None:
        self._topics = topics
        self._tree = _tree_for(topics)
        self._topic: str | None = None

    def refresh(self) -> None:
        """Follow the ROS graph."""
        node, topic = self._topics.node, self._topics.published("tf_static")
        if self._topic is None and node.count_publishers(topic) and find_spec("tf2_msgs"):
            self._topic = topic
            node.create_subscription(
                tf_message(), topic, lambda m: self._tree.add(m.transforms), _STATIC
            )

    def of(self, frame: str) -> tuple[Pose, int]:
        """Its pose on the base, and -1 if it is upside down. An unknown one is at the centre."""
        return self._tree.mount_of(frame)


def _tree_for(topics: BaseTopics) -> TfTree:
    return TfTree(topics.base.frame, topics.base.base_frame, topics.robot)
