"""Fetch a part of each robot's pose log, over a link that may lose any packet."""

import secrets
import time
from collections.abc import Iterator

import numpy as np
from std_msgs.msg import UInt8MultiArray

from ros_dra.arrays import Floats
from ros_dra.nodes.operator.team_listener import TeamListener
from ros_dra.nodes.topics import RADIO, robot_topic
from ros_dra.report.record.robot_record import MAX_ENTRIES, RobotRecord, Wanted, too_long
from ros_dra.scenario.prepared import PreparedScenario
from ros_dra.storage.pose_log import POSE
from ros_dra.wire.pose_packets import PoseReply, PoseRequest

_EVERY = 0.22  # seconds; a robot answers no more often


class _Download:
    """The first reply sets where it begins and ends. Later ones may come in any order."""

    def __init__(self, first: PoseReply) -> None:
        self.log, self.next, self.end = first.log, first.first, first.total
        self.ahead = first.now - time.time()
        self.data = bytearray()
        self._early: dict[int, bytes] = {}

    @property
    def entries(self) -> Floats:
        return np.frombuffer(bytes(self.data), "<f8").reshape(-1, 3)

    def hear(self, reply: PoseReply) -> None:
        if reply.log == self.log and reply.first >= self.next:
            self._early[reply.first] = reply.poses
        while poses := self._early.pop(self.next, b""):
            self.data += poses
            self.next += len(poses) // POSE.size


def fetch_records(
    listener: TeamListener,
    prepared: PreparedScenario,
    key: bytes | None,
    wanted: Wanted,
    patience: float,
) -> Iterator[tuple[int, RobotRecord]]:
    """Of each robot that answers. It gives up once nothing has come for ``patience`` seconds."""
    node, nonce, seconds = listener.node, secrets.randbits(64), wanted.seconds(time.time())
    downloads: dict[int, _Download] = {}

    def hear(message: UInt8MultiArray) -> None:
        reply = PoseReply.from_bytes(bytes(message.data), key)
        if reply and reply.nonce == nonce and reply.robot in unfinished:
            downloads.setdefault(reply.robot, _Download(reply)).hear(reply)

    unfinished = {}
    for robot, namespace in enumerate(prepared.scenario.namespaces):
        requests, replies = (robot_topic(namespace, name) for name in ("poses_wanted", "poses"))
        unfinished[robot] = node.create_publisher(UInt8MultiArray, requests, RADIO)
        node.create_subscription(UInt8MultiArray, replies, hear, RADIO)
    progress, news_at = 0, time.monotonic()
    while unfinished and time.monotonic() < news_at + patience:
        for robot, publisher in unfinished.items():
            place = (each.log, each.next) if (each := downloads.get(robot)) else (0, 0)
            request = PoseRequest(robot, nonce, *place, seconds)
            publisher.publish(UInt8MultiArray(data=request.to_bytes(key)))
        listener.listen(_EVERY)
        for robot, each in downloads.items():
            if (
                wanted.job is None
                and wanted.until > time.time()
                and each.end - each.next > MAX_ENTRIES
            ):
                raise too_long()
            if each.next >= each.end or wanted.ends_in(each.entries, each.ahead):
                unfinished.pop(robot, None)
        if progress != (progress := sum(each.next for each in downloads.values())):
            news_at = time.monotonic()
    for robot, each in downloads.items():
        yield (
            robot,
            RobotRecord(each.entries, prepared.team.period, each.ahead, robot not in unfinished),
        )
