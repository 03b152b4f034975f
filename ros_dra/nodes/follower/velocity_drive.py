"""Drive a base with velocities on ``cmd_vel``."""

from collections import Counter

from ros_dra.motion.body import Body
from ros_dra.motion.pose import Pose, Velocity
from ros_dra.motion.route import Route
from ros_dra.motion.safe_speed import REACTION, safe_speed
from ros_dra.motion.tracking.path_tracking import OFF_ROUTE, PathTracker
from ros_dra.nodes.base.base_topics import BaseTopics
from ros_dra.nodes.base.pose_input import PoseSource
from ros_dra.nodes.follower.follower_scans import follower_scans
from ros_dra.nodes.follower.velocity_output import VelocityOutput

# More than the robot allows before it plans again, by what an arc cuts off a corner.
_LOST = OFF_ROUTE + 0.15
_WAIT_FOR_SCAN = 4  # refreshes
_ZEROS = 20  # then an idle follower falls silent, so that a joystick can have the base


class VelocityDrive:
    """``cmd_vel``. It slows and stops for what the scan shows, if there is one."""

    def __init__(self, topics: BaseTopics, body: Body, poses: PoseSource) -> None:
        self.counts: Counter[str] = Counter()
        self._topics = topics
        self._node = topics.node
        self._body = body
        self._tracker = PathTracker(body)
        self._radius = body.radius or 0.0
        self._scans = follower_scans(topics, self._radius, poses)
        self._refreshes_without_scan = 0
        self._route = Route()
        self._output = VelocityOutput(topics)
        self._zeros = 0

    def follow(self, route: Route) -> None:
        self._route = route
        self._tracker.follow(route)

    def refresh(self) -> str | None:
        self._scans.refresh()
        self._refreshes_without_scan += self._topics.has_pose and not self._scans.topic
        if self._refreshes_without_scan == _WAIT_FOR_SCAN:
            self._refreshes_without_scan += 1
            self._node.get_logger().warning(
                f"nothing publishes {self._topics.either('scan')}, so nothing is avoided "
                "that is not on the map (see --scan)"
            )
        return self._output.refresh() or (self._scans.problem() if self._route.points else None)

    def go(self, now: float, pose: Pose, speed: float) -> None:
        scan = self._scans.scan(pose)
        pose = self._scans.corrected(pose)
        if scan:
            if self._scans.problem():
                self.stop(pose)
                return
            reaction = REACTION + self._scans.age
            speed = min(speed, safe_speed(pose, scan.points, self._radius, self._body, reaction))
        velocity = self._tracker.command(now, pose, speed)
        if self._tracker.error > _LOST:  # it waits for a route that passes where it is
            self._tracker, velocity = PathTracker(self._body), Velocity()
            self._tracker.follow(self._route)
        self._zeros = 0 if self._tracker.segments_left else self._zeros + 1
        if self._zeros <= _ZEROS:
            self._output.send(velocity)

    def stop(self, pose: Pose | None) -> None:
        self._output.send(self._tracker.stop())

    def flush(self) -> None:
        self._output.flush()
