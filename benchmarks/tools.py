"""What a tool covers, and how soon: ``python benchmarks/tools.py FOLDER``.

Four solid robots of 0.5 m/s sweep a floor once, with each kind of tool and with none, and then
patrol it. ``--out`` keeps each run's scenario and folder, for another program to measure.
"""

import argparse
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import yaml
from furnished import START, furnished_floor
from maps import STARTS
from patrol_run import maps_in, recorded
from scipy.ndimage import distance_transform_edt
from table import print_head, print_row

from ros_dra.report.results.floor_pixels import FloorPixels, Patch
from ros_dra.report.results.proof import proof_of
from ros_dra.report.run_folder import prepare_folder, write_folder
from ros_dra.scenario.reader import read_scenario
from ros_dra.simulation.track import sampled_track

WIDTH, SPEED, ROBOTS = 0.5, 0.5, 4
TEAM = {
    "job": "once",
    "robot_radius": 0.2,
    "body": {"acceleration": 1.0, "turn_rate": 1.5, "turn_acceleration": 3.2},
    "radio": {"range": 6, "loss": 0.3, "delay": 0.5},
    "robots": [{"name": f"r{k}", "speed": SPEED} for k in range(ROBOTS)],
}
BRUSH = {"tool": {"width": WIDTH}}
STRIP, MARGIN = 0.25, 0.05
LAPS = 5


def run(folder, keys):
    """The summary and the recorder."""
    path = prepare_folder(folder, "") / "scenario.yaml"
    path.write_text(yaml.safe_dump(TEAM | keys))
    recorder = recorded(read_scenario(path))
    return write_folder(folder, recorder), recorder


def part(recorder, chosen=True):
    proof = proof_of(recorder)
    return f"{(proof.patches == Patch.COVERED)[proof.pixels.coverable & chosen].mean():.1%}"


def worst_lap(summary, recorder):
    """The least that is covered in any of four spans late in the run: a lap and a tenth."""
    lap, end = 1.1 * max(robot["lap"] for robot in summary["robots"]), summary["duration"]
    pixels, rows = proof_of(recorder).pixels, sampled_track(recorder.working_lines(), 0.02)
    spans = (
        rows[abs(rows[:, 0] - t - lap / 2) < lap / 2] for t in np.linspace(0.6 * end, end - lap, 4)
    )
    return min(pixels.footprint.under(span[:, 2:])[pixels.coverable].mean() for span in spans)


def measure(folder, site, patrol):
    """A floor's row."""
    brush, recorder = run(folder / "width", site | BRUSH)
    pixels = proof_of(recorder).pixels
    to_walls = (
        distance_transform_edt(np.pad(pixels.map.free, 1))[1:-1, 1:-1] * pixels.map.resolution
    )
    by_body = distance_transform_edt(to_walls <= TEAM["robot_radius"]) * pixels.map.resolution
    area = ((by_body <= TEAM["robot_radius"]) & pixels.coverable).sum() * pixels.pixel_area
    ideal = area / WIDTH / SPEED / ROBOTS

    def laps(summary, unit=ideal):
        return f"{(summary['finished_at'] or np.nan) / unit:.2f}"

    row = [f"{area:,.0f}", part(recorder), part(recorder, to_walls <= STRIP), laps(brush)]
    unsure, recorder = run(folder / "error", site | BRUSH | {"pose_error": 0.08})
    team = recorder.prepared.team
    larger = FloorPixels(replace(team, robot_radius=team.robot_radius + MARGIN)).coverable
    row += [part(recorder), part(recorder, larger), laps(unsure)]
    sensor, recorder = run(folder / "range", site | {"tool": {"range": 3}})
    row += [part(recorder), laps(sensor, brush["finished_at"] or np.nan)]
    plain, recorder = run(folder / "none", site)
    row += [part(recorder), laps(plain), ""]
    touches = sum(each["collisions"] for each in (brush, unsure, sensor, plain))
    if patrol:
        keys = {"job": "patrol", "duration": round(LAPS * brush["finished_at"])}
        summary, recorder = run(folder / "patrol", site | BRUSH | keys)
        row[-1], touches = f"{worst_lap(summary, recorder):.1%}", touches + summary["collisions"]
    return [*row, str(touches)]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("folder", type=Path, help="holds a folder for each map")
    add("--only", nargs="+", choices=(*STARTS, "furnished"), default=("office", "furnished"))
    add("--no-patrol", action="store_true")
    add("--out", type=Path, metavar="DIR")
    args = parser.parse_args()
    paths = maps_in(args.folder)
    print_head(
        *("Map", "m²", "Width: covered", "By the walls", "Time"),
        *(
            "Pose error: covered",
            "Of a larger robot's",
            "Time",
            "Range: seen",
            "Of the brush's time",
        ),
        *("No tool: covered", "Time", "Patrol: worst lap", "Touches"),
    )
    with tempfile.TemporaryDirectory() as scratch:
        out = prepare_folder(args.out or scratch, "").absolute()
        floors = {name: (paths[name], STARTS[name]) for name in args.only if name in STARTS}
        for seed in (1, 2, 3) if "furnished" in args.only else ():
            floors[f"furnished {seed}"] = furnished_floor(out, seed), START
        for name, (path, start) in floors.items():
            site = {"map": str(path), "start": list(start)}
            print_row([name, *measure(out / name.replace(" ", "_"), site, not args.no_patrol)])


if __name__ == "__main__":
    main()
