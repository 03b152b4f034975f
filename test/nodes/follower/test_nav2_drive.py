"""The Nav2 drive's handling of results, against small action servers of our own.

They are real rclpy servers. ``nav2_msgs`` has no wheel, so a goal is a Fibonacci action whose order
is the number of a path. ``test_real_nav2.py`` runs Nav2's own servers.
"""

import math
import time

import numpy as np
import pytest
from ros_support import ros_bench

# isort: split
from action_server import Fibonacci, Server
from geometry_msgs.msg import PoseStamped
from rclpy.action import ActionClient
from rclpy.node import Node
from sensor_msgs.msg import LaserScan
from std_msgs.msg import Float64

from ros_dra.bringup.robot_options import BaseOptions
from ros_dra.floor.occupancy_grid import GridFrame
from ros_dra.floor.open_floor import PixelSet
from ros_dra.motion.pose import Pose
from ros_dra.motion.route import Route
from ros_dra.motion.scan_matching import ScanMatcher, WallFaces
from ros_dra.nodes.base.base_topics import BaseTopics
from ros_dra.nodes.base.nav2_interfaces import Nav2Interfaces
from ros_dra.nodes.base.pose_input import PoseInput
from ros_dra.nodes.base.scan_input import ScanInput
from ros_dra.nodes.follower.goal_drive import GoalDrive
from ros_dra.nodes.follower.nav2_drive import Nav2Drive
from ros_dra.nodes.robot.brake import Brake


class Follower:
    """A drive with a route along x, stepped as the follower's node does."""

    def __init__(self, bench, scans=None):
        self.sent, self.pose, self.problem = [], Pose(0.0, 0.0, 0.0), None
        node = bench.add(Node("follower", namespace="ash"))
        nav2 = Nav2Interfaces(
            *(Fibonacci, self._goal) * 2, Float64, lambda speed: Float64(data=speed)
        )
        self.drive = Nav2Drive(BaseTopics(node, BaseOptions("nav2")), nav2, scans)
        self.drive.follow(Route(0, ((0.0, 0.0), (2.0, 0.0), (4.0, 0.0))))
        self.timer = node.create_timer(0.05, self._step)

    def _goal(self, content):
        self.sent.append(content)
        return Fibonacci.Goal(order=len(self.sent) - 1)

    def _step(self):
        self.problem = self.drive.refresh() or ""
        if self.pose:
            self.drive.go(time.monotonic(), self.pose, 0.3)
        else:
            self.drive.stop(None)


@pytest.fixture
def bench():
    with ros_bench() as bench:
        yield bench


@pytest.mark.parametrize("namespace", ["", "/ash"])
def test_paths_stream_at_the_robots_speed_and_a_stop_cancels(bench, namespace):
    limits = bench.collect(Float64, f"{namespace}/speed_limit", 10)
    follower, controller = Follower(bench), Server(bench, f"{namespace}/follow_path")
    for x in (0.0, 0.5, 1.0):
        follower.pose = Pose(x, 0.0, 0.0)
        bench.until(
            lambda x=x: (
                controller.goals
                and follower.sent[controller.goals[-1]].poses[-1].pose.position.x > x + 0.8
            )
        )
    assert {path.header.frame_id for path in follower.sent} == {"map"}
    assert follower.drive.counts["aborts"] == 0, "a path that another replaces is no abort"
    bench.until(lambda: limits and limits[-1].data == 0.3)
    follower.pose = None
    bench.until(lambda: controller.cancelled and not controller.running)
    follower.drive.flush()
    bench.until(lambda: limits[-1].data == 0)


def test_the_limit_is_repeated_once_the_goal_is_active_and_when_the_base_exceeds_it(bench):
    limits, controller = bench.collect(Float64, "/speed_limit", 10), Server(bench, "/follow_path")
    follower = Follower(bench)
    bench.until(lambda: len(controller.goals) > 2)
    controller.end("succeed")
    limits.clear()
    bench.until(lambda: len(limits) >= 2)
    follower.drive.follow(Route(3, ((0.0, 0.0), (1000.0, 0.0))))
    began = time.monotonic()

    def speed():
        follower.pose = Pose(0.6 * (time.monotonic() - began), 0.0, 0.0)

    bench.until(lambda: speed() or len(limits) > 5)
    assert {limit.data for limit in limits} == {0.3}


def test_where_the_scan_shows_the_localiser_to_be_off_the_path_is_moved_by_as_much(bench):
    solid = np.zeros((200, 200), bool)
    solid[180:] = True  # a wall from y = 4, which the scan shows to be 3.85 m away
    walls = PixelSet(solid, GridFrame(0.05, (-5.0, -5.0, 0.0)))
    topics = BaseTopics(bench.probe, BaseOptions("nav2"))
    scans, topics.has_pose = ScanInput(topics, 0.2, lambda stamp: None), True
    scans.open_floor, scans.matcher = walls, ScanMatcher(WallFaces(walls))
    angles = np.radians(np.arange(50.0, 131))
    scan = LaserScan(angle_min=angles[0], angle_increment=math.radians(1), range_max=8.0)
    scan.ranges = (3.85 / np.sin(angles)).tolist()
    publisher = bench.probe.create_publisher(LaserScan, "/scan", 1)
    bench.probe.create_timer(0.1, lambda: publisher.publish(scan))
    Server(bench, "/follow_path")
    sent = Follower(bench, scans).sent
    bench.until(lambda: sent and abs(sent[-1].poses[-1].pose.position.y + 0.15) < 0.01)


