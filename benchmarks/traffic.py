"""The radio traffic of a large team in which all hear all: ``python benchmarks/traffic.py``.

Each robot is a real process in a network namespace of its own, with a key and ``--peers``, on the
bundled office. The bytes are the kernel's counts for its interface, so they take in every header
and DDS's discovery. It needs root, nftables, ROS and the test extra.
"""

import argparse
import os
import sys
import tempfile
import time
from pathlib import Path
from random import Random

import numpy as np
from table import print_head, print_row

sys.path.append(str(Path(__file__).absolute().parents[1] / "test"))

from namespaces import machines, until
from robot_site import Site

from ros_dra.storage.journal import from_bytes
from ros_dra.team.capabilities import battery_derating

WINDOW = 30  # seconds
LOCAL = {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST"}
LOW_CHARGE = 0.25
BATTERY = f"""
import sys, rclpy
from sensor_msgs.msg import BatteryState
rclpy.init()
node = rclpy.create_node("battery")
publisher = node.create_publisher(BatteryState, sys.argv[1], 1)
node.create_timer(1, lambda: publisher.publish(BatteryState(percentage={LOW_CHARGE})))
rclpy.spin(node)
"""


def counters(hosts):
    """The bytes that each machine has received and sent."""
    tables = (Path(f"/proc/{host.pid}/net/dev").read_text() for host in hosts)
    return np.array([table.split("wifi:")[1].split()[:9:8] for table in tables], float)


def checkpoints(site):
    paths = (site.folder / "ros_dra" / f"{name}.journal" for name in site.hosts)
    return [from_bytes(path.read_bytes()) for path in paths]


def errors(site, speeds):
    """The worst share's and the worst territory's part off the optimum, from the journals."""
    team, saved = site.prepared.team, checkpoints(site)
    best = team.demand * speeds / speeds.sum()
    net = [sum(got - sent for sent, got, _ in one.links.values()) for one in saved]
    shares = np.add(team.initial_shares, net) * team.quantum
    areas = np.array([one.ownership.sizes[one.robot] for one in saved]) * team.floor.cell_size**2
    return abs(shares / best - 1).max(), abs(areas / best - 1).max()


def measure(site, speeds, seconds, robot):
    """Run a robot's battery low. The times count from its first large transfer."""

    def given():
        return sum(sent - got for sent, got, _ in checkpoints(site)[robot].links.values())

    before, name = given(), f"r{robot}"
    command = sys.executable, "-c", BATTERY, f"/{name}/battery_state"
    site.hosts[name].start(
        site.folder / "battery.log", *command, ROS_HOME=str(site.folder), **LOCAL
    )
    until(lambda: given() - before > 0.01 * site.prepared.team.initial_shares[robot])
    began, rows, counts, counted_at = time.monotonic(), [], [], []
    while (now := time.monotonic() - began) < seconds:
        rows.append((now, *errors(site, speeds)))
        if now >= len(counts) * WINDOW:
            counts.append(counters(site.hosts.values()))
            counted_at.append(now)
        time.sleep(0.5 if now < 60 else 2)
    times, shares, areas = np.transpose(rows)
    rates = np.diff(counts, axis=0) / np.diff(counted_at)[:, None, None] / 1000

    def settled(errors, tolerance):
        off = times[errors > tolerance]
        return "never" if errors[-1] > tolerance else f"{off.max(initial=0):.0f}"

    return [
        *(settled(shares, 0.01), settled(shares, 0.001), settled(areas, 0.1)),
        *(f"{rates[..., way].mean():.1f}, {rates[..., way].max():.1f}" for way in (1, 0)),
    ]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--robots", type=int, default=30)
    parser.add_argument("--seconds", type=float, default=190, help="of measuring")
    parser.add_argument("--source", type=Path, help="run the robots from another checkout")
    args, random = parser.parse_args(), Random(1)
    speeds = np.array([round(random.uniform(0.2, 1.0), 2) for _ in range(args.robots)])
    named = {f"r{k}": speed for k, speed in enumerate(speeds.tolist())}
    os.chdir(args.source or Path(__file__).absolute().parents[1])
    with tempfile.TemporaryDirectory() as folder, machines(args.robots) as hosts:
        site = Site(Path(folder), hosts, named)
        for name, host in site.hosts.items():
            host.plug_in()
            site.start_robot(name, "--drive=route", **LOCAL)
            until(lambda name=name: "journal" in site.log(name))
        until(lambda: time.sleep(2) or errors(site, speeds)[0] < 0.001, 300)
        time.sleep(10)

        fastest = int(speeds.argmax())
        speeds[fastest] *= battery_derating(LOW_CHARGE, 1.0)
        row = measure(site, speeds, args.seconds, fastest)
        print_head(
            *("Robots", "Shares to 1% (s)", "To 0.1%", "Territories to 10%"),
            *("Sent, kB/s: mean, most", "Received", "Total"),
        )
        print_row([str(args.robots), *row, "exact" if site.total_is_exact() else "WRONG"])


if __name__ == "__main__":
    main()
