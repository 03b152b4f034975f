"""A listener to the team's heartbeats and diagnostics, for an operator's commands."""

import os
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import NamedTuple

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy
from std_msgs.msg import Float64MultiArray

from ros_dra.bringup.robot_options import BaseOptions
from ros_dra.dds.addresses import MAX_PEERS
from ros_dra.dds.wifi_profiles import DdsProfile
from ros_dra.errors import InputError, RunError, StartAgain
from ros_dra.nodes.executor import ros
from ros_dra.nodes.operator.revision_listener import RevisionListener
from ros_dra.nodes.radio.peer_transport import PeerListener, to_array
from ros_dra.nodes.topics import COMMANDS, RADIO, follower_status_name, status_name, team_topic
from ros_dra.scenario.prepared import PreparedScenario
from ros_dra.signals import StopRequest
from ros_dra.team.notices import Pauses
from ros_dra.team.order_book import OrderBook
from ros_dra.team.packets import (
    Command,
    Heartbeat,
    MemberRecord,
    NoticePacket,
    OrdersPacket,
    Packet,
)
from ros_dra.updates.succession import revision_of
from ros_dra.wire.codec import Codec

_LEAST_PATIENCE = 10.0  # seconds, with a revision that is on offer
_FOR_PEERS = 3.0
_REPORTS = QoSProfile(depth=200, reliability=ReliabilityPolicy.BEST_EFFORT)


class Report(NamedTuple):
    """A status from ``/diagnostics``. It is not authenticated."""

    problems: list[str]
    values: dict[str, str]


