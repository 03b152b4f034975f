"""What the ways to move a base have in common, and the topic on which it takes commands."""

from collections import Counter
from typing import Protocol

from rclpy.duration import Duration

from ros_dra.motion.pose import Pose
from ros_dra.motion.route import Route
from ros_dra.nodes.base.base_topics import BaseTopics

TWIST, STAMPED, GOAL = (f"geometry_msgs/msg/{n}" for n in ("Twist", "TwistStamped", "PoseStamped"))
TAKES = {
    "goal_pose": (GOAL,),
    "cmd_vel": (STAMPED, TWIST),
    "twist": (TWIST,),
    "twist_stamped": (STAMPED,),
}
FLUSH = Duration(seconds=0.5)


class Drive(Protocol):
    """One way to move a base."""

    counts: Counter[str]
    """For the diagnostics."""

    def follow(self, route: Route) -> None:
        """Take the robot's latest route."""

    def refresh(self) -> str | None:
        """Follow the ROS graph, and say why the base would not hear."""

    def go(self, now: float, pose: Pose, speed: float) -> None:
        """Drive on."""

    def stop(self, pose: Pose | None) -> None:
        """Bring the base to rest, where it is if that is known."""

    def flush(self) -> None:
        """Wait, briefly, for the base to have the last command."""


def command_topic(topics: BaseTopics) -> str:
    """Where goals or velocities go. Nav2's smoother and collision monitor lie after its own."""
    if topics.base.drive == "goal_pose":
        return topics.subscribed("goal_pose")
    plain = topics.subscribed("cmd_vel")
    chosen = "cmd_vel" in topics.base.topics or not plain.endswith("/cmd_vel")
    return f"{plain}_nav" if not chosen and topics.node.count_subscribers(f"{plain}_nav") else plain


def listeners(topics: BaseTopics) -> tuple[str, list[str], str | None]:
    """The topic, the types that the drive can send and the base takes, and else what is wrong."""
    drive, topic = topics.base.drive, command_topic(topics)
    taken = sorted({end.topic_type for end in topics.node.get_subscriptions_info_by_topic(topic)})
    if agreed := [kind for kind in TAKES[drive] if kind in taken]:
        return topic, agreed, None
    if not taken:
        name = "goal_pose" if drive == "goal_pose" else "cmd_vel"
        options = f"--drive and --{name.replace('_', '-')}"
        return topic, [], f"nothing subscribes to {topics.either(name)} (see {options})"
    remedy = " (use --drive cmd_vel)" if taken[0] in TAKES["cmd_vel"] else ""
    wanted = " or ".join(TAKES[drive])
    return topic, [], f"the base takes {taken[0]} on {topic}, not {wanted}{remedy}"
