"""The simulator node on real rclpy, with the test in the robot's place."""

from ros_support import ros_bench
from teams import TRIO, prepare

# isort: split
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path
from rosgraph_msgs.msg import Clock
from std_msgs.msg import String

from ros_dra.motion.route import Route
from ros_dra.nodes.conversions import to_path, to_seconds, to_time
from ros_dra.nodes.sim.simulator_node import SimulatorNode
from ros_dra.nodes.topics import TICKS, WORLD
from ros_dra.simulation.json_messages import read_tick_input


def test_it_drives_a_robot_along_its_route_and_publishes_the_clock_and_the_pose(tmp_path):
    prepared = prepare(tmp_path, robots=TRIO[:1], time_scale=0)
    with ros_bench() as bench:
        bench.collect(String, WORLD, TICKS)
        tick_inputs = bench.collect(String, "/scout/links", TICKS)
        poses = bench.collect(PoseStamped, "/scout/pose", TICKS)
        clocks = bench.collect(Clock, "/clock", 10)
        routes = bench.probe.create_publisher(Path, "/scout/route", TICKS)
        bench.add(SimulatorNode(prepared, lambda: None))
        for tick in range(8):
            bench.until(lambda tick=tick: len(tick_inputs) > tick)
            routes.publish(to_path(Route(0, ((1.25, 1.25), (7.25, 1.25))), to_time(tick / 2)))
        bench.until(
            lambda: len(tick_inputs) == 9 and poses and to_seconds(poses[-1].header.stamp) == 4
        )
        bench.until(lambda: clocks and to_seconds(clocks[-1].clock) == 4)
    position = poses[-1].pose.position
    assert (
        (position.x, position.y) == read_tick_input(tick_inputs[-1].data).position == (5.25, 1.25)
    )
