"""A large team's packets, each addressed to one robot's ``inbox`` topic.

The publishers are made once. A subscription that came and went with each change of partner would
be announced to the whole team, which costs more than the packets do.
"""

from collections.abc import Iterable, Sequence

from rclpy.node import Node
from std_msgs.msg import Float64MultiArray

from ros_dra.nodes.radio.peer_transport import PeerTransport
from ros_dra.nodes.topics import RADIO, robot_topic
from ros_dra.robot.outbox import Addressed

_DISCOVERY = 3  # refreshes in which a peer's inbox may be found later than its gradient topic


class Inboxes:
    """Call ``refresh`` once a second. A robot of the first release has no inbox, and broadcasts."""

    def __init__(
        self, node: Node, namespaces: Sequence[str], index: int, channel: PeerTransport
    ) -> None:
        self.broadcasting: list[int] = []
        """The robots that have no inbox."""
        self._node = node
        self._index = index
        self._channel = channel
        peers = {k: namespace for k, namespace in enumerate(namespaces) if k != index}
        self._broadcasts = {k: robot_topic(name, "gradient") for k, name in peers.items()}
        self._inboxes = {
            k: node.create_publisher(Float64MultiArray, robot_topic(name, "inbox"), RADIO)
            for k, name in peers.items()
        }
        self._without_inbox_for = dict.fromkeys(peers, 0)
        channel.listen_to([index])  # for a second computer with this name
        channel.listen_to_inbox()

    def refresh(self) -> None:
        """Subscribe to each ``gradient`` that has a publisher with no inbox."""
        for peer, inbox in self._inboxes.items():
            publishers = self._node.count_publishers(self._broadcasts[peer])
            without = publishers > inbox.get_subscription_count()
            self._without_inbox_for[peer] = self._without_inbox_for[peer] + 1 if without else 0
        heard = [peer for peer, count in self._without_inbox_for.items() if count >= _DISCOVERY]
        self._channel.listen_to([self._index, *heard])
        self.broadcasting = [k for k in heard if not self._inboxes[k].get_subscription_count()]

    def send(self, packets: Iterable[Addressed]) -> None:
        """Send those of some packets that are for one robot."""
        for to, packet in packets:
            if inbox := self._inboxes.get(to):
                inbox.publish(self._channel.encoded(packet))
