"""``ros-dra tell``: give a command, and see that it has taken effect."""

import argparse
import math

from ros_dra.bringup.robot_options import TEAM_OPTIONS, TeamCredentials
from ros_dra.cli.loading import load
from ros_dra.cli.team_options import add_team_options, team_options, timeout
from ros_dra.dds.environment import require_ros
from ros_dra.dds.wifi_profiles import DdsProfile
from ros_dra.errors import InputError
from ros_dra.scenario.fields import faults_at
from ros_dra.scenario.text import parse_number
from ros_dra.scenario.units import SPEED, parse_quantity
from ros_dra.team.capabilities import MAX_AMOUNT
from ros_dra.team.packets import PAUSE_VERBS, TEAM, VERBS

_WITHOUT_VALUE = ("retire", "leave", "join", *PAUSE_VERBS)
_EVERYONE = ("team", "all")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    add_team_options(parser, TEAM_OPTIONS, wait=30)
    parser.add_argument("name", help="the robot, or 'team' to pause or resume all")
    parser.add_argument("verb", choices=VERBS, type=lambda word: word.lower().replace("-", "_"))
    parser.add_argument("value", nargs="?", help="for speed, min, max and extra_demand")


def run(args: argparse.Namespace) -> int:
    """The exit code is 1 if the effect was not seen."""
    require_ros()
    from ros_dra.nodes.operator.command_sender import CommandSender
    from ros_dra.nodes.operator.pause_sender import PauseSender
    from ros_dra.nodes.operator.team_listener import team_listener

    credentials, wait = TeamCredentials.read(team_options(args)), timeout(args)
    prepared = load(args.scenario)
    with faults_at(args.verb):
        value = _value(args.verb, args.value)
    team = prepared.team
    sender: CommandSender | PauseSender
    if args.verb in PAUSE_VERBS:
        everyone = args.name.lower() in _EVERYONE and args.name not in team.names
        sender = PauseSender(team, TEAM if everyone else prepared.index_of(args.name), args.verb)
    else:
        sender = CommandSender(team, prepared.index_of(args.name), args.verb, value)
    DdsProfile(credentials.peers)
    with team_listener(prepared, credentials.key) as listener:
        print(sender.give(listener, wait))
    return 0


def _value(verb: str, text: str | None) -> float:
    if (text is None) != (verb in _WITHOUT_VALUE):
        raise InputError("give a number after it." if text is None else "it takes no value.")
    if text is None:
        return 0.0
    if verb == "max" and text.lower().lstrip(".") == str(math.inf):
        return MAX_AMOUNT  # only finite numbers travel
    return parse_quantity(text, SPEED) if verb == "speed" else parse_number(text)
