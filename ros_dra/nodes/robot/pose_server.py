"""Record a real robot's poses, and give them to a watcher that asks."""

import math

from std_msgs.msg import UInt8MultiArray

from ros_dra.arrays import Point
from ros_dra.nodes.robot.node import RobotNode
from ros_dra.nodes.topics import RADIO
from ros_dra.robot.robot import Robot
from ros_dra.storage.pose_log import PoseLog
from ros_dra.team.orders import Order
from ros_dra.wire.pose_packets import POSES_IN_A_REPLY, REPLIES, PoseReply, PoseRequest

_LEAST_INTERVAL = 0.2  # seconds between answers, however many ask
_AT_REST = 10.0  # seconds between the poses of a robot that stands
_MOVED = 0.02  # metres


class PoseServer:
    """It sends nothing unasked."""

    def __init__(self, node: RobotNode, log: PoseLog, key: bytes | None) -> None:
        self._node = node
        self._log = log
        self._key = key
        self._answered_at = 0.0
        self._asked: tuple[PoseRequest | None, int] = None, 0
        self._tag = -1
        self._order: Order | None = None
        self._recorded: tuple[float, Point, bool] = -math.inf, (0.0, 0.0), False
        self._replies = node.create_publisher(UInt8MultiArray, "poses", RADIO)
        node.create_subscription(UInt8MultiArray, "poses_wanted", self._answer, RADIO)

    def record(self, now: float, position: Point | None, robot: Robot) -> None:
        """Call at each step. A robot that stands with its tool off records few poses."""
        log, tool_on = self._log, robot.state.tool_on
        job, orders = robot.assignment.order if robot.assignment else None, robot.view.orders
        if orders.revision and self._tag != (tag := job.tag if job else 0):
            ended = orders.find(self._order) if self._order else None
            if ended and ended.outcome:
                log.mark_job(now, ended)
            log.mark_job(now, job)
            self._tag, self._order = tag, job
        at, place, was_on = self._recorded
        if position and (
            tool_on or was_on or abs(now - at) >= _AT_REST or math.dist(place, position) > _MOVED
        ):
            self._recorded = now, position, tool_on
            log.append(now, position, tool_on)

    def _answer(self, message: UInt8MultiArray) -> None:
        node, log = self._node, self._log
        request = PoseRequest.from_bytes(bytes(message.data), self._key)
        now = node.get_clock().now().nanoseconds * 1e-9
        if (
            not request
            or request.robot != node.index
            or abs(now - self._answered_at) < _LEAST_INTERVAL
        ):
            return
        if request != self._asked[0]:  # to search the log again would take long
            self._asked = request, request.first_in(log, now)
        self._answered_at, first = now, self._asked[1]
        # Where it begins a log for the watcher, a lost reply must not look like that beginning.
        replies = REPLIES if request.log == log.identity else 1
        for start in range(first, log.count + 1, POSES_IN_A_REPLY)[:replies]:
            poses = log.read(start, POSES_IN_A_REPLY)
            reply = PoseReply(node.index, request.nonce, log.identity, start, log.count, now, poses)
            self._replies.publish(UInt8MultiArray(data=reply.to_bytes(self._key)))
