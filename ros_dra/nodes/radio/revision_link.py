"""The two topics on which revisions spread. All robots and operators share them."""

from rclpy.node import Node
from rclpy.subscription import Subscription
from std_msgs.msg import UInt8MultiArray

from ros_dra.nodes.topics import PIECES, REVISION_IMAGES, REVISIONS, team_topic
from ros_dra.updates.gossip import RevisionGossip

PERIOD = 0.5
"""Seconds between steps."""

_LINGER = 40  # steps; a new subscription takes some seconds to be found over a poor link


class RevisionLink:
    """DDS copies a packet for each subscriber, so it takes images only while it fetches one."""

    def __init__(self, node: Node, gossip: RevisionGossip, team: str) -> None:
        self._node = node
        self._gossip = gossip
        self._team = team
        self._publishers = [
            node.create_publisher(UInt8MultiArray, team_topic(team, topic), PIECES)
            for topic in (REVISIONS, REVISION_IMAGES)
        ]
        self._images: Subscription | None = None
        self._idle = 0
        self._subscribe(REVISIONS)

    def step(self) -> None:
        """Step the gossip, and send what it has to say."""
        for data, is_image in self._gossip.step():
            self._publishers[is_image].publish(UInt8MultiArray(data=data))
        self._idle = 0 if self._gossip.wants_images else self._idle + 1
        if self._images is None and not self._idle:
            self._images = self._subscribe(REVISION_IMAGES)
        elif self._images is not None and self._idle > _LINGER:
            self._node.destroy_subscription(self._images)
            self._images = None

    def _subscribe(self, topic: str) -> Subscription:
        return self._node.create_subscription(
            UInt8MultiArray,
            team_topic(self._team, topic),
            lambda heard: self._gossip.receive(bytes(heard.data)),
            PIECES,
        )
