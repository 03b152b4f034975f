"""The peer transport over ROS: a robot's gradient topic, and a subscription to each neighbour."""

from array import array
from collections import Counter, OrderedDict
from collections.abc import Callable, Collection, Iterable, Sequence
from contextlib import suppress
from functools import lru_cache
from importlib import import_module
from importlib.util import find_spec

from rclpy.node import Node
from rclpy.serialization import deserialize_message, serialize_message
from rclpy.subscription import Subscription
from std_msgs.msg import Float64MultiArray, MultiArrayDimension, MultiArrayLayout

from ros_dra.nodes.topics import INBOX, RADIO, robot_topic
from ros_dra.robot.outbox import EVERYONE, Addressed
from ros_dra.team.packets import Command, Packet
from ros_dra.wire.codec import Codec
from ros_dra.wire.frame import MISMATCHES, OLDER_RELEASE, Rejected, WireFrame

MAX_BYTES = 1200

_ECHOES = 2  # the copies of a heartbeat that earlier releases send to a new contact
_REMEMBERED = 256  # packets

_DIFFERENCES = {
    OLDER_RELEASE: "an older release of ros_dra, which must be upgraded for this scenario",
    "forged": "another key, or only one side was given --key",
    "another map": "another map, keepout, start, sweep_width or robot_radius",
}

# By default each subscription brings two watchers of its quality of service, which take longer to
# make than it does. Humble keeps the class in another module.
_EVENTS = import_module(
    "rclpy.event_handler" if find_spec("rclpy.event_handler") else "rclpy.qos_event"
)
_NO_EVENTS = _EVENTS.SubscriptionEventCallbacks(use_default_callbacks=False)


class PeerListener:
    """Passes on each valid packet from the chosen robots, and counts the rest."""

    def __init__(
        self, node: Node, namespaces: Sequence[str], codec: Codec, deliver: Callable[[Packet], None]
    ) -> None:
        self.rejected: Counter[str] = Counter()
        self.mismatched: dict[int, str] = {}
        """The robots whose last packet showed another wire version, map, scenario or key."""
        self.address = EVERYONE
        """It takes only the packets with this address. In a simulation, that may be a robot."""
        self._node = node
        self._namespaces = namespaces
        self._codec = codec
        self._deliver = deliver
        self._subscriptions: dict[int, Subscription] = {}

    def follow(self, namespaces: Sequence[str], codec: Codec) -> None:
        """Go by another revision of the team's scenario. It keeps the subscriptions that hold."""
        old, self._namespaces, self._codec = self._namespaces, namespaces, codec
        self.listen_to([k for k in self._subscriptions if old[k] in namespaces[k : k + 1]])
        self.mismatched.clear()

    def listen_to(self, robots: Collection[int]) -> None:
        """Hold subscriptions to just these robots. Call it on the executor's thread."""
        for robot in self._subscriptions.keys() - robots:
            self._node.destroy_subscription(self._subscriptions.pop(robot))
        for robot in robots:
            if robot not in self._subscriptions:
                topic = robot_topic(self._namespaces[robot], "gradient")
                self._subscriptions[robot] = self._subscribe(topic, robot)

    def listen_to_inbox(self) -> None:
        """Also take the packets that any robot addresses to this one."""

        def hear(data: bytes) -> None:
            self._hear(self._claimed_sender(data), data)

        self._node.create_subscription(
            Float64MultiArray, "inbox", hear, INBOX, raw=True, event_callbacks=_NO_EVENTS
        )

    def _claimed_sender(self, data: bytes) -> int | None:
        """Even a packet that is refused names its sender, so that a mismatch can be reported."""
        with suppress(Rejected):
            if len(data) <= MAX_BYTES:
                return self._codec.claimed_sender(_frame(data)[1])
        return None

    def _subscribe(self, topic: str, robot: int | None) -> Subscription:
        last, echoes = b"", 0

        def hear(data: bytes) -> None:
            nonlocal last, echoes
            last, echoes = data, echoes + 1 if data == last else 0
            if robot is None or (robot in self._subscriptions and not 0 < echoes <= _ECHOES):
                self._hear(robot, data)

        qos = RADIO if self.address == EVERYONE else INBOX
        return self._node.create_subscription(
            Float64MultiArray, topic, hear, qos, raw=True, event_callbacks=_NO_EVENTS
        )

    def _hear(self, robot: int | None, data: bytes) -> None:
        try:
            if len(data) > MAX_BYTES:
                raise Rejected("oversized")
            to, packet = _decoded(self._codec, data)
            if robot != (None if isinstance(packet, Command) else packet.header.robot):
                raise Rejected("replayed")  # on a topic that is not its own
        except Rejected as error:
            self.rejected[error.reason] += 1
            if robot is not None and error.reason in (*MISMATCHES, "forged"):
                self.mismatched[robot] = _DIFFERENCES.get(error.reason, error.reason)
        else:
            if robot in self.mismatched:
                del self.mismatched[robot]
            if to == self.address or robot is None:
                self._deliver(packet)


