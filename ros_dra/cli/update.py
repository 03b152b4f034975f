"""``ros-dra update``: give a running team another scenario."""

import argparse
import sys

from ros_dra.bringup.robot_options import TEAM_OPTIONS, TeamCredentials
from ros_dra.cli.loading import load
from ros_dra.cli.team_options import add_team_options, team_options, timeout
from ros_dra.dds.environment import require_ros
from ros_dra.errors import InputError
from ros_dra.updates.succession import revision_of


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    add_team_options(parser, TEAM_OPTIONS, wait=30)
    parser.add_argument("--dry-run", action="store_true", help="only say what would change")


def run(args: argparse.Namespace) -> int:
    """The exit code is 1 if a robot in range has not taken it up, or another update has won."""
    require_ros()
    from ros_dra.nodes.operator.team_listener import team_listener
    from ros_dra.nodes.operator.update_sender import give_update

    credentials, wait = TeamCredentials.read(team_options(args)), timeout(args)
    if credentials.key is None:
        raise InputError(
            "An update needs the team's key. Start each robot with --key, and give it here."
        )
    prepared = load(args.scenario)
    revision_of(prepared)  # so that one that is too large is refused at once
    for note in prepared.notes:
        print(note, file=sys.stderr)
    with team_listener(prepared, credentials.key, credentials.dds(prepared.team.name)) as listener:
        for line in give_update(listener, prepared, wait, args.dry_run):
            print(line, flush=True)
    return 0
