"""``ros-dra doctor``: find out why a robot is not working."""

import argparse
from collections.abc import Mapping
from functools import partial

from ros_dra.bringup.robot_options import ROBOT_OPTIONS, journal_path
from ros_dra.cli.loading import load
from ros_dra.cli.team_options import add_team_options, team_options, timeout
from ros_dra.dds.environment import require_ros
from ros_dra.errors import InputError
from ros_dra.scenario.prepared import PreparedScenario
from ros_dra.updates.robot_site import RobotSite


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments: those of ``ros-dra robot``."""
    parser.add_argument("--name", metavar="N", help="the robot on this machine, if there is one")
    add_team_options(parser, ROBOT_OPTIONS, wait=7, needs_file=False)


def run(args: argparse.Namespace) -> int:
    """Print each finding. The exit code is 1 if any is a fault."""
    require_ros()
    from ros_dra.nodes.operator.doctor import Doctor
    from ros_dra.nodes.operator.finding import FAULT

    wait = timeout(args)
    options = team_options(args)
    doctor = Doctor(_scenario(args, options), args.name, options)
    healthy = True
    for finding in doctor.findings(wait):
        print(f"{finding.level:5}  {finding.subject}: {finding.text}", flush=True)
        healthy &= finding.level != FAULT
    return 0 if healthy else 1


def _scenario(args: argparse.Namespace, options: Mapping[str, str]) -> PreparedScenario:
    """For a robot on this machine, the one that it would start with."""
    if args.name is None and args.scenario:
        return load(args.scenario)
    journal_of, team = partial(journal_path, options), options.get("team", "")
    if args.name and (prepared := RobotSite(args.scenario, args.name, journal_of, team).prepared):
        return prepared
    raise InputError("Give a scenario, or the --name of a robot here that has fetched one.")
