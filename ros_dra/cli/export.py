"""``ros-dra export``: a finished run as a picture or an animation, or its proof of coverage."""

import argparse
import math
import sys
import zlib
from collections.abc import Mapping
from pathlib import Path

from ros_dra.errors import InputError
from ros_dra.progress_line import showing_progress
from ros_dra.report.plots.coverage_plot import coverage_picture
from ros_dra.report.plots.replay_plot import animation, still
from ros_dra.report.results.frames import Json
from ros_dra.report.results.replay import damaged, read_replay
from ros_dra.report.results.stored_coverage import (
    coverage_csv,
    coverage_map,
    is_coverage_map,
    read_coverage,
)
from ros_dra.report.results.text import covered_text
from ros_dra.report.run_folder import LATER_TABLES, TABLES, for_excel, prepare_folder, write_whole
from ros_dra.scenario.units import TIME
from ros_dra.scenario.yaml_file import as_number

_PROOF_ONLY = (".csv", ".yaml")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    add = parser.add_argument
    add("run", type=Path, metavar="RUN_DIR", help="the folder that simulate, swarm or watch wrote")
    out = "a .png or a .gif; or the proof of coverage as a .csv, or as a Nav2 map's .yaml"
    add("--out", type=Path, metavar="FILE", help=f"{out} (default: RUN_DIR/picture.png)")
    proof = "draw the proof of coverage; with no --out, write all three forms into RUN_DIR"
    add("--coverage", action="store_true", help=proof)
    excel = "write CSV for Excel to open; alone, copy the run's tables so into RUN_DIR/excel"
    add("--excel", action="store_true", help=excel)
    add("--ages", action="store_true", help="colour the floor by how long each place has waited")
    add("--since", metavar="S", help="when an animation starts (default: 0)")
    add("--until", metavar="S", help="when it ends, or a picture's moment (default: the end)")


def run(args: argparse.Namespace) -> int:
    """Work from the run's folder alone: the scenario and the map are not read."""
    folder = args.run.expanduser()
    folder = folder.parent if folder.is_file() else folder
    out = (args.out or folder / "picture.png").expanduser()
    kind = out.suffix.lower()
    if kind not in (".png", *_PROOF_ONLY, *([] if args.coverage else [".gif"])):
        kinds = ".png, .csv or .yaml" if args.coverage else ".png, .gif, .csv or .yaml"
        raise InputError(f"--out: {out} is no name for this. End it in {kinds}.")
    proof = args.coverage or kind in _PROOF_ONLY
    if args.excel and args.out and kind != ".csv":
        raise InputError(f"--excel: {out} is no CSV file. Leave one of them out.")
    if proof and (args.since or args.until):
        raise InputError("--since, --until: the proof is of the whole run. Leave them out.")
    since = 0.0 if args.since is None else as_number(args.since, "--since", TIME)
    until = math.inf if args.until is None else as_number(args.until, "--until", TIME)

    replay = read_replay(folder)
    files: Mapping[Path, str | bytes]
    try:
        with showing_progress("exporting"):
            if proof:
                usual = [folder / f"coverage{ending}" for ending in (".png", *_PROOF_ONLY)]
                files = _proof(folder, replay, [out] if args.out else usual, args.excel)
            elif args.excel:
                files = for_excel(folder)
            else:
                files = {out: _drawing(replay, kind, since, until, args.ages)}
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, zlib.error) as error:
        raise damaged(folder) from error
    if covered := replay["summary"].get("covered"):
        print(f"covered {covered_text(covered)}", file=sys.stderr)
    for path, content in files.items():
        prepare_folder(path.parent, "")
        write_whole(path, content)
        print(path)
    return 0


def _drawing(replay: Json, kind: str, since: float, until: float, ages: bool) -> bytes:
    if ages and "age_unit" not in replay["setting"]:
        raise InputError(
            "--ages: only a simulated or watched patrol has them, with a tool that is no sensor."
        )
    frames = [frame for frame in replay["frames"] if since <= frame["time"] <= until]
    if not frames:
        raise InputError(
            f"--since, --until: the replay has no frame from {since:g} to {until:g} s. "
            f"Give a wider span within 0 to {replay['frames'][-1]['time']:g} s."
        )
    return still(replay, frames[-1], ages) if kind == ".png" else animation(replay, frames, ages)


def _proof(folder: Path, replay: Json, paths: list[Path], excel: bool) -> dict[Path, str | bytes]:
    for path in paths:
        _check_unused(folder, path)
    stored, files = read_coverage(folder, replay), dict[Path, str | bytes]()
    for path in paths:
        if (kind := path.suffix.lower()) == ".yaml":
            image = path.with_suffix(".pgm")
            files[path], files[image] = coverage_map(stored, replay, image.name)
        elif kind == ".csv":
            files[path] = coverage_csv(stored, replay, excel)
        else:
            files[path] = coverage_picture(stored, replay)
    return files


def _check_unused(folder: Path, path: Path) -> None:
    """Only an earlier proof is written over: a map or a scenario may be the only copy."""
    if path.resolve() in [(folder / name).resolve() for name in (*TABLES, *LATER_TABLES)]:
        raise InputError(f"--out: {path} is a part of the run. Choose another name.")
    taken = path.suffix.lower() == ".yaml" and (path.exists() or path.with_suffix(".pgm").exists())
    if taken and not is_coverage_map(path):
        raise InputError(f"--out: {path} or its .pgm is another file. Choose another name.")
