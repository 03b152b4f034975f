"""``ros-dra reproduce``: run the paper's experiments, and write their figures and numbers."""

import argparse
import json
from io import BytesIO
from pathlib import Path
from typing import Any

from tqdm import tqdm

from ros_dra.errors import InputError
from ros_dra.paper.results import PARTS
from ros_dra.paper.trace import TARGET
from ros_dra.report.run_folder import prepare_folder, write_whole


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    add = parser.add_argument
    add("--out", type=Path, required=True, metavar="DIR", help="for the plots and results.json")
    add("--seed", type=int, default=0, metavar="N", help="draws costs, graphs and faults")
    add("--only", nargs="+", choices=PARTS, metavar="PART", help=f"some of: {', '.join(PARTS)}")


def run(args: argparse.Namespace) -> int:
    """Write nothing until all has run, so that an interrupt leaves earlier results whole."""
    if args.seed < 0:
        raise InputError("--seed must be 0 or more.")
    out = prepare_folder(args.out, "")
    results: dict[str, Any] = {"format": 1, "seed": args.seed, "target": TARGET}
    files = {}
    with tqdm([name for name in PARTS if name in (args.only or PARTS)], unit="figure") as bar:
        for name in bar:
            bar.set_postfix_str(name)
            figure, results[name] = PARTS[name](args.seed)
            figure.savefig(picture := BytesIO(), format="png", dpi=120)
            files[f"{name}.png"] = picture.getvalue()
    files["results.json"] = f"{json.dumps(results, indent=2, allow_nan=False)}\n".encode()
    for name, content in files.items():
        write_whole(out / name, content)
        print(out / name)
    return 0
