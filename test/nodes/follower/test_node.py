"""A robot's side of its base, over real rclpy: poses and charges in, goals and velocities out."""

import math
import subprocess
import sys

import pytest
from ros_support import ros_bench

# isort: split
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import (
    PoseStamped,
    PoseWithCovarianceStamped,
    Quaternion,
    Twist,
    TwistStamped,
)
from nav_msgs.msg import Odometry, Path
from rclpy.node import Node
from sensor_msgs.msg import BatteryState
from std_msgs.msg import Float64

from ros_dra.bringup.robot_options import BaseOptions
from ros_dra.motion.body import MODEST
from ros_dra.motion.route import Route
from ros_dra.nodes.base.base_topics import BaseTopics
from ros_dra.nodes.base.battery_input import BatteryInput
from ros_dra.nodes.base.pose_input import SENSOR, PoseInput
from ros_dra.nodes.conversions import to_path, to_pose, to_time
from ros_dra.nodes.follower.drive import listeners
from ros_dra.nodes.follower.node import FollowerNode
from ros_dra.nodes.topics import LATEST


@pytest.fixture
def bench():
    with ros_bench() as bench:
        yield bench


def test_it_loads_no_heavy_library():
    code = "import sys, ros_dra.nodes.follower.node; print({'scipy', 'PIL'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def pose_as(kind, x=1.0, frame="map", stamp=0.0, orientation=None):
    stamped = to_pose((x, 2.0), 0.5, to_time(stamp))
    stamped.pose.orientation = orientation or stamped.pose.orientation
    stamped.header.frame_id = frame
    if kind is PoseStamped:
        return stamped
    message = kind(header=stamped.header)
    message.pose.pose = stamped.pose
    return message


def watched_poses(bench):
    poses = PoseInput(BaseTopics(bench.probe, BaseOptions()))
    bench.probe.create_timer(0.02, poses.refresh)
    return poses


@pytest.mark.parametrize("kind", [PoseStamped, PoseWithCovarianceStamped, Odometry])
def test_a_pose_is_taken_in_whichever_type_it_comes(bench, kind):
    poses = watched_poses(bench)
    assert "nothing publishes /pose" in poses.problem(1)
    publisher = bench.probe.create_publisher(kind, "pose", SENSOR)
    bench.until(lambda: publisher.publish(pose_as(kind, frame="/map")) or poses.pose)
    assert poses.pose == pytest.approx((1.0, 2.0, 0.5))
    assert poses.problem(60) is None


def test_a_pose_that_was_latched_before_the_start_is_taken(bench):
    publisher = bench.probe.create_publisher(PoseWithCovarianceStamped, "pose", LATEST)
    publisher.publish(pose_as(PoseWithCovarianceStamped))
    poses = watched_poses(bench)
    assert bench.until(lambda: poses.pose).x == 1.0
    assert poses.latched
    bench.probe.destroy_publisher(publisher)
    bench.until(lambda: not poses.latched)


@pytest.mark.parametrize(
    ("unsound", "problem"),
    [
        ({"x": math.nan}, "not finite"),
        ({"x": 1e300}, "not finite"),
        ({"frame": "odom"}, "'odom'"),
        ({"orientation": Quaternion(w=0.0)}, "no orientation"),
        ({"orientation": Quaternion(x=1.0, w=0.0)}, "tilted"),
    ],
)
def test_an_unsound_pose_is_refused_with_the_reason(bench, unsound, problem):
    poses = watched_poses(bench)
    publisher = bench.probe.create_publisher(Odometry, "pose", 1)
    bench.until(lambda: publisher.publish(pose_as(Odometry)) or poses.pose)
    bench.until(lambda: publisher.publish(pose_as(Odometry, **unsound)) or not poses.pose)
    assert problem in poses.problem(60)
    bench.until(lambda: publisher.publish(pose_as(Odometry)) or not poses.problem(60))


def test_a_pose_that_only_repeats_its_stamp_goes_stale(bench):
    poses = watched_poses(bench)
    publisher = bench.probe.create_publisher(PoseStamped, "pose", 1)
    frozen = pose_as(PoseStamped, stamp=5.0)
    bench.until(lambda: publisher.publish(frozen) or "stale" in (poses.problem(0.3) or ""))


def test_a_topic_of_another_type_is_named(bench):
    poses = watched_poses(bench)
    bench.probe.create_publisher(Float64, "pose", 1)
    bench.until(lambda: "is a std_msgs/msg/Float64" in poses.problem(1))


@pytest.mark.parametrize(
    ("readings", "level"),
    [
        ([0.25], 0.25),
        ([25.0], 0.25),
        ([25.0, 3.0, 1.0], 0.01),
        ([80.0, 0.8], 0.8),
        ([0.8, 80.0, 0.79], 0.79),
        ([0.5, 1.02], 1.0),
        ([0.25, math.nan, -1.0, math.inf, 0.0], 0.25),
    ],
)
def test_a_charge_is_read_on_either_scale(bench, readings, level):
    battery = BatteryInput(BaseTopics(bench.probe, BaseOptions()))
    arrived = bench.collect(BatteryState, "battery_state", 10)
    publisher = bench.probe.create_publisher(BatteryState, "battery_state", 10)
    bench.until(lambda: publisher.get_subscription_count() == 2)
    for reading in readings:
        for count in range(len(arrived), len(arrived) + 3):
            publisher.publish(BatteryState(percentage=reading))
            bench.until(lambda count=count: len(arrived) > count)
    assert battery.level == pytest.approx(level)


