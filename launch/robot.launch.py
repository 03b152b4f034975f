"""One real robot. ``ros2 launch ros_dra robot.launch.py --show-args`` lists the options."""

import os
from functools import partial
from typing import Any

from launch import LaunchDescription
from launch.actions import OpaqueFunction

from ros_dra.bringup.launch_actions import action, declare, given, refusing_bad_input
from ros_dra.bringup.robot_options import (
    ROBOT_OPTIONS,
    BaseOptions,
    TeamCredentials,
    journal_path,
    robot_process,
)
from ros_dra.errors import InputError, RunError
from ros_dra.updates.robot_site import RobotSite

ARGUMENTS = {
    "scenario": "the team's scenario file; with none, it is fetched from the team by the key",
    "name": "which robot of the scenario",
    **{name: meaning for name, (_, meaning) in ROBOT_OPTIONS.items()},
}


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription([*declare(ARGUMENTS), OpaqueFunction(function=_start)])


def _start(context: Any) -> list[Any]:
    options = given(context, ARGUMENTS)
    with refusing_bad_input():
        if not ("name" in options and options.keys() & {"scenario", "key"}):
            raise InputError("robot.launch.py: say which robot. Give scenario:=FILE and name:=N.")
        BaseOptions.read(options)
        TeamCredentials.read(options)
        journal_of = partial(journal_path, options)
        RobotSite(options.get("scenario"), options["name"], journal_of, options.get("team", ""))
    process = robot_process(options.get("scenario"), options["name"], options)
    return [action(process, os.environ, _on_exit)]


def _on_exit(event: Any, context: Any) -> None:
    """An error raised here fails the launch, so that systemd starts it again."""
    if event.returncode and not context.is_shutdown:
        raise RunError(f"The robot ended with exit code {event.returncode}.")
