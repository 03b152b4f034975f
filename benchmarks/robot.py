"""What one robot with eight neighbours costs, on the bundled floor at the default rate.

    python benchmarks/robot.py [--seconds 60] [--hours 24]

The first table is of ``ros-dra robot`` processes on loopback, and needs ROS. The second is of the
same robots in simulated time. Give 0 to leave either out.
"""

import argparse
import json
import os
import subprocess
import tempfile
import time
from pathlib import Path
from random import Random

import numpy as np
import rclpy
from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from nav_msgs.msg import Path as PathMessage
from object_size import own_bytes
from rclpy.executors import SingleThreadedExecutor
from rclpy.serialization import serialize_message
from sensor_msgs.msg import LaserScan
from std_msgs.msg import Float64MultiArray

from ros_dra.bringup.child_process import stop_all
from ros_dra.bringup.robot_options import robot_process
from ros_dra.dds.loopback import Loopback
from ros_dra.dds.wifi_profiles import DdsProfile
from ros_dra.nodes.conversions import to_pose, to_route
from ros_dra.nodes.executor import ros
from ros_dra.nodes.radio.peer_transport import to_array
from ros_dra.nodes.topics import LATEST, RADIO
from ros_dra.robot.robot import Robot
from ros_dra.scenario.bundled import bundled
from ros_dra.scenario.prepared import prepare_scenario
from ros_dra.scenario.reader import read_scenario
from ros_dra.simulation.kinematics import PointBase
from ros_dra.storage.journal import MemoryJournal, to_bytes
from ros_dra.storage.key_file import write_key
from ros_dra.wire.codec import Codec

RESTARTS = 200
POSE_RATE = 20


def table(*rows):
    for row in (rows[0], ["---"] * len(rows[0]), *rows[1:]):
        print(f"| {' | '.join(map(str, row))} |")
    print(flush=True)


def cpu_seconds(pid):
    """Of all the process's threads."""
    tasks = Path(f"/proc/{pid}/task").iterdir()
    return sum(int((task / "schedstat").read_text().split()[0]) for task in tasks) / 1e9


def megabytes(pid, field="VmHWM"):
    words = Path(f"/proc/{pid}/status").read_text().split()
    return int(words[words.index(f"{field}:") + 1]) * 1024 / 1e6


def megabytes_together(first, second):
    """What two processes hold now, with the libraries that both have mapped counted once."""
    resident = {}
    for pid in (first, second):
        for line in Path(f"/proc/{pid}/smaps").read_text().splitlines():
            words = line.split()
            if not words[0].endswith(":"):  # addresses, permissions, offset, device, inode
                is_shared = words[4] != "0" and "w" not in words[1]
                mapping = tuple(words[1:5]) if is_shared else (pid, words[0])
            elif words[0] == "Rss:":
                resident[mapping] = max(resident.get(mapping, 0), int(words[1]))
    return sum(resident.values()) * 1024 / 1e6


def attach_scanner(node, prepared, bases):
    """For the first robot: 360 beams, ten times a second, which see the walls and the others."""
    topic = f"/{prepared.team.names[0]}/scan"
    publisher, occupancy = node.create_publisher(LaserScan, topic, 1), prepared.occupancy
    angles, steps = np.radians(np.arange(360)), np.arange(0.15, 4, 0.04)

    def scan():
        own, *others = bases
        beams = complex(*own.position) + np.exp(1j * (own.heading + angles))[:, None] * steps
        pixels = occupancy.to_pixels(np.stack((beams.real, beams.imag), axis=-1)).astype(int)
        columns, rows = np.moveaxis(pixels.clip(0, np.flip(occupancy.free.shape) - 1), -1, 0)
        hit = occupancy.occupied[rows, columns]
        for other in others:
            hit |= np.abs(beams - complex(*other.position)) < 0.15
        ranges = np.where(hit.any(axis=1), steps[hit.argmax(axis=1)], np.inf).tolist()
        message = LaserScan(angle_increment=angles[1], range_min=0.1, range_max=4.0, ranges=ranges)
        message.header.stamp = node.get_clock().now().to_msg()
        publisher.publish(message)

    node.create_timer(0.1, scan)


def attach_base(node, prepared, index, rate):
    """A base that follows the robot's route, and reports its pose."""
    spec = prepared.scenario.robots[index]
    base = PointBase(spec, prepared.starts[index])
    publisher = node.create_publisher(Odometry, f"/{spec.namespace}/pose", 1)

    def move():
        list(base.drive(0.0, 1 / rate))
        pose = to_pose(base.position, base.heading, node.get_clock().now().to_msg())
        message = Odometry(header=pose.header)
        message.pose.pose = pose.pose
        publisher.publish(message)

    def follow(path):
        base.waypoints.follow(to_route(path))

    node.create_subscription(PathMessage, f"/{spec.namespace}/route", follow, LATEST)
    node.create_subscription(Twist, f"/{spec.namespace}/cmd_vel", lambda _: None, 1)
    node.create_timer(1 / rate, move)
    return base


