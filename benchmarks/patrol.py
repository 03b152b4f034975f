"""Measure coverage on real maps: ``python benchmarks/patrol.py FOLDER``."""

import argparse
import math
import shutil
import tempfile
from dataclasses import replace
from itertools import product
from multiprocessing import get_context
from pathlib import Path

import numpy as np
from gaps import least_gaps, longest_stand
from maps import CELL_SIZES, OFFICE, tiled, timed
from patrol_run import MOST_LAPS_TO_RECOVER, TEST_MAPS, Run, name_of, scenario_on
from PIL import Image
from table import print_head, print_row

from ros_dra.scenario.map_file import read_map
from ros_dra.scenario.model import RuleSpec

TURNED = ("office", "nav2_depot", "aws_small_warehouse")


def each(figures: list[float], style: str) -> str:
    return ", ".join(format(figure, style) for figure in figures)


def on_each_map(paths: list[Path], seeds: range) -> None:
    print_head(
        *("Map", "Cells", "Revisit", "Equal shares", "Ratio", "Lap spread", "Moved", "Recovery"),
        *("Swept", "Speed", "Robot-hours", "Collisions", "Least gap to a robot, to a wall (m)"),
        "Longest stand (s)",
    )
    for path in paths:
        if read_map(path).free_area <= 100:
            continue
        rows, totals, gaps, stands = [], [], [], []
        for seed in seeds:
            run = Run(scenario := scenario_on(path, seed))
            swept = run.swept()
            recovery = run.slow_down((seed - 1) % 8)  # the robots of 1, 0.3 and 0.8 m/s
            figures = run.figures.revisit, run.figures.spread, run.moved, recovery
            rows.append((*figures, swept, run.speed))
            totals.append((run.robot_hours, run.recorder.truth.collisions))
            gaps.append(least_gaps(run))
            stands.append(longest_stand(run))
        revisit, spread, moved, recovery, swept, speed = zip(*rows, strict=True)
        hours, collisions = np.sum(totals, axis=0)
        equal = Run(replace(scenario, seed=1, rule=RuleSpec("none"))).figures.revisit
        print_row(
            [
                *(name_of(path), f"{len(run.floor):,}", each(revisit, ".2f"), f"{equal:.2f}"),
                *(f"{max(revisit) / equal:.2f}", f"{max(spread):.1%}", f"{max(moved):.1%}"),
                each(recovery, "g").replace("inf", f"over {MOST_LAPS_TO_RECOVER}"),
                *(f"{min(swept):.1%}", f"{np.median(speed):.0f}"),
                *(f"{hours:.1f}", f"{collisions:.0f}", each(np.min(gaps, axis=0), ".3f")),
                str(max(stands)),
            ]
        )


def turned(paths: list[Path], seeds: range) -> None:
    """Each map as if it had been saved askew. The ratio is of the mean worst revisit times."""
    print_head("Map", "Turned by", "Cells", "Worst revisit (s)", "Ratio")
    for path in (path for path in paths if name_of(path) in TURNED):
        square = math.nan
        for degrees in (0, 20, 45):
            with tempfile.TemporaryDirectory() as folder:
                scenario = scenario_on(path, 1)
                if degrees:
                    askew, start = TEST_MAPS["write_turned"](
                        Path(folder), read_map(path), scenario.start, degrees
                    )
                    scenario = replace(scenario, map=askew, start=start)
                runs = [Run(replace(scenario, seed=seed)) for seed in seeds]
            seconds = [run.figures.revisit * run.ideal for run in runs]
            square = square if degrees else np.mean(seconds)
            figures = each(seconds, ".0f"), f"{np.mean(seconds) / square:.2f}"
            print_row([name_of(path), str(degrees), f"{len(runs[0].floor):,}", *figures])


def from_one_corner(paths: list[Path], seeds: range) -> None:
    """Points, with 1 m cells and speeds in the ratio 1:2:3:4."""
    print_head("Map", "Robots", "Cells off", "One piece")
    for path, count in product([p for p in paths if name_of(p) in CELL_SIZES], (4, 8)):
        scenario = scenario_on(path, 1)
        robots = [
            replace(robot, speed=(1 + k % 4) / 4, body=None)
            for k, robot in enumerate(scenario.robots[:count])
        ]
        scenario = replace(scenario, sweep_width=1.0, robots=tuple(robots))
        results = [Run(replace(scenario, seed=seed)).figures for seed in seeds]
        off, pieces = max(r.cells_off for r in results), min(r.contiguous for r in results)
        print_row([name_of(path), str(count), f"{off:.1f}", f"{pieces:.1%}"])


def with_a_short_radio(paths: list[Path], seeds: range) -> None:
    """The bundled office, with a range of two cells."""
    print_head("Window (ideal laps)", "Revisit")
    scenario = scenario_on(OFFICE, 1)
    scenario = replace(scenario, radio=replace(scenario.radio, range=1.0))
    results = [Run(replace(scenario, seed=seed)).figures for seed in seeds]
    print_row([each([getattr(r, key) for r in results], ".1f") for key in ("window", "revisit")])


def growth(paths: list[Path], seeds: range) -> None:
    """Twelve laps of one office and of ten. Ten times the cells take ten times as long to lap."""
    print_head("Floor", "Cells", "Time (s)", "Memory (MB)")
    office, rows = read_map(OFFICE), []
    with tempfile.TemporaryDirectory() as folder:
        for name, shape in (("One office", (1, 1)), ("Ten offices", (2, 5))):
            free = tiled(office, *shape).free
            Image.fromarray(255 * free[::-1].astype(np.uint8)).save(Path(folder, "office.png"))
            path = Path(shutil.copy(OFFICE, folder))
            with get_context("spawn").Pool(1) as process:
                rows.append(process.apply(whole_run, (path,)))
            print_row([name, f"{rows[-1][0]:,}", *(f"{figure:.1f}" for figure in rows[-1][1:])])
    print_row(["Ratio", *(f"{ratio:.1f}" for ratio in np.divide(rows[1], rows[0]))])


def whole_run(path: Path) -> tuple[int, float, float]:
    """Cells, seconds of processor time, and the megabytes that the run adds to the process."""
    before = peak_megabytes()
    run, seconds = timed(Run, scenario_on(path, 1))
    return len(run.floor), seconds, peak_megabytes() - before


def peak_megabytes() -> float:
    """Of this process alone: getrusage would count its parent's peak too."""
    return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e6


TABLES = {
    "maps": on_each_map,
    "turned": turned,
    "corner": from_one_corner,
    "radio": with_a_short_radio,
    "growth": growth,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds a folder for each map")
    parser.add_argument("--only", nargs="+", metavar="NAME", help="some of those, or 'office'")
    parser.add_argument("--tables", nargs="+", choices=TABLES, default=[*TABLES])
    parser.add_argument("--seeds", type=int, default=3)
    args = parser.parse_args()
    paths = [OFFICE, *sorted(args.folder.glob("*/*.yaml"))]
    paths = [path for path in paths if not args.only or name_of(path) in args.only]
    for table in args.tables:
        TABLES[table](paths, range(1, args.seeds + 1))
        print()


if __name__ == "__main__":
    main()
