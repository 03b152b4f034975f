"""Patrol through Nav2's real controller: ``python benchmarks/nav2.py MAPS_FOLDER``.

One ``ros-dra robot --drive nav2 --pose tf`` sweeps about 50 m2 of aws_small_warehouse, in real
time. It needs Nav2's servers and nav2_bringup.
"""

import argparse
import json
import os
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import yaml
from diagnostic_msgs.msg import DiagnosticArray
from matplotlib.figure import Figure
from PIL import Image
from rclpy.executors import SingleThreadedExecutor
from scipy.spatial import cKDTree
from table import print_head, print_row

sys.path.append(str(Path(__file__).absolute().parents[1] / "test"))

from nav2_base import Base
from nav2_stack import CONTROLLERS, NAVIGATION, Nav2
from patrol_run import recorded

from ros_dra.bringup.child_process import stop_all
from ros_dra.bringup.robot_options import robot_process
from ros_dra.dds.loopback import Loopback
from ros_dra.nodes.executor import ros
from ros_dra.report.results.summary import summarise
from ros_dra.report.run_folder import prepare_folder
from ros_dra.scenario.map_file import read_map
from ros_dra.scenario.prepared import prepare_scenario
from ros_dra.scenario.reader import read_scenario
from ros_dra.simulation.visits import driven_laps, visits

BOX = (-7.0, -10.5, 1.5, -3.6)  # the territory: walls on two sides, and clutter
START = (0.0, -4.0)
BODY = {"acceleration": 1.0, "turn_rate": 1.5, "turn_acceleration": 3.2}


def write_scenario(folder, floor_plan, args):
    """A keep-out mask, which Nav2 does not see, leaves the robot its territory."""
    occupancy = read_map(floor_plan)
    x, y = occupancy.to_world(np.indices(occupancy.free.shape)[::-1].transpose(1, 2, 0)).transpose(
        2, 0, 1
    )
    inside = (BOX[0] < x) & (x < BOX[2]) & (BOX[1] < y) & (y < BOX[3])
    Image.fromarray(255 * inside[::-1].astype(np.uint8)).save(folder / "keepout.png")
    mask = yaml.safe_load(floor_plan.read_text()) | {"image": "keepout.png"}
    (folder / "keepout.yaml").write_text(json.dumps(mask))
    scenario = {"map": str(floor_plan), "keepout": "keepout.yaml", "start": START}
    scenario |= {"robot_radius": args.robot_radius, "body": args.body or BODY}
    scenario |= {"robots": [{"name": "scout", "speed": args.speed}], "duration": 350 / args.speed}
    (folder / "scenario.yaml").write_text(json.dumps(scenario))
    return folder / "scenario.yaml"


def predicted_lap(prepared):
    return summarise(recorded(prepared.scenario), None)["robots"][0]["lap"]


def patrol(prepared, scenario, seconds, args):
    """The robot starts first, so Nav2 comes late. Return the true track, the one
    that the robot believed, and the diagnostics.
    """
    folder, values = scenario.parent, {}

    def keep(report):
        values.update({pair.key: pair.value for status in report.status for pair in status.values})

    with ExitStack() as stack:
        loopback = Loopback()
        stack.callback(loopback.close)
        environment = loopback.environment
        os.environ.clear()
        os.environ.update(environment)
        stack.enter_context(ros())
        base = Base(prepared.occupancy, prepared.scenario.robots[0].body, START, not args.amcl)
        base.create_subscription(DiagnosticArray, "/diagnostics", keep, 10)
        executor = SingleThreadedExecutor()
        executor.add_node(base)
        (folder / "scout.journal").unlink(missing_ok=True)
        options = {"drive": "nav2", "pose": "tf", "journal": str(folder)}
        robot = robot_process(str(scenario), "scout", options).start(os.environ)
        nav2 = Nav2(base, executor, folder, args.controller)
        stack.callback(nav2.stop)
        stack.callback(stop_all, [robot])
        if args.amcl:
            nav2.start("amcl")
            nav2.spin(2)
            base.give_initial_pose()
        nav2.start(*NAVIGATION)
        deadline = time.time() + 60
        while base.pose.position == START and time.time() < deadline:
            executor.spin_once(0.1)
        base.track.clear()
        base.believed.clear()
        nav2.spin(seconds)
    rows = np.array(base.track)
    return rows - (rows[0, 0], 0, 0, 0), np.array(base.believed), values