def live(prepared, folder, seconds):
    loopback = Loopback()
    environment = loopback.environment | {"ROS_HOME": str(folder)}
    os.environ.clear()
    os.environ.update(environment)
    write_key(folder / "team.key")
    options = {"key": str(folder / "team.key"), "peers": "127.0.0.1"}
    children = [
        robot_process(
            str(prepared.scenario.path), name, options | {"drive": "route" if k else "twist"}
        ).start(environment)
        for k, name in enumerate(prepared.team.names)
    ]
    rows, sizes = [], []
    try:
        DdsProfile(["127.0.0.1"])
        with ros():
            node, executor = rclpy.create_node("bases"), SingleThreadedExecutor()
            executor.add_node(node)
            rates = [POSE_RATE, *[2] * (len(children) - 1)]
            bases = [attach_base(node, prepared, *each) for each in enumerate(rates)]
            attach_scanner(node, prepared, bases)
            topic = f"/{prepared.team.names[0]}/gradient"
            hear = lambda raw: sizes.append(len(raw))  # noqa: E731
            node.create_subscription(Float64MultiArray, topic, hear, RADIO, raw=True)
            pid = children[0].pid
            journal = folder / "ros_dra" / f"{prepared.team.names[0]}.journal"
            while len(sizes) < 8 and children[0].poll() is None:
                executor.spin_once(timeout_sec=0.1)
            follower = int(subprocess.check_output(["pgrep", "-P", str(pid)]))
            for phase in ("First", "Second", "Third"):
                began, before = time.monotonic(), (cpu_seconds(pid), cpu_seconds(follower))
                versions = set()
                sizes.clear()
                while (spent := time.monotonic() - began) < seconds:
                    executor.spin_once(timeout_sec=0.1)
                    versions.add(journal.stat().st_mtime_ns)
                rows.append(
                    (
                        f"{phase} {seconds:g} s",
                        f"{(cpu_seconds(pid) - before[0]) / spent:.1%}",
                        f"{megabytes(pid):.0f}",
                        f"{(cpu_seconds(follower) - before[1]) / spent:.1%}",
                        f"{megabytes(follower):.0f}",
                        f"{megabytes_together(pid, follower):.0f}",
                        f"{sum(sizes) / spent / 1000:.2f}",
                        len(versions) - 1,
                    )
                )
    finally:
        stop_all(children)
    heads = "Robot, of a core", "Robot, peak MB", "Follower, of a core", "Follower, peak MB"
    table(("", *heads, "Both, MB", "Published, kB/s", "Journal writes"), *rows)


def day(prepared, hours):
    """The first robot runs throughout. Every other restart of a peer loses its journal."""
    team, specs, random = prepared.team, prepared.scenario.robots, Random(1)
    steps, codec = round(hours * 3600 / team.period), Codec(team, bytes(32))
    journals = [MemoryJournal() for _ in specs]
    bases = [PointBase(spec, start) for spec, start in zip(specs, prepared.starts, strict=True)]

    def start(k):
        return Robot(team, k, specs[k].capabilities(), journals[k], random.getrandbits(32))

    robots = [start(k) for k in range(len(specs))]
    rows, restarts, sent, largest, known = [], 0, 0, 0, {}
    for step in range(1, steps + 1):
        if step * RESTARTS // steps > restarts:
            restarts += 1
            peer = random.randrange(1, len(specs))
            if restarts % 2:
                journals[peer] = MemoryJournal()
            robots[peer] = start(peer)
        said = [r.step(step * team.period, b.position) for r, b in zip(robots, bases, strict=True)]
        for k, (robot, base) in enumerate(zip(robots, bases, strict=True)):
            for each in (p for j, packets in enumerate(said) if j != k for p in packets):
                if each.is_for(k):
                    robot.receive(each.packet)
            base.waypoints.follow(robot.route)
            list(base.drive(0.0, team.period))
        for frame in (codec.encode(packet) for to, packet in said[0] if to < 0):
            if frame[:2] not in known:
                known[frame[:2]] = len(serialize_message(to_array(frame)))
            sent, largest = sent + known[frame[:2]], max(largest, known[frame[:2]])
        if step % (steps // 6) == 0:
            rows.append(
                (
                    f"{step * team.period / 3600:g}",
                    restarts,
                    largest,
                    f"{sent / (steps // 6) / team.period / 1000:.2f}",
                    len(to_bytes(journals[0].load())),
                    f"{own_bytes(robots[0]) / 1000:.0f}",
                    f"{megabytes(os.getpid(), 'VmRSS'):.1f}",
                )
            )
            sent = largest = 0
    heads = "Hours", "Restarts", "Largest message, bytes", "Published, kB/s", "Journal, bytes"
    table((*heads, "The robot's objects, kB", "Process with all nine, MB"), *rows)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--hours", type=float, default=24)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        scenario = {"map": str(bundled("office.yaml")), "robots": 9, "radio": {"range": 100}}
        (folder / "team.yaml").write_text(json.dumps(scenario | {"start": [10.5, 2.5]}))
        prepared = prepare_scenario(read_scenario(folder / "team.yaml"))
        if args.seconds:
            live(prepared, folder, args.seconds)
        if args.hours:
            day(prepared, args.hours)


if __name__ == "__main__":
    main()
