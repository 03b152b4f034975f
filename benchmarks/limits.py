"""Roaming robots whose limits bind: ``python benchmarks/limits.py``.

Each seed draws a team with no map. All but two of its robots end at a limit.
"""

import argparse
import json
import tempfile
from pathlib import Path
from random import Random

from patrol_run import recorded
from table import print_head, print_row

from ros_dra.scenario.reader import read_scenario

DURATION = 2400
CLOSE = 0.01


def scenario_of(seed):
    """A limit is put on the wrong side of the share that a robot would have at a price of 5."""
    random, robots, demand = Random(seed), [], 0.0
    for number in range(random.randint(4, 10)):
        a, b = random.uniform(0.02, 0.2), random.uniform(0, 3)
        share, robot = (5 - b) / (2 * a), {"cost": {"a": a, "b": b}, "min": 0}
        limit = random.choice(("min", "max")) if number > 1 else None
        if limit:
            share *= random.uniform(1.05, 2) if limit == "min" else random.uniform(0.1, 0.95)
            robot[limit] = share
        robots.append(robot | {"speed": random.uniform(0.3, 1.0)})
        demand += share
    radio = {"range": random.choice((3, 4, 6)), "loss": 0.7, "delay": random.choice((0.5, 1, 2))}
    return {"demand": demand, "robots": robots, "radio": radio, "seed": seed, "duration": DURATION}


def measure(scenario):
    """The worst share's error at the end, and the time from which it stayed close."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "scenario.yaml")
        path.write_text(json.dumps(scenario))
        recorder = recorded(read_scenario(path))
    far = (s.truth.time for s in recorder.samples if s.optimality.share_error > CLOSE)
    return recorder.sample().optimality.share_error, max(far, default=0.0)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seeds", nargs="+", type=int, default=range(24))
    print_head("Seed", "Robots", "Range", "Worst share at the end", "Last over 1% at (s)")
    for seed in parser.parse_args().seeds:
        scenario = scenario_of(seed)
        error, last = measure(scenario)
        team = str(len(scenario["robots"])), str(scenario["radio"]["range"])
        print_row([str(seed), *team, f"{error:.2%}", f"{last:.0f}"])


if __name__ == "__main__":
    main()
