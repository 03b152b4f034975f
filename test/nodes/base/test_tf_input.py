"""The pose from the transform tree, over real rclpy. ``tf2_msgs`` has no wheel, so it may skip."""

import math

import pytest
from ros_support import ros_bench

pytest.importorskip("tf2_msgs", reason="tf2_msgs is not installed")

from nav2_base import tf_message
from rclpy.node import Node
from tf2_msgs.msg import TFMessage

from ros_dra.bringup.robot_options import BaseOptions
from ros_dra.motion.pose import Pose
from ros_dra.nodes.base.base_topics import BaseTopics
from ros_dra.nodes.base.tf_input import SensorMounts, TfInput
from ros_dra.nodes.topics import LATEST


@pytest.mark.parametrize(("topic", "prefix"), [("/tf", ""), ("/ash/tf", ""), ("/tf", "ash/")])
def test_the_pose_is_composed_and_goes_stale_when_the_wheels_fall_silent(topic, prefix):
    with ros_bench() as bench:
        poses = TfInput(BaseTopics(bench.add(Node("robot", namespace="ash")), BaseOptions()))
        assert "nothing publishes /ash/tf or /tf" in poses.problem(1)
        odom, footprint, base = (prefix + name for name in ("odom", "base_footprint", "base_link"))
        static = bench.probe.create_publisher(TFMessage, f"{topic}_static", LATEST)
        static.publish(tf_message(footprint, base, Pose(0.5, 0.0, 0.0), 0.0))
        moving = bench.probe.create_publisher(TFMessage, topic, 10)
        links = [tf_message(odom, footprint, Pose(1.0, 0.0, 0.0), 1.0)]
        timer = bench.probe.create_timer(
            0.05, lambda: [poses.refresh(), *map(moving.publish, links)]
        )
        bench.until(lambda: f"does not join '{odom}' to 'map'" in poses.problem(60))
        links.append(tf_message("map", odom, Pose(2.0, 3.0, math.pi / 2), 2.0))
        assert bench.until(lambda: poses.pose) == pytest.approx((2.0, 4.5, math.pi / 2))
        bench.until(lambda: "stale" in (poses.problem(0.3) or ""))
        links[0] = tf_message(odom, footprint, Pose(math.nan, 0.0, 0.0), 3.0)
        bench.until(lambda: "not finite" in (poses.problem(60) or ""))
        assert poses.pose is None
        timer.cancel()


def test_two_robots_trees_on_one_topic_give_no_pose():
    with ros_bench() as bench:
        poses = TfInput(BaseTopics(bench.add(Node("robot", namespace="ash")), BaseOptions()))
        trees = [bench.add(Node("amcl")).create_publisher(TFMessage, "/tf", 1) for _ in range(2)]
        bench.until(lambda: poses.refresh() or poses.crowded)
        message = tf_message("map", "base_link", Pose(1.0, 1.0, 0.0), 0.0)
        bench.until(lambda: trees[0].publish(message) or poses.age < 60)
        assert poses.pose is None
        assert "several robots publish /tf" in poses.problem(60)


def test_a_scanners_mount_comes_from_tf_static():
    with ros_bench() as bench:
        mounts = SensorMounts(BaseTopics(bench.add(Node("robot")), BaseOptions()))
        message = tf_message("base_link", "laser", Pose(0.1, 0.0, 1.0), 0.0)
        bench.probe.create_publisher(TFMessage, "/tf_static", LATEST).publish(message)
        bench.until(lambda: mounts.refresh() or mounts.of("laser")[0].x)
        assert mounts.of("laser") == (pytest.approx((0.1, 0.0, 1.0)), 1)
