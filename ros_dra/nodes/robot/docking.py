"""Dock a real base with its own action, and undock it before it drives on."""

import math
from collections.abc import Callable
from enum import Enum, auto

from ros_dra.charging.chargers import Charger, Chargers
from ros_dra.errors import InputError
from ros_dra.motion.pose import Pose
from ros_dra.nodes.base.base_topics import BaseTopics
from ros_dra.nodes.base.nav2_interfaces import DOCK_ACTIONS, DockInterfaces, dock_interfaces
from ros_dra.nodes.base.pose_input import timekeeper
from ros_dra.nodes.conversions import to_pose
from ros_dra.nodes.follower.goal_client import GoalClient, GoalState

_ON_A_DOCK = 0.6  # metres; a robot that starts this near a charger may be on it
_TRIES = 3

# In seconds.
_SETTLE = 2.0  # for the follower to let go of the base
_DISCOVERY = 5.0
_TIMEOUT = 180.0

_UNDER_WAY = (GoalState.SENT, GoalState.ACTIVE)


class _Place(Enum):
    UNKNOWN = auto()
    FREE = auto()
    DOCKING = auto()
    DOCKED = auto()
    UNDOCKING = auto()


class Docking:
    """Call ``refresh`` now and then. A base with no such action just stands at the charger."""

    def __init__(
        self,
        topics: BaseTopics,
        chargers: Chargers | None,
        interfaces: Callable[[str], DockInterfaces] = dock_interfaces,
    ) -> None:
        self.problem: str | None = None
        self._topics = topics
        self._chargers = chargers
        self._interfaces = interfaces
        self._now = timekeeper(topics.node)
        self._clients: tuple[DockInterfaces, GoalClient, GoalClient] | None = None
        self._place, self._since, self._tries = _Place.UNKNOWN, self._now(), 0

    @property
    def may_drive(self) -> bool:
        """Whether the base is clear of its dock."""
        return self._place == _Place.FREE

    @property
    def is_under_way(self) -> bool:
        """Whether it is docking or undocking."""
        return self._place in (_Place.DOCKING, _Place.UNDOCKING)

    def carry_on_from(self, before: "Docking") -> None:
        """One that was docking or undocking may be half on its dock, and is found anew."""
        if not before.is_under_way:
            self._go(before._place)

    def refresh(self) -> None:
        """Look for the actions."""
        topics = self._topics
        for name, opposite in DOCK_ACTIONS.items():
            if self._clients is None and (action := topics.action(name)):
                try:
                    kinds = self._interfaces(name)
                except InputError as error:
                    self.problem = str(error)
                    continue
                undock = f"{action.rpartition('/')[0]}/{opposite}"
                self._clients = (
                    kinds,
                    GoalClient(topics.node, kinds.dock, action, self._now),
                    GoalClient(topics.node, kinds.undock, undock, self._now),
                )

    def step(self, wanted: Charger | None, pose: Pose | None, paused: bool) -> bool:
        """``wanted`` is the charger to be on. Return False if docking has just failed."""
        if self._place == _Place.UNKNOWN:
            self._find_place(pose)
        elif paused:
            self.halt()
        elif self._clients and wanted:
            return self._dock(wanted, *self._clients[:2])
        elif self._clients:
            self._undock(*self._clients)
        return True

    def halt(self) -> None:
        """Cancel what is under way. It is begun again at the next step."""
        if self._clients and self.is_under_way:
            for client in self._clients[1:]:
                client.cancel()

    def _find_place(self, pose: Pose | None) -> None:
        if pose is None:
            return
        spots = (each.position for each in self._chargers.at.values()) if self._chargers else ()
        near = any(math.dist(pose.position, spot) <= _ON_A_DOCK for spot in spots)
        if near and self._clients:
            self._go(_Place.DOCKED)
        elif not near or self._now() > self._since + _DISCOVERY:
            self._go(_Place.FREE)

    def _dock(self, charger: Charger, kinds: DockInterfaces, client: GoalClient) -> bool:
        if self._place not in (_Place.DOCKING, _Place.DOCKED):
            client.cancel()
            self._go(_Place.DOCKING)
        waited = self._now() - self._since
        if self._place == _Place.DOCKED or waited < _SETTLE:
            return True
        if client.state == GoalState.NONE:
            stamp = self._topics.node.get_clock().now().to_msg()
            pose = to_pose(charger.position, charger.heading, stamp)
            pose.header.frame_id = self._topics.base.frame
            client.send(kinds.dock_goal(pose))
        elif client.state not in _UNDER_WAY or client.age > _TIMEOUT:
            docked = client.state == GoalState.SUCCEEDED and kinds.is_docked(client.result)
            self.problem = None if docked else f"{client.name} failed to dock"
            client.cancel()
            self._go(_Place.DOCKED)  # a base that failed may be half on the dock
            return docked
        return True

    def _undock(self, kinds: DockInterfaces, docker: GoalClient, client: GoalClient) -> None:
        """A base that is not on a dock refuses, or aborts. It may then drive."""
        if self._place == _Place.FREE:
            return
        if self._place != _Place.UNDOCKING:
            docker.cancel()
            client.cancel()
            self._go(_Place.UNDOCKING)
        if client.state == GoalState.NONE:
            if client.ready:
                client.send(kinds.undock.Goal())
            elif self._now() > self._since + _DISCOVERY:
                self._go(_Place.FREE)
        elif client.state not in _UNDER_WAY or client.age > _TIMEOUT:
            self._tries += 1
            if client.state == GoalState.SUCCEEDED or self._tries >= _TRIES:
                self._go(_Place.FREE)
            client.cancel()

    def _go(self, place: _Place) -> None:
        self._place, self._since, self._tries = place, self._now(), 0
