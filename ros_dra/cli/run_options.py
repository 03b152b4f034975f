"""The arguments that ``swarm`` and ``simulate`` share."""

import argparse
from collections.abc import Iterable

from ros_dra.cli.options import add_options
from ros_dra.scenario.reader import OPTIONS


def add_run_options(parser: argparse.ArgumentParser) -> None:
    """Declare the scenario, the options that override it, and the folder."""
    parser.add_argument("scenario", nargs="?", help="a scenario file (default: the bundled one)")
    add_options(parser, OPTIONS)
    parser.add_argument("--out", metavar="DIR", help="the run's folder (default: one in runs/)")


def given_options(args: argparse.Namespace, more: Iterable[str] = ()) -> dict[str, str]:
    """The run options that were given, as typed."""
    values = {name: getattr(args, name) for name in (*OPTIONS, *more)}
    return {name: value for name, value in values.items() if value is not None}
