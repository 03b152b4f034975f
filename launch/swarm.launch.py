"""The simulated swarm. ``ros2 launch ros_dra swarm.launch.py --show-args`` lists the options."""

import shutil
from functools import partial
from typing import Any

from launch import LaunchDescription
from launch.actions import LogInfo, OpaqueFunction, Shutdown
from launch_ros.actions import Node

from ros_dra.bringup.child_process import Process
from ros_dra.bringup.launch_actions import action, declare, given, refusing_bad_input
from ros_dra.bringup.swarm_processes import ROS_OPTIONS, SwarmPlan
from ros_dra.errors import InputError
from ros_dra.scenario.bundled import bundled
from ros_dra.scenario.reader import OPTIONS
from ros_dra.scenario.yaml_file import as_flag

ARGUMENTS = {
    "scenario": "a scenario file (default: the bundled one)",
    **{name: meaning for name, (_, meaning) in (OPTIONS | ROS_OPTIONS).items()},
    "out": "the run's folder (default: one in runs/)",
    "rviz": "true to open RViz",
}

_SHOWN = "/clock", "/map", *(f"/markers/{x}" for x in ("territories", "tours", "links", "robots"))


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription([*declare(ARGUMENTS), OpaqueFunction(function=_start)])


def _start(context: Any) -> list[Any]:
    options = given(context, ARGUMENTS)
    with refusing_bad_input():
        rviz = as_flag(options.get("rviz", "false"), "rviz")
        if rviz and not shutil.which("rviz2"):
            raise InputError("rviz: rviz2 is not installed. Install it, or leave rviz:= out.")
        plan = SwarmPlan(options.get("scenario"), options, options.get("out"))
    environment = plan.environment
    actions = [LogInfo(msg=note) for note in plan.notes]
    actions += [action(p, environment, partial(_on_exit, plan, p)) for p in plan.processes]
    if rviz:
        actions.append(
            Node(
                executable="rviz2",
                arguments=["-d", str(bundled("swarm.rviz"))],
                parameters=[{"use_sim_time": True}],
                remappings=[(topic, f"/{plan.team}{topic}") for topic in _SHOWN if plan.team],
                env=environment,
            )
        )
    return actions


def _on_exit(plan: SwarmPlan, process: Process, event: Any, context: Any) -> list[Any]:
    """An error raised here stops the other processes, and fails the launch."""
    if context.is_shutdown:
        return []
    note = plan.ended(process, event.returncode)
    actions = [LogInfo(msg=note)] if note else []
    return [*actions, Shutdown(reason="the run is over")] if plan.over else actions
