"""``ros-dra robot``: one real robot, with no simulator and no central node."""

import argparse

from ros_dra.bringup.robot_options import ROBOT_OPTIONS
from ros_dra.cli.team_options import add_team_options, team_options
from ros_dra.dds.environment import require_ros
from ros_dra.exit_watchdog import ROBOT_GRACE, ExitWatchdog
from ros_dra.signals import StopRequest


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument(
        "--name",
        required=True,
        metavar="N",
        help="which robot of the scenario; with no file, it fetches that from the team",
    )
    add_team_options(parser, ROBOT_OPTIONS, needs_file=False)
    parser.add_argument("--parent", type=int, help=argparse.SUPPRESS)
    parser.add_argument(
        "--ros-args", nargs=argparse.REMAINDER, default=[], help="for the robot and its follower"
    )


def run(args: argparse.Namespace) -> int:
    """Run the robot until a signal comes."""
    require_ros()
    # The imports take a second or two, in which a signal must not leave a traceback.
    with StopRequest(restore=False) as stop:
        ExitWatchdog(ROBOT_GRACE, args.parent)
        from ros_dra.nodes.robot.main import RobotProcess

        process = RobotProcess(args.scenario, args.name, team_options(args))
        process.run(args.ros_args, stop, args.parent)
    return 0
