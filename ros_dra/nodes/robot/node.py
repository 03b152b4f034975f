"""The robot node. In simulation and on a real robot it differs only in what sets off a step."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any, Protocol

from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import Point, PointStamped
from nav_msgs.msg import Path
from rclpy.node import Node
from rclpy.parameter import Parameter
from std_msgs.msg import Bool, Float64, Header, String

from ros_dra.motion.route import Route
from ros_dra.nodes.conversions import to_path, to_time
from ros_dra.nodes.radio.peer_transport import PeerTransport
from ros_dra.nodes.robot.checkpoint_topics import CheckpointTopics
from ros_dra.nodes.robot.diagnostics import status_of
from ros_dra.nodes.robot.parameters import cost_setting, declare_adjustable
from ros_dra.nodes.topics import COMMANDS, LATEST, TICKS, team_topic
from ros_dra.robot.outbox import Addressed
from ros_dra.robot.robot import Robot
from ros_dra.robot.state import State
from ros_dra.scenario.model import within_team
from ros_dra.scenario.prepared import PreparedScenario
from ros_dra.simulation.json_messages import write_state
from ros_dra.team.packets import Packet
from ros_dra.wire.codec import Codec

_shared_codec = lru_cache(maxsize=1)(Codec)


class StepDriver(Protocol):
    """Steps the robot, in the simulator or on a real base. It calls ``RobotNode.publish``."""

    @property
    def robot(self) -> Robot:
        """The robot as it is now."""

    @property
    def warnings(self) -> Sequence[str]:
        """What the diagnostics should say beyond what the robot knows."""

    def deliver(self, packet: Packet) -> None:
        """Take a packet that has arrived."""

    def adjust(self, key: str, value: float | str) -> None:
        """Apply a parameter. Raises InputError."""


class RobotNode(Node):  # type: ignore[misc]
    """``/<name>/robot``. Create it, then create its ``StepDriver``, which calls ``attach``.

    A ``lean`` node starts with no services and no ``/rosout``. Fast DDS tries each new subscription
    against every writer that there is, and in a crowd those would be half of them.
    """

    def __init__(self, prepared: PreparedScenario, index: int, lean: bool = False) -> None:
        spec = prepared.scenario.robots[index]
        no_descriptions = Parameter("start_type_description_service", value=False)
        super().__init__(
            "robot",
            namespace=within_team(spec.namespace, prepared.team.name),
            enable_rosout=not lean,
            start_parameter_services=not lean,
            parameter_overrides=[no_descriptions] if lean else [],
        )
        self.prepared = prepared
        self.index = index
        self._is_lean = lean
        self.capabilities = replace(spec, cost=cost_setting(self, spec.cost) or None).capabilities()
        self._share = self.create_publisher(Float64, "share", LATEST)
        self._duty = self.create_publisher(Float64, "duty", LATEST)
        self._gradient = (
            None if lean else self.create_publisher(PointStamped, "stamped_gradient", 10)
        )
        self._route = self.create_publisher(Path, "route", LATEST)
        self._tour = self.create_publisher(Path, "tour", LATEST)
        self._tool = self.create_publisher(Bool, "tool", LATEST)
        self._checkpoints: CheckpointTopics | None = None
        self._tool_shown: bool | None = None
        self._state = self.create_publisher(String, "state", TICKS)
        self._diagnostics = self.create_publisher(DiagnosticArray, "/diagnostics", 10)
        self._steps_in_a_second = max(1, round(prepared.scenario.rate))
        self._tour_shown: tuple[list[int], int] = [], 0
        self.telemetry: dict[str, Any] | None = None
        """A real robot's driver sets this at each step, and ``state`` carries it."""

    def attach(self, driver: StepDriver, key: bytes | None = None) -> None:
        """Join the robot to the radio and the parameters."""
        self._driver = driver
        namespaces = self.prepared.scenario.namespaces
        self.channel = PeerTransport(
            self, namespaces, _shared_codec(self.prepared.team, key), driver.deliver
        )
        self.channel.take_commands(team_topic(self.prepared.team.name, COMMANDS))
        if not self._is_lean:  # for a node on this robot, whose commands need not cross the radio
            self.channel.take_commands("commands")
        if self.prepared.team.checkpoints:
            self._checkpoints = CheckpointTopics(self, lambda: driver.robot)
        declare_adjustable(self, driver.robot, driver.adjust, locked=key is not None)

    def publish(self, tick: int, now: float, state: State | None, packets: list[Addressed]) -> None:
        """Publish what a step has brought. The route goes last: the simulator waits for it."""
        robot, stamp = self._driver.robot, to_time(now)
        self.channel.broadcast(packets)
        self._publish_diagnostics(tick, now)
        self.show_tool(bool(state and state.tool_on))
        if robot.is_standing_by:  # the topics are its namesake's. The follower stops by itself
            return
        self._state.publish(String(data=write_state(tick, state, self.telemetry)))
        if self._checkpoints:
            self._checkpoints.show(state.checkpoint if state else "")
        if packets and state:
            self._share.publish(Float64(data=float(state.share)))
            self._duty.publish(Float64(data=float(state.duty)))
            if self._gradient and self._gradient.get_subscription_count():
                point = Point(x=float(state.share), y=float(state.gradient))
                self._gradient.publish(PointStamped(header=Header(stamp=stamp), point=point))
        if robot.work:
            tour, watchers = robot.work.navigator.tour.nodes, self._tour.get_subscription_count()
            if watchers and (tour is not self._tour_shown[0] or watchers > self._tour_shown[1]):
                self._tour.publish(to_path(Route(0, robot.work.ways.costs.lap_points(tour)), stamp))
            self._tour_shown = tour, watchers
        self._route.publish(to_path(robot.route, stamp))

    def show_tool(self, on: bool) -> None:
        """Publish a change of whether the tool should be on."""
        if on != self._tool_shown:
            self._tool_shown = on
            self._tool.publish(Bool(data=on))

    def _publish_diagnostics(self, tick: int, now: float) -> None:
        if tick % self._steps_in_a_second == 0 and self._diagnostics.get_subscription_count():
            status = status_of(self._driver.robot, self.channel, self._driver.warnings)
            report = DiagnosticArray(status=[status])
            report.header.stamp = to_time(now)
            self._diagnostics.publish(report)
