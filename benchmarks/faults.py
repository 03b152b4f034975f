"""Seeded fault trials: ``python benchmarks/faults.py``. It fails if an invariant is broken."""

import argparse
import sys

from maps import print_head, print_row

from ros_dra.simulation.faults.known_stalls import KNOWN_STALLS
from ros_dra.simulation.faults.trial import Trial


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--count", type=int, default=100)
    args, stalls = parser.parse_args(), []
    for seed in range(args.first, args.first + args.count):
        if (failure := (trial := Trial(seed)).run()) and not trial.has_stalled:
            sys.exit(f"seed {seed}: {failure}")
        if failure:
            stalls.append([str(seed), trial.drawn, failure])
            if seed not in KNOWN_STALLS:
                print(f"Seed {seed} is not in known_stalls.py.", file=sys.stderr)
    print_head("Seeds", "Kept every invariant", "Stalled")
    print_row([f"{args.first} to {args.first + args.count - 1}", str(args.count), str(len(stalls))])
    print_head("Seed", "Drew", "Stall")
    for row in stalls:
        print_row(row)


if __name__ == "__main__":
    main()