class TeamListener:
    """Listens to every robot. Only ``send`` and ``revisions`` publish."""

    def __init__(
        self,
        node: Node,
        prepared: PreparedScenario,
        key: bytes | None,
        stop: StopRequest | None = None,
    ) -> None:
        self.node = node
        self._stop = stop
        self._key = key
        self.dds: DdsProfile | None = None
        """Set it, and ``find_team`` has the command start again if it lacks a robot's address."""
        self._listener = PeerListener(node, (), Codec(prepared.team, key), self._hear)
        self._follow(prepared)
        self.revisions = RevisionListener(node, key, self.team, self.listen)
        self._commands = node.create_publisher(
            Float64MultiArray, team_topic(self.team.name, COMMANDS), RADIO
        )
        node.create_subscription(DiagnosticArray, "/diagnostics", self._hear_reports, _REPORTS)
        self.executor = SingleThreadedExecutor()
        self.executor.add_node(node)

    def find_team(self, patience: float, is_updated: bool = False) -> PreparedScenario:
        """Wait for a robot, and go by the team's revision in place of the file, if it has one.

        It returns the scenario that it then goes by. With ``is_updated``, it waits for a robot
        that has an update. Raises InputError.
        """
        heard, version = self.revisions, self.team.version
        if self._key is None:  # so it has had no update
            return self.prepared
        asked, heard.asks = heard.asks, True
        self.listen(
            patience, lambda: (self.heartbeats and not is_updated) or heard.update_after(version)
        )
        if offer := heard.update_after(version):
            self.check_peers()
            with suppress(InputError):  # its own images save fetching the same
                heard.gossip.have(revision_of(self.prepared).images)
            if revision := heard.fetch(offer, max(patience, _LEAST_PATIENCE), with_images=True):
                self._follow(revision.prepare())
        heard.asks = asked
        return self.prepared

    def check_peers(self) -> None:
        """Raise StartAgain if a robot that has joined is not among the operator's peers."""
        heard, dds = self.revisions, self.dds
        if dds is None or not dds.peers:
            return
        self.listen(_FOR_PEERS, lambda: heard.peers)
        known = {*dds.network.addresses_of(dds.network.hosts), *dds.network.own}
        more = sorted(heard.peers - known)[: MAX_PEERS - len(dds.peers)]
        if more:
            dds.discard()
            raise StartAgain(f"--peers={','.join((*dds.peers, *more))}")

    def _follow(self, prepared: PreparedScenario) -> None:
        self.prepared, self.team = prepared, prepared.team
        self.heartbeats: dict[int, Heartbeat] = {}
        """The latest of each robot that is heard directly."""
        self.records: dict[int, MemberRecord] = {}
        """The latest of each robot, from whoever passed it on."""
        self.pauses: dict[int, Pauses] = {}
        """What each robot that is heard directly knows of them."""
        self.orders: dict[int, OrderBook] = defaultdict(OrderBook)
        """The same of orders."""
        self.reports: dict[int, Report] = {}
        self.follower_reports: dict[int, Report] = {}
        namespaces = prepared.scenario.namespaces
        self._statuses = {
            status: (reports, robot)
            for robot, name in enumerate(self.team.names)
            for status, reports in (
                (status_name(name, self.team.name), self.reports),
                (follower_status_name(namespaces[robot]), self.follower_reports),
            )
        }
        self._codec = Codec(self.team, self._key)
        self._listener.follow(namespaces, self._codec)
        self._listener.listen_to(range(len(namespaces)))

    @property
    def mismatched(self) -> dict[int, str]:
        """The robots with another wire version, map, scenario or key than this process."""
        return self._listener.mismatched

    @property
    def mismatches(self) -> str:
        """The same, as a sentence for each."""
        return " ".join(f"{self.team.names[k]} has {what}." for k, what in self.mismatched.items())

    def listen(self, seconds: float, until: Callable[[], object] | None = None) -> bool:
        """Listen for some seconds. Return True as soon as a condition holds.

        Raises RunError if it is asked to stop.
        """
        deadline = time.monotonic() + seconds
        while not (until and until()):
            if self._stop:
                raise RunError("The watch ended before the command's effect was seen.")
            if time.monotonic() > deadline:
                return False
            self.executor.spin_once(timeout_sec=0.05)
        return True

    def send(self, command: Command) -> None:
        """Publish a command once, with no acknowledgement."""
        self._commands.publish(to_array(self._codec.encode(command)))

    def await_robot(self, timeout: float) -> None:
        """Listen until any robot is heard, before a command is sent. Raises RunError."""
        if not self.listen(timeout, lambda: self.heartbeats):
            remedy = self.mismatches or "Come nearer, or try 'ros-dra doctor'."
            raise RunError(f"No robot is heard from here, so nothing was sent. {remedy}")

    def _hear(self, packet: Packet) -> None:
        if isinstance(packet, Heartbeat):
            self.heartbeats[packet.header.robot] = packet
            for new in packet.news:
                self.records[new.robot] = self.records.get(new.robot, new).merged(new)
        elif isinstance(packet, NoticePacket):
            self.pauses.setdefault(packet.header.robot, Pauses()).merge(packet.pauses)
        elif isinstance(packet, OrdersPacket):
            self.orders[packet.header.robot].merge(packet.orders)

    def _hear_reports(self, message: DiagnosticArray) -> None:
        for status in message.status:
            if status.name in self._statuses:
                reports, robot = self._statuses[status.name]
                problems = [] if status.level == status.OK else _plain(status.message).split("; ")
                reports[robot] = Report(problems, {v.key: _plain(v.value) for v in status.values})


@contextmanager
def team_listener(
    prepared: PreparedScenario,
    key: bytes | None,
    dds: DdsProfile | None = None,
    namespace: str = "",
    base: BaseOptions | None = None,
) -> Iterator[TeamListener]:
    """Start rclpy with one node. With a namespace and a base, it sees topics as that robot does."""
    with (
        ros((base or BaseOptions()).rclpy_arguments([])),
        listening(prepared, key, dds, namespace) as listener,
    ):
        yield listener


@contextmanager
def listening(
    prepared: PreparedScenario,
    key: bytes | None,
    dds: DdsProfile | None = None,
    namespace: str = "",
    stop: StopRequest | None = None,
) -> Iterator[TeamListener]:
    """The same, where rclpy has started."""
    name = f"_ros_dra_{os.getpid()}_listener"
    node = Node(name, namespace=namespace, start_parameter_services=False)
    listener = TeamListener(node, prepared, key, stop)
    listener.dds = dds
    try:
        yield listener
    finally:
        listener.executor.shutdown()
        node.destroy_node()


def _plain(text: str) -> str:
    """Anyone can publish it, and it is bound for a terminal."""
    return "".join(c if c.isprintable() else "?" for c in text[:3000])
