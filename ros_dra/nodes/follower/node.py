"""The path follower node. It has its own process, so that planning never delays a stop."""

import math
from collections.abc import Mapping, Sequence

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from nav_msgs.msg import Path
from rclpy.node import Node
from std_msgs.msg import Float64

from ros_dra.bringup.heartbeat import BEAT, beat
from ros_dra.bringup.robot_options import BaseOptions
from ros_dra.dds.wifi_profiles import DdsProfile
from ros_dra.exit_watchdog import ExitWatchdog
from ros_dra.motion.body import Body
from ros_dra.motion.tracking.path_tracking import PERIOD
from ros_dra.nodes.base.base_topics import BaseTopics
from ros_dra.nodes.base.nav2_interfaces import nav2_interfaces
from ros_dra.nodes.base.pose_input import PoseSource, timekeeper
from ros_dra.nodes.base.tf_input import pose_source
from ros_dra.nodes.conversions import to_route
from ros_dra.nodes.executor import every, ros, spin, steady_clock
from ros_dra.nodes.follower.drive import Drive
from ros_dra.nodes.follower.follower_scans import follower_scans
from ros_dra.nodes.follower.goal_drive import GoalDrive
from ros_dra.nodes.follower.nav2_drive import Nav2Drive
from ros_dra.nodes.follower.own_drive import OwnDrive
from ros_dra.nodes.follower.velocity_drive import VelocityDrive
from ros_dra.nodes.topics import LATEST, follower_status_name
from ros_dra.signals import StopRequest


def follow(
    namespace: str,
    options: Mapping[str, str],
    body: Body,
    period: float,
    ros_arguments: Sequence[str],
    stop: StopRequest,
    watchdog: ExitWatchdog,
    heartbeat: int | None = None,
) -> None:
    """Run the follower's process. However it ends, short of SIGKILL, the base is told to stop."""
    base = BaseOptions.read(options)
    dds = DdsProfile(())
    with ros(base.rclpy_arguments(ros_arguments)):
        node = FollowerNode(namespace, base, body, period)
        watchdog.last_act = node.halt
        if heartbeat is not None:
            node.create_timer(BEAT, lambda: beat(heartbeat), clock=steady_clock())
        dds.discard()
        try:
            spin([node], stop, watchdog.parent)
        finally:
            node.halt()


def _drive(topics: BaseTopics, body: Body, poses: PoseSource) -> Drive:
    if topics.base.has_own_drive:
        return OwnDrive(topics.node, topics.base.drive)
    if topics.base.drive == "nav2":
        return Nav2Drive(
            topics, nav2_interfaces(), follower_scans(topics, body.radius or 0.0, poses)
        )
    if topics.base.drive == "goal_pose":
        return GoalDrive(topics)
    return VelocityDrive(topics, body, poses)


class FollowerNode(Node):  # type: ignore[misc]
    """``/<name>/follower``. ``period`` is that of the robot, which sends a route at each step."""

    def __init__(self, namespace: str, base: BaseOptions, body: Body, period: float) -> None:
        super().__init__("follower", namespace=namespace)
        self._now = timekeeper(self)
        topics = BaseTopics(self, base)
        self._poses = pose_source(topics)
        self._drive = _drive(topics, body, self._poses)
        by_goals = base.drive == "goal_pose"
        # A planner has its own sense of where it is, and a goal is never far.
        self._pose_timeout = math.inf if by_goals else base.pose_timeout
        self._route_timeout = max(2.0, 3 * period)
        self._route_at = -math.inf
        self._speed = 0.0
        self._said, self._said_for = "", 0
        self._diagnostics = self.create_publisher(DiagnosticArray, "/diagnostics", 10)
        self.create_subscription(Path, "route", self._on_route, LATEST)
        self.create_subscription(Float64, "speed", self._on_speed, LATEST)
        every(self, 4 * PERIOD if by_goals else PERIOD, self._steer)
        every(self, 1.0, self._report)

    def halt(self) -> None:
        """The last command, before the process ends."""
        self._drive.stop(self._poses.pose if self._poses.age < 2 else None)
        self._drive.flush()

    def _on_route(self, path: Path) -> None:
        route = to_route(path)
        if math.isfinite(sum(abs(x) + abs(y) for x, y in route.points)):
            self._route_at = self._now()
            self._drive.follow(route)

    def _on_speed(self, message: Float64) -> None:
        self._speed = message.data if 0 < message.data < math.inf else 0.0

    def _reason_to_stop(self) -> str | None:
        if abs(self._now() - self._route_at) > self._route_timeout:
            return "the robot sends no route"
        return self._poses.problem(self._pose_timeout)

    def _steer(self) -> None:
        pose = self._poses.pose
        if pose is None or self._reason_to_stop():
            self._drive.stop(pose if self._poses.age < 2 else None)
        else:
            self._drive.go(self._now(), pose, self._speed)

    def _report(self) -> None:
        self._poses.refresh()
        message = "; ".join(filter(None, (self._drive.refresh(), self._reason_to_stop())))
        self._said_for = self._said_for + 1 if message == self._said else 0
        self._said = message
        if message and self._said_for == 2:  # wait, in case DDS discovery is still going on
            self.get_logger().warning(message)
        namespace = self.get_namespace().lstrip("/")
        status = DiagnosticStatus(
            level=DiagnosticStatus.WARN if message else DiagnosticStatus.OK,
            name=follower_status_name(namespace),
            message=message or "following",
            hardware_id=namespace,
            values=[KeyValue(key=k, value=str(n)) for k, n in self._drive.counts.items()],
        )
        report = DiagnosticArray(status=[status])
        report.header.stamp = self.get_clock().now().to_msg()
        self._diagnostics.publish(report)
