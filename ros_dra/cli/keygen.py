"""``ros-dra keygen``: make a team key."""

import argparse
from pathlib import Path

from ros_dra.storage.key_file import write_key


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument("file", nargs="?", default="team.key", help="(default: team.key)")


def run(args: argparse.Namespace) -> int:
    """Write the key. An existing file is never replaced."""
    path = Path(args.file).expanduser()
    write_key(path)
    print(f"Wrote {path}. Copy it to each robot and each operator, and give it with --key.")
    return 0
