"""Solid robots, and a floor that changes: ``python benchmarks/solid.py FOLDER``.

The team is that of ``patrol.py``. Each run is checked against its own track, which knows nothing of
the simulator's count of collisions.
"""

import argparse
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import numpy as np
from maps import OFFICE, print_head, print_row
from patrol_run import Run, name_of, solid_scenario_on

from ros_dra.floor.wall_distance import WallDistance
from ros_dra.report.track import longest_waits, visits
from ros_dra.report.unreachable import unreachable_cells
from ros_dra.scenario.boxes import Box
from ros_dra.scenario.map_file import read_map
from ros_dra.scenario.model import Event

STILL = 0.1  # metres
CHANGES = {
    "office": {
        "a room's only door": Box(5.4, 4.3, 7.1, 4.7),
        "an aisle": Box(24.5, 9.8, 25.5, 11.7),
    },
    "nav2_warehouse": {"an aisle": Box(-1.1, -13, 5.1, -12)},
}


def positions(run, step):
    """Each robot's, as complex numbers, at even times."""
    rows = run.recorder.track_rows()
    times = np.arange(0, rows[-1, 0], step)
    tracks = (rows[rows[:, 1] == robot] for robot in range(len(run.recorder.states)))
    return [np.interp(times, own[:, 0], own[:, 2] + 1j * own[:, 3]) for own in tracks]


def least_gaps(run):
    """Between two bodies, and between a body and a wall."""
    prepared, tracks = run.recorder.prepared, positions(run, 0.1)
    radius = prepared.team.radius_of(prepared.scenario.robots[0].body)
    apart = min(np.abs(a - b).min() for a, b in combinations(tracks, 2))
    room = WallDistance(prepared.occupancy).clearance(run.recorder.track_rows()[:, 2:]).min()
    return apart - 2 * radius, room - radius


def longest_stand(run):
    """The most seconds for which any robot stayed on one spot."""
    longest = 0
    for track in positions(run, 1.0):
        first = 0
        for second, here in enumerate(track):
            first = second if abs(here - track[first]) > STILL else first
            longest = max(longest, second - first)
    return longest


def on_each_map(paths, loss, compare):
    print_head(
        *("Map", "Loss", "Robot-hours", "Collisions", "Least gap to a robot, to a wall (m)"),
        *("Longest stand (s)", "Revisit", "Over robots that pass through", "Speed"),
    )
    for path in paths:
        scenario = solid_scenario_on(path, 1)
        scenario = replace(scenario, radio=replace(scenario.radio, loss=loss))
        run = Run(scenario)
        revisit, truth = run.figures.revisit, run.recorder.truth
        ghosts = compare and Run(replace(scenario, solid=False)).figures.revisit
        print_row(
            [
                *(name_of(path), f"{loss:.0%}", f"{truth.time * len(scenario.robots) / 3600:.1f}"),
                *(str(truth.collisions), ", ".join(f"{gap:.3f}" for gap in least_gaps(run))),
                *(str(longest_stand(run)), f"{revisit:.2f}"),
                *(f"{revisit / ghosts:.2f}" if ghosts else "", f"{run.speed:.0f}"),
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
            run = Run(solid_scenario_on(path, 1), laps=7)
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
    tables = ("maps", "silent", "changing")
    parser.add_argument("--tables", nargs="+", choices=tables, default=tables)
    args = parser.parse_args()
    paths = [OFFICE, *sorted(args.folder.glob("*/*.yaml"))]
    paths = [p for p in paths if name_of(p) in (args.only or [name_of(p)])]
    paths = [path for path in paths if read_map(path).free_area > 100]
    if "maps" in args.tables:
        on_each_map(paths, 0.3, compare=True)
    if "silent" in args.tables:
        on_each_map(paths, 1.0, compare=False)
    if "changing" in args.tables:
        changing(paths)


if __name__ == "__main__":
    main()
