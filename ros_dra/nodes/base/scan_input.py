"""What a real robot's laser scanner sees that is not on the map."""

import math
from array import array
from collections.abc import Callable

import numpy as np
from nav_msgs.msg import OccupancyGrid
from rclpy.serialization import deserialize_message
from rclpy.subscription import Subscription
from sensor_msgs.msg import LaserScan

from ros_dra.floor.occupancy_grid import GridFrame
from ros_dra.floor.open_floor import PixelSet
from ros_dra.motion.own_body import without_own_body
from ros_dra.motion.pose import Pose
from ros_dra.motion.range_scan import RANGE, Scan, scan_points
from ros_dra.motion.scan_matching import ScanMatcher
from ros_dra.nodes.base.base_topics import BaseTopics
from ros_dra.nodes.base.pose_input import SENSOR, timekeeper
from ros_dra.nodes.base.tf_input import SensorMounts
from ros_dra.nodes.conversions import to_pose, to_seconds, to_time

TIMEOUT = 0.7
"""In seconds. The slowest scanners turn five times a second."""

_MAX_BYTES = 1_000_000
_MATCHED = 6.0  # metres; walls that are further than any obstacle still correct the pose
_SPACING = 0.04  # metres; of points nearer together, one is kept


class ScanInput:
    """Call ``refresh`` now and then. If ``scan`` never had a publisher, there is no scanner."""

    def __init__(
        self, topics: BaseTopics, radius: float, pose_at: Callable[[float], Pose | None]
    ) -> None:
        self.topic: str | None = None
        self.open_floor: PixelSet | None = None
        """Set it before the first scan is asked for."""
        self.matcher: ScanMatcher | None = None
        """With one, each scan is first matched to the walls."""
        self._topics = topics
        self.radius = radius
        self._pose_at = pose_at
        self._now = timekeeper(topics.node)
        self._mounts: SensorMounts | None = None
        self._subscription: Subscription | None = None
        self._unread: tuple[float, bytes] | None = None
        self._scan = Scan()
        self._arrived = -math.inf
        self._stamp = 0.0

    @property
    def age(self) -> float:
        """The seconds since the scan that was last read arrived."""
        return abs(self._now() - self._arrived)

    def problem(self) -> str | None:
        """Why the base must not drive, as of the last ``scan``."""
        return f"the scan on {self.topic} is stale" if self.topic and self.age > TIMEOUT else None

    def corrected(self, pose: Pose) -> Pose:
        """By the last scan."""
        return self.matcher.corrected(pose) if self.matcher else pose

    def refresh(self) -> None:
        """Follow the ROS graph."""
        node, topic = self._topics.node, self._topics.published("scan")
        kinds = {end.topic_type for end in node.get_publishers_info_by_topic(topic)}
        if topic != self.topic and self._topics.has_pose and "sensor_msgs/msg/LaserScan" in kinds:
            if self._subscription is not None:
                node.destroy_subscription(self._subscription)
            self.topic, self._mounts = topic, self._mounts or SensorMounts(self._topics)
            self._subscription = node.create_subscription(
                LaserScan, topic, self._hear, SENSOR, raw=True
            )
        if self._mounts:
            self._mounts.refresh()

    def scan(self, pose: Pose) -> Scan | None:
        """The latest, or None with no scanner.

        It is placed by the pose at its stamp or, where that is unknown, by the present ``pose``.
        """
        if self._unread and self.open_floor and self._mounts:
            (arrived, data), self._unread = self._unread, None
            try:
                message = deserialize_message(data, LaserScan)
            except (RuntimeError, ValueError, MemoryError):
                return self._scan
            stamp = to_seconds(message.header.stamp)
            angles = message.angle_min, message.angle_increment
            sound = len(message.ranges) and math.isfinite(sum(angles))
            if sound and (stamp != self._stamp or not stamp):
                self._stamp, self._arrived = stamp, arrived
                self._scan = self._placed(message, pose, self._mounts, self.open_floor)
        return self._scan if self.topic else None

    def _hear(self, data: bytes) -> None:
        if len(data) <= _MAX_BYTES:
            self._unread = self._now(), data

    def _placed(
        self, message: LaserScan, present: Pose, mounts: SensorMounts, floor: PixelSet
    ) -> Scan:
        steps = len(message.ranges) - 1
        pose, turn = self._motion(message, present)
        mount, way_up = mounts.of(message.header.frame_id)
        centre = complex(*pose.position)
        at = centre + complex(*mount.position) * np.exp(1j * pose.heading)
        scanner = Pose(at.real, at.imag, pose.heading + mount.heading)
        first = way_up * message.angle_min - turn / 2
        increment = way_up * message.angle_increment + turn / max(steps, 1)
        limits = message.range_min, message.range_max
        ranges = np.array(message.ranges, float)
        on_base = way_up * (message.angle_min + message.angle_increment * np.arange(steps + 1))
        ranges = without_own_body(ranges, mount, on_base, self.radius, message.range_min)
        points = scan_points(
            ranges, first, increment, limits, scanner, _MATCHED if self.matcher else RANGE
        )
        _, kept = np.unique(np.round(points / _SPACING) @ (1, 1j), return_index=True)
        is_near = np.hypot(*(points[kept] - scanner.position).T) < RANGE
        points = (self.matcher.match(pose, points[kept]) if self.matcher else points[kept])[is_near]
        half = increment * steps / 2
        return Scan(
            floor.holding((x, y) for x, y in points.tolist()),
            scanner.heading + first + half,
            abs(half) + abs(increment),
        )

    def _motion(self, message: LaserScan, present: Pose) -> tuple[Pose, float]:
        """The base's pose half way through the scan, and its turn during the scan."""
        stamp = to_seconds(message.header.stamp)
        if (start := self._pose_at(stamp)) is None:
            return present, 0.0
        duration = message.time_increment * (len(message.ranges) - 1)
        end = (self._pose_at(stamp + duration) or present) if 0 < duration < TIMEOUT else start
        return start.towards(end, 0.5), start.turn_to(end)


def to_grid(pixels: PixelSet, frame: str) -> OccupancyGrid:
    """The message for ``open_floor`` or ``walls``, in which 1 is a pixel of the set."""
    x, y, yaw = pixels.frame.origin
    origin = to_pose((x, y), yaw, to_time(0))
    grid = OccupancyGrid(header=origin.header, data=array("b", pixels.bytes))
    grid.header.frame_id, grid.info.origin = frame, origin.pose
    grid.info.height, grid.info.width = pixels.shape
    grid.info.resolution = float(pixels.frame.resolution)
    return grid


def to_pixel_set(grid: OccupancyGrid) -> PixelSet | None:
    """Undo ``to_grid``. None is for a message that makes no sense."""
    info, at = grid.info, grid.info.origin
    if len(grid.data) != info.height * info.width or not info.resolution > 0:
        return None
    origin = at.position.x, at.position.y, 2 * math.atan2(at.orientation.z, at.orientation.w)
    mask = np.asarray(grid.data, bool).reshape(info.height, info.width)
    return PixelSet(mask, GridFrame(info.resolution, origin))
