"""Whether planning holds up a real robot's steps: ``python benchmarks/steps.py FOLDER``.

Two ``ros-dra robot`` processes share patrol_broughton on loopback, so each has a long tour to plan.
It needs ROS.
"""

import argparse
import json
import os
import tempfile
import time
from pathlib import Path

import numpy as np
import rclpy
from maps import STARTS
from nav_msgs.msg import Path as PathMessage
from rclpy.executors import SingleThreadedExecutor
from robot import attach_base
from table import print_head, print_row

from ros_dra.bringup.child_process import stop_all
from ros_dra.bringup.robot_options import robot_process
from ros_dra.dds.loopback import Loopback
from ros_dra.dds.wifi_profiles import DdsProfile
from ros_dra.nodes.executor import ros
from ros_dra.nodes.topics import LATEST
from ros_dra.scenario.prepared import prepare_scenario
from ros_dra.scenario.reader import read_scenario

MAP = "patrol_broughton"
ROBOTS = [{"name": "hare", "speed": 0.8}, {"name": "toad", "speed": 0.4}]


def measure(folder, keys, seconds):
    """The longest time between two routes of a robot, and until the last has one to drive."""
    (path := folder / "scenario.yaml").write_text(json.dumps(keys))
    prepared, loopback = prepare_scenario(read_scenario(path)), Loopback()
    environment = loopback.environment | {"ROS_HOME": str(folder)}
    os.environ.clear()
    os.environ.update(environment)
    options = {"peers": "127.0.0.1", "drive": "route"}
    names = prepared.team.names
    children = [robot_process(str(path), name, options).start(environment) for name in names]
    routes = {name: [] for name in names}
    try:
        DdsProfile(["127.0.0.1"])
        with ros():
            node, executor = rclpy.create_node("bases"), SingleThreadedExecutor()
            executor.add_node(node)
            for k, (name, own) in enumerate(routes.items()):
                attach_base(node, prepared, k, 5)
                hear = lambda route, own=own: own.append((time.monotonic(), len(route.poses)))  # noqa: E731
                node.create_subscription(PathMessage, f"/{name}/route", hear, LATEST)
            while min(map(len, routes.values())) < seconds / prepared.team.period:
                executor.spin_once(timeout_sec=0.1)
                assert all(child.poll() is None for child in children)
    finally:
        stop_all(children)
    rows = [np.array(own) for own in routes.values()]
    gap = max(np.diff(own[:, 0]).max() for own in rows)
    planning = max(own[(own[:, 1] > 2).argmax(), 0] - own[0, 0] for own in rows)
    return f"{gap:.2f}", f"{planning:.0f}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds a folder for each map")
    parser.add_argument("--seconds", type=float, default=40)
    args = parser.parse_args()
    (floor,) = args.folder.absolute().glob(f"{MAP}/*.yaml")
    print_head("Job", "Tool", "Longest time from step to step (s)", "Until both drive (s)")
    clean = dict(os.environ)
    for job in ("patrol", "once"):
        for tool in (None, {"width": 0.5}):
            keys = {"map": str(floor), "start": STARTS[MAP], "robots": ROBOTS}
            with tempfile.TemporaryDirectory() as folder:
                figures = measure(Path(folder), keys | {"job": job, "tool": tool}, args.seconds)
            print_row([job, "0.5 m" if tool else "none", *figures])
            os.environ.clear()
            os.environ.update(clean)


if __name__ == "__main__":
    main()
