"""Laser scans as drivers send them, and a follower that stops for them, over real rclpy."""

import math

import numpy as np
import pytest
from ros_support import ros_bench

# isort: split
from geometry_msgs.msg import PoseStamped, Twist
from nav_msgs.msg import OccupancyGrid, Path
from sensor_msgs.msg import LaserScan
from std_msgs.msg import Float64

from ros_dra.bringup.robot_options import BaseOptions
from ros_dra.floor.occupancy_grid import GridFrame
from ros_dra.floor.open_floor import PixelSet
from ros_dra.motion.body import Body
from ros_dra.motion.pose import Pose
from ros_dra.motion.route import Route
from ros_dra.nodes.base.base_topics import BaseTopics
from ros_dra.nodes.base.pose_input import PoseInput
from ros_dra.nodes.base.scan_input import ScanInput, to_grid
from ros_dra.nodes.conversions import to_path, to_pose, to_time
from ros_dra.nodes.follower.node import FollowerNode
from ros_dra.nodes.topics import LATEST

MASK = np.ones((100, 100), bool)
MASK[80:] = False  # a wall from y = 3
FLOOR = PixelSet(MASK, GridFrame(0.1, (-5.0, -5.0, 0.0)))


def scan_of(ranges, first=-math.pi / 2, increment=math.pi / 2):
    return LaserScan(
        angle_min=first, angle_increment=increment, range_min=0.1, range_max=8.0, ranges=ranges
    )


@pytest.mark.parametrize(
    ("message", "points"),
    [
        (scan_of([1.0, 0.5, math.inf]), [(1, 1), (0, 1.5)]),
        (scan_of([math.inf, 0.5, 1.0], math.pi / 2, -math.pi / 2), [(1, 1), (0, 1.5)]),
        (scan_of([math.nan, 0.0, 9.0]), []),
        (scan_of([0.05, -math.inf, -1.0]), [(0, 1.2)]),
        (scan_of([0.12, 2.1, math.inf]), []),  # a post of its own, and the map's wall
    ],
    ids=["half field", "reversed", "no readings", "too near", "known"],
)
def test_a_scan_is_read_as_its_definition_says(message, points):
    with ros_bench() as bench:
        topics = BaseTopics(bench.probe, BaseOptions())
        scans, pose = ScanInput(topics, 0.2, lambda stamp: None), Pose(0.0, 1.0, math.pi / 2)
        scans.open_floor, topics.has_pose = FLOOR, True
        assert scans.scan(pose) is None
        publisher = bench.probe.create_publisher(LaserScan, "scan", 1)
        bench.probe.create_timer(0.02, lambda: (scans.refresh(), publisher.publish(message)))
        bench.until(lambda: scans.scan(pose) and not scans.problem())
        scan = scans.scan(pose)
    assert np.allclose(sorted(scan.points), sorted(points), atol=1e-6)
    assert scan.covers(pose.position, (-1, 2))


def spinning(time):
    """The heading, which passes pi at 1.5 rad/s."""
    return 3.0 + 1.5 * (time - 100)


@pytest.mark.parametrize("duration", [0.0, 0.2], ids=["in an instant", "beam by beam"])
def test_a_scan_from_a_turning_base_is_placed_by_the_pose_at_its_stamp(duration):
    angles = np.radians(np.arange(-180, 180))
    on_map = angles + spinning(100.01 + np.linspace(0, duration, 360))
    ranges = np.where(np.sin(on_map) > 0.1, 2.02 / np.maximum(np.sin(on_map), 0.1), math.inf)
    ranges[np.argmax(np.cos(on_map))] = 1.0  # a post, due east
    message = scan_of(ranges.tolist(), -math.pi, math.radians(1))
    message.header.stamp, message.time_increment = to_time(100.01), duration / 359
    with ros_bench() as bench:
        topics = BaseTopics(bench.probe, BaseOptions())
        poses = PoseInput(topics)
        scans = ScanInput(topics, 0.2, poses.pose_at)
        scans.open_floor = FLOOR
        pose = bench.probe.create_publisher(PoseStamped, "pose", 1)
        scan = bench.probe.create_publisher(LaserScan, "scan", 1)
        for time in np.arange(100, 100.35, 0.05):
            sent = to_pose((0.0, 1.0), spinning(time), to_time(time))
            bench.until(
                lambda m=sent, old=poses.pose: (
                    poses.refresh() or pose.publish(m) or poses.pose != old
                )
            )
        bench.until(lambda: scans.refresh() or scans.topic)
        placed = bench.until(lambda: scan.publish(message) or scans.scan(poses.pose).points)
    assert np.allclose(placed, [(1.0, 1.0)], atol=0.01)


def test_the_follower_stops_for_an_obstacle_and_for_a_stale_scan_but_not_for_its_own_posts():
    with ros_bench() as bench:
        probe, ahead = bench.probe, [math.inf]
        commands = bench.collect(Twist, "/ash/cmd_vel", 10)
        probe.create_publisher(Float64, "/ash/speed", LATEST).publish(Float64(data=0.3))
        grid = to_grid(FLOOR, "map")
        probe.create_publisher(OccupancyGrid, "/ash/open_floor", LATEST).publish(grid)
        route = probe.create_publisher(Path, "/ash/route", LATEST)
        pose = probe.create_publisher(PoseStamped, "/ash/pose", 1)
        scan = probe.create_publisher(LaserScan, "/ash/scan", 1)

        def tell():
            route.publish(to_path(Route(0, ((0.0, 0.0), (3.0, 0.0))), to_time(0)))
            pose.publish(to_pose((0.0, 0.0), 0.0, to_time(0)))
            if ahead:
                ranges = np.where(np.abs(np.arange(360) % 90 - 45) <= 3, 0.19, math.inf)
                ranges[175:185] = ahead[0]
                scan.publish(scan_of(ranges.tolist(), -math.pi, math.radians(1)))

        probe.create_timer(0.05, tell)
        bench.add(FollowerNode("ash", BaseOptions("cmd_vel"), Body(1, 1.5, 3, radius=0.2), 0.5))
        for ahead[:], speed in [([2.0], 0.3), ([0.22], 0), ([2.0], 0.3), ([], 0), ([2.0], 0.3)]:
            bench.until(lambda speed=speed: commands and commands[-1].linear.x == speed)
