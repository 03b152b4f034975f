"""``ros-dra faults``: run or replay the seeded fault simulation."""

import argparse

from tqdm import tqdm

from ros_dra.errors import InputError
from ros_dra.simulation.faults.known_stalls import KNOWN_STALLS
from ros_dra.simulation.faults.trial import Trial


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    add = parser.add_argument
    add("--seed", type=int, default=0, metavar="N", help="the first seed (default: 0)")
    add("--count", type=int, default=1, metavar="N", help="how many; a single one lists its faults")


def run(args: argparse.Namespace) -> int:
    """Run the trials. The exit code is 1 if any fails, other than by a stall that is known."""
    if args.count < 1:
        raise InputError(f"--count: {args.count} is out of range. Give 1 or more.")
    failures = known = 0
    single = args.count == 1
    for seed in tqdm(range(args.seed, args.seed + args.count), unit="seed", disable=single or None):
        replay = f"Replay it with: ros-dra faults --seed {seed}"
        try:
            trial = Trial(seed, print) if single else Trial(seed)
            failure = trial.run()
        except Exception:
            tqdm.write(f"seed {seed} raised an exception. {replay}")
            raise
        if failure:
            is_known = trial.has_stalled and seed in KNOWN_STALLS
            known, failures = known + is_known, failures + (not is_known)
            tqdm.write(f"seed {seed}{', a known stall' * is_known}: {failure}. {replay}")
    stalls = f", {known} stalled as known" if known else ""
    print(f"{args.count - failures - known} passed, {failures} failed{stalls}")
    return int(failures > 0)
