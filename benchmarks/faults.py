"""Seeded fault trials: ``python benchmarks/faults.py``. Each that fails gets a row."""

import argparse
import sys

from table import print_head, print_row

from ros_dra.simulation.faults.known_stalls import KNOWN_STALLS
from ros_dra.simulation.faults.trial import Trial


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--count", type=int, default=100)
    args, failures, stalled = parser.parse_args(), [], 0
    for seed in range(args.first, args.first + args.count):
        if failure := (trial := Trial(seed)).run():
            failures.append([str(seed), trial.drawn, failure])
            stalled += trial.has_stalled
            if trial.has_stalled and seed not in KNOWN_STALLS:
                print(f"Seed {seed} is not in known_stalls.py.", file=sys.stderr)
    print_head("Seeds", "Passed", "Stalled", "Broke an invariant, or touched")
    counts = args.count - len(failures), stalled, len(failures) - stalled
    print_row([f"{args.first} to {args.first + args.count - 1}", *map(str, counts)])
    print_head("Seed", "Drew", "Failure")
    for row in failures:
        print_row(row)


if __name__ == "__main__":
    main()
