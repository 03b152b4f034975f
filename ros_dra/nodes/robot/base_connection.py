"""What a real robot's node takes from its base, and what it gives to its follower."""

import math

from nav_msgs.msg import OccupancyGrid, Path
from rclpy.node import Node
from std_msgs.msg import Float64

from ros_dra.arrays import Point
from ros_dra.bringup.robot_options import BaseOptions
from ros_dra.floor.open_floor import PixelSet
from ros_dra.floor.pose_check import why_impossible
from ros_dra.motion.jump_filter import JumpFilter
from ros_dra.motion.range_scan import Scan
from ros_dra.motion.route import Route
from ros_dra.motion.scan_matching import ScanMatcher
from ros_dra.navigation.way_out import WayOut
from ros_dra.nodes.base.base_topics import BaseTopics
from ros_dra.nodes.base.battery_input import BatteryInput
from ros_dra.nodes.base.scan_input import ScanInput, to_grid
from ros_dra.nodes.base.tf_input import pose_source
from ros_dra.nodes.conversions import to_path, to_time
from ros_dra.nodes.robot.brake import Brake
from ros_dra.nodes.robot.docking import Docking
from ros_dra.nodes.topics import LATEST
from ros_dra.team.team_config import TeamConfig

_POSE_LOST = 5.0  # seconds; by then the follower has long stopped


class BaseConnection:
    """Call ``refresh`` now and then.

    ``client`` is a second node, for a base and follower that only a discovery server can reach.
    """

    def __init__(
        self,
        node: Node,
        base: BaseOptions,
        team: TeamConfig,
        radius: float,
        client: Node | None = None,
    ) -> None:
        topics = BaseTopics(client or node, base)
        self.poses = pose_source(topics)
        self.battery = BatteryInput(topics)
        is_driven = bool(team.floor) and base.drive != "route"
        docks = base.dock != "none" and (is_driven or team.chargers)
        self.docking = Docking(topics, team.chargers) if docks else None
        self.brake = Brake(topics, self.poses) if is_driven and not base.has_own_drive else None
        self.is_tracked = base.sends_velocities
        """Whether our own tracker drives it."""
        self._is_corrected = base.sends_velocities or base.drive == "nav2"
        self.way_out: WayOut | None = None
        """Its robot's. A pose on a floor that an update has taken away is possible."""
        self._scans = ScanInput(topics, radius, self.poses.pose_at)
        self._jumps = JumpFilter()
        self._points_seen = 0
        self._topics = topics
        self._team = team
        self._speeds = [n.create_publisher(Float64, "speed", LATEST) for n in (node, client) if n]
        self._speed_shown = math.nan
        self._route = client and client.create_publisher(Path, "route", LATEST)

    @property
    def warnings(self) -> list[str]:
        """What is wrong with the pose, and with docking."""
        problems = [self._locate()[1], *(self.docking.problems if self.docking else ())]
        if self.poses.crowded and self.poses.pose:
            problems.append(
                f"several nodes publish {self.poses.topic} (give each base a namespace)"
            )
        if self._team.chargers and self.battery.reading is None:
            problems.append(
                "the base gives no charge, so it will not go to a charger (see --battery)"
            )
        return [problem for problem in problems if problem]

    def carry_on_from(self, before: "BaseConnection") -> None:
        """A base that is on a dock must undock, though an update has taken that charger away."""
        if before.docking:
            self.docking = self.docking or Docking(self._topics, None)
            self.docking.carry_on_from(before.docking)
        self.refresh()

    def refresh(self) -> None:
        """Follow the ROS graph."""
        self.poses.refresh()
        self.battery.refresh()
        if self.docking:
            self.docking.refresh()
        if self.brake:
            self.brake.refresh()
        if self._team.occupancy:
            self._scans.refresh()
        if self._scans.topic and self._scans.open_floor is None:  # the follower has no map
            self._scans.open_floor = self._team.open_floor
            self._publish_grid("open_floor", self._team.open_floor)
            if self._team.pose_error:
                self._scans.matcher = ScanMatcher(self._team.wall_faces)
                self._publish_grid("walls", self._team.solid)

    def _publish_grid(self, topic: str, pixels: PixelSet) -> None:
        publisher = self._topics.node.create_publisher(OccupancyGrid, topic, LATEST)
        publisher.publish(to_grid(pixels, self._topics.base.frame))

    def sense(self, longest_step: float) -> tuple[Point | None, Scan | None]:
        """Where to take the robot to be, and what it sees. Call it once in each step.

        A scan that is stale, or placed by a doubtful pose, is empty and covers nothing. So nothing
        is forgotten by it, nor by one that has lost most of its points.
        """
        pose = self.poses.pose
        scan, measured = self._scans.scan(pose) if pose else None, self._locate()[0]
        position = self._jumps.follow(measured, None if self.poses.latched else pose, longest_step)
        if scan is None:
            return position, None
        if self._scans.problem() or position != measured:
            return position, Scan(half_field=-1.0)
        before, self._points_seen = self._points_seen, len(scan.points)
        return position, scan._replace(half_field=-1.0) if 2 * len(scan.points) < before else scan

    def _locate(self) -> tuple[Point | None, str | None]:
        """The position, or why there is none. With no map, none is needed."""
        poses, team = self.poses, self._team
        if not (team.floor and team.occupancy):
            return None, None
        problem = poses.problem(math.inf if poses.latched else _POSE_LOST)
        if problem or poses.pose is None:
            return None, problem
        position = (
            self._scans.corrected(poses.pose) if self._is_corrected else poses.pose
        ).position
        fault = why_impossible(team.floor, team.occupancy, position)
        if fault and not (self.way_out and self.way_out.is_needed(position)):
            return None, f"the pose on {poses.topic} {fault}"
        return position, None

    def publish(self, now: float, route: Route, speed: float) -> None:
        """Tell the follower. The robot's own node publishes the route as well."""
        if speed != self._speed_shown:
            self._speed_shown = speed
            for publisher in self._speeds:
                publisher.publish(Float64(data=float(speed)))
        if self._route:
            self._route.publish(to_path(route, to_time(now)))
