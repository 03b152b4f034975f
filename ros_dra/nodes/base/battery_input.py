"""A robot's charge, from its base's ``BatteryState``."""

from collections import deque
from statistics import median_high

from sensor_msgs.msg import BatteryState

from ros_dra.nodes.base.base_topics import BaseTopics
from ros_dra.nodes.base.pose_input import SENSOR

_NEARLY_FLAT = 0.05
_READINGS_TO_TRUST = 3


class BatteryInput:
    """Call ``refresh`` now and then.

    Some drivers send 0 to 100, against the definition. A reading of 2 or less is on that scale only
    if several in a row have been, and have run down to nearly flat.
    """

    def __init__(self, topics: BaseTopics) -> None:
        self._latest: deque[float] = deque(maxlen=3)
        self._in_per_cent = 0  # readings in a row
        self._topics = topics
        self._subscribe(topics.published("battery_state"))

    @property
    def reading(self) -> float | None:
        """The charge, from 0 to 1: the median of three, so that one wrong reading does nothing."""
        return median_high(self._latest) if self._latest else None

    @property
    def is_known(self) -> bool:
        """Whether two readings have come."""
        return len(self._latest) > 1

    @property
    def level(self) -> float:
        """The charge to work with. It is full until it is known."""
        return median_high(self._latest) if self.is_known else 1.0

    def refresh(self) -> None:
        """Follow the ROS graph."""
        if (topic := self._topics.published("battery_state")) != self._topic:
            self._topics.node.destroy_subscription(self._subscription)
            self._subscribe(topic)

    def _subscribe(self, topic: str) -> None:
        self._topic = topic
        node = self._topics.node
        self._subscription = node.create_subscription(BatteryState, topic, self._hear, SENSOR)

    def _hear(self, message: BatteryState) -> None:
        reading = message.percentage
        # A driver that measures only the voltage sends NaN, or leaves the other fields at zero.
        if 0 < reading < 200 or (reading == 0 and message.present):
            run_down = self._in_per_cent >= _READINGS_TO_TRUST and self._latest[-1] <= _NEARLY_FLAT
            self._in_per_cent = self._in_per_cent + 1 if reading > 2 or run_down else 0
            self._latest.append(min(reading / (100 if self._in_per_cent else 1), 1.0))
