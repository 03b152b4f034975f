"""A differential-drive base for Nav2: wheels, a lidar, a map, and a localiser in place of AMCL."""

import math
import time
from random import Random

import numpy as np
from geometry_msgs.msg import PoseWithCovarianceStamped, Twist
from nav_msgs.msg import OccupancyGrid, Odometry
from rclpy.node import Node
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import LaserScan
from tf2_msgs.msg import TFMessage
from transforms import link

from ros_dra.motion.pose import Pose
from ros_dra.motion.tracking.dead_reckoning import approach
from ros_dra.nodes.conversions import to_pose, to_time
from ros_dra.nodes.topics import LATEST

RATE = 30
BEAMS = np.radians(np.arange(-180, 180))
REACH = np.arange(0.1, 8, 0.03)
DRIFT = 0.01  # the odometry's error, in metres and in radians for each metre driven
LOCALISER_ERROR = 0.01  # metres


class Base(Node):
    """It has no namespace. Its odometry drifts.

    With ``localiser``, it corrects that itself after each 0.25 m or 0.2 rad, as AMCL does.
    """

    def __init__(self, occupancy, body, start, localiser=True, heading=0.0):
        super().__init__("base")
        self.pose = self._odometry = self._localised_at = Pose(*start, heading)
        self.track = []
        """Rows of time, robot, x and y."""
        self.believed = []
        """For each of those rows, the x and y that the transform tree gave."""
        self._occupancy, self._body, self._random = occupancy, body, Random(1)
        self.walls = np.pad(occupancy.occupied, 1)
        """What the lidar sees, with a margin of one pixel."""
        self._localiser = localiser
        self._correction = Pose(0.0, 0.0, 0.0)
        self._forward = self._turn = 0.0
        self._asked, self._asked_at, self._time = Twist(), 0.0, time.time()
        self._tf = self.create_publisher(TFMessage, "tf", 100)
        self._odom = self.create_publisher(Odometry, "odom", 10)
        self._scan = self.create_publisher(LaserScan, "scan", qos_profile_sensor_data)
        self._initial = self.create_publisher(PoseWithCovarianceStamped, "initialpose", 1)
        self.create_publisher(OccupancyGrid, "map", LATEST).publish(_grid(occupancy))
        footprint = tf_message("base_footprint", "base_link", Pose(0.0, 0.0, 0.0), 0.0)
        self.create_publisher(TFMessage, "tf_static", LATEST).publish(footprint)
        self.create_subscription(Twist, "cmd_vel", self._obey, 10)
        if not localiser:
            self.create_subscription(TFMessage, "tf", self._hear_amcl, 100)
        self.create_timer(1 / RATE, self._move)
        self.create_timer(0.2, self._sense)

    def give_initial_pose(self):
        """As a user does in RViz."""
        pose = to_pose(self.pose.position, self.pose.heading, to_time(self._time))
        message = PoseWithCovarianceStamped(header=pose.header)
        message.pose.pose = pose.pose
        message.pose.covariance[[0, 7, 35]] = 0.01
        self._initial.publish(message)

    def _obey(self, twist):
        self._asked, self._asked_at = twist, time.time()

    def _hear_amcl(self, message):
        for one in message.transforms:
            if one.header.frame_id == "map":
                shift, turn = one.transform.translation, one.transform.rotation
                self._correction = Pose(shift.x, shift.y, 2 * math.atan2(turn.z, turn.w))

    def _move(self):
        now, body = time.time(), self._body
        step, self._time = now - self._time, now
        asked = self._asked if now - self._asked_at < 1 else Twist()
        forward = approach(0.0, asked.linear.x, body.top_speed)
        self._forward = approach(self._forward, forward, body.acceleration * step)
        turn = approach(0.0, asked.angular.z, body.turn_rate)
        self._turn = approach(self._turn, turn, body.turn_acceleration * step)
        way, turn = self._forward * step, self._turn * step
        self.pose = self._where_it_gets(self.pose.moved(way, turn))
        self._odometry = self._odometry.moved(way * (1 + DRIFT), turn + DRIFT * way)
        self.track.append((now, 0, *self.pose.position))
        x, y, turn = self._correction
        believed = complex(x, y) + complex(*self._odometry[:2]) * np.exp(1j * turn)
        self.believed.append((believed.real, believed.imag))
        self._tf.publish(tf_message("odom", "base_footprint", self._odometry, now))
        message = Odometry(child_frame_id="base_link")
        message.header.frame_id, message.header.stamp = "odom", to_time(now)
        message.twist.twist.linear.x, message.twist.twist.angular.z = self._forward, self._turn
        self._odom.publish(message)

    def _sense(self):
        pose = self.pose
        rays = complex(*pose.position) + np.exp(1j * (pose.heading + BEAMS))[:, None] * REACH
        pixels = self._occupancy.to_pixels(np.stack((rays.real, rays.imag), axis=-1))
        pixels = (np.floor(pixels) + 1).clip(0, np.array(self.walls.shape[::-1]) - 1).astype(int)
        hits = self.walls[pixels[..., 1], pixels[..., 0]]
        scan = LaserScan(range_min=0.1, range_max=8.0, angle_increment=math.radians(1))
        scan.angle_min, scan.angle_max = float(BEAMS[0]), float(BEAMS[-1])
        scan.header.frame_id, scan.header.stamp = "base_link", to_time(self._time)
        ranges = np.where(hits.any(axis=1), REACH[hits.argmax(axis=1)], math.inf)
        scan.ranges = np.minimum(ranges, self._ranges_to_others()).tolist()
        self._scan.publish(scan)
        if self._localiser:
            self._localise(pose, self._localised_at)

    def _where_it_gets(self, pose):
        return pose

    def _ranges_to_others(self):
        return math.inf

    def _localise(self, pose, last):
        if math.dist(pose[:2], last[:2]) > 0.25 or abs(pose.heading - last.heading) > 0.2:
            self._localised_at, turn = pose, pose.heading - self._odometry.heading
            error = complex(*(self._random.gauss(0, LOCALISER_ERROR) for _ in "xy"))
            shift = complex(*pose[:2]) + error - complex(*self._odometry[:2]) * np.exp(1j * turn)
            self._correction = Pose(shift.real, shift.imag, turn)
        # AMCL dates its correction a second ahead.
        self._tf.publish(tf_message("map", "odom", self._correction, self._time + 1.0))


def tf_message(*link_parts):
    return TFMessage(transforms=[link(*link_parts)])


def _grid(occupancy):
    cells = np.where(occupancy.occupied, 100, np.where(occupancy.free, 0, -1))
    grid = OccupancyGrid(data=cells.ravel().tolist())
    origin = to_pose(occupancy.origin[:2], occupancy.origin[2], to_time(0))
    grid.header, grid.info.origin = origin.header, origin.pose
    grid.info.height, grid.info.width = cells.shape
    grid.info.resolution = occupancy.resolution
    return grid
