"""The hardware driver: it steps a robot node on a timer, on a real base and a real radio."""

import math
import secrets
import socket
from collections.abc import Sequence

from rclpy.node import Node

from ros_dra.arrays import Point
from ros_dra.bringup.robot_options import BaseOptions
from ros_dra.floor.pose_check import has_left
from ros_dra.motion.tracking.path_tracking import OFF_ROUTE
from ros_dra.navigation.visits import VisitCheck
from ros_dra.nodes.executor import every
from ros_dra.nodes.radio.inboxes import Inboxes
from ros_dra.nodes.radio.peer_transport import ECHOES
from ros_dra.nodes.robot.base_connection import BaseConnection
from ros_dra.nodes.robot.diagnostics import status_of
from ros_dra.nodes.robot.node import RobotNode
from ros_dra.nodes.robot.pose_server import PoseServer
from ros_dra.report.record.telemetry import telemetry_of
from ros_dra.robot.job_end import JobEnd
from ros_dra.robot.robot import Robot
from ros_dra.robot.send_schedule import MAX_BROADCAST_TEAM, SendSchedule
from ros_dra.storage.journal import Journal
from ros_dra.team.duplicate_name import DuplicateName
from ros_dra.team.incarnations import NONCE_BITS
from ros_dra.team.packets import Command, Heartbeat, Packet

_ROUTE_AHEAD = {"nav2": 1.4, "goal_pose": 3.0}  # metres; a planner needs more than a tracker
# A first transfer takes three heartbeats in turn, so on a new contact each is sent repeatedly.
_REPEAT_STEPS = 4  # steps
_QUIET_START = 3  # seconds in which discovery has not finished, and nothing is logged


class HardwareDriver:
    """``notes`` are warnings that last as long as the process. ``client`` is for the base."""

    def __init__(
        self,
        node: RobotNode,
        journal: Journal,
        key: bytes | None,
        base: BaseOptions | None = None,
        notes: Sequence[str] = (),
        client: Node | None = None,
    ) -> None:
        team, base = node.prepared.team, base or BaseOptions()
        self.robot = Robot(
            team, node.index, node.capabilities, journal, secrets.randbits(NONCE_BITS)
        )
        self._node = node
        self._notes = notes
        self._ticks = self._seconds = self._repeat_until = 0
        self._near: set[int] = set()
        self._said: set[str] = set()
        self._base = BaseConnection(
            node, base, team, team.radius_of(node.capabilities.body), client
        )
        if coverage := self.robot.coverage:
            patrol = coverage.patrol
            patrol.least_ahead = _ROUTE_AHEAD.get(base.drive, patrol.least_ahead)
            patrol.visits = VisitCheck(patrol.floor)
        # A planner goes round obstacles, so only the tracker is held to the route.
        self._off_route = math.inf if base.drive in ("nav2", "goal_pose", "route") else OFF_ROUTE
        self.job_end = JobEnd(self.robot)
        self.is_over = False
        """Whether its job is complete, and the process should end."""
        self.pose_server: PoseServer | None = None
        self._duplicate = DuplicateName(node.index)
        self._heartbeat: Heartbeat | None = None
        node.attach(self, key)
        self._inboxes: Inboxes | None = None
        if len(team.names) > MAX_BROADCAST_TEAM:
            namespaces = [spec.namespace for spec in node.prepared.scenario.robots]
            schedule = SendSchedule(self.robot)
            self._inboxes = Inboxes(node, namespaces, node.index, node.channel, schedule)
        else:
            node.channel.listen_to(range(len(team.names)))
        every(node, team.period, self._step)
        every(node, 1.0, self._log_diagnostics)

    @property
    def warnings(self) -> list[str]:
        warnings = self._base.warnings
        if self._duplicate.is_heard(self._age):
            name = self.robot.team.names[self.robot.index]
            warnings.append(f"two computers run as {name} (give each a --name of its own)")
        if self._duplicate.must_stand_by(self._age):
            warnings.append(f"the one on {socket.gethostname()} stands by")
        return [*warnings, *self._notes]

    @property
    def _age(self) -> float:
        return self._ticks * self.robot.team.period

    def deliver(self, packet: Packet) -> None:
        robot = self.robot
        if isinstance(packet, Heartbeat) and self._duplicate.hear(self._age, packet, robot.own):
            robot.reincarnate()
        own = not isinstance(packet, Command) and packet.header.robot == robot.index
        if not (own or self._duplicate.must_stand_by(self._age)):
            robot.receive(self._inboxes.schedule.hear(packet) if self._inboxes else packet)

    def adjust(self, key: str, value: float | str) -> None:
        self.robot.adjust(key, value)

    def _step(self) -> None:
        now = self._node.get_clock().now().nanoseconds * 1e-9
        if self._heartbeat and self._duplicate.must_stand_by(self._age):
            # Peers have had this serial, and drop it. The other computer needs to hear it.
            header = self._heartbeat.header._replace(stamp=now)
            self._duplicate.sent(header)
            self._node.publish_standing_by(
                self._ticks, now, self._heartbeat._replace(header=header)
            )
        else:
            self._step_robot(now)
        self._ticks += 1

    def _step_robot(self, now: float) -> None:
        robot = self.robot
        robot.set_battery_level(self._base.battery.level)
        position, _ = self._base.locate()
        if position:
            self._replan_if_off_route(position)
        packets = robot.step(now, position if self._is_undocked() else None, self._base.scan())
        if packets and isinstance(packets[0], Heartbeat):
            self._heartbeat = packets[0]
            self._duplicate.sent(packets[0].header)
            if self._inboxes:
                self._inboxes.send(packets[0])
        pose = self._base.poses.pose if position else None
        self._node.telemetry = telemetry_of(robot, pose, self._base.battery.reading)
        if self.pose_server and position:
            self.pose_server.record(now, position)
        docking = self._base.docking
        self.is_over = self.job_end.is_due() and not (docking and docking.is_under_way)
        self._base.publish(now, robot.route, robot.capabilities.speed)
        self._node.publish(self._ticks, now, robot.state, self._with_echoes(packets))

    def _is_undocked(self) -> bool:
        """Dock or undock as the robot wants. Return whether the base may be given a route."""
        docking, shift = self._base.docking, self.robot.shift
        if docking is None or shift.cycle is None:
            return True
        if not docking.step(shift.cycle.docked_at, self._base.poses.pose, shift.paused):
            shift.cycle.docking_failed(self.robot.time)
        return docking.may_drive

    def _with_echoes(self, packets: list[Packet]) -> list[Packet]:
        near = set(self.robot.peers.near())
        if near - self._near and not self._inboxes:
            self._repeat_until = self._ticks + _REPEAT_STEPS
        self._near = near
        return packets[:1] * ECHOES + packets if self._ticks < self._repeat_until else packets

    def _replan_if_off_route(self, position: Point) -> None:
        robot = self.robot
        line, occupancy, coverage = robot.route.points, robot.team.occupancy, robot.coverage
        if line and occupancy and coverage and has_left(line, occupancy, position, self._off_route):
            coverage.patrol.restart()

    def _log_diagnostics(self) -> None:
        """Follow the ROS graph, and log each new message in the diagnostics."""
        self._base.refresh()
        if self._inboxes:
            self._inboxes.refresh()
        self._seconds += 1
        if self._seconds > _QUIET_START:
            status = status_of(self.robot, self._node.channel, self.warnings)
            said, logger = set(status.message.split("; ")), self._node.get_logger()
            for line in sorted(said - self._said - set(self._notes)):
                if status.level == status.OK:
                    logger.info(line)
                else:
                    logger.warning(line)
            self._said = said
