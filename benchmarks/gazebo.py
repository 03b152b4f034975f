"""Check ``simulate`` against Gazebo's physics: ``python benchmarks/gazebo.py MAPS_FOLDER``.

Four real robot processes patrol aws_small_warehouse over DDS, in the world that ``ros-dra gazebo``
writes. With ``--tool`` they sweep it once instead.
It needs rclpy, Gazebo and Gazebo's Python bindings.
"""

import argparse
import csv
import json
import math
import os
import subprocess
import sys
import time
from array import array
from collections import Counter
from contextlib import ExitStack, suppress
from pathlib import Path

import numpy as np
import psutil
import rclpy
from gazebo_relay import Relay, gz_type
from scipy.ndimage import binary_erosion
from scipy.spatial import cKDTree
from std_msgs.msg import Bool

from ros_dra.bringup.child_process import stop_all
from ros_dra.bringup.gazebo_processes import GazeboPlan
from ros_dra.errors import InputError, RunError
from ros_dra.gazebo.topics import topic
from ros_dra.gazebo.world import WORLD
from ros_dra.nodes.executor import ros, spin
from ros_dra.nodes.topics import LATEST
from ros_dra.report.plots.map_plot import floor_figure
from ros_dra.report.record.tool_log import ToolLog
from ros_dra.report.results.floor_pixels import FloorPixels
from ros_dra.report.results.spreadsheet import csv_bytes
from ros_dra.report.run_folder import prepare_folder
from ros_dra.scenario.boxes import Box
from ros_dra.signals import StopRequest
from ros_dra.simulation.track import sampled_track, within_spans
from ros_dra.simulation.visits import longest_waits

SPEEDS = {"toad": 0.25, "mule": 0.4, "fox": 0.55, "hare": 0.8}
SCENARIO = {
    "start": [0, -4],
    "body": {"acceleration": 1.0, "turn_rate": 1.5, "turn_acceleration": 3.2},
    "radio": {"range": 100},  # DDS on loopback has no range
    "robots": [{"name": name, "speed": speed} for name, speed in SPEEDS.items()],
}
TOOL = {
    "job": "once",
    "tool": {"width": 0.5},
    "robots": [{"name": k, "speed": 0.5} for k in SPEEDS],
}
CRATES = [[-4.5, -8.0, -3.7, -7.2], [-0.6, 1.0, 0.4, 1.6], [-4.6, 4.0, -4.0, 5.0]]
PATIENCE = 120  # real seconds in which simulated time must advance


class Recording:
    """What Gazebo says happened, and how promptly the followers answered."""

    def __init__(self):
        self.time = 0.0
        self.touches = Counter()
        self.command_gaps = array("d")
        self.tools = ToolLog(None)
        self._rows = array("d")
        self._poses = {topic(name, "pose"): k for k, name in enumerate(SPEEDS)}
        self._commanded = {}

    def see(self, name, message):
        if name in self._poses:
            stamp, at = message.header.stamp, message.pose.position
            self.time = stamp.sec + stamp.nsec * 1e-9
            self._rows.extend((self.time, self._poses[name], at.x, at.y))
        elif name.endswith("/cmd_vel"):
            self.command_gaps.append(self.time - self._commanded.get(name, self.time))
            self._commanded[name] = self.time

    def rows(self, end):
        rows = np.array(self._rows).reshape(-1, 4)
        rows = rows[rows[:, 0] <= end]
        return rows[np.argsort(rows[:, 0], kind="stable")]


def run_gazebo(plan, duration, stop):
    """The recording, the real seconds that it took, and the processor seconds of each part."""
    os.environ.clear()
    os.environ.update(plan.environment)
    recording, over = Recording(), StopRequest()
    with ExitStack() as stack:
        log = stack.enter_context(open(plan.folder / "processes.log", "w"))
        children = [
            subprocess.Popen(
                command, stdout=log, stderr=log, cwd=plan.folder, start_new_session=True
            )
            for command in (plan.server, *(robot.command for robot in plan.robots))
        ]
        stack.callback(stop_all, children)
        stack.enter_context(ros())
        node = rclpy.create_node("gazebo_relay")
        relay = Relay(node, plan.bridge_file, recording.see)
        stack.callback(relay.close)
        for name in SPEEDS:
            relay.gazebo.subscribe(
                gz_type("gz.msgs.Contacts"),
                topic(name, "contacts"),
                lambda _, name=name: recording.touches.update([name]),
            )
        for k, name in enumerate(SPEEDS):

            def switch(message, k=k):
                recording.tools.record(recording.time, k, message.data)

            node.create_subscription(Bool, f"/{name}/tool", switch, LATEST)
        advanced = [0.0, time.monotonic()]

        def watch():
            if recording.time > advanced[0]:
                advanced[:] = recording.time, time.monotonic()
            codes = [child.poll() for child in children]
            if time.monotonic() > advanced[1] + PATIENCE or any(codes):
                raise RunError(f"A process has ended or stalled. See {log.name}.")
            if recording.time >= duration or None not in codes[1:]:  # a job ends by itself
                over.ask()

        # The world waits, paused, until the team is up: simulate's robots start at time 0 too.
        while not (stop or (_team_is_up(node) and _unpause())):
            watch()
            time.sleep(0.2)
        began, before = time.monotonic(), _processor_seconds(children)
        node.create_timer(0.2, watch)
        spin([node], stop, None, over)
        used = _processor_seconds(children) - before
        return recording, time.monotonic() - began, used


