"""The publisher of ``cmd_vel``, on the topic and in the type that the base now takes."""

from contextlib import suppress

from geometry_msgs.msg import Twist, TwistStamped
from rclpy.publisher import Publisher

from ros_dra.motion.pose import Velocity
from ros_dra.nodes.base.base_topics import BaseTopics
from ros_dra.nodes.follower.drive import FLUSH, STAMPED, TAKES, listeners


class VelocityOutput:
    """Call ``refresh`` now and then."""

    def __init__(self, topics: BaseTopics) -> None:
        self._topics = topics
        self._node = topics.node
        self._publisher: Publisher | None = None
        self._topic = self._kind = ""
        if topics.base.drive != "cmd_vel":
            self._advertise(topics.candidates("cmd_vel")[0], TAKES[topics.base.drive][0])

    def refresh(self) -> str | None:
        """Follow the ROS graph, and say why the base would not hear."""
        topic, agreed, problem = listeners(self._topics)
        own = self._topics.candidates("cmd_vel")[0]
        if self._publisher is not None and self._topic not in (topic, own):
            self._withdraw()
        # Until its pose shows where its base is, one at the root may be another robot's.
        if not (self._topics.has_pose or topic.startswith(own)):
            return problem
        if agreed and (self._publisher is None or self._topic != topic or self._kind not in agreed):
            self._advertise(topic, agreed[0])
        return problem

    def send(self, velocity: Velocity) -> None:
        """It is dropped if there is no base yet."""
        if self._publisher is None:
            return
        message = Twist()
        message.linear.x, message.angular.z = float(velocity.forward), float(velocity.turn)
        if self._kind == STAMPED:
            message = TwistStamped(twist=message)
            message.header.stamp = self._node.get_clock().now().to_msg()
            message.header.frame_id = "base_link"
        self._publisher.publish(message)

    def flush(self) -> None:
        """Wait, briefly, for the base to have the last command."""
        if self._publisher is not None:
            self._publisher.wait_for_all_acked(FLUSH)

    def _withdraw(self) -> None:
        if self._publisher is not None:
            self.send(Velocity())
            self._node.destroy_publisher(self._publisher)
        self._publisher = None

    def _advertise(self, topic: str, kind: str) -> None:
        self._withdraw()
        self._topic, self._kind = topic, kind
        # DDS refuses while the topic's former type is still in use: the next refresh tries again.
        with suppress(RuntimeError):
            self._publisher = self._node.create_publisher(
                TwistStamped if kind == STAMPED else Twist, topic, 1
            )
