"""The process of a real robot: its node, its follower, and a watch on its network.

Fast DDS reads the machine's addresses once in a process's life, and a new rclpy context does not
make it look again. So at a new address the process starts over, under the same process id, and
the robot resumes from its journal.
"""

import json
import os
import sys
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import replace
from typing import Any, NoReturn

from rclpy.node import Node

from ros_dra.allocation.costs import Limits
from ros_dra.bringup.child_process import Process, stop_all
from ros_dra.bringup.robot_options import (
    BaseOptions,
    TeamCredentials,
    follower_process,
    journal_path,
)
from ros_dra.dds.wifi_profiles import DdsProfile
from ros_dra.errors import RunError
from ros_dra.exit_watchdog import FOLLOWER_GRACE
from ros_dra.nodes.base.nav2_interfaces import nav2_interfaces, tf_message
from ros_dra.nodes.executor import ros, spin, steady_clock
from ros_dra.nodes.robot.hardware_driver import HardwareDriver
from ros_dra.nodes.robot.node import RobotNode
from ros_dra.nodes.robot.pose_server import PoseServer
from ros_dra.nodes.server_client import server_client
from ros_dra.scenario.prepared import PreparedScenario
from ros_dra.signals import StopRequest
from ros_dra.storage.journal_file import FileJournal
from ros_dra.storage.pose_log import PoseLog, poses_beside
from ros_dra.team.capabilities import Capabilities, cost_text, parse_cost

_CARRIED = "ROS_DRA_CARRIED"  # what the process keeps as it starts over, beyond its journal


class RobotProcess:
    """Checks the input and locks the journal. Raises InputError."""

    def __init__(self, prepared: PreparedScenario, name: str, options: Mapping[str, str]) -> None:
        self._prepared = prepared
        self._index = prepared.index_of(name)
        self._namespace = prepared.scenario.robots[self._index].namespace
        self._options = options
        self._base = BaseOptions.read(options)
        if prepared.team.floor and self._base.drive == "nav2":
            nav2_interfaces()
        if self._base.tf:
            tf_message()
        self._body = self._base.body(prepared.scenario.robots[self._index].body)
        self._credentials = TeamCredentials.read(options)
        self._journal = FileJournal(
            journal_path(options, self._namespace), prepared.team, self._index
        )
        self._is_new = self._journal.load() is None  # a damaged one is set aside, with a note
        self._carried: dict[str, Any] = json.loads(os.environ.pop(_CARRIED, "{}"))
        # DDS sends each peer 1.8 kB at each announcement, which a large team cannot afford often.
        self._dds = DdsProfile(
            self._credentials.peers,
            robot=True,
            known=self._carried.get("hosts", {}),
            announce_every=2 * len(prepared.team.names) if prepared.team.is_large else 1,
        )

    def run(self, ros_arguments: Sequence[str], stop: StopRequest, parent: int | None) -> None:
        """Run the robot until it is told to stop, or its job ends. A failed job is a RunError."""
        moved = StopRequest()
        arguments = self._base.rclpy_arguments(ros_arguments)
        with ros(arguments), ExitStack() as stack:
            node = RobotNode(self._prepared, self._index)
            client = stack.enter_context(server_client(node, self._dds.set_aside, arguments))
            self._dds.discard()
            driver = self._driver(node, client)
            follower = None
            if self._base.drive != "route" and self._prepared.team.floor:
                period = self._prepared.team.period
                process = follower_process(
                    self._namespace,
                    self._options,
                    replace(self._body, radius=self._prepared.team.radius_of(self._body)),
                    period,
                    ros_arguments,
                )
                follower = _Child(process, self._dds.original)

            def watch() -> None:
                if driver.is_over:
                    stop.ask()
                if follower and not stop and follower.revive():
                    node.get_logger().warning("the follower was killed, and is started again")
                if not moved and (news := self._dds.network.news()):
                    node.get_logger().info(f"{news}, so DDS starts over")
                    moved.ask()

            node.create_timer(0.5, watch, clock=steady_clock())
            try:
                spin([node], stop, parent, moved)
            finally:
                node.show_tool(False)
                stop_all([follower.process] if follower else [], FOLLOWER_GRACE + 0.5)
                node.destroy_node()
        if moved and not stop:
            self._start_over(driver.robot.capabilities)
        if driver.robot.job:
            success, words = driver.job_end.verdict()
            if not success:
                raise RunError(words)
            print(words, flush=True)

    def _driver(self, node: RobotNode, client: Node | None) -> HardwareDriver:
        network, logger = self._dds.network, node.get_logger()
        warnings = [
            *self._credentials.warnings,
            *(f"{h} has no address" for h in network.unresolved),
        ]
        if "profile" in self._carried:  # as an operator had set it
            speed, low, high, cost = self._carried["profile"]
            cost = parse_cost(cost) if cost else node.capabilities.cost
            node.capabilities = Capabilities(speed, Limits(low, high), cost)
        node.capabilities = replace(node.capabilities, body=self._body)
        driver = HardwareDriver(
            node, self._journal, self._credentials.key, self._base, warnings, client
        )
        if self._prepared.team.floor:
            log = PoseLog(poses_beside(self._journal.path), anew=self._is_new)
            driver.pose_server = PoseServer(node, log, self._credentials.key)
        if driver.job_end.was_complete:
            logger.warning(
                "this job was complete before this start, so nothing is swept. To sweep again and "
                "again, use 'job: idle' and 'ros-dra tell ... team sweep'"
            )
        addresses = ", ".join(sorted(network.own)) or "no address"
        logger.info(f"in domain {self._dds.domain} at {addresses}; journal {self._journal.path}")
        for note in (*self._prepared.notes, *self._dds.notes):
            logger.info(note)
        if self._prepared.team.floor and not self._prepared.scenario.robots[self._index].body:
            body = self._body
            logger.info(
                f"the scenario gives no body, so it plans for {body.acceleration:g} m/s^2, "
                f"{body.turn_rate:g} rad/s and {body.turn_acceleration:g} rad/s^2"
            )
        for warning in filter(None, (self._journal.note, *warnings)):
            logger.warning(warning)
        return driver

    def _start_over(self, capabilities: Capabilities) -> NoReturn:
        cost = capabilities.cost and cost_text(capabilities.cost)
        carried = {
            "hosts": self._dds.network.latest,
            "profile": [
                capabilities.speed,
                capabilities.limits.low,
                capabilities.limits.high,
                cost,
            ],
        }
        environment = self._dds.original | {_CARRIED: json.dumps(carried)}
        os.execve(sys.executable, [sys.executable, *sys.orig_argv[1:]], environment)


class _Child:
    """A process that is restarted if killed: the base may still be obeying its last command."""

    def __init__(self, spec: Process, environment: Mapping[str, str]) -> None:
        self._spec = spec
        self._environment = environment
        self.process = spec.start(environment)

    def revive(self) -> bool:
        exit_code = self.process.poll()
        if exit_code is None:
            return False
        if exit_code > 0:
            raise RunError(f"The {self._spec.label} failed with exit code {exit_code}.")
        self.process = self._spec.start(self._environment)
        return True