def _team_is_up(node):
    names = [topic(name, output) for name in SPEEDS for output in ("cmd_vel", "route")]
    return all(map(node.count_publishers, names))


def _unpause():
    types = ("--reqtype", "gz.msgs.WorldControl", "--reptype", "gz.msgs.Boolean")
    command = ("gz", "service", "-s", f"/world/{WORLD}/control", *types, "--timeout", "3000")
    return b"true" in subprocess.run([*command, "-r", "pause: false"], capture_output=True).stdout


def _processor_seconds(children):
    """Of Gazebo, the robots with their followers, and this process."""
    seconds = np.array([0, 0, time.process_time()])
    for number, child in enumerate(children):
        with suppress(psutil.Error):
            process = psutil.Process(child.pid)
            family = (process, *process.children(recursive=True))
            seconds[min(number, 1)] += sum(sum(p.cpu_times()[:2]) for p in family)
    return seconds


def run_simulate(scenario, duration, folder):
    """The summary and the track of ``ros-dra simulate``."""
    words = ("simulate", scenario, f"--duration={duration}", f"--out={folder}")
    subprocess.run([sys.executable, "-m", "ros_dra", *words], check=True, stdout=subprocess.DEVNULL)
    with open(folder / "track.csv") as file:
        rows = [
            (float(row["t"]), list(SPEEDS).index(row["robot"]), float(row["x"]), float(row["y"]))
            for row in csv.DictReader(file)
        ]
    return json.loads((folder / "summary.json").read_text()), np.array(rows)


def mean_speed(rows, robot, end):
    return np.hypot(*np.diff(rows[rows[:, 1] == robot, 2:], axis=0).T).sum() / end


def wall_distance(occupancy, points):
    """The least distance from some points to the square of an occupied pixel."""
    walls = np.argwhere(occupancy.occupied & ~binary_erosion(occupancy.occupied))[:, ::-1] + 0.5
    spots = occupancy.to_pixels(points)
    gaps = np.abs(walls[cKDTree(walls).query(spots, k=8)[1]] - spots[:, None]) - 0.5
    return occupancy.resolution * np.linalg.norm(gaps.clip(min=0), axis=2).min()


def save_track(prepared, rows, end, folder):
    names = list(SPEEDS)
    with open(folder / "track.csv", "w") as file:
        file.write("t,robot,x,y\n")
        file.writelines(f"{t:.2f},{names[int(k)]},{x:.4f},{y:.4f}\n" for t, k, x, y in rows)
    figure = floor_figure(prepared.occupancy, prepared.team.floor)
    axes = figure.axes[0]
    for robot, name in enumerate(names):
        own = rows[(rows[:, 1] == robot) & (rows[:, 0] >= 2 * end / 3)]
        axes.plot(*own[:, 2:].T, f"C{robot + 1}", linewidth=1, label=f"{name}, {SPEEDS[name]} m/s")
    axes.legend(loc="upper right")
    axes.set_title("True poses in Gazebo, in the last third of the run")
    figure.savefig(folder / "track.png", dpi=150)


