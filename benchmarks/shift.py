"""A shift with nobody watching: ``python benchmarks/shift.py FOLDER``.

The team is that of ``patrol.py``. Waits come from the track alone.
"""

import argparse
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np
from greedy import greedy_robots
from object_size import own_bytes
from patrol_run import Run, maps_in, scenario_on
from table import print_head, print_row

from ros_dra.charging.chargers import Charger
from ros_dra.report.record.unreachable import unreachable_cells
from ros_dra.report.results.proof import proof_of
from ros_dra.report.results.summary import revisit_times
from ros_dra.scenario.model import Event
from ros_dra.scenario.prepared import prepare_scenario
from ros_dra.simulation.visits import longest_waits, longest_waits_of

MAPS = ("office", "nav2_depot", "nav2_warehouse")
SETTLE = 5  # ideal laps before anything happens
COUNTED_FROM = 3000  # seconds of a shift
AFTER = 7  # driven laps that follow a death


def after_deaths(scenario, dead):
    """The longest wait in laps, and the last two laps' worst revisit over the ideal."""
    run = Run(scenario, laps=SETTLE)
    recorder, lap = run.recorder, run.figures.lap
    died = run.go_on(AFTER * lap, *(Event(0, robot, "action", "crash") for robot in dead))
    rows, end = recorder.track_rows(), recorder.truth.time
    cut_off = unreachable_cells(recorder.prepared, recorder.truth)
    longest, settled = (
        np.delete(longest_waits(run.floor, rows, since, end), cut_off).max()
        for since in (died, end - 2 * lap)
    )
    speeds = recorder.truth.speeds
    ideal = run.ideal * sum(speeds) / np.delete(speeds, [*dead]).sum()
    return longest / lap, settled / ideal, recorder.truth.collisions


def deaths(path, seed, count, metres):
    """By seed, the robot of 1, 0.3 or 0.8 m/s dies, and with three the next two as well."""
    scenario, dead = scenario_on(path, seed), range(seed - 1, seed - 1 + count)
    scenario = replace(scenario, radio=replace(scenario.radio, range=metres))
    longest, settled, collisions = after_deaths(scenario, dead)
    return str(count), f"{metres:g}", f"{longest:.2f}", f"{settled:.2f}", str(collisions)


def needless(path, seed):
    scenario = scenario_on(path, seed)
    scenario = replace(scenario, radio=replace(scenario.radio, loss=0.9))
    covering, plain = (Run(replace(scenario, cover=cover)) for cover in (True, False))
    covers = sum("cover for" in text for _, text in covering.recorder.event_log.captions)
    return f"{covering.figures.revisit / plain.figures.revisit:.2f}", str(covers)


def shift_on(path, seed, chargers):
    """Six robots that work for two hours, and charge in 40 minutes by the start."""
    scenario = scenario_on(path, seed)
    x, y = prepare_scenario(scenario).starts[0]
    robots = tuple(replace(r, endurance=7200, recharge=2400) for r in scenario.robots[:6])
    row = tuple(Charger((x + k - 1, y - 1)) for k in range(chargers))
    return Run(replace(scenario, robots=robots, chargers=row), laps=1)


def longest_in_shift(run):
    """In ideal laps: of any cell, and on 99% of the floor."""
    recorder = run.recorder
    waits = longest_waits_of(
        proof_of(recorder).visits, len(run.floor), COUNTED_FROM, recorder.seconds
    )
    return f"{waits.max() / run.ideal:.2f}", f"{np.percentile(waits, 99) / run.ideal:.2f}"


def charging(path, seed, hours, chargers):
    run, sizes = shift_on(path, seed, chargers), []
    recorder = run.recorder
    for quarter in (1, 2, 3, 4):
        run.go_on(900 * hours * quarter - recorder.truth.time)
        sizes.append(np.mean([own_bytes(each.robot) for each in run.simulation.robots]) / 1e6)
    truth = recorder.truth
    lowest = min(min(sample.truth.batteries) for sample in recorder.samples)
    return (
        *(f"{hours:g}", str(chargers), str(truth.flat_batteries), str(truth.collisions)),
        *(f"{lowest:.0%}", *longest_in_shift(run)),
        ", ".join(f"{size:.1f}" for size in sizes),
    )


def greedy(path, seed, hours, chargers):
    with greedy_robots():
        run = shift_on(path, seed, chargers)
        run.go_on(3600 * hours - run.recorder.truth.time)
        in_shift, run = longest_in_shift(run), Run(scenario_on(path, seed))
    waits = revisit_times(run.recorder) / run.ideal
    return *in_shift, f"{waits.max():.2f}", f"{np.percentile(waits, 99):.2f}"


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    add = parser.add_argument
    add("folder", type=Path)
    add("--only", nargs="+", choices=MAPS, default=MAPS)
    add("--seeds", nargs="+", type=int, choices=(1, 2, 3), default=(1, 2, 3))
    add("--hours", type=float, default=24, help="of the runs with chargers")
    add("--range", type=float, default=6, help="of the runs with deaths")
    add("--chargers", type=int, default=3)
    names = ("one", "three", "loss", "charging", "greedy")
    add("--tables", nargs="+", choices=names, default=names)
    args = parser.parse_args()
    death_heads = "Die", "Range (m)", "Longest wait, in laps", "Then, over the ideal", "Collisions"
    tables = {
        "one": (death_heads, lambda *run: deaths(*run, 1, args.range)),
        "three": (death_heads, lambda *run: deaths(*run, 3, args.range)),
        "loss": (("Revisit at 90% loss, over `cover: false`", "Covers"), needless),
        "charging": (
            (
                *("Hours", "Chargers", "Flat", "Collisions", "Lowest battery"),
                *("Longest wait, in ideal laps", "On 99% of the floor"),
                "A robot's objects after each quarter (MB)",
            ),
            lambda *run: charging(*run, args.hours, args.chargers),
        ),
        "greedy": (
            ("In a shift: longest wait", "On 99%", "All at work: longest wait", "On 99%"),
            lambda *run: greedy(*run, args.hours, args.chargers),
        ),
    }
    paths = maps_in(args.folder)
    for heads, measure in map(tables.get, args.tables):
        print_head("Map", "Seed", *heads)
        for name, seed in product(args.only, args.seeds):
            print_row([name, str(seed), *measure(paths[name], seed)])


if __name__ == "__main__":
    main()
