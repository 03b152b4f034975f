"""The process of a real robot: its node, its follower, its updates, and a watch on its network.

Under each new revision of the scenario it makes its node anew, while DDS and the follower go on.

Fast DDS reads the machine's addresses once in a process's life, and a new rclpy context does not
make it look again. So at a new address the process starts over, under the same process id, and
the robot resumes from its journal.
"""

import json
import os
import sys
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NoReturn

from rclpy.node import Node

from ros_dra.allocation.costs import Limits
from ros_dra.bringup.robot_options import (
    BaseOptions,
    TeamCredentials,
    follower_process,
    journal_path,
)
from ros_dra.dds.addresses import MAX_PEERS
from ros_dra.dds.wifi_profiles import DdsProfile
from ros_dra.errors import InputError, RunError
from ros_dra.exit_watchdog import limit_shutdown
from ros_dra.nodes.base.nav2_interfaces import nav2_interfaces, tf_message
from ros_dra.nodes.executor import ros, spin, steady_clock
from ros_dra.nodes.robot.follower_child import FollowerChild
from ros_dra.nodes.robot.hardware_driver import HardwareDriver
from ros_dra.nodes.robot.node import RobotNode
from ros_dra.nodes.robot.planner_thread import PlannerThread
from ros_dra.nodes.robot.pose_server import PoseServer
from ros_dra.nodes.robot.update_node import UpdateNode
from ros_dra.nodes.server_client import server_client
from ros_dra.progress_line import showing_progress
from ros_dra.scenario.prepared import PreparedScenario
from ros_dra.signals import StopRequest
from ros_dra.storage.journal_file import FileJournal
from ros_dra.storage.pose_log import PoseLog, poses_beside
from ros_dra.team.capabilities import Capabilities, cost_text, parse_cost
from ros_dra.team.team_config import TeamConfig
from ros_dra.updates.robot_site import RobotSite

_CARRIED = "ROS_DRA_CARRIED"  # what the process keeps as it starts over, beyond its journal
_POLL = 0.1  # seconds