def print_job(prepared, recording, rows, predicted, folder):
    """By the true poses, while each robot's ``tool`` topic said that it was on."""
    spans, pixels, names = (
        recording.tools.spans(recording.time),
        FloorPixels(prepared.team),
        [*SPEEDS],
    )
    table = ((names[k], start, end) for k, start, end in spans)
    (folder / "tool.csv").write_bytes(csv_bytes(("robot", "from", "to"), table))
    places = sampled_track(within_spans(rows, spans, len(names)), 0.01)[:, 2:]
    covered = pixels.footprint.under(places)[pixels.coverable].mean()
    print("| | Gazebo | `simulate` |\n|---|--:|--:|")
    print(f"| Covered | {covered:.1%} | {predicted['covered']['fraction']:.1%} |")
    print(f"| Finished (s) | {max(s.end for s in spans):.0f} | {predicted['finished_at']:.0f} |")
    print(f"| Touches | {recording.touches.total()} | {predicted['collisions']} |")
    print(f"centre to wall    {wall_distance(prepared.occupancy, rows[:, 2:]):.3f} m at least")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("maps", type=Path, metavar="MAPS_FOLDER", help="the folder that holds aws_small_warehouse")
    add("--duration", type=float, default=1800, metavar="S", help="(default: %(default)s)")
    add("--real-time-factor", default="1", metavar="X", help="at most (default: %(default)s)")
    add(
        "--no-lidar",
        action="store_true",
        help="robots that pass through each other, and no crates; much faster",
    )
    add("--tool", action="store_true", help="one job with a 0.5 m tool, at 0.5 m/s, with no crates")
    add("--out", metavar="DIR", help="the run's folder (default: one in runs/)")
    args = parser.parse_args()
    if not 1 <= args.duration < math.inf:
        parser.error("--duration: give 1 second or more")

    folder = prepare_folder(args.out, "gazebo-benchmark")
    scenario = folder / "scenario.yaml"
    floor_plan = args.maps.absolute() / "aws_small_warehouse" / "map.yaml"
    crates = [] if args.no_lidar or args.tool else [{"at": 0, "block": crate} for crate in CRATES]
    keys = {"map": str(floor_plan), "solid": not args.no_lidar, "events": crates}
    scenario.write_text(json.dumps(SCENARIO | keys | (TOOL if args.tool else {}), indent=2))
    options = {"real_time_factor": args.real_time_factor, "lidar": str(not args.no_lidar)}
    plan = GazeboPlan(str(scenario), options | {"gui": "false"}, str(folder))
    with StopRequest() as stop:  # Ctrl-C keeps the figures so far
        recording, seconds, used = run_gazebo(plan, args.duration, stop)
    end = min(recording.time, args.duration)
    if end < 1:
        raise RunError("Stopped before anything was recorded.")
    prepared, rows = plan.export.prepared, recording.rows(end)
    save_track(prepared, rows, end, folder)
    summary, predicted = run_simulate(scenario, end, folder / "simulate")

    if args.tool:
        print_job(prepared, recording, rows, summary, folder)
        return
    floor = prepared.team.floor
    waits = longest_waits(floor, rows, 2 * end / 3, end)
    under = [Box(*crate) for crate in (() if args.no_lidar else CRATES)]
    worst = waits[[all(box.distance(at) > 0.35 for box in under) for at in floor.waypoints]].max()
    expected = summary["revisit_worst"]
    print(f"| Over {end:g} s | Gazebo | `simulate` | Ratio |\n|---|---|---|---|")
    print(f"| Worst revisit, s | {worst:.1f} | {expected:.1f} | {worst / expected:.3f} |")
    for robot, (name, speed) in enumerate(SPEEDS.items()):
        ours, theirs = (mean_speed(track, robot, end) for track in (rows, predicted))
        figures = f"{ours:.3f} | {theirs:.3f} | {ours / theirs:.3f}"
        print(f"| Mean speed of {name} ({speed}), m/s | {figures} |")
    nearest = wall_distance(prepared.occupancy, rows[:, 2:])
    gaps = np.percentile(recording.command_gaps or [math.nan], (50, 99, 100))
    print(f"\nideal revisit     {summary['revisit_ideal']:.1f} s")
    radius = plan.export.robots[0].radius
    print(f"centre to wall    {nearest:.3f} m at least, for a radius of {radius:g} m")
    print(f"touched anything  {', '.join(recording.touches) or 'none'} (Gazebo's contact sensors)")
    print(f"real-time factor  {recording.time / seconds:.2f}")
    print("between commands  {:.2f} s median, {:.2f} s at 99%, {:.2f} s at most".format(*gaps))
    print("processor s per s {:.2f} Gazebo, {:.2f} robots, {:.2f} relay".format(*used / end))
    print(f"results           {folder}")


if __name__ == "__main__":
    try:
        main()
    except (InputError, RunError) as error:
        sys.exit(str(error))
