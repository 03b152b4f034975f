"""The arguments that the commands for real robots share."""

import argparse
from collections.abc import Mapping

from ros_dra.bringup.robot_options import ROBOT_OPTIONS
from ros_dra.cli.options import add_options
from ros_dra.scenario.fields import Fields


def add_team_options(
    parser: argparse.ArgumentParser,
    options: Mapping[str, tuple[str, str]],
    wait: float = 0,
    needs_file: bool = True,
) -> None:
    """Declare the scenario and some options; with ``wait``, also how long to listen."""
    parser.add_argument(
        "scenario", nargs=None if needs_file else "?", help="the team's scenario file"
    )
    add_options(parser, options)
    if wait:
        meaning = "listen for at most this long (default: %(default)s)"
        parser.add_argument("--wait", metavar="S", default=str(wait), help=meaning)


def team_options(args: argparse.Namespace) -> dict[str, str]:
    """Those that were given, as typed."""
    return {k: v for k, v in vars(args).items() if k in ROBOT_OPTIONS and v is not None}


def timeout(args: argparse.Namespace) -> float:
    """The seconds of ``--wait``."""
    return Fields(None, "", ["wait"], {"wait": args.wait}).number("wait", None, 0.5, 86400)
