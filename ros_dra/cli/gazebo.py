"""``ros-dra gazebo``: a scenario as a Gazebo world, with a configuration for ``ros_gz_bridge``."""

import argparse
import sys

from ros_dra.cli.options import add_options
from ros_dra.gazebo.export import BRIDGE_FILE, TEAM_FILE, WORLD_FILE, GazeboExport
from ros_dra.gazebo.options import RUN_OPTIONS, WORLD_OPTIONS
from ros_dra.progress_line import showing_progress

_OPTIONS = RUN_OPTIONS | WORLD_OPTIONS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument("scenario", nargs="?", help="a scenario file (default: the bundled one)")
    add_options(parser, _OPTIONS)
    parser.add_argument("--out", metavar="DIR", help="the files' folder (default: one in runs/)")


def run(args: argparse.Namespace) -> int:
    """Write the files. It needs neither ROS nor Gazebo."""
    options = {name: value for name in _OPTIONS if (value := getattr(args, name)) is not None}
    with showing_progress("building the world"):
        export = GazeboExport(args.scenario, options)
        folder = export.write(args.out)
    for note in export.notes:
        print(note, file=sys.stderr)
    print(f"robots    {len(export.robots)}")
    print(f"walls     {len(export.boxes)} boxes")
    print(f"world     {folder / WORLD_FILE}")
    print(f"bridge    {folder / BRIDGE_FILE}")
    print(f"scenario  {folder / TEAM_FILE}")
    return 0
