"""A robot's pose from its localiser's topic, and the checks that every pose gets."""

import math
import struct
import time
from collections.abc import Callable
from typing import Protocol

from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped
from nav_msgs.msg import Odometry
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.serialization import deserialize_message
from rclpy.subscription import Subscription

from ros_dra.motion.pose import Pose
from ros_dra.motion.pose_history import PoseHistory
from ros_dra.motion.transform_tree import Quaternion, Vector
from ros_dra.nodes.base.base_topics import BaseTopics
from ros_dra.nodes.topics import LATEST

SENSOR = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
"""It matches every publisher."""

_POSE_TYPES = {
    "geometry_msgs/msg/PoseStamped": PoseStamped,
    "geometry_msgs/msg/PoseWithCovarianceStamped": PoseWithCovarianceStamped,
    "nav_msgs/msg/Odometry": Odometry,
}
SHARED = "bases that hear each other need namespaces, or ROS_AUTOMATIC_DISCOVERY_RANGE=LOCALHOST"
"""The remedy where several robots' topics have one name."""

_FAR = 1e7  # metres


def timekeeper(node: Node) -> Callable[[], float]:
    """Seconds that no change to the time of day can disturb; with ``use_sim_time``, the clock's."""
    if node.get_parameter("use_sim_time").value:
        return lambda: float(node.get_clock().now().nanoseconds * 1e-9)
    return time.monotonic


def checked_pose(position: Vector, rotation: Quaternion) -> tuple[Pose | None, str | None]:
    """A pose on the floor, or else what is wrong with it."""
    x, y, z, w = rotation
    if not sum(map(abs, (*position[:2], *rotation))) < _FAR:
        return None, "is not finite"
    if not (size := x * x + y * y + z * z + w * w):
        return None, "has no orientation"
    if x * x + y * y > size / 4:
        return None, "is tilted by over 60 degrees"
    return Pose(*position[:2], math.atan2(2 * (w * z + x * y), w * w + x * x - y * y - z * z)), None


class PoseSource(Protocol):
    """Where a robot's pose comes from. Call ``refresh`` now and then."""

    topic: str

    @property
    def pose(self) -> Pose | None:
        """None until the first, and while the latest is unsound. A new one is a new object."""

    @property
    def age(self) -> float:
        """The seconds since the last new pose arrived. Its publisher's clock may be anywhere."""

    @property
    def latched(self) -> bool:
        """Whether the last pose stays valid, as AMCL's does while the robot is still."""

    @property
    def crowded(self) -> bool:
        """Whether several robots' bases seem to publish the topic."""

    def pose_at(self, stamp: float) -> Pose | None:
        """By its publisher's clock. None unless that lies between the stamps of recent poses."""

    def problem(self, timeout: float) -> str | None:
        """Why there is no pose younger than ``timeout``."""

    def refresh(self) -> None:
        """Follow the ROS graph."""


