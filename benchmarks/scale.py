"""Measure large teams, over ROS and without: ``python benchmarks/scale.py [ros|simulate]``."""

import argparse
import csv
import json
import math
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

import numpy as np
from maps import OFFICE, print_head, print_row, tiled, timed
from PIL import Image

from ros_dra.report.recorder import Recorder
from ros_dra.scenario.bundled import SCENARIO, bundled
from ros_dra.scenario.map_file import read_map
from ros_dra.scenario.prepared import PreparedScenario, prepare_scenario
from ros_dra.scenario.reader import read_scenario
from ros_dra.simulation.runner import Simulation

STEPS = 60


def resident_megabytes(launcher: int) -> float:
    """Of the launcher and its nodes, with what they share counted in each."""
    children = Path(f"/proc/{launcher}/task/{launcher}/children").read_text().split()
    pages = sum(
        int(Path(f"/proc/{pid}/statm").read_text().split()[1]) for pid in (launcher, *children)
    )
    return pages * resource.getpagesize() / 1e6


def least_heard(folder: Path, summary: dict) -> float:
    """The heartbeats that a robot took in, over those that its links should bring; the least."""
    seconds: Counter[str] = Counter()
    with open(folder / "links.csv", newline="") as file:
        for link in csv.DictReader(file):
            for end in "ab":
                seconds[link[end]] += float(link["end"]) - float(link["start"])
    in_a_second = (1 - summary["radio"]["loss"]) / summary["period"]
    return min(r["heard"] / (seconds[r["name"]] * in_a_second) for r in summary["robots"])


def over_ros(robots: int, on_map: bool, duration: int, folder: Path) -> list[str]:
    """The bundled scenario with more robots, or as many that roam with no map, in real time."""
    options = {"--robots": robots, "--duration": duration, "--time-scale": 1, "--out": folder}
    command = [sys.executable, "-m", "ros_dra", "swarm", *(f"{k}={v}" for k, v in options.items())]
    if on_map:
        text = bundled(SCENARIO).read_text().replace("office.yaml", str(OFFICE))
        (folder / "office.yaml").write_text(f"{text}\nsolid: false\n")
        command.append(str(folder / "office.yaml"))
    else:
        command.append(str(crowd(robots, False, folder).scenario.path))
    before, began, memory = resource.getrusage(resource.RUSAGE_CHILDREN), time.monotonic(), 0.0
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as swarm:
        while swarm.poll() is None:
            try:
                memory = max(memory, resident_megabytes(swarm.pid))
            except FileNotFoundError:  # a process has just ended
                continue
            time.sleep(1)
    after, wall = resource.getrusage(resource.RUSAGE_CHILDREN), time.monotonic() - began
    assert swarm.returncode == 0
    summary = json.loads((folder / "summary.json").read_text())
    assert summary["balance_error_max"] == summary["unowned_cells_max"] == 0
    worst = max(abs(r["share"] / r["optimal_share"] - 1) for r in summary["robots"])
    cores = (after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime) / wall
    heard = least_heard(folder, summary)
    return [
        *("Office" if on_map else "No map", str(robots), f"{summary['pace']:.2f}"),
        *(f"{cores:.2f}", f"{memory:,.0f}", f"{heard:.0%}", f"{worst:.1%}"),
    ]


def crowd(robots: int, on_map: bool, folder: Path) -> PreparedScenario:
    """A team with the same room for each robot, whatever its size."""
    keys: dict[str, object] = {"demand": robots}
    if on_map:
        free = tiled(read_map(OFFICE), 1, math.ceil(robots / 125)).free
        Image.fromarray(255 * free[::-1].astype(np.uint8)).save(folder / "office.png")
        keys = {"map": shutil.copy(OFFICE, folder)}
    keys |= {"robots": robots, "duration": STEPS / 2, "radio": {"loss": 0.3, "delay": 0.5}}
    (folder / "crowd.yaml").write_text(json.dumps(keys))
    return prepare_scenario(read_scenario(folder / "crowd.yaml"))


def simulate(prepared: PreparedScenario) -> None:
    recorder = Recorder(prepared)
    for truth, states in Simulation(prepared):
        recorder.record(truth, states)
    assert recorder.balance.worst == 0


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", nargs="?", choices=("ros", "simulate"))
    parser.add_argument("--duration", type=int, default=120, help="of each run over ROS")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if args.part != "simulate":
            print_head(
                "Floor", "Robots", "Pace", "Cores", "Memory (MB)", "Least heard", "Worst share"
            )
            for robots, on_map in ((40, True), (80, True), (100, True), (100, False)):
                print_row(over_ros(robots, on_map, args.duration, folder))
            print()
        if args.part != "ros":
            print_head("Robots", "No map (ms a step)", "Ratio", "On a map (ms a step)", "Ratio")
            first: dict[bool, float] = {}
            for robots in (125, 250, 500, 1000):
                row = [f"{robots:,}"]
                for on_map in (False, True):
                    seconds = timed(simulate, crowd(robots, on_map, folder))[1] / STEPS
                    row += [
                        f"{1000 * seconds:,.0f}",
                        f"{seconds / first.setdefault(on_map, seconds):.1f}",
                    ]
                print_row(row)


if __name__ == "__main__":
    main()
