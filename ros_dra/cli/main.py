"""Choose the subcommand, and turn bad input into one message and exit code 2."""

import argparse
import gc
import io
import os
import re
import sys
from collections.abc import Sequence
from importlib import import_module

from ros_dra.errors import InputError, RunError, StartAgain

# Each is a module in this package, with ``add_arguments(parser)`` and ``run(args) -> int``.
# Only the chosen one is imported: some need ROS, and some take a second to load matplotlib.
COMMANDS = {
    "swarm": "run the simulated swarm as ROS 2 nodes",
    "simulate": "run the same robots without ROS: seeded, and as fast as it can",
    "compare": "simulate each combination of some values, or find the fleet that meets a target",
    "gazebo": "write a scenario as a Gazebo world, with a configuration for its bridge",
    "map": "check a map and choose a start position",
    "export": "draw a finished run as a picture or an animation",
    "allocate": "share out a demand among a table's rows",
    "analyze": "say whether a network lets a swarm converge, and what to change",
    "reproduce": "run the paper's experiments",
    "robot": "run one real robot",
    "keygen": "make a team key",
    "status": "show the team as heard from here",
    "watch": "show a real team live in a browser, and write a report at the end",
    "doctor": "find out why a robot is not working",
    "tell": "give the team a job or a call, or tell a robot to leave or join",
    "update": "give a running team another scenario: new robots, zones, chargers or a map",
    "proof": "write a dated report of a job or a span of time, from the robots' records",
    "faults": "run or replay the seeded fault simulation",
    "node": "run one process of a swarm or a robot (used by the launch files)",
}

_NEGATIVE_VALUE = re.compile(r"-\.?\d[\d.,eE+-]*")
_COORDINATE = re.compile(r"-?[\d.]+,?")
_PLAIN_NUMBER = re.compile(r"-\d*\.?\d+")


def main(argv: Sequence[str] | None = None) -> int:
    """Run ``ros-dra`` and return its exit code."""
    if isinstance(sys.stdout, io.TextIOWrapper):  # the terminal may lack a name's letters
        sys.stdout.reconfigure(errors="backslashreplace")
    gc.set_threshold(20_000)  # a step makes many objects, and hardly a cycle among them
    words, environment = list(sys.argv[1:] if argv is None else argv), dict(os.environ)
    try:
        args = _parse(words)
        return int(import_module(f"ros_dra.cli.{args.subcommand}").run(args))
    except (InputError, RunError) as error:
        print(f"ros-dra: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except StartAgain as again:
        sys.stdout.flush()
        command = [sys.executable, "-m", "ros_dra", *words, *again.arguments]
        os.execve(sys.executable, command, environment)
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        # Whoever read our output has had enough; Python must not try to flush it again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141


def _parse(words: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="ros-dra", description="Robots share out work with no server."
    )
    subparsers = parser.add_subparsers(dest="subcommand", metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        subparser = subparsers.add_parser(name, help=summary, description=summary)
        if words[:1] == [name]:
            import_module(f"ros_dra.cli.{name}").add_arguments(subparser)
    for option, x, y in zip(words, words[1:], words[2:], strict=False):
        if option == "--start" and _COORDINATE.fullmatch(x) and _COORDINATE.fullmatch(y):
            raise InputError(f"--start: write it with no space, as {x.rstrip(',')},{y}.")
    return parser.parse_args(_protect_negative_values(words))


def _protect_negative_values(words: list[str]) -> list[str]:
    """Put a space before a value like '-2,-0.5' or '-1e3', or argparse takes it for an option."""
    return [
        f" {word}"
        if _NEGATIVE_VALUE.fullmatch(word) and not _PLAIN_NUMBER.fullmatch(word)
        else word
        for word in words
    ]