def test_it_does_not_creep_up_to_something_on_its_path_but_may_drive_away(bench):
    topics = BaseTopics(bench.probe, BaseOptions("nav2"))
    scans, topics.has_pose = ScanInput(topics, 0.2, lambda stamp: None), True
    scans.open_floor = PixelSet(np.ones((200, 200), bool), GridFrame(0.05, (-5.0, -5.0, 0.0)))
    scan = LaserScan(angle_increment=0.01, range_max=8.0, ranges=[1.0] * 3)
    publisher = bench.probe.create_publisher(LaserScan, "/scan", 1)
    bench.probe.create_timer(0.1, lambda: publisher.publish(scan))
    controller, follower = Server(bench, "/follow_path"), Follower(bench, scans)
    bench.until(lambda: controller.running)
    scan.ranges = [0.4] * 3
    bench.until(lambda: controller.cancelled and not controller.running)
    follower.drive.follow(Route(3, ((0.0, 0.0), (-2.0, 0.0))))
    bench.until(lambda: controller.running)


def test_the_brake_cancels_a_hung_followers_path(bench):
    controller, follower = Server(bench, "/follow_path"), Follower(bench)
    topics = BaseTopics(bench.probe, BaseOptions("nav2"))
    brake, topics.has_pose = Brake(topics, PoseInput(topics)), True
    bench.until(lambda: controller.running)
    follower.timer.cancel()
    bench.until(lambda: brake.refresh() or brake.apply() or controller.cancelled)


def test_it_waits_for_a_server_that_is_late_then_inactive_and_then_restarts(bench):
    follower = Follower(bench)
    bench.until(lambda: follower.problem)
    assert "no Nav2 controller serves /ash/follow_path or /follow_path" in follower.problem
    controller = Server(bench, "/follow_path")
    controller.active = False
    bench.until(lambda: controller.refused and "is Nav2 active?" in follower.problem)
    controller.active = True
    bench.until(lambda: controller.running and not follower.problem)
    controller.crash()
    bench.until(lambda: follower.problem)
    controller = Server(bench, "/follow_path")
    bench.until(lambda: controller.running and not follower.problem)
    assert follower.drive.counts["aborts"] == 0


def test_after_a_second_abort_the_navigator_goes_round_and_then_paths_resume(bench):
    controller, navigator = Server(bench, "/follow_path"), Server(bench, "/navigate_to_pose")
    follower = Follower(bench)
    bench.until(lambda: (controller.running and controller.end("abort")) or navigator.running)
    assert follower.sent[navigator.goals[0]].pose.position.x == 4.0
    assert follower.drive.counts["aborts"] >= 2
    assert follower.drive.counts["detours"] == 1
    bench.until(lambda: "Nav2 aborts its path at 0.0,0.0" in follower.problem)
    assert not controller.running
    follower.pose = Pose(3.0, 0.0, 0.0)
    navigator.end("succeed")
    bench.until(lambda: controller.running and not follower.problem)


def test_a_new_route_ends_a_detour(bench):
    controller, navigator = Server(bench, "/follow_path"), Server(bench, "/navigate_to_pose")
    follower = Follower(bench)
    bench.until(lambda: controller.end("abort") or navigator.running)
    follower.drive.follow(Route(3, ((0.0, 0.0), (0.0, 2.0))))
    bench.until(lambda: navigator.cancelled and controller.running)


def test_nothing_is_sent_where_two_robots_controllers_share_the_root(bench):
    servers = [Server(bench, "/follow_path") for _ in range(2)]
    bench.until(lambda: bench.probe.count_publishers("/follow_path/_action/status") == 2)
    follower = Follower(bench)
    bench.until(lambda: "several Nav2 controllers serve /follow_path" in (follower.problem or ""))
    assert not any(server.goals for server in servers)


def test_goals_on_a_topic_are_stopped_by_a_cancel_even_with_no_pose(bench):
    navigator = Server(bench, "/navigate_to_pose")
    client = ActionClient(bench.probe, Fibonacci, "/navigate_to_pose")
    goals = bench.collect(PoseStamped, "/goal_pose", 1)
    drive = GoalDrive(BaseTopics(bench.add(Node("follower", namespace="ash")), BaseOptions()))
    drive.follow(Route(0, ((0.0, 0.0), (2.0, 0.0))))
    bench.until(client.server_is_ready)
    client.send_goal_async(Fibonacci.Goal())

    def drive_and_stop():
        drive.refresh()
        drive.go(time.monotonic(), Pose(0.0, 0.0, 0.0), 0.3)
        drive.stop(None)

    bench.probe.create_timer(0.1, drive_and_stop)
    bench.until(lambda: goals and navigator.cancelled)
    assert {goal.pose.position.x for goal in goals} == {2.0}
