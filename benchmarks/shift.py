"""A shift with nobody watching: ``python benchmarks/shift.py FOLDER``.

The team is that of ``patrol.py``. Waits come from the track alone.
"""

import argparse
from dataclasses import replace
from itertools import product, takewhile
from pathlib import Path

import numpy as np
from maps import OFFICE, print_head, print_row
from object_size import own_bytes
from patrol_run import Run, name_of, scenario_on

from ros_dra.charging.chargers import Charger
from ros_dra.report.record.unreachable import unreachable_cells
from ros_dra.report.results.proof import proof_of
from ros_dra.scenario.model import Event
from ros_dra.scenario.prepared import prepare_scenario
from ros_dra.simulation.track import all_waits, longest_waits

MAPS = ("office", "nav2_depot", "nav2_warehouse")
SETTLE = 5  # ideal laps before anything happens
AFTER = 8  # driven laps that follow a death


def after_deaths(scenario, dead):
    """The longest wait in laps, and the worst revisit of the last two laps in seconds."""
    run = Run(scenario, laps=SETTLE)
    recorder, lap = run.recorder, run.figures.lap
    died = run.go_on(AFTER * lap, *(Event(0, robot, "action", "crash") for robot in dead))
    rows, end = recorder.track_rows(), recorder.truth.time
    cut_off = unreachable_cells(recorder.prepared, recorder.truth)
    longest, settled = (
        np.delete(longest_waits(run.floor, rows, since, end), cut_off).max()
        for since in (died, end - 2 * lap)
    )
    return longest / lap, settled, recorder.truth.collisions


def deaths(path, seed, count):
    """By seed, the robot of 1, 0.3 or 0.8 m/s dies, and with three the next two as well."""
    scenario, dead = scenario_on(path, seed), range(seed - 1, seed - 1 + count)
    longest, settled, collisions = after_deaths(scenario, dead)
    rest = tuple(robot for k, robot in enumerate(scenario.robots) if k not in dead)
    smaller = Run(replace(scenario, robots=rest), laps=9)
    ratio = settled / (smaller.figures.revisit * smaller.ideal)
    return f"{longest:.2f}", f"{ratio:.2f}", str(collisions)


def needless(path, seed):
    scenario = scenario_on(path, seed)
    scenario = replace(scenario, radio=replace(scenario.radio, loss=0.9))
    covering, plain = (Run(replace(scenario, cover=cover)) for cover in (True, False))
    covers = sum("cover for" in text for _, text in covering.recorder.event_log.captions)
    return f"{covering.figures.revisit / plain.figures.revisit:.2f}", str(covers)


def charging(path, seed, hours, chargers):
    """Six robots that work for two hours, and charge in 40 minutes by the start."""
    scenario = scenario_on(path, seed)
    x, y = prepare_scenario(scenario).starts[0]
    robots = tuple(replace(r, endurance=7200, recharge=2400) for r in scenario.robots[:6])
    row = tuple(Charger((x + k - 1, y - 1)) for k in range(chargers))
    run = Run(replace(scenario, robots=robots, chargers=row), laps=SETTLE / 2)
    recorder = run.recorder
    whole_team = takewhile(lambda sample: all(sample.laps), recorder.samples[1:])
    lap = float(np.median([*whole_team][-1].laps))
    began, sizes = recorder.truth.time, []
    for quarter in (1, 2, 3, 4):
        run.go_on(900 * hours * quarter - recorder.truth.time)
        sizes.append(np.mean([own_bytes(each.robot) for each in run.simulation.robots]) / 1e6)
    truth = recorder.truth
    _, waits, ends = all_waits(proof_of(recorder).visits, len(run.floor), truth.time)
    waits = waits[ends - waits > began] / lap
    lowest = min(min(sample.truth.batteries) for sample in recorder.samples)
    return (
        *(f"{hours:g}", str(chargers), str(truth.flat_batteries), str(truth.collisions)),
        *(f"{lowest:.0%}", f"{waits.max():.2f}", f"{np.mean(waits > 2.5):.1%}"),
        ", ".join(f"{size:.1f}" for size in sizes),
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    add = parser.add_argument
    add("folder", type=Path)
    add("--only", nargs="+", choices=MAPS, default=MAPS)
    add("--seeds", nargs="+", type=int, choices=(1, 2, 3), default=(1, 2, 3))
    add("--hours", type=float, default=24, help="of the runs with chargers")
    add("--chargers", type=int, default=3)
    names = ("one", "three", "loss", "charging")
    add("--tables", nargs="+", choices=names, default=names)
    args = parser.parse_args()
    death_heads = "Longest wait, in laps", "Then, over a team of the rest", "Collisions"
    tables = {
        "one": (death_heads, lambda *run: deaths(*run, 1)),
        "three": (death_heads, lambda *run: deaths(*run, 3)),
        "loss": (("Revisit at 90% loss, over `cover: false`", "Covers"), needless),
        "charging": (
            (
                *("Hours", "Chargers", "Flat", "Collisions", "Lowest battery"),
                *("Longest wait, in laps", "Waits over 2.5 laps"),
                "A robot's objects after each quarter (MB)",
            ),
            lambda *run: charging(*run, args.hours, args.chargers),
        ),
    }
    paths = {name_of(path): path for path in (OFFICE, *args.folder.glob("*/*.yaml"))}
    for heads, measure in map(tables.get, args.tables):
        print_head("Map", "Seed", *heads)
        for name, seed in product(args.only, args.seeds):
            print_row([name, str(seed), *measure(paths[name], seed)])


if __name__ == "__main__":
    main()
