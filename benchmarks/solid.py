"""Avoidance with no radio, and a floor that changes: ``python benchmarks/solid.py FOLDER``.

The team is that of ``patrol.py``.
"""

import argparse
from dataclasses import replace
from pathlib import Path

import numpy as np
from gaps import least_gaps, longest_stand
from maps import OFFICE
from patrol_run import Run, name_of, scenario_on
from table import print_head, print_row

from ros_dra.report.record.unreachable import unreachable_cells
from ros_dra.scenario.boxes import Box
from ros_dra.scenario.map_file import read_map
from ros_dra.scenario.model import Event
from ros_dra.simulation.visits import longest_waits, visits

CHANGES = {
    "office": {
        "a room's only door": Box(5.4, 4.3, 7.1, 4.7),
        "an aisle": Box(24.5, 9.8, 25.5, 11.7),
    },
    "nav2_warehouse": {"an aisle": Box(-1.1, -13, 5.1, -12)},
}


def with_no_radio(paths):
    print_head(
        *("Map", "Robot-hours", "Collisions", "Least gap to a robot, to a wall (m)"),
        *("Longest stand (s)", "Revisit"),
    )
    for path in paths:
        scenario = scenario_on(path, 1)
        run = Run(replace(scenario, radio=replace(scenario.radio, loss=1.0)))
        print_row(
            [
                *(name_of(path), f"{run.robot_hours:.1f}", str(run.recorder.truth.collisions)),
                ", ".join(f"{gap:.3f}" for gap in least_gaps(run)),
                *(str(longest_stand(run)), f"{run.figures.revisit:.2f}"),
            ]
        )


def changing(paths):
    """The waits are those that end in the fifth and sixth laps after the box came."""
    print_head(
        *("Map", "The box is in", "Cut off (m2)", "Worst revisit before (s)", "After", "Ratio"),
        *("Swept again, in laps", "Collisions"),
    )
    for path in paths:
        for place, box in CHANGES.get(name_of(path), {}).items():
            run = Run(scenario_on(path, 1), laps=7)
            recorder, lap, floor = run.recorder, run.figures.lap, run.floor
            before = run.figures.revisit * run.ideal
            shut = run.go_on(6 * lap, Event(0, None, "block", box.text))
            cut_off = unreachable_cells(recorder.prepared, recorder.truth)
            waits = longest_waits(floor, recorder.track_rows(), shut + 4 * lap, shut + 6 * lap)
            after = np.delete(waits, cut_off).max()
            opened = run.go_on(5 * lap, Event(0, None, "unblock", box.text))
            rows = recorder.track_rows()
            seen = visits(floor, rows[rows[:, 0] > opened])
            first = np.full(len(floor), np.inf)
            np.minimum.at(first, seen.cells, seen.came)
            print_row(
                [
                    *(name_of(path), place, f"{len(cut_off) * floor.cell_size**2:g}"),
                    *(f"{before:.0f}", f"{after:.0f}", f"{after / before:.2f}"),
                    f"{(first[cut_off].max(initial=opened) - opened) / lap:.1f}",
                    str(recorder.truth.collisions),
                ]
            )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", nargs="+", metavar="MAP")
    tables = ("silent", "changing")
    parser.add_argument("--tables", nargs="+", choices=tables, default=tables)
    args = parser.parse_args()
    paths = [OFFICE, *sorted(args.folder.glob("*/*.yaml"))]
    paths = [p for p in paths if name_of(p) in (args.only or [name_of(p)])]
    paths = [path for path in paths if read_map(path).free_area > 100]
    if "silent" in args.tables:
        with_no_radio(paths)
    if "changing" in args.tables:
        changing(paths)


if __name__ == "__main__":
    main()