class PeerTransport(PeerListener):
    """A listener that also publishes, and can receive operator commands."""

    def __init__(
        self, node: Node, namespaces: Sequence[str], codec: Codec, deliver: Callable[[Packet], None]
    ) -> None:
        super().__init__(node, namespaces, codec, deliver)
        self._publisher = node.create_publisher(Float64MultiArray, "gradient", RADIO)

    def take_commands(self, topic: str) -> None:
        """Subscribe to them."""
        self._subscribe(topic, None)

    def broadcast(self, packets: Iterable[Addressed]) -> None:
        """Publish on this robot's gradient topic."""
        for to, packet in packets:
            addressed = Addressed(max(to, EVERYONE), packet)
            data = serialize_message(to_array(self._codec.encode(packet), addressed.to))
            _decoded(self._codec, data, addressed)
            self._publisher.publish(data)

    def encoded(self, packet: Packet) -> Float64MultiArray:
        """The message for a packet."""
        return to_array(self._codec.encode(packet))


_known: OrderedDict[tuple[Codec, bytes], Addressed] = OrderedDict()


def _decoded(codec: Codec, data: bytes, made_from: Addressed | None = None) -> Addressed:
    """Robots that share a process and a codec decode each packet once, and none of their own."""
    if (packet := _known.get((codec, data))) is None:
        packet = made_from or Addressed(_frame(data)[0], codec.decode(_frame(data)[1]))
        _known[codec, data] = packet
        if len(_known) > _REMEMBERED:
            _known.popitem(last=False)
    return packet


@lru_cache(maxsize=1)
def _frame(data: bytes) -> tuple[int, WireFrame]:
    """With its address."""
    try:
        message = deserialize_message(data, Float64MultiArray)
        to = max([EVERYONE, *(section.stride - 2 for section in message.layout.dim[:1])])
        return to, to_frame(message)
    except (RuntimeError, ValueError, MemoryError):
        raise Rejected("malformed") from None


def to_array(frame: WireFrame, to: int = EVERYONE) -> Float64MultiArray:
    """Each section is one entry in the layout. The strides are 2 more than the address."""
    layout = _layout(frame.labels, frame.sizes, to + 2)
    return Float64MultiArray(layout=layout, data=array("d", frame.numbers))


def to_frame(message: Float64MultiArray) -> WireFrame:
    """Undo ``to_array``."""
    sections = message.layout.dim
    return WireFrame(
        tuple(s.label for s in sections), tuple(s.size for s in sections), message.data
    )


@lru_cache(maxsize=1024)
def _layout(labels: tuple[str, ...], sizes: tuple[int, ...], stride: int) -> MultiArrayLayout:
    sections = zip(labels, sizes, strict=True)
    return MultiArrayLayout(
        dim=[MultiArrayDimension(label=a, size=n, stride=stride) for a, n in sections]
    )
