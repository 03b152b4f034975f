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
from ros_dra.nodes.executor import every
from ros_dra.nodes.radio.inboxes import Inboxes
from ros_dra.nodes.robot.base_connection import BaseConnection
from ros_dra.nodes.robot.diagnostics import status_of
from ros_dra.nodes.robot.node import RobotNode
from ros_dra.nodes.robot.planner_thread import PlannerThread
from ros_dra.nodes.robot.pose_server import PoseServer
from ros_dra.report.record.telemetry import telemetry_of
from ros_dra.robot.job_end import JobEnd
from ros_dra.robot.robot import Robot
from ros_dra.storage.journal import Journal
from ros_dra.team.incarnations import NONCE_BITS
from ros_dra.team.packets import Packet

_ROUTE_AHEAD = {"nav2": 1.4, "goal_pose": 3.0}  # metres; a planner needs more than a tracker
_QUIET_START = 3  # seconds in which discovery has not finished, and nothing is logged


class HardwareDriver:
    """``notes`` are warnings that last as long as the process. ``client`` is for the base.

    After an update, ``before`` is the driver of the last revision.
    """

    def __init__(
        self,
        node: RobotNode,
        journal: Journal,
        key: bytes | None,
        base: BaseOptions | None = None,
        notes: Sequence[str] = (),
        client: Node | None = None,
        planner: PlannerThread | None = None,
        before: "HardwareDriver | None" = None,
    ) -> None:
        team, base = node.prepared.team, base or BaseOptions()
        self.robot = Robot(
            team, node.index, node.capabilities, journal, secrets.randbits(NONCE_BITS)
        )
        self._node = node
        self._notes = notes
        self._ticks = self._seconds = 0
        self._knew_charge = False
        self._said: set[str] = set()
        self._base = BaseConnection(
            node, base, team, team.radius_of(node.capabilities.body), client
        )
        self.brake = self._base.brake
        self._planner = planner or PlannerThread()
        if before:
            self.robot.carry_on_from(before.robot)
            self._base.carry_on_from(before._base)
        if self.robot.work:
            self.robot.work.navigator.tour.planner = self._planner
        if self.robot.work and base.drive in _ROUTE_AHEAD:
            self.robot.work.navigator.least_ahead = _ROUTE_AHEAD[base.drive]
        self._off_route = OFF_ROUTE if self._base.is_tracked else math.inf
        self.job_end = JobEnd(self.robot)
        self.is_over = False
        """Whether its job is complete, and the process should end."""
        self.pose_server: PoseServer | None = None
        self.trouble = ""
        """Why it has not taken up an update."""
        node.attach(self, key)
        self._inboxes: Inboxes | None = None
        if team.is_large:
            namespaces = node.prepared.scenario.namespaces
            self._inboxes = Inboxes(node, namespaces, node.index, node.channel)
        else:
            node.channel.listen_to(range(len(team.names)))
        every(node, team.period, self._step)
        every(node, 1.0, self._log_diagnostics)

    @property
    def warnings(self) -> list[str]:
        warnings = self._base.warnings
        if self.robot.duplicate.is_heard(self.robot.view.now):
            name = self.robot.team.names[self.robot.index]
            warnings.append(f"two computers run as {name} (give each a --name of its own)")
        if self.robot.is_standing_by:
            warnings.append(f"the one on {socket.gethostname()} stands by")
        return [*warnings, *filter(None, [self.trouble]), *self._notes]

    def halt(self) -> None:
        """Before its node goes: switch the tool off, and break off any docking."""
        self._node.show_tool(False)
        if self._base.docking:
            self._base.docking.halt()

    def deliver(self, packet: Packet) -> None:
        self.robot.receive(packet)

    def adjust(self, key: str, value: float | str) -> None:
        self.robot.adjust(key, value)

    def _step(self) -> None:
        robot, now = self.robot, self._node.get_clock().now().nanoseconds * 1e-9
        self._read_battery()
        self._base.way_out = robot.work.navigator.way_out if robot.work else None
        position, scan = self._base.sense(robot.team.period * robot.capabilities.speed)
        if position:
            self._replan_if_off_route(position)
        if not robot.is_standing_by:
            self._dock_or_undock(position)
        with self._planner.stepping():
            packets = robot.step(now, position, scan)
        if self._inboxes:
            self._inboxes.send(packets)
        pose = self._base.poses.pose if position else None
        self._node.telemetry = telemetry_of(robot, pose, self._base.battery.reading)
        if not robot.is_standing_by:
            if self.pose_server:
                self.pose_server.record(now, position, robot)
            # In Nav2, each new limit would undo that of a speed zone.
            speed = robot.speed_limit if self._base.is_tracked else robot.capabilities.speed
            self._base.publish(now, robot.route, speed)
        docking = self._base.docking
        self.is_over = self.job_end.is_due() and not (docking and docking.is_under_way)
        self._node.publish(self._ticks, now, robot.state, [each for each in packets if each.to < 0])
        self._ticks += 1

    def _read_battery(self) -> None:
        """The step from the assumed charge to the first real one says nothing of its endurance."""
        battery, cycle = self._base.battery, self.robot.shift.cycle
        if cycle and battery.is_known and not self._knew_charge:
            cycle.forget_level()
        self._knew_charge = battery.is_known
        self.robot.set_battery_level(battery.level)

    def _dock_or_undock(self, position: Point | None) -> None:
        docking, shift = self._base.docking, self.robot.shift
        if docking:
            wanted = shift.cycle.docked_at if shift.cycle else None
            if not docking.step(wanted, position, shift.paused) and shift.cycle:
                shift.cycle.docking_failed(self.robot.view.now)
            if shift.cycle:
                shift.cycle.stand_off = docking.stand_off
            shift.is_docking = docking.is_under_way or bool(position and not docking.may_drive)

    def _replan_if_off_route(self, position: Point) -> None:
        robot = self.robot
        line, occupancy, work = robot.route.points, robot.team.occupancy, robot.work
        if line and occupancy and work and has_left(line, occupancy, position, self._off_route):
            work.navigator.restart()

    def _log_diagnostics(self) -> None:
        """Follow the ROS graph, and log each new message in the diagnostics."""
        self._base.refresh()
        if self._inboxes:
            self._inboxes.refresh()
            self.robot.outbox.listeners = self._inboxes.broadcasting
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
