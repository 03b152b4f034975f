"""A robot's pose from the transform tree, which every localiser publishes.

tf2's own listener is not used: on Humble and Jazzy it hears only ``/tf``, and not a namespace's.
"""

import math
from importlib.util import find_spec
from typing import Any

from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

from ros_dra.motion.pose import Pose
from ros_dra.motion.pose_history import PoseHistory
from ros_dra.motion.transform_tree import Transform, TransformTree, compose
from ros_dra.nodes.base.base_topics import BaseTopics
from ros_dra.nodes.base.nav2_interfaces import tf_message
from ros_dra.nodes.base.pose_input import SHARED, PoseInput, PoseSource, checked_pose, timekeeper
from ros_dra.nodes.conversions import to_seconds

_DYNAMIC = QoSProfile(depth=20, reliability=ReliabilityPolicy.BEST_EFFORT)
_STATIC = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
_LOCALISERS = ("amcl", "slam_toolbox", "cartographer_node")
_LOCALISER_TIMEOUT = 5.0  # seconds; AMCL repeats its correction with each scan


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
        self._frame, self._base_frame = topics.base.frame, topics.base.base_frame
        self._prefixed = f"{node.get_namespace().strip('/')}/{self._base_frame}"
        self._tree = TransformTree()
        self._history = PoseHistory[list[Transform]](lambda chain: self._decode(chain)[0])
        self._subscriptions: list[Any] = []
        self._chain: list[Transform] = []
        self._pose: Pose | None = None
        self._fault: str | None = None

    @property
    def pose(self) -> Pose | None:
        self._read()
        return None if self.crowded else self._pose

    @property
    def age(self) -> float:
        """Of the newest link, which is the wheels'; or of the oldest, if that has stopped."""
        self._read()
        ages = [abs(self._now() - t.arrived) for t in self._chain if t.arrived < math.inf]
        if not ages:
            return 0.0 if self._chain else math.inf
        return max(ages[0], max(ages) if max(ages) > _LOCALISER_TIMEOUT else 0.0)

    def pose_at(self, stamp: float) -> Pose | None:
        return self._history.at(stamp)

    def problem(self, timeout: float) -> str | None:
        if self.crowded:
            return f"no pose: several robots publish {self.topic} ({SHARED})"
        if self.pose:
            return f"the pose on {self.topic} is stale" if self.age > timeout else None
        if self._fault:
            return f"the pose on {self.topic} {self._fault}"
        if not self._subscriptions:
            topics = self._topics.either("tf")
            return f"no pose: nothing publishes {topics} (start the base and its localiser)"
        if not self._chain:
            return f"no pose: {self.topic} has no frame {self._base_frame!r} (see --base-frame)"
        return (
            f"no pose: {self.topic} does not join {self._chain[-1].parent[:40]!r} to "
            f"{self._frame!r} (give the localiser its initial pose, or see --frame)"
        )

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
        self.topic, self._tree = topic, TransformTree()
        self._history.clear()
        subscribe = node.create_subscription
        self._subscriptions = [
            subscribe(self._kind, self.topic, self._hear, _DYNAMIC),
            subscribe(
                self._kind, f"{self.topic}_static", lambda m: _add(self._tree, m, math.inf), _STATIC
            ),
        ]

    def _hear(self, message: Any) -> None:
        """The wheels' link dates the pose. AMCL dates its correction a second ahead."""
        _add(self._tree, message, self._now())
        chain = self._latest_chain()
        if wheels := next((link for link in chain if link.arrived < math.inf), None):
            self._history.add(wheels.stamp, chain)

    def _latest_chain(self) -> list[Transform]:
        # Robots that share one tree have their names before their frames.
        base = self._prefixed if self._prefixed in self._tree.frames else self._base_frame
        self._topics.namespaced |= base == self._prefixed
        return self._tree.chain(base, self._frame)

    def _read(self) -> None:
        if (chain := self._latest_chain()) != self._chain:
            self._chain = chain
            self._pose, self._fault = self._decode(chain)

    def _decode(self, chain: list[Transform]) -> tuple[Pose | None, str | None]:
        joined = chain and chain[-1].parent == self._frame
        return checked_pose(*compose(chain)) if joined else (None, None)


class SensorMounts:
    """Where sensors sit on the base, from ``tf_static``."""

    def __init__(self, topics: BaseTopics) -> None:
        self._topics = topics
        self._tree = TransformTree()
        self._topic: str | None = None

    def refresh(self) -> None:
        """Follow the ROS graph."""
        node, topic = self._topics.node, self._topics.published("tf_static")
        if self._topic is None and node.count_publishers(topic) and find_spec("tf2_msgs"):
            self._topic = topic
            node.create_subscription(
                tf_message(), topic, lambda m: _add(self._tree, m, math.inf), _STATIC
            )

    def of(self, frame: str) -> tuple[Pose, int]:
        """Its pose on the base, and -1 if it is upside down. An unknown one is at the centre."""
        chain, base = [], self._topics.base.base_frame
        for link in self._tree.chain(frame.lstrip("/"), base):
            chain.append(link)
            if link.parent.rpartition("/")[2] in (base, "base_footprint") or link.parent == base:
                (x, y, _), (a, b, c, d) = compose(chain)
                heading = math.atan2(2 * (a * b + c * d), d * d + a * a - b * b - c * c)
                if math.isfinite(x + y + heading):
                    return Pose(x, y, heading), 1 if a * a + b * b < 0.5 else -1
        return Pose(0.0, 0.0, 0.0), 1


def _add(tree: TransformTree, message: Any, arrived: float) -> None:
    for link in message.transforms:
        header, at, q = link.header, link.transform.translation, link.transform.rotation
        place = (at.x, at.y, at.z), (q.x, q.y, q.z, q.w)
        parent, child = header.frame_id.lstrip("/"), link.child_frame_id.lstrip("/")
        tree.set(child, Transform(parent, *place, to_seconds(header.stamp), arrived))
