"""``ros-dra node``: one process of a simulated swarm, or a robot's path follower."""

import argparse
import json
from pathlib import Path

from ros_dra.bringup.child_process import STOP_TIMEOUT, UNFINISHED
from ros_dra.dds.environment import require_ros
from ros_dra.exit_watchdog import FOLLOWER_GRACE, ROBOT_GRACE, ExitWatchdog, limit_shutdown
from ros_dra.motion.body import Body
from ros_dra.signals import StopRequest


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    add = parser.add_argument
    add("kind", choices=("robot", "mobility", "monitor", "follower"))
    add("names", nargs="*", help="the simulated robots to run here, or the follower's")
    add("--scenario", default="", metavar="FILE", help="(default: the bundled one)")
    add("--options", default={}, type=json.loads, metavar="JSON", help="the run options")
    add("--lean", action="store_true", help="make services only when asked for")
    add("--out", default=Path(), type=Path, metavar="DIR", help="the monitor's folder")
    add("--port", default=0, type=int, metavar="N", help="the live view's port")
    add("--body", type=json.loads, metavar="JSON", help="the limits of a follower's base")
    add("--period", default=0.5, type=float, metavar="S", help="between a follower's routes")
    add("--heartbeat", type=int, metavar="FD", help="where a follower shows that it runs")
    add("--parent", type=int, metavar="PID", help="stop when this process is gone")
    add("--ros-args", nargs=argparse.REMAINDER, default=[])


def run(args: argparse.Namespace) -> int:
    """Run the nodes until they finish or are told to stop."""
    require_ros()
    # The imports take a second or two, in which a signal must not leave a traceback.
    with StopRequest(restore=False) as stop:
        if args.kind == "follower":
            watchdog = ExitWatchdog(FOLLOWER_GRACE, args.parent)
            from ros_dra.nodes.follower.node import follow

            follow(
                args.names[0],
                args.options,
                Body(*args.body),
                args.period,
                args.ros_args,
                stop,
                watchdog,
                args.heartbeat,
            )
            return 0

        ExitWatchdog(STOP_TIMEOUT if args.kind == "monitor" else ROBOT_GRACE, args.parent)
        from ros_dra.nodes.executor import ros, spin
        from ros_dra.scenario.prepared import prepare_scenario
        from ros_dra.scenario.reader import read_scenario
        from ros_dra.simulation.revisions import with_updates

        prepared = with_updates(prepare_scenario(read_scenario(args.scenario, args.options)))
        with ros(["--ros-args", *args.ros_args]):
            if args.kind == "robot":
                from ros_dra.nodes.robot.lean_services import serve_parameters_on_demand
                from ros_dra.nodes.robot.node import RobotNode
                from ros_dra.nodes.robot.simulation_driver import SimulationDriver

                robots = [RobotNode(prepared, prepared.index_of(n), args.lean) for n in args.names]
                for node in robots:
                    SimulationDriver(node)
                if args.lean:
                    serve_parameters_on_demand(robots)
                spin(robots, stop, args.parent)
            elif args.kind == "mobility":
                from ros_dra.nodes.sim.simulator_node import SimulatorNode

                simulator = SimulatorNode(prepared, stop.ask)
                spin([simulator], stop, args.parent)
                if simulator.failure:
                    raise simulator.failure
                limit_shutdown()
            else:
                from ros_dra.nodes.sim.monitor_node import MonitorNode

                monitor = MonitorNode(prepared, args.out, args.port, stop.ask)
                spin([monitor], stop, args.parent)
                failure = monitor.conclude()
                limit_shutdown()
                if failure:
                    print(failure, flush=True)
                    return UNFINISHED
    return 0
