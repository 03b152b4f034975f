"""``ros-dra compare``: run a scenario over combinations of values and seeds."""

import argparse
import sys
from pathlib import Path

from ros_dra.errors import InputError
from ros_dra.report.run_folder import prepare_folder
from ros_dra.scenario.fields import Fields
from ros_dra.study.results import results_text
from ros_dra.study.study import MAX_RUNS, compare
from ros_dra.study.variants import check_variations, read_variations


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    add = parser.add_argument
    add("scenario", nargs="?", help="a scenario file (default: the bundled one)")
    add("--vary", action="append", default=[], metavar="KEY=A,B", help="give it once for each key")
    add("--seeds", metavar="N", help="runs for each combination (default: 1)")
    add("--target", metavar="TIME", help="the longest that a place should wait, such as 20min")
    add("--part", metavar="P", help="of the floor that must meet the target (default: 99%%)")
    add("--jobs", metavar="N", help="runs at a time (default: one for each core)")
    add("--max-runs", metavar="N", help=f"refuse a larger study (default: {MAX_RUNS})")
    add("--out", metavar="DIR", help="give the same again to resume (default: one in runs/)")


def run(args: argparse.Namespace) -> int:
    """The exit code is 1 if a run has failed."""
    names = "seeds", "part", "jobs", "max_runs"
    given = {name: text for name in names if (text := getattr(args, name)) is not None}
    fields, varied = Fields(None, "", names, given), read_variations(args.vary)
    seeds, part = fields.whole("seeds", 1, 1, 10**6), fields.number("part", 0.99, 0.01, 1)
    jobs, most = (
        fields.whole("jobs", 1, 1, 10**4) if "jobs" in fields else -1,
        fields.whole("max_runs", MAX_RUNS, 1, 10**6),
    )
    check_variations(varied)
    folder = args.out or prepare_folder(None, f"{Path(args.scenario or 'swarm').stem}-study")
    try:
        rows = compare(args.scenario, varied, folder, seeds, args.target, part, jobs, most)
    except InputError:
        if not args.out and not any(folder.iterdir()):
            folder.rmdir()
        raise
    except KeyboardInterrupt:
        print(f"Stopped. To resume, run it again with --out {folder}", file=sys.stderr)
        raise
    keys = [key for key in dict.fromkeys(("robots", *varied)) if key != "seed"]
    print(f"{results_text(keys, rows, part)}\nresults   {folder}")
    return int(any("error" in row for row in rows))