class RobotProcess:
    """Checks the input and locks the journal. Raises InputError."""

    def __init__(self, file: str | None, name: str, options: Mapping[str, str]) -> None:
        self._options = options
        self._base = BaseOptions.read(options)
        self._credentials = TeamCredentials.read(options)
        with showing_progress("reading the scenario"):
            self._site = site = RobotSite(
                file, name, partial(journal_path, options), options.get("team", "")
            )
        team = site.prepared.team if site.prepared else None
        if team is None and self._credentials.key is None:
            raise InputError("Give a scenario, or --key to fetch it from the team.")
        if self._base.drive == "nav2" and (team is None or team.floor):
            nav2_interfaces()
        if self._base.tf:
            tf_message()
        if team:
            self._journal = FileJournal(site.journal, team, team.names.index(site.name))
            is_new = self._journal.load() is None  # a damaged one is set aside, with a note
            self._poses = PoseLog(poses_beside(site.journal), anew=is_new)
        self._carried: dict[str, Any] = json.loads(os.environ.pop(_CARRIED, "{}"))
        peers = self._credentials.peers
        learnt = (address for each in site.store.addresses.values() for address in each)
        self._announce_every = _announce_every(team)
        self._dds = DdsProfile(
            [*dict.fromkeys((*peers, *learnt))][:MAX_PEERS] if peers else (),
            robot=True,
            known=self._carried.get("hosts", {}),
            announce_every=self._announce_every,
            team=site.team,
        )
        self._planner = PlannerThread()
        self._follower = FollowerChild(self._dds.original)
        self._moved = StopRequest()

    def run(self, ros_arguments: Sequence[str], stop: StopRequest, parent: int | None) -> None:
        """Run the robot until it is told to stop, or its job ends. A failed job is a RunError."""
        driver, prepared = None, self._site.prepared
        with ros(self._base.rclpy_arguments(ros_arguments)):
            updates = UpdateNode(
                self._site, self._credentials.key, self._dds.network, self._planner
            )
            if not self._dds.set_aside:  # or the second node needs it, under each revision
                self._dds.discard()
            if prepared is None:
                self._fetch(updates, stop, parent)
            try:
                while prepared:
                    driver, prepared = self._run(
                        prepared, driver, updates, ros_arguments, stop, parent
                    )
            finally:
                self._follower.run(None)
                limit_shutdown()
                updates.destroy_node()
        if self._moved and not stop:
            self._start_over(driver.robot.capabilities if driver else None)
        if driver and driver.robot.job:
            success, words = driver.job_end.verdict()
            if not success:
                raise RunError(words)
            print(words, flush=True)

    def _fetch(self, updates: UpdateNode, stop: StopRequest, parent: int | None) -> None:
        """Wait for the team's scenario. DDS must then start over, with the team's addresses."""

        def watch() -> None:
            if updates.ready or self._dds.network.news():
                self._moved.ask()

        updates.get_logger().info(f"{self._site.name} has no scenario, and asks the team for it")
        updates.create_timer(_POLL, watch, clock=steady_clock())
        spin([updates], stop, parent, self._moved)

    def _run(
        self,
        prepared: PreparedScenario,
        before: HardwareDriver | None,
        updates: UpdateNode,
        ros_arguments: Sequence[str],
        stop: StopRequest,
        parent: int | None,
    ) -> tuple[HardwareDriver, PreparedScenario | None]:
        """Under one revision. Return the next too, if that is why it ends."""
        node = RobotNode(prepared, prepared.index_of(self._site.name))
        arguments, logger = self._base.rclpy_arguments(ros_arguments), node.get_logger()
        with server_client(node, self._dds.set_aside, arguments) as client:
            driver, is_due = self._driver(node, client, before), StopRequest()
            self._start_follower(node, ros_arguments)

            def watch() -> None:
                if driver.is_over:
                    stop.ask()
                if updates.ready:
                    is_due.ask()
                brake = driver.brake.apply if driver.brake else lambda: None
                if not stop and (news := self._follower.watch(brake)):
                    logger.warning(news)

            def watch_network() -> None:
                driver.trouble = updates.trouble
                if not self._moved and (news := self._dds.network.news() or self._growth(driver)):
                    logger.info(f"{news}, so DDS starts over")
                    self._moved.ask()

            node.create_timer(_POLL, watch, clock=steady_clock())
            node.create_timer(0.5, watch_network, clock=steady_clock())
            try:
                while True:
                    is_due = StopRequest()
                    spin([node, updates], stop, parent, self._moved, is_due)
                    if stop or self._moved or not is_due:
                        return driver, None
                    if following := self._take_up(driver, updates):
                        logger.info(f"it takes up revision {following.team.version.label}")
                        return driver, following
            finally:
                driver.halt()
                node.destroy_node()

    def _growth(self, driver: HardwareDriver) -> str | None:
        """DDS cannot be told to announce less often. A way out of a keep-out must not be lost."""
        team, work = driver.robot.team, driver.robot.work
        has_grown = _announce_every(team) >= 2 * self._announce_every
        return "the team has grown" if has_grown and not (work and work.navigator.way_out) else None

    def _take_up(self, driver: HardwareDriver, updates: UpdateNode) -> PreparedScenario | None:
        """None if the journal cannot be written. Nothing has then changed."""
        assert updates.ready
        revision, prepared = updates.ready
        try:
            self._journal.hand_to(prepared.team, driver.robot.saved_for(prepared.team))
        except OSError as error:
            updates.refuse(revision.version, error)
            return None
        updates.hold(revision)
        return prepared

    def _start_follower(self, node: RobotNode, ros_arguments: Sequence[str]) -> None:
        team, body = node.prepared.team, node.capabilities.body
        if self._base.drive != "route" and team.floor and body:
            namespace = node.prepared.scenario.namespaces[node.index]
            body = replace(body, radius=team.radius_of(body))
            self._follower.run(
                follower_process(namespace, self._options, body, team.period, ros_arguments)
            )

    def _driver(
        self, node: RobotNode, client: Node | None, before: HardwareDriver | None
    ) -> HardwareDriver:
        prepared, key, logger = node.prepared, self._credentials.key, node.get_logger()
        unresolved = (f"{host} has no address" for host in self._dds.network.unresolved)
        warnings = [*self._credentials.warnings, *unresolved]
        node.capabilities = self._capabilities(node, before)
        driver = HardwareDriver(
            node, self._journal, key, self._base, warnings, client, self._planner, before
        )
        if prepared.team.floor:
            driver.pose_server = PoseServer(node, self._poses, key)
        for note in prepared.notes:
            logger.info(note)
        if before is None:
            self._log_start(node, driver)
            for warning in filter(None, (self._journal.note, *warnings)):
                logger.warning(warning)
        return driver

    def _capabilities(self, node: RobotNode, before: HardwareDriver | None) -> Capabilities:
        """Its entry's, with what an operator has set since."""
        listed = replace(node.capabilities, body=self._base.body(node.capabilities.body))
        if before and node.index in node.prepared.team.removed:
            return before.robot.capabilities
        self._listed, old = listed, self._listed if before else listed
        if before:
            return before.robot.capabilities.revised(old, listed)
        if "profile" not in self._carried:
            return listed
        speed, low, high, cost = self._carried["profile"]
        cost = parse_cost(cost) if cost else listed.cost
        return replace(listed, speed=speed, limits=Limits(low, high), cost=cost)

    def _log_start(self, node: RobotNode, driver: HardwareDriver) -> None:
        logger, body = node.get_logger(), node.capabilities.body
        if driver.job_end.was_complete:
            logger.warning(
                "this job was complete before this start, so nothing is swept. To sweep again and "
                "again, use 'job: idle' and 'ros-dra tell ... team sweep'"
            )
        addresses = ", ".join(sorted(self._dds.network.own)) or "no address"
        logger.info(f"in domain {self._dds.domain} at {addresses}; journal {self._journal.path}")
        for note in (*self._site.notes, *self._dds.notes):
            logger.info(note)
        if body and node.prepared.team.floor and not node.prepared.scenario.robots[node.index].body:
            logger.info(
                f"the scenario gives no body, so it plans for {body.acceleration:g} m/s^2, "
                f"{body.turn_rate:g} rad/s and {body.turn_acceleration:g} rad/s^2"
            )

    def _start_over(self, own: Capabilities | None) -> NoReturn:
        limit_shutdown(0)  # the limit would outlast the exec
        carried: dict[str, Any] = {"hosts": self._dds.network.latest}
        if own:
            cost = own.cost and cost_text(own.cost)
            carried["profile"] = [own.speed, own.limits.low, own.limits.high, cost]
        self._dds.discard()
        environment = self._dds.original | {_CARRIED: json.dumps(carried)}
        os.execve(sys.executable, [sys.executable, *sys.orig_argv[1:]], environment)


def _announce_every(team: TeamConfig | None) -> int:
    """Seconds. DDS sends each peer 1.8 kB at each announcement, which soon outweighs the rest."""
    return 2 * len(team.names) if team and team.is_large else 2
