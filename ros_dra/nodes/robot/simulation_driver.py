"""The simulation driver: it steps a robot node at each tick of the kinematic simulator."""

import json

from std_msgs.msg import Float64, MultiArrayLayout, String, UInt8MultiArray

from ros_dra.nodes.robot.node import RobotNode
from ros_dra.nodes.topics import EVENTS, LATEST, PIECES, REVISIONS, TICKS, team_topic
from ros_dra.robot.outbox import EVERYONE
from ros_dra.robot.robot import Robot
from ros_dra.simulation.json_messages import TickInput, read_tick_input
from ros_dra.simulation.simulated_robot import SimulatedRobot
from ros_dra.team.packets import Command, Packet
from ros_dra.wire.codec import Codec


class SimulationDriver:
    """Subscribes to just the robots in range, and loses and delays what comes from them.

    A large team's addressed packets share the sender's topic, as they share the air, and a robot
    takes only its own. An inbox for each pair would cost a crowd too much discovery.
    """

    warnings = ()

    def __init__(self, node: RobotNode) -> None:
        self._node = node
        self._period = node.prepared.team.period
        self._simulated = SimulatedRobot.in_scenario(node.prepared, node.index, node.capabilities)
        self._tick_input = TickInput(0, (0.0, 0.0), (), 0.0, 0.0, 1.0, ())
        self._events = node.create_publisher(
            String, team_topic(node.prepared.team.name, EVENTS), 10
        )
        self._speed, self._speed_shown = node.create_publisher(Float64, "speed", LATEST), 0.0
        node.attach(self)
        self._team = node.prepared.team
        self._follow_revision()
        if self._simulated.updates:
            topic = team_topic(self._team.name, REVISIONS)
            self._revisions = node.create_publisher(UInt8MultiArray, topic, PIECES)
            node.create_subscription(UInt8MultiArray, topic, self._hear_revisions, PIECES)
        node.create_subscription(String, "links", self._step, TICKS)

    @property
    def robot(self) -> Robot:
        return self._simulated.robot

    def deliver(self, packet: Packet) -> None:
        if isinstance(packet, Command):
            self.robot.receive(packet)
        else:
            sent_at = round(packet.header.stamp / self._period)
            if sent_at <= self._tick_input.tick + 1:
                loss, delay = self._tick_input.loss, self._tick_input.delay / self._period
                self._simulated.channel.send(packet, sent_at, loss, delay)

    def adjust(self, key: str, value: float | str) -> None:
        self.robot.adjust(key, value)
        if key == "speed":  # the wheels must follow
            name = self.robot.team.names[self._node.index]
            self._events.publish(String(data=json.dumps({"robot": name, key: value})))

    def _follow_revision(self) -> None:
        node, team = self._node, self.robot.team
        if team is not self._team:
            node.channel.follow(node.prepared.scenario.namespaces, Codec(team))
        self._team, node.channel.address = team, node.index if team.is_large else EVERYONE

    def _hear_revisions(self, message: UInt8MultiArray) -> None:
        tick, _, peers, loss, delay, *_ = self._tick_input
        if self._simulated.updates and message.layout.data_offset in peers:
            self._simulated.updates.channel.send(
                bytes(message.data), tick, loss, delay / self._period
            )

    def _step(self, message: String) -> None:
        tick_input = self._tick_input = read_tick_input(message.data)
        self._node.channel.listen_to([k for k in tick_input.peers if k < len(self._team.names)])
        packets = self._simulated.step(
            tick_input.tick,
            tick_input.position,
            tick_input.battery,
            tick_input.events,
            tick_input.scan,
        )
        if updates := self._simulated.updates:
            self._follow_revision()
            sender = MultiArrayLayout(data_offset=self._node.index)
            for data in updates.sent if tick_input.peers else ():
                self._revisions.publish(UInt8MultiArray(layout=sender, data=data))
        if (speed := float(self.robot.speed_limit)) != self._speed_shown:
            self._speed_shown = speed
            self._speed.publish(Float64(data=speed))
        packets = [each for each in packets if each.to < 0 or each.to in tick_input.peers]
        self._node.publish(
            tick_input.tick, tick_input.tick * self._period, self._simulated.state, packets
        )
