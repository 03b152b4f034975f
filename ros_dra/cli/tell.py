"""``ros-dra tell``: give a command, and see that it has taken effect."""

import argparse
import math
import time

from ros_dra.bringup.robot_options import TEAM_OPTIONS, TeamCredentials
from ros_dra.cli.loading import load
from ros_dra.cli.team_options import add_team_options, team_options, timeout
from ros_dra.dds.environment import require_ros
from ros_dra.errors import InputError, faults_at
from ros_dra.scenario.fields import Fields
from ros_dra.scenario.orders import KEYS, MODES, read_order
from ros_dra.scenario.prepared import PreparedScenario
from ros_dra.scenario.text import parse_number
from ros_dra.scenario.units import SPEED, parse_quantity
from ros_dra.scenario.yaml_file import Data
from ros_dra.team.capabilities import MAX_AMOUNT
from ros_dra.team.orders import Order
from ros_dra.team.packets import PAUSE_VERBS, TEAM, VERBS

_WITHOUT_VALUE = ("retire", "leave", "join", *PAUSE_VERBS)
_ORDERS = ("sweep", "visit", *MODES)
_EVERYONE = ("team", "all")
_BRIEFLY = 5.0  # seconds


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    add_team_options(parser, TEAM_OPTIONS, wait=30)
    add = parser.add_argument
    add("name", help="the robot, or 'team'")
    add(
        "verb", choices=(*VERBS, "cost", *_ORDERS), type=lambda word: word.lower().replace("-", "_")
    )
    add("value", nargs="*", help="a number; a cost; the zones to sweep; or X,Y to visit")
    add("--id", help="of a job; the same id twice is one job (default: the time)")
    add("--dwell", metavar="S", help="how long a visit lasts (default: 0)")


def run(args: argparse.Namespace) -> int:
    """The exit code is 1 if the effect was not seen."""
    require_ros()
    from ros_dra.nodes.operator.command_sender import CommandSender
    from ros_dra.nodes.operator.order_sender import OrderSender, issued_now
    from ros_dra.nodes.operator.pause_sender import PauseSender
    from ros_dra.nodes.operator.team_listener import team_listener

    credentials, wait = TeamCredentials.read(team_options(args)), timeout(args)
    prepared = load(args.scenario)

    def sender(prepared: PreparedScenario) -> CommandSender | PauseSender | OrderSender:
        team = prepared.team
        if order := _order(args, prepared):
            return OrderSender(team, issued_now(order))
        with faults_at(args.verb):
            value = _value(args.verb, " ".join(args.value) or None)
        if args.verb in PAUSE_VERBS:
            everyone = args.name.lower() in _EVERYONE and args.name not in team.names
            return PauseSender(team, TEAM if everyone else prepared.index_of(args.name), args.verb)
        return CommandSender(team, prepared.index_of(args.name), args.verb, value)

    try:
        sender(prepared)
    except InputError:  # unless the team's revision has the robot or the zone
        if credentials.key is None:
            raise
        wait = min(wait, _BRIEFLY)
    with team_listener(prepared, credentials.key, credentials.dds(prepared.team.name)) as listener:
        deadline = time.monotonic() + wait
        chosen = sender(listener.find_team(wait))
        is_found = listener.revisions.offers or listener.heartbeats
        effect = chosen.give(listener, timeout(args) if is_found else deadline - time.monotonic())
        for line in [effect] if isinstance(effect, str) else effect:
            print(line, flush=True)
    return 0


def _order(args: argparse.Namespace, prepared: PreparedScenario) -> Order | None:
    """It is read as the event that does the same."""
    verb, words = args.verb, args.value
    options = {key: text for key in ("id", "dwell") if (text := getattr(args, key)) is not None}
    keys: dict[str, Data] = {}
    if verb in _ORDERS and args.name.lower() not in _EVERYONE:
        raise InputError(f"{verb}: it is for the whole team. Write 'team {verb}'.")
    if verb in MODES and words:
        raise InputError(f"{verb}: it takes no value.")
    if verb in _ORDERS:
        keys = (
            {"job": verb} if verb in MODES else {verb: words if verb == "sweep" else "".join(words)}
        )
    return read_order(Fields(keys, "team", KEYS, options), prepared.team.zones)


def _value(verb: str, text: str | None) -> float | str:
    if (text is None) != (verb in _WITHOUT_VALUE):
        wanted = "a cost" if verb == "cost" else "a number"
        raise InputError(f"give {wanted} after it." if text is None else "it takes no value.")
    if text is None:
        return 0.0
    if verb == "cost":
        return text
    if verb == "max" and text.lower().lstrip(".") == str(math.inf):
        return MAX_AMOUNT  # only finite numbers travel
    return parse_quantity(text, SPEED) if verb == "speed" else parse_number(text)
