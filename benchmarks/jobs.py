"""Zones, and sweeping a floor once: ``python benchmarks/jobs.py FOLDER``.

The team is that of ``patrol.py``, with solid bodies. All figures come from the track alone.
"""

import argparse
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np
from patrol_run import Run, maps_in, recorded, scenario_on
from table import print_head, print_row

from ros_dra.report.results.summary import revisit_times, summarise
from ros_dra.scenario.model import Event, Zone

MAPS = ("office", "nav2_depot", "nav2_warehouse")
PRIORITY = 3
PART = 0.1


def run_job(scenario):
    """The summary of a whole job, and its recorder."""
    recorder = recorded(replace(scenario, once=True, duration=None))
    summary = summarise(recorder, revisit_times(recorder))
    assert summary["balance_error_max"] == summary["unowned_cells_max"] == 0
    return summary, recorder


def once(path, seed):
    scenario = scenario_on(path, seed)
    clean, _ = run_job(scenario)
    finish = clean["finished_at"] or np.nan
    fastest = int(np.argmax([robot.speed for robot in scenario.robots]))
    death = Event(finish / 2, fastest, "action", "crash")
    dead, _ = run_job(replace(scenario, events=(death,)))
    areas = clean["coverage"]
    return (
        f"{finish / clean['revisit_ideal']:.2f}",
        f"{clean['duration'] / clean['revisit_ideal']:.2f}",
        f"{areas['swept_twice'] / areas['swept']:.0%}",
        f"{(dead['finished_at'] or np.nan) / finish:.2f}",
        f"{areas['missed']:g}, {dead['coverage']['missed']:g}",
        str(clean["collisions"] + dead["collisions"]),
    )


def zone(path, seed):
    """The zone is a square round a cell that the seed draws."""
    scenario = scenario_on(path, seed)
    plain = Run(scenario)
    points = plain.floor.points
    centre = points[np.random.default_rng(seed).integers(len(points))]
    half = np.quantile(np.abs(points - centre).max(axis=1), PART) + 0.01
    corners = centre + half * np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
    zones = (Zone("zone", tuple(map(tuple, corners.tolist())), PRIORITY),)
    recorder = Run(replace(scenario, zones=zones), laps=12 * (1 + PART * (PRIORITY - 1))).recorder
    waits, (cells,) = revisit_times(recorder), recorder.prepared.zone_cells
    inside, rest = waits[cells].max(), np.delete(waits, cells).max()
    arithmetic = (
        plain.figures.revisit * plain.ideal * (1 + (PRIORITY - 1) * len(cells) / len(waits))
    )
    return f"{len(cells) / len(waits):.1%}", f"{inside / rest:.2f}", f"{rest / arithmetic:.2f}"


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    add = parser.add_argument
    add("folder", type=Path)
    add("--only", nargs="+", choices=MAPS, default=MAPS)
    add("--seeds", nargs="+", type=int, default=(1, 2, 3))
    add("--tables", nargs="+", choices=("zone", "once"), default=("zone", "once"))
    args = parser.parse_args()
    tables = {
        "zone": (("Of the floor", "Zone over rest", "Rest over arithmetic"), zone),
        "once": (
            ("Finished", "Ended", "Swept twice", "With a death", "Missed (m²)", "Collisions"),
            once,
        ),
    }
    paths = maps_in(args.folder)
    for heads, measure in map(tables.get, args.tables):
        print_head("Map", "Seed", *heads)
        for name, seed in product(args.only, args.seeds):
            print_row([name, str(seed), *measure(paths[name], seed)])


if __name__ == "__main__":
    main()
