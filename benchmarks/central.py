"""``job: once`` against central planners: ``python benchmarks/central.py FOLDER``.

Each JSON file in the folder is an instance, with the plans that other programs made for it:

    grid      rows of text, with "." for a free cell
    starts    each robot's [column, row]
    paths     for each planner, each robot's closed path of [column, row]

Their paths are driven by our body and tracker, with the same rounded corners, and nothing in the
way. Our robots are solid, and have a radio of 6 m that loses 30% of the packets.
"""

import argparse
import json
import math
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
from jobs import run_job
from PIL import Image
from table import print_head, print_row

from ros_dra.motion.route import Route
from ros_dra.scenario.reader import read_scenario
from ros_dra.simulation.kinematics import make_base
from ros_dra.simulation.visits import visits
from ros_dra.tours.corner_rounding import rounding

CELL = 0.5
PIXELS = 10  # in a cell's side
SPEED = 0.5
BODY = {"acceleration": 1.0, "turn_rate": 1.5, "turn_acceleration": 3.2}
HOME = 0.1  # metres from its start, for a robot to count as back
PLANNERS = ("LS-MCPP", "MSTC*", "TMSTC*")


def centre(square):
    return tuple(CELL * (k + 0.5) for k in square)


def scenario_of(instance, folder, seed):
    free = np.array([[mark == "." for mark in row] for row in instance["grid"]], np.uint8)
    pixels = np.pad(free, 1).repeat(PIXELS, 0).repeat(PIXELS, 1)
    Image.fromarray(255 * pixels[::-1]).save(folder / "map.png")
    thresholds = {"negate": 0, "occupied_thresh": 0.65, "free_thresh": 0.196}
    keys = {"image": "map.png", "resolution": CELL / PIXELS, "origin": [-CELL, -CELL, 0]}
    (folder / "map.yaml").write_text(json.dumps(keys | thresholds))
    starts = [centre(start) for start in instance["starts"]]
    keys = {"map": "map.yaml", "start": starts[0], "grid_angle": 0, "body": BODY, "seed": seed}
    keys["robots"] = [{"speed": SPEED, "start": start} for start in starts]
    keys["radio"] = {"range": 6, "loss": 0.3, "delay": 0.5}
    (folder / "scenario.yaml").write_text(json.dumps(keys))
    return read_scenario(folder / "scenario.yaml")


def drive(team, spec, squares):
    """The track of one robot along a path, as rows of time, x and y."""
    graph = team.driving_graph
    points = [graph.floor.waypoints[team.floor.nearest(centre(square))] for square in squares]
    if len(points) < 2:
        return np.zeros((1, 3))
    corners = zip(points, points[1:], points[2:], strict=False)
    base = make_base(spec, points[0])
    base.follow(
        Route(0, tuple(points), (0.0, *(rounding(graph, *three) for three in corners), 0.0))
    )
    track, now = [(0.0, *points[0])], 0.0
    while now < track[-1][0] + 10:  # it adds no rows once it is at rest
        track += base.drive(now, team.period)
        now += team.period
    return np.array(track)


def all_home(floor, tracks):
    """The first time at which every cell has been swept, and every robot is at its start."""
    rows = np.vstack([np.insert(track, 1, robot, axis=1) for robot, track in enumerate(tracks)])
    cells, _, came, _ = visits(floor, rows)
    if len(set(cells)) < len(floor):
        return math.inf
    times = np.arange(came[np.diff(cells, prepend=-1) != 0].max(), rows[:, 0].max() + 1, 0.1)
    home = np.ones(len(times), bool)
    for t, x, y in (track.T for track in tracks):
        home &= np.hypot(np.interp(times, t, x) - x[0], np.interp(times, t, y) - y[0]) < HOME
    return times[home][0] if home.any() else math.inf


def compare(instance, scenario):
    summary, recorder = run_job(scenario)
    team, rows = recorder.prepared.team, recorder.track_rows()
    assert len(team.floor) == "".join(instance["grid"]).count(".")
    assert not summary["collisions"]
    ours = all_home(
        team.floor, [rows[rows[:, 1] == k][:, [0, 2, 3]] for k in range(len(team.names))]
    )
    theirs = []
    for paths in map(instance["paths"].get, PLANNERS):
        if paths is None:
            theirs.append(math.inf)
            continue
        own = {tuple(path[0]): path for path in paths if path}
        starts = zip(scenario.robots, map(tuple, instance["starts"]), strict=True)
        theirs.append(all_home(team.floor, [drive(team, r, own.get(at, ())) for r, at in starts]))
    times = (f"{seconds:.0f}".replace("inf", "no plan") for seconds in (*theirs, ours))
    return *times, f"{ours / min(theirs):.2f}", f"{summary['duration']:.0f}"


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", nargs="+", default=())
    parser.add_argument("--seed", type=int, default=1, help="the robot of this number is slow")
    args = parser.parse_args()
    if not (paths := [*args.folder.glob("*.json")]):
        parser.error(f"{args.folder} holds no instance")
    print_head("Instance", "Robots", "Slow", *PLANNERS, "Ours", "Over the best", "Our run ends")
    for path in sorted(paths, key=lambda path: path.stat().st_size):
        if path.stem not in (args.only or [path.stem]):
            continue
        instance = json.loads(path.read_text())
        with tempfile.TemporaryDirectory() as folder:
            scenario = scenario_of(instance, Path(folder), args.seed)
            robots = list(scenario.robots)
            robots[args.seed - 1] = replace(robots[args.seed - 1], actual_speed=SPEED / 2)
            for slow, each in (("", scenario), ("one", replace(scenario, robots=tuple(robots)))):
                print_row([path.stem, str(len(robots)), slow, *compare(instance, each)])


if __name__ == "__main__":
    main()
