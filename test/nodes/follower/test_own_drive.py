"""The manual's own drive, on a base that goes sideways, in a team that has a name."""

import math

from ros_support import ros_bench
from support import ROOT

# isort: split
from geometry_msgs.msg import Twist
from nav_msgs.msg import Path
from std_msgs.msg import Float64

from ros_dra.bringup.robot_options import BaseOptions
from ros_dra.motion.body import MODEST
from ros_dra.motion.route import Route
from ros_dra.nodes.conversions import to_path, to_pose, to_time
from ros_dra.nodes.follower.node import FollowerNode
from ros_dra.nodes.topics import LATEST

CORNERS = (0.3, 0.0), (0.3, 0.3)


def test_it_goes_to_each_point_in_turn_and_stops(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "examples")
    base, track = BaseOptions.read({"drive": "own_drive:Sideways"}), [(0.0, 0.0)]
    with ros_bench() as bench:
        probe, heading = bench.probe, 0.7
        bench.add(FollowerNode("ash/mopping", base, MODEST, 0.5))
        poses = probe.create_publisher(type(to_pose((0, 0), 0, to_time(0))), "/ash/pose", 1)
        routes = probe.create_publisher(Path, "/ash/mopping/route", LATEST)
        probe.create_publisher(Float64, "/ash/mopping/speed", LATEST).publish(Float64(data=0.5))
        commands = bench.collect(Twist, "/ash/mopping/cmd_vel", 1)

        def move():
            velocity = complex(commands[-1].linear.x, commands[-1].linear.y) if commands else 0
            at = complex(*track[-1]) + 0.05 * velocity * math.e ** (1j * heading)
            track.append((at.real, at.imag))
            poses.publish(to_pose(track[-1], heading, probe.get_clock().now().to_msg()))
            routes.publish(to_path(Route(4, CORNERS), to_time(0)))

        probe.create_timer(0.05, move)
        bench.until(lambda: math.dist(track[-1], CORNERS[1]) < 0.11 and track[-1] == track[-3])
    assert min(math.dist(at, CORNERS[0]) for at in track) < 0.11
