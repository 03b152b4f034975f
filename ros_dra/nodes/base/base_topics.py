"""Find a base's topics: one of a fleet has the robot's namespace, and a stock robot has none."""

from collections.abc import Callable

from geometry_msgs.msg import PoseStamped
from rclpy.node import Node

from ros_dra.arrays import Point
from ros_dra.bringup.robot_options import BaseOptions
from ros_dra.nodes.conversions import to_pose


class BaseTopics:
    """A topic is looked for in the robot's namespace, and then at the root."""

    def __init__(self, node: Node, base: BaseOptions) -> None:
        self.node = node
        self.base = base
        self.namespaced = base.topics.get("pose", "").count("/") > 1
        """Set once the pose comes from some namespace. Then the root is another robot's."""
        self.has_pose = False
        self._namespace: str = node.get_namespace().rstrip("/")
        self._prefix = "/".join(self._namespace.split("/")[:2])  # a team's name may follow

    @property
    def robot(self) -> str:
        """The robot's namespace, with no slash and no team."""
        return self._prefix.lstrip("/")

    def stamped(self, position: Point, heading: float) -> PoseStamped:
        """A pose for the base: now, and in its frame."""
        message = to_pose(position, heading, self.node.get_clock().now().to_msg())
        message.header.frame_id = self.base.frame
        return message

    def candidates(self, name: str) -> list[str]:
        """The full names to try. One that the user gave in full, or remapped, is the only one."""
        own: str = self.node.resolve_topic_name(name)
        given = self.base.topics.get(name, name)
        if not self._prefix or own != f"{self._namespace}/{given}":
            return [own]
        return [f"{self._prefix}/{given}", *[f"/{given}"] * (not self.namespaced)]

    def published(self, name: str) -> str:
        """The full name of a topic that the base publishes."""
        return self._find(name, self.node.count_publishers)

    def subscribed(self, name: str) -> str:
        """The full name of a topic that the base takes."""
        return self._find(name, self.node.count_subscribers)

    def action(self, name: str) -> str | None:
        """The full name of an action, if it has a server."""
        found = (n for n in self.candidates(name) if self.servers(n))
        return next(found, None)

    def servers(self, action: str) -> int:
        """How many serve an action, given in full."""
        return int(self.node.count_publishers(f"{action}/_action/status"))

    def is_root(self, name: str, topic: str) -> bool:
        """Whether a topic was found at the root, for want of one in the namespace."""
        return topic in self.candidates(name)[1:]

    def found_pose(self, topic: str) -> None:
        """Note where the pose is published."""
        self.has_pose = True
        self.namespaced |= topic.startswith(f"{self._prefix}/")

    def either(self, name: str) -> str:
        """The candidates, for a message."""
        return " or ".join(self.candidates(name))

    def _find(self, name: str, count: Callable[[str], int]) -> str:
        candidates = self.candidates(name)
        return next((topic for topic in candidates if count(topic)), candidates[0])