class PoseInput:
    """A ``PoseSource`` that subscribes to ``pose``, in whichever type it is published."""

    def __init__(self, topics: BaseTopics) -> None:
        self.topic = topics.published("pose")
        self._topics = topics
        self._pose: Pose | None = None
        self._unread: tuple[float, bytes] | None = None
        self._history = PoseHistory[bytes](lambda data: self._decode(data)[0])
        self._latched = False
        self._node = topics.node
        self._frame = topics.base.frame
        self._now = timekeeper(topics.node)
        self._subscription: Subscription | None = None
        self._kind: str | None = None
        self._published: list[str] = []
        self._fault: str | None = None
        self._arrived = -math.inf
        self._stamp = 0.0

    @property
    def pose(self) -> Pose | None:
        self._read()
        return None if self._ambiguous else self._pose

    @property
    def age(self) -> float:
        self._read()
        return abs(self._now() - self._arrived)

    @property
    def latched(self) -> bool:
        return self._latched and bool(self._published)

    def pose_at(self, stamp: float) -> Pose | None:
        return self._history.at(stamp)

    def problem(self, timeout: float) -> str | None:
        self._read()
        if self._ambiguous:
            return f"no pose: several nodes publish {self.topic} ({SHARED})"
        if self._fault:
            return f"the pose on {self.topic} {self._fault}"
        if self.pose:
            return f"the pose on {self.topic} is stale" if self.age > timeout else None
        if not self._published:
            topics = self._topics.either("pose")
            return f"no pose: nothing publishes {topics} (use --pose tf, or name a topic)"
        if self._kind is None:
            return (
                f"no pose: {self.topic} is a {self._published[0]} "
                "(publish a PoseStamped, PoseWithCovarianceStamped or Odometry)"
            )
        return (
            f"no pose has come on {self.topic} (if its localiser is silent at rest, use --pose tf)"
        )

    @property
    def crowded(self) -> bool:
        return len(self._published) > 1

    @property
    def _ambiguous(self) -> bool:
        return self.crowded and self._topics.is_root("pose", self.topic)

    def refresh(self) -> None:
        topic = self._topics.published("pose")
        publishers = self._node.get_publishers_info_by_topic(topic)
        self._published = [publisher.topic_type for publisher in publishers]
        kinds = [kind for kind in (self._kind, *_POSE_TYPES) if kind in self._published]
        if not kinds or kinds[0] is None:
            return
        latched = all(
            (p.qos_profile.durability, p.qos_profile.reliability)
            == (DurabilityPolicy.TRANSIENT_LOCAL, ReliabilityPolicy.RELIABLE)
            for p in publishers
        )
        self._topics.found_pose(topic)
        if (topic, kinds[0], latched) != (self.topic, self._kind, self._latched):
            if topic != self.topic:
                self._pose = None
            self.topic, self._kind, self._latched, self._unread = topic, kinds[0], latched, None
            self._history.clear()
            if self._subscription is not None:
                self._node.destroy_subscription(self._subscription)
                self._subscription = None
        elif self._subscription is not None:
            return
        try:
            self._subscription = self._node.create_subscription(
                _POSE_TYPES[kinds[0]], topic, self._hear, LATEST if latched else SENSOR, raw=True
            )
        except RuntimeError:  # the topic's former type is still in use: try at the next refresh
            self._subscription = None

    def _hear(self, data: bytes) -> None:
        """Odometry may come 100 times a second, and is slow to decode: do that only when asked."""
        self._unread = self._now(), data
        self._history.add(_stamp_of(data), data)

    def _read(self) -> None:
        if self._unread is None:
            return
        (arrived, data), self._unread = self._unread, None
        self._pose, self._fault = self._decode(data)
        stamp = _stamp_of(data)
        if self._pose and (stamp != self._stamp or not stamp):  # a frozen localiser repeats itself
            self._stamp, self._arrived = stamp, arrived

    def _decode(self, data: bytes) -> tuple[Pose | None, str | None]:
        try:
            message = deserialize_message(data, _POSE_TYPES[self._kind or ""])
        except (RuntimeError, ValueError):
            return None, "cannot be decoded"
        frame = message.header.frame_id.lstrip("/")
        if frame not in (self._frame, ""):
            return None, f"is in the frame {frame[:40]!r}, not {self._frame!r} (see --frame)"
        pose = message.pose if isinstance(message, PoseStamped) else message.pose.pose
        at, q = pose.position, pose.orientation
        return checked_pose((at.x, at.y, at.z), (q.x, q.y, q.z, q.w))


def _stamp_of(data: bytes) -> float:
    """Of a serialised message that begins with a header. CDR's second byte gives the byte order."""
    if len(data) < 12:
        return 0.0
    seconds, nanoseconds = struct.unpack_from("<iI" if data[1] & 1 else ">iI", data, 4)
    return float(seconds + nanoseconds * 1e-9)
