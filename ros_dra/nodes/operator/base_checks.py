"""The doctor's checks of a robot's base: its pose, its drive, and how stock Nav2 differs."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from rclpy.node import Node

from ros_dra.bringup.robot_options import BaseOptions
from ros_dra.charging.chargers import Charger
from ros_dra.errors import InputError
from ros_dra.motion.body import CREATE3_SAFE_SPEED
from ros_dra.nodes.base.base_topics import BaseTopics
from ros_dra.nodes.base.dock_kinds import CREATE3
from ros_dra.nodes.base.nav2_interfaces import nav2_interfaces
from ros_dra.nodes.base.pose_input import PoseInput, PoseSource
from ros_dra.nodes.base.tf_input import pose_source
from ros_dra.nodes.follower.drive import TAKES, command_topic, listeners
from ros_dra.nodes.follower.nav2_drive import find_controller
from ros_dra.nodes.operator.dock_checks import dock_findings
from ros_dra.nodes.operator.finding import FAULT, NOTE, OK, Finding

_POSE_TIMEOUT = 2.0  # seconds
_WITH_COVARIANCE = "geometry_msgs/msg/PoseWithCovarianceStamped"


class BaseChecks:
    """Looks at the base as the robot would. Call ``refresh`` for some seconds, then judge."""

    def __init__(self, node: Node, base: BaseOptions, chargers: Sequence[Charger] = ()) -> None:
        self._chargers = chargers
        self._node = node
        self._base = base
        self._topics = BaseTopics(node, base)
        self._poses: PoseSource
        self._missing: list[str] = []
        try:
            self._poses = pose_source(self._topics)
        except InputError as error:
            self._poses = PoseInput(BaseTopics(node, replace(base, tf=False)))
            self._missing.append(str(error))
        try:
            if base.drive == "nav2":
                nav2_interfaces()
        except InputError as error:
            self._missing.append(str(error))

    def refresh(self) -> None:
        """Follow the ROS graph."""
        self._poses.refresh()

    def connections(self) -> Iterator[Finding]:
        """Whether a pose comes, and the base would take commands. A running robot knows this."""
        poses, topics = self._poses, self._topics
        yield from (Finding(FAULT, "packages", text) for text in self._missing)
        if not (self._base.tf and isinstance(poses, PoseInput)):
            problem = poses.problem(math.inf if poses.latched else _POSE_TIMEOUT)
            yield Finding(FAULT if problem else OK, "pose", problem or f"comes on {poses.topic}")
        if self._base.drive == "nav2":
            action, problem = find_controller(topics)
            yield Finding(FAULT if problem else OK, "base", problem or f"takes paths on {action}")
        elif self._base.drive in TAKES:
            topic, agreed, problem = listeners(topics)
            text = problem or f"takes {agreed[0]} on {topic}"
            yield Finding(FAULT if problem else OK, "base", text)

    def stock_nav2(self) -> Iterator[Finding]:
        """What would make a robot with these options stall, crawl or run a risk."""
        yield from self._namespace()
        if not self._base.tf:
            yield from self._sparse_pose()
        if self._base.drive == "goal_pose":
            yield from self._goals()
        elif self._base.sends_velocities:
            yield from self._collision_monitor()
        yield from dock_findings(self._topics, self._chargers, self._poses.pose is not None)

    def speed(self, speed: float) -> Iterator[Finding]:
        """Whether the base would keep to the robot's ``speed``."""
        if self._topics.action(CREATE3) and speed > CREATE3_SAFE_SPEED:
            yield Finding(
                NOTE,
                "speed",
                f"a Create 3 keeps to {CREATE3_SAFE_SPEED} m/s, and not {speed:g} "
                "(lower its speed in the scenario, or set its safety_override to full)",
            )

    def _namespace(self) -> Iterator[Finding]:
        name = "tf" if self._base.tf else "pose"
        if self._topics.is_root(name, self._topics.published(name)):
            yield Finding(
                NOTE,
                "namespace",
                f"the base is not in /{self._topics.robot}, so its topics are taken from "
                "the root (keep the bases apart with ROS_AUTOMATIC_DISCOVERY_RANGE=LOCALHOST)",
            )

    def _sparse_pose(self) -> Iterator[Finding]:
        poses = self._poses
        publishers = self._node.get_publishers_info_by_topic(poses.topic)
        if poses.age < _POSE_TIMEOUT and not poses.latched:
            return
        for publisher in publishers[:1]:
            if publisher.topic_type == _WITH_COVARIANCE:
                why = (
                    "only after it has moved, as AMCL does, so the robot would stall or crawl"
                    if poses.latched
                    else "nothing at rest, as slam_toolbox does, so the robot would never start"
                )
                text = f"{publisher.node_name} publishes on {poses.topic} {why} (use --pose tf)"
                yield Finding(FAULT, "localiser", text)

    def _goals(self) -> Iterator[Finding]:
        if self._topics.action("follow_path") or self._topics.action("navigate_to_pose"):
            for text in (
                "Nav2 plans and brakes for each goal, and stops 0.25 m short of it",
                f"a goal on {command_topic(self._topics)} can be lost, and has no result",
            ):
                yield Finding(NOTE, "drive", f"{text} (use --drive nav2)")

    def _collision_monitor(self) -> Iterator[Finding]:
        topic = command_topic(self._topics)
        publishers = self._node.get_publishers_info_by_topic(topic)
        if any(p.node_name in ("collision_monitor", "velocity_smoother") for p in publishers):
            yield Finding(
                FAULT,
                "drive",
                f"{topic} is the output of Nav2's smoother and collision monitor, so the robot "
                "would go round them (leave out --cmd-vel, or give --cmd-vel cmd_vel_nav)",
            )
