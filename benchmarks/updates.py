"""What an update costs the rest of the floor: ``python benchmarks/updates.py FOLDER``.

Four robots of ``patrol.py``'s team are given a fifth, and a keep-out of 2 m by 2 m. Waits come
from the track alone.
"""

import argparse
import json
import tempfile
from itertools import product
from pathlib import Path

import numpy as np
from maps import STARTS
from patrol_run import maps_in, name_of
from shift import MAPS
from table import print_head, print_row

from ros_dra.report.record.recorder import Recorder
from ros_dra.report.results.proof import proof_of
from ros_dra.report.results.summary import summarise
from ros_dra.scenario.prepared import prepare_scenario
from ros_dra.scenario.reader import read_scenario
from ros_dra.simulation.runner import Simulation
from ros_dra.simulation.visits import longest_waits_of

SPEEDS, NEW_SPEED = (1.0, 0.3, 0.8, 0.5), 0.6
BEFORE, AFTER = 6, 5  # ideal laps


def prepared_from(path, keys):
    path.write_text(json.dumps(keys))
    return prepare_scenario(read_scenario(path))


def measure(path, seed, folder):
    keys = {
        "map": str(path.absolute()),
        "start": STARTS[name_of(path)],
        "seed": seed,
        "body": {"acceleration": 1.0, "turn_rate": 1.5, "turn_acceleration": 3.2},
        "radio": {"range": 6, "loss": 0.3, "delay": 0.5},
        "robots": [{"speed": speed} for speed in SPEEDS],
    }
    team = prepared_from(folder / "old.yaml", keys).team
    points, ideal = team.floor.points, len(team.floor) * team.floor.cell_size / sum(SPEEDS)
    is_far = np.hypot(*(points - keys["start"]).T) > 5
    places = points[is_far & (team.driving_graph.walls.clearance(points) > 0.6)]
    square = np.random.default_rng(seed).choice(places) + np.array(
        [[-1, -1], [1, -1], [1, 1], [-1, 1]]
    )
    new = {
        "robots": [*keys["robots"], {"speed": NEW_SPEED}],
        "zones": [{"keepout": True, "area": square.tolist()}],
    }
    prepared_from(folder / "new.yaml", keys | new)
    at, end = round(BEFORE * ideal), round((BEFORE + AFTER) * ideal)
    events = [{"at": at, "update": "new.yaml"}]
    prepared = prepared_from(folder / "old.yaml", keys | {"events": events, "duration": end})
    recorder = Recorder(prepared)
    for truth, states in Simulation(prepared):
        recorder.record(truth, states)
        if truth.time == at - 1:
            lap = np.median([state.lap for state in states if state])
    summary = summarise(recorder, None)
    assert summary["balance_error_max"] == summary["unowned_cells_max"] == 0
    cells = len(recorder.prepared.team.floor)
    waits = longest_waits_of(proof_of(recorder).visits, cells, at, end) / lap
    spread = max(time for time, text in recorder.event_log.captions if "has revision" in text) - at
    figures = f"{waits.max():.2f}", f"{np.percentile(waits, 99):.2f}", str(truth.collisions)
    return f"{lap:.0f}", f"{spread:.0f}", *figures


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", nargs="+", choices=MAPS, default=MAPS)
    args = parser.parse_args()
    paths = maps_in(args.folder)
    heads = (
        "Lap before (s)",
        "All have it (s)",
        "Longest wait, in those laps",
        "On 99%",
        "Collisions",
    )
    print_head("Map", "Seed", *heads)
    for name, seed in product(args.only, (1, 2, 3)):
        with tempfile.TemporaryDirectory() as folder:
            print_row([name, str(seed), *measure(paths[name], seed, Path(folder))])


if __name__ == "__main__":
    main()