def draw(prepared, rows, missed, path):
    figure, floor = Figure(figsize=(11, 9), layout="tight"), prepared.team.floor
    axes = figure.subplots()
    walls = prepared.occupancy.to_world(np.argwhere(prepared.occupancy.occupied)[:, ::-1] + 0.5)
    axes.plot(*walls.T, "ks", markersize=2)
    axes.plot(*floor.points.T, ".", color="grey")
    axes.plot(*floor.points[missed].T, "rx")
    axes.plot(*rows[:, 2:].T, linewidth=0.7)
    axes.set(xlim=(BOX[0] - 0.5, BOX[2] + 0.5), ylim=(BOX[1] - 0.5, BOX[3] + 0.5), aspect="equal")
    axes.set_title("The true track, and the cells that it never visited")
    figure.savefig(path)


def disc_swept(prepared, rows):
    """The part of the reachable floor that a disc of the sweep width has covered."""
    floor, occupancy = prepared.team.floor, prepared.occupancy
    pixels = occupancy.to_world(np.argwhere(occupancy.free)[:, ::-1] + 0.5)
    pixels = pixels[[floor.clear(pixel, pixel) for pixel in map(tuple, pixels)]]
    return np.mean(cKDTree(rows[:, 2:]).query(pixels)[0] <= floor.cell_size / 2)


def report(prepared, rows, believed, values, predicted, folder, args):
    """The figures are of the last three laps, or of the whole of a shorter run."""
    floor, end = prepared.team.floor, rows[-1, 0]
    lap = driven_laps(floor, visits(floor, rows), np.zeros(len(floor), int), 1)[0] or end
    ends = [end - k * lap for k in (2, 1, 0) if end >= (k + 1) * lap]
    spans = [(rows[:, 0] > until - lap) & (rows[:, 0] <= until) for until in ends]
    laps = [rows[during] for during in spans]
    seen = [np.unique(visits(floor, part).cells) for part in laps]
    errors, in_belief = np.hypot(*(believed - rows[:, 2:]).T), np.c_[rows[:, :2], believed]
    claimed = [len(set(visits(floor, in_belief[during]).cells)) for during in spans]
    never = np.setdiff1d(np.arange(len(floor)), np.concatenate(seen))
    draw(prepared, rows, never, folder / "track.png")
    reported = " ".join((values["missed waypoints"], values["skipped waypoints"])).split()
    known = sum("{:.2f},{:.2f}".format(*floor.waypoints[cell]) in reported for cell in never)
    columns = {
        "Controller": args.controller + " and AMCL" * args.amcl,
        "Area (m2)": f"{len(floor) * floor.cell_size**2:g}",
        "Lap (s)": f"{lap:.0f}",
        "Over `simulate`'s": f"{lap / predicted:.2f}",
        "Cells visited in each lap": ", ".join(f"{len(s) / len(floor):.1%}" for s in seen),
        "In all": f"{1 - len(never) / len(floor):.1%}",
        "Of the rest, reported": f"{known} of {len(never)}",
        "Area under the disc, in each lap": ", ".join(
            f"{disc_swept(prepared, r):.1%}" for r in laps
        ),
        "In all ": f"{disc_swept(prepared, np.concatenate(laps)):.1%}",
        "Pose error, 95th percentile (m)": f"{np.quantile(errors, 0.95):.2f}",
        "Cells visited by the believed pose": ", ".join(f"{n / len(floor):.1%}" for n in claimed),
        "Metres": f"{np.hypot(*np.diff(rows[:, 2:], axis=0).T).sum():.0f}",
        **{name.title(): values[name] for name in ("paths", "aborts", "detours")},
    }
    print_head(*columns)
    print_row(list(columns.values()))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("maps", type=Path, metavar="MAPS_FOLDER")
    add("--amcl", action="store_true", help="localise with the real AMCL")
    add("--controller", choices=CONTROLLERS, default="mppi")
    add("--body", help="a named body (default: the bundled scenario's limits)")
    add("--speed", type=float, default=0.5)
    add("--robot-radius", type=float, default=0.35, metavar="M")
    add("--duration", type=float, metavar="S", help="(default: 4.8 predicted laps)")
    add("--out", metavar="DIR", help="the run's folder (default: one in runs/)")
    args = parser.parse_args()
    folder = prepare_folder(args.out, "nav2-benchmark")
    scenario = write_scenario(folder, args.maps.absolute() / "aws_small_warehouse/map.yaml", args)
    prepared = prepare_scenario(read_scenario(scenario))
    predicted = predicted_lap(prepared)
    rows, believed, values = patrol(prepared, scenario, args.duration or 4.8 * predicted, args)
    track, header = np.c_[rows[:, [0, 2, 3]], believed], "t,x,y,believed_x,believed_y"
    np.savetxt(folder / "track.csv", track, "%.3f", ",", header=header, comments="")
    report(prepared, rows, believed, values, predicted, folder, args)
    print(f"results: {folder}")


if __name__ == "__main__":
    main()
