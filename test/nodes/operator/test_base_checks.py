"""How a stock robot's topics are found, and what the doctor says of them."""

from importlib.util import find_spec

import pytest
from ros_support import ros_bench

# isort: split
from action_msgs.msg import GoalStatusArray
from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped, Twist
from rclpy.node import Node

from ros_dra.bringup.robot_options import BaseOptions
from ros_dra.charging.chargers import ChargerWithoutHeading
from ros_dra.nodes.conversions import to_pose, to_time
from ros_dra.nodes.operator.base_checks import BaseChecks
from ros_dra.nodes.topics import LATEST


class Site:
    """The robot ash, and nodes of a base round it."""

    def __init__(self, bench, chargers, options):
        self.bench = bench
        base = BaseOptions.read(options)
        node = Node("doctor", namespace="ash", cli_args=["--ros-args", *base.ros_arguments])
        self._checks = BaseChecks(bench.add(node), base, chargers)

    def node(self, name):
        return self.bench.add(Node(name))

    def localiser(self, topic, name="localiser"):
        publisher = self.node(name).create_publisher(PoseStamped, topic, LATEST)
        publisher.publish(to_pose((1.0, 1.0), 0.0, to_time(1)))

    def takes(self, kind, topic):
        self.bench.collect(kind, topic, 1)

    def serves(self, action):
        self.node("server").create_publisher(GoalStatusArray, f"{action}/_action/status", 1)

    def text(self):
        self._checks.refresh()
        findings = *self._checks.connections(), *self._checks.stock_nav2(), *self._checks.speed(0.4)
        return "\n".join(f"{level} {subject}: {text}" for level, subject, text in findings)

    def says(self, *parts):
        return self.bench.until(lambda: all(p in (t := self.text()) for p in parts) and self.text())


@pytest.fixture
def site():
    with ros_bench() as bench:
        yield lambda chargers=(), **options: Site(bench, chargers, options)


def test_a_base_with_no_namespace_is_found_until_one_in_the_namespace_is(site):
    ash = site(pose="odom")
    ash.says("nothing publishes /ash/odom or /odom")
    ash.localiser("/odom")
    ash.takes(PoseStamped, "/goal_pose")
    ash.says("ok pose: comes on /odom", "PoseStamped on /goal_pose", "note namespace")
    ash.localiser("/ash/odom")
    text = ash.says("ok pose: comes on /ash/odom", "nothing subscribes to /ash/goal_pose (")
    assert "note namespace" not in text


def test_a_name_given_in_full_is_not_looked_for_elsewhere(site):
    ash = site(pose="/ash/pose")
    ash.localiser("/pose")
    ash.bench.until(lambda: ash.bench.probe.count_publishers("/pose"))
    assert "nothing publishes /ash/pose (" in ash.text()


def test_the_root_is_refused_where_two_bases_share_it(site):
    ash = site()
    ash.localiser("/pose")
    ash.localiser("/pose")
    ash.says("FAULT pose: no pose: several nodes publish /pose", "LOCALHOST")


@pytest.mark.parametrize(
    ("node", "topic", "qos", "words"),
    [("amcl", "amcl_pose", LATEST, "stall"), ("slam_toolbox", "pose", 1, "never start")],
)
def test_a_localiser_that_is_silent_at_rest_is_named(site, node, topic, qos, words):
    ash = site(pose=topic)
    ash.node(node).create_publisher(PoseWithCovarianceStamped, topic, qos)
    ash.says(f"FAULT localiser: {node} publishes on /{topic}", words, "use --pose tf")


def test_goals_on_a_topic_are_advised_against_where_nav2_runs_and_a_dock_is_noticed(site):
    ash = site()
    assert "--drive nav2" not in ash.text()
    ash.serves("/navigate_to_pose")
    ash.serves("/dock")
    ash.says("brakes for each goal", "has no result (use --drive nav2)", "12%")


def test_what_would_keep_a_base_from_docking_is_named_with_its_remedy(site):
    chargers = [ChargerWithoutHeading((1.0, 1.0))]
    ash, insisting = site(chargers), site(chargers, dock="dock_robot")
    insisting.says("FAULT dock: no one server has /ash/dock_robot or /dock_robot")
    ash.takes(PoseStamped, "/detected_dock_pose")
    ash.serves("/dock_robot")
    ash.says("note dock: nothing publishes detected_dock_pose", "plugged in", "--dock none")
    insisting.says("FAULT dock: nothing publishes detected_dock_pose", "error 904")
    ash.localiser("/detected_dock_pose")
    ash.says("write [x, y, heading]", "set use_battery_status to true")
    ash.serves("/dock")
    text = ash.says("set power_saver to false", "keeps to 0.306 m/s", "safety_override")
    assert "use_battery_status" not in text
    assert "dock:" not in site(chargers, dock="none").text()


def test_velocities_go_before_the_collision_monitor_unless_the_user_says_otherwise(site):
    default, chosen = site(drive="cmd_vel"), site(cmd_vel="cmd_vel")
    default.takes(Twist, "/cmd_vel")
    default.says("Twist on /cmd_vel")
    default.takes(Twist, "/cmd_vel_nav")
    default.node("collision_monitor").create_publisher(Twist, "cmd_vel", 1)
    chosen.says("FAULT drive: /cmd_vel is the output", "--cmd-vel cmd_vel_nav")
    assert "FAULT drive" not in default.says("Twist on /cmd_vel_nav")


@pytest.mark.skipif(bool(find_spec("nav2_msgs")), reason="nav2_msgs is installed")
def test_without_nav2s_messages_it_says_what_to_install(site):
    site(drive="nav2").says("needs nav2_msgs", "ros-$ROS_DISTRO-nav2-msgs", "no Nav2 controller")
