"""What rclpy's action client would cost the follower: ``python benchmarks/action_client.py``.

The follower gives Nav2 about 2.5 goals a second. For each, a server publishes its list of goals as
it accepts, starts and ends it. Humble's list holds those of the last 15 minutes, and by default
Jazzy's those of the last 10 s. Only that topic is played here. It needs ROS and the test extra.
"""

import sys
import time
from pathlib import Path

from table import print_head, print_row

sys.path.append(str(Path(__file__).absolute().parents[1] / "test"))

from ros_support import ros_bench

# isort: split
from action_msgs.msg import GoalStatus, GoalStatusArray
from rclpy.action import ActionClient
from rclpy.qos import qos_profile_action_status_default
from rclpy.serialization import serialize_message
from test_msgs.action import Fibonacci

from ros_dra.nodes.follower.goal_client import GoalClient

GOALS_IN_A_SECOND = 2.5
SECONDS = 10


def part_of_a_core(make_client, kept_for):
    with ros_bench() as bench:
        node, goals = bench.probe, round(GOALS_IN_A_SECOND * kept_for)
        statuses = serialize_message(GoalStatusArray(status_list=[GoalStatus()] * goals))
        topic = "follow/_action/status"
        server = node.create_publisher(GoalStatusArray, topic, qos_profile_action_status_default)
        node.create_timer(1 / (3 * GOALS_IN_A_SECOND), lambda: server.publish(statuses))
        make_client(node)
        began, end = time.process_time(), time.monotonic() + SECONDS
        while time.monotonic() < end:
            bench.executor.spin_once(timeout_sec=0.5)
        return (time.process_time() - began) / SECONDS


def main():
    print_head("Goals are listed for", "Ours, of a core", "rclpy's", "Ratio")
    for kept_for in (10, 900):
        ours = part_of_a_core(lambda n: GoalClient(n, Fibonacci, "follow", time.time), kept_for)
        theirs = part_of_a_core(lambda n: ActionClient(n, Fibonacci, "follow"), kept_for)
        print_row([f"{kept_for} s", f"{ours:.1%}", f"{theirs:.1%}", f"{theirs / ours:.0f}"])


if __name__ == "__main__":
    main()
