"""Publish a run for RViz, on topics whose names are the same for any robots.

A topic's messages are made only while it has a subscriber.
"""

import time
from collections.abc import Callable

from nav_msgs.msg import OccupancyGrid, Path
from rclpy.node import Node
from rclpy.subscription import Subscription
from visualization_msgs.msg import Marker, MarkerArray

from ros_dra.nodes.sim import rviz_markers as markers
from ros_dra.nodes.topics import LATEST, robot_topic, team_topic
from ros_dra.report.record.recorder import Recorder

MAP = "/map"
LAYERS = {name: f"/markers/{name}" for name in ("territories", "tours", "links", "robots")}

_LEAST_INTERVAL = 0.1  # real seconds
_REST = 9  # so many times as long as the last drawing took, which thus gets a tenth of the time


class RvizPublisher:
    """Makes nothing for a topic until it has a subscriber, and then only what has changed."""

    def __init__(self, node: Node, recorder: Recorder) -> None:
        self._node, self._recorder = node, recorder
        team = recorder.prepared.team.name
        # With no map, /map is left to whoever else has one.
        self._unsent_map = recorder.prepared.occupancy
        if self._unsent_map:
            self._map = node.create_publisher(OccupancyGrid, team_topic(team, MAP), LATEST)
        self._layers = {
            name: node.create_publisher(MarkerArray, team_topic(team, topic), LATEST)
            for name, topic in LAYERS.items()
        }
        self._shown: dict[str, object] = {}
        self._listeners: list[Subscription] = []
        self._tours: dict[int, Path] = {}
        self._tours_heard = 0
        self._due = 0.0

    def update(self) -> None:
        """Call after each recorded tick, on the executor's thread."""
        if (began := time.monotonic()) < self._due:
            return
        recorder = self._recorder
        prepared, truth, duty = recorder.prepared, recorder.truth, recorder.duty
        if self._unsent_map and self._map.get_subscription_count():
            self._map.publish(markers.map_message(self._unsent_map))
            self._unsent_map = None
        self._show("robots", truth.tick, lambda: markers.robot_markers(prepared, truth))
        self._show("links", truth.tick, lambda: markers.link_markers(truth))
        if (floor := prepared.team.floor) and duty:
            if self._watched("territories"):
                owners, active = duty.owners, recorder.sample().optimality.active
                content = owners.tobytes(), active
                zones = markers.zone_markers(prepared.scenario.zones)
                self._show(
                    "territories",
                    content,
                    lambda: markers.territory_markers(floor, owners, active) + zones,
                )
            self._listen(self._watched("tours"))
            self._show("tours", (self._tours_heard, truth.running), self._tour_markers)
        ended = time.monotonic()
        self._due = ended + max(_LEAST_INTERVAL, _REST * (ended - began))

    def _watched(self, layer: str) -> bool:
        return bool(self._layers[layer].get_subscription_count())

    def _show(self, layer: str, content: object, draw: Callable[[], list[Marker]]) -> None:
        if self._watched(layer) and content != self._shown.get(layer):
            self._shown[layer] = content
            self._layers[layer].publish(MarkerArray(markers=draw()))

    def _listen(self, wanted: bool) -> None:
        """A robot spells out its tour only while somebody subscribes to it."""
        if wanted and not self._listeners:
            for robot, namespace in enumerate(self._recorder.prepared.scenario.namespaces):
                topic, take = robot_topic(namespace, "tour"), self._tour_receiver(robot)
                self._listeners.append(self._node.create_subscription(Path, topic, take, LATEST))
        while self._listeners and not wanted:
            self._node.destroy_subscription(self._listeners.pop())

    def _tour_receiver(self, robot: int) -> Callable[[Path], None]:
        def take(tour: Path) -> None:
            self._tours[robot] = tour
            self._tours_heard += 1

        return take

    def _tour_markers(self) -> list[Marker]:
        running = self._recorder.truth.running
        return [
            markers.tour_marker(robot, tour if running[robot] else Path())
            for robot, tour in self._tours.items()
        ]
