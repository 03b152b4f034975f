"""Large teams of solid robots: ``python benchmarks/scale.py FOLDER [ros|simulate]``."""

import argparse
import json
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import numpy as np
from maps import OFFICE, tiled
from PIL import Image
from table import print_head, print_row

from ros_dra.scenario.map_file import read_map

STEPS = 60
ROS_DRA = sys.executable, "-m", "ros_dra"
TEAM = {
    "body": {"acceleration": 1, "turn_rate": 1.5, "turn_acceleration": 3.2},
    "radio": {"range": 6, "loss": 0.3, "delay": 0.5},
}


def resident_megabytes(launcher: int) -> float:
    """Of the launcher and its nodes, with what they share counted in each."""
    children = Path(f"/proc/{launcher}/task/{launcher}/children").read_text().split()
    pages = sum(
        int(Path(f"/proc/{pid}/statm").read_text().split()[1]) for pid in (launcher, *children)
    )
    return pages * resource.getpagesize() / 1e6


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def team_on(floor_plan: Path, robots: int, duration: float, folder: Path) -> list[str]:
    """The arguments for a run."""
    keys = {"map": str(floor_plan.absolute()), "robots": robots, "duration": duration}
    (folder / "team.yaml").write_text(json.dumps(TEAM | keys))
    return [str(folder / "team.yaml"), f"--out={folder / 'run'}"]


def checked_summary(folder: Path) -> dict:
    summary = json.loads((folder / "run" / "summary.json").read_text())
    assert summary["balance_error_max"] == summary["unowned_cells_max"] == 0
    assert summary["collisions"] == 0
    return summary


def first_tick(swarm: subprocess.Popen) -> float:
    """When every robot had taken its first step."""
    return min(time.monotonic() for line in swarm.stdout if "worst share" in line)


def over_ros(floor_plan: Path, robots: int, duration: int, folder: Path) -> list[str]:
    command = [*ROS_DRA, "swarm", *team_on(floor_plan, robots, duration, folder), "--time-scale=1"]
    before, began, memory = children_seconds(), time.monotonic(), 0.0
    with (
        subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as swarm,
        ThreadPoolExecutor() as reader,
    ):
        started = reader.submit(first_tick, swarm)
        while swarm.poll() is None:
            with suppress(FileNotFoundError):  # a process has just ended
                memory = max(memory, resident_megabytes(swarm.pid))
            time.sleep(1)
    assert swarm.returncode == 0
    cores = (children_seconds() - before) / (time.monotonic() - began)
    summary = checked_summary(folder)
    return [
        *(str(robots), f"{started.result() - began:.1f}", f"{summary['pace']:.2f}"),
        *(
            f"{cores:.2f}",
            f"{memory:,.0f}",
        ),
    ]


def simulate(robots: int, folder: Path) -> float:
    """The processor time of the whole command, with a copy of the office for each 100 robots."""
    free = tiled(read_map(OFFICE), 1, max(robots // 100, 1)).free
    Image.fromarray(255 * free[::-1].astype(np.uint8)).save(folder / "office.png")
    arguments = team_on(Path(shutil.copy(OFFICE, folder)), robots, STEPS / 2, folder)
    before = children_seconds()
    subprocess.run([*ROS_DRA, "simulate", *arguments], stdout=subprocess.DEVNULL, check=True)
    checked_summary(folder)
    return children_seconds() - before


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds nav2_warehouse")
    parser.add_argument("part", nargs="?", choices=("ros", "simulate"))
    parser.add_argument("--duration", type=int, default=120, help="of the run over ROS")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        if args.part != "simulate":
            print_head("Robots", "Start (s)", "Pace", "Cores", "Memory (MB)")
            warehouse = args.folder / "nav2_warehouse" / "warehouse.yaml"
            print_row(over_ros(warehouse, 100, args.duration, Path(name)))
            print()
        if args.part != "ros":
            print_head("Robots", "Seconds", "Over the row before")
            before = None
            for robots in (10, 100, 1000):
                seconds = simulate(robots, Path(name))
                ratio = f"{seconds / before:.1f}" if before else ""
                print_row([f"{robots:,}", f"{seconds:.1f}", ratio])
                before = seconds


if __name__ == "__main__":
    main()
