"""Record a real robot's poses, and give them to a watcher that asks."""

from std_msgs.msg import UInt8MultiArray

from ros_dra.arrays import Point
from ros_dra.nodes.robot.node import RobotNode
from ros_dra.nodes.topics import RADIO
from ros_dra.storage.pose_log import MARK_EVERY, PoseLog
from ros_dra.wire.pose_packets import POSES_IN_A_REPLY, REPLIES, PoseReply, PoseRequest

_LEAST_INTERVAL = 0.2  # seconds between answers, however many ask


class PoseServer:
    """It sends nothing unasked."""

    def __init__(self, node: RobotNode, log: PoseLog, key: bytes | None) -> None:
        self._node = node
        self._log = log
        self._key = key
        self._answered_at = 0.0
        self._replies = node.create_publisher(UInt8MultiArray, "poses", RADIO)
        node.create_subscription(UInt8MultiArray, "poses_wanted", self._answer, RADIO)

    def record(self, now: float, position: Point, tool_on: bool) -> None:
        """Call at each step that has a pose."""
        self._log.append(now, position, tool_on)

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
        self._answered_at, first = now, min(request.first, log.count)
        if request.log != log.identity:
            steps = request.seconds / node.prepared.team.period * (1 + 1 / MARK_EVERY)
            first = log.count - int(steps) if 0 <= steps < log.count else 0
        # Where it begins a log for the watcher, a lost reply must not look like that beginning.
        replies = REPLIES if request.log == log.identity else 1
        for start in range(first, log.count + 1, POSES_IN_A_REPLY)[:replies]:
            poses = log.read(start, POSES_IN_A_REPLY)
            reply = PoseReply(node.index, request.nonce, log.identity, start, log.count, now, poses)
            self._replies.publish(UInt8MultiArray(data=reply.to_bytes(self._key)))