@pytest.mark.parametrize("readings", [[0.02, 0.7, 0.7], [0.7, 0.7, 0.02, 0.7, 1.0, 0.7, 70.0]])
def test_one_wrong_charge_changes_nothing(bench, readings):
    battery = BatteryInput(BaseTopics(bench.probe, BaseOptions()))
    arrived = bench.collect(BatteryState, "battery_state", 10)
    publisher = bench.probe.create_publisher(BatteryState, "battery_state", 10)
    bench.until(lambda: publisher.get_subscription_count() == 2)
    for count, reading in enumerate(readings):
        publisher.publish(BatteryState(percentage=reading))
        bench.until(lambda count=count: len(arrived) > count)
        assert battery.level == pytest.approx(0.7) or (count < 2 and battery.level == 1)


class Robot(Node):
    """Stands at (0, 0) with a route along x and then y, and says so until it is told not to."""

    def __init__(self):
        super().__init__("robot", namespace="ash")
        self.position, self.points = (0.0, 0.0), [(0.0, 0.0), (1.0, 0.0), (2.0, 0.0), (2.0, 1.0)]
        self._route = self.create_publisher(Path, "route", LATEST)
        self._pose = self.create_publisher(PoseStamped, "pose", 1)
        self.create_publisher(Float64, "speed", LATEST).publish(Float64(data=0.3))
        self.create_timer(0.05, self._tell)

    def _tell(self):
        if self.points:
            self._route.publish(to_path(Route(0, tuple(self.points)), to_time(0)))
        if self.position:
            self._pose.publish(to_pose(self.position, 0.0, to_time(0)))


@pytest.mark.parametrize(("kind", "lost"), [(Twist, "position"), (TwistStamped, "points")])
def test_the_follower_drives_in_the_bases_type_and_stops_without_pose_or_route(bench, kind, lost):
    commands = bench.collect(kind, "/ash/cmd_vel", 10)
    robot = bench.add(Robot())
    bench.add(FollowerNode("ash", BaseOptions("cmd_vel"), MODEST, 0.5))

    def speed():
        return commands and getattr(commands[-1], "twist", commands[-1]).linear.x

    bench.until(lambda: speed() == 0.3)
    before = getattr(robot, lost)
    setattr(robot, lost, None)
    bench.until(lambda: speed() == 0)
    setattr(robot, lost, before)
    bench.until(lambda: speed() == 0.3)


def test_a_robot_in_a_namespace_never_commands_the_base_at_the_root(bench):
    foreign = bench.collect(Twist, "/cmd_vel", 10)
    reports = bench.collect(DiagnosticArray, "/diagnostics", 10)
    bench.add(FollowerNode("ash", BaseOptions("cmd_vel"), MODEST, 0.5))
    bench.until(lambda: len(reports) > 1)
    bench.add(Robot())
    bench.until(lambda: "nothing subscribes to /ash/cmd_vel (" in reports[-1].status[0].message)
    own = bench.collect(Twist, "/ash/cmd_vel", 10)
    bench.until(lambda: own and own[-1].linear.x)
    assert not foreign


def test_the_follower_stops_at_a_jump_and_goes_on_with_a_route_from_there(bench):
    commands = bench.collect(Twist, "/ash/cmd_vel", 10)
    robot = bench.add(Robot())
    bench.add(FollowerNode("ash", BaseOptions("cmd_vel"), MODEST, 0.5))
    bench.until(lambda: commands and commands[-1].linear.x == 0.3)
    robot.position = 0.5, -0.6
    bench.until(lambda: commands[-1] == Twist())
    commands.clear()
    bench.until(lambda: len(commands) > 10)
    assert all(command == Twist() for command in commands)
    robot.points = [robot.position, (3.0, -0.6)]
    bench.until(lambda: commands[-1].linear.x == 0.3)


def test_the_follower_gives_one_corner_after_another_and_then_the_place_where_it_is(bench):
    goals = bench.collect(PoseStamped, "/ash/goal_pose", 10)
    robot = bench.add(Robot())
    follower = bench.add(FollowerNode("ash", BaseOptions(), MODEST, 0.5))
    bench.until(lambda: goals)
    robot.position = 1.75, 0.0
    bench.until(lambda: goals[-1].pose.position.y)
    follower.halt()
    bench.until(lambda: not goals[-1].pose.position.y)
    places = dict.fromkeys((goal.pose.position.x, goal.pose.position.y) for goal in goals)
    assert list(places) == [(2.0, 0.0), (2.0, 1.0), (1.75, 0.0)]
    assert {goal.header.frame_id for goal in goals} == {"map"}


def test_a_base_that_takes_the_other_twist_is_named(bench):
    plain, stamped = (BaseTopics(bench.probe, BaseOptions(d)) for d in ("twist", "twist_stamped"))
    assert "nothing subscribes to /cmd_vel" in listeners(plain)[2]
    bench.collect(TwistStamped, "cmd_vel", 1)
    bench.until(lambda: listeners(stamped)[1])
    assert "takes geometry_msgs/msg/TwistStamped on /cmd_vel" in listeners(plain)[2]
