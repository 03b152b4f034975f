"""``ros-dra swarm``: the simulated swarm as ROS 2 nodes, without ``ros2 launch``."""

import argparse
import sys
import time

from ros_dra.bringup.child_process import UNFINISHED, stop_all
from ros_dra.bringup.swarm_processes import ROS_OPTIONS, SwarmPlan
from ros_dra.cli.options import add_options
from ros_dra.cli.run_options import add_run_options, given_options
from ros_dra.dds.environment import require_ros
from ros_dra.progress_line import showing_progress
from ros_dra.signals import StopRequest


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    add_run_options(parser)
    add_options(parser, ROS_OPTIONS)


def run(args: argparse.Namespace) -> int:
    """Start the nodes and wait for the end of the run."""
    require_ros("'ros-dra simulate' needs no ROS.")
    with showing_progress("reading the scenario"):
        plan = SwarmPlan(args.scenario, given_options(args, ROS_OPTIONS), args.out)
    print(*plan.notes, sep="\n", flush=True)
    children = {}
    with StopRequest() as stop:
        try:
            for process in plan.processes:
                children[process] = process.start(plan.environment)
            while not (stop or plan.over):
                for process in [p for p, child in children.items() if child.poll() is not None]:
                    if not stop and (note := plan.ended(process, children.pop(process).returncode)):
                        print(note, file=sys.stderr)
                time.sleep(0.05)
        finally:
            stop_all(children.values())
    return int(UNFINISHED in (plan.meant_by(p, c.returncode) for p, c in children.items()))
