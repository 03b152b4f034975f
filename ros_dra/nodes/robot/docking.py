"""When a real base docks and undocks, and when it may drive."""

import math
from collections.abc import Callable
from enum import Enum, auto

from ros_dra.arrays import Point
from ros_dra.charging.chargers import Charger, Chargers
from ros_dra.errors import InputError
from ros_dra.nodes.base.base_topics import BaseTopics
from ros_dra.nodes.base.dock_kinds import DockKind, dock_kind, find_dock, lacks_detector
from ros_dra.nodes.base.pose_input import timekeeper
from ros_dra.nodes.robot.dock_client import DockClient

_ON_A_DOCK = 0.6  # metres; a robot that is this near a charger may be on it

# In seconds.
_SETTLE = 2.0  # for the follower to let go of the base
_DISCOVERY = 5.0
_RETRY = 5.0
_KEEP_TRYING = 15.0  # to dock, since a sensor can miss the dock for a moment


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
        kinds: Callable[[str], DockKind] = dock_kind,
    ) -> None:
        self._problems: dict[str, str | None] = {}
        self._topics = topics
        self._chargers = [*chargers.at.values()] if chargers else []
        self._kinds = kinds
        self._now = timekeeper(topics.node)
        self._client: DockClient | None = None
        self._can_dock = False
        self._began = 0.0
        self._place, self._not_before = _Place.UNKNOWN, self._now() + _DISCOVERY

    @property
    def problems(self) -> list[str]:
        """Each stands until the same thing next succeeds."""
        return [problem for problem in self._problems.values() if problem]

    @property
    def may_drive(self) -> bool:
        """Whether the base is clear of its dock, or has shown no way to leave one."""
        if self._place == _Place.UNKNOWN:
            return self._client is None and self._now() > self._not_before
        return self._place == _Place.FREE

    @property
    def is_under_way(self) -> bool:
        """Whether it is docking or undocking."""
        return self._place in (_Place.DOCKING, _Place.UNDOCKING)

    @property
    def stand_off(self) -> float | None:
        """The metres before a charger at which to stop and face it. None if it will not dock."""
        return self._client.kind.stand_off if self._client and self._can_dock else None

    def carry_on_from(self, before: "Docking") -> None:
        """One that was docking or undocking may be half on its dock."""
        self._place = _Place.DOCKED if before.is_under_way else before._place

    def refresh(self) -> None:
        """Look for the actions. A server that has gone is kept, since it may be restarting."""
        topics, found = self._topics, find_dock(self._topics)
        if found and not (self._client and self._client.action == found[1]):
            try:
                kind = self._kinds(found[0])
            except InputError as error:
                self._problems["package"] = str(error) if self._chargers else None
                return
            if self._client:
                self._client.close()
            self._client, self._problems = DockClient(topics, found[1], kind), {}
        if found:
            self._can_dock = topics.base.dock != "auto" or not lacks_detector(topics, found[1])

    def step(self, wanted: Charger | None, position: Point | None, paused: bool) -> bool:
        """``wanted`` is the charger to be on. Return False if docking has just failed."""
        client = self._client
        self._find_place(position)
        if paused:
            self.halt()
        elif client and wanted:
            return not self._can_dock or self._dock(client, wanted)
        elif client and self._place not in (_Place.UNKNOWN, _Place.FREE):
            self._undock(client)
        return True

    def halt(self) -> None:
        """Cancel what is under way. It is begun again at the next step."""
        if self._client and self.is_under_way:
            self._client.cancel()

    def _find_place(self, position: Point | None) -> None:
        """A TurtleBot 4 has no pose on its dock, since its lidar is off there."""
        client = self._client
        is_away = position is not None and all(
            math.dist(position, charger.position) > _ON_A_DOCK for charger in self._chargers
        )
        if self._place in (_Place.UNKNOWN, _Place.FREE) and client and client.is_docked is not None:
            self._place = _Place.DOCKED if client.is_docked else _Place.FREE
        elif self._place == _Place.UNKNOWN:
            if is_away:
                self._place = _Place.FREE
            elif client and (position or (client.kind.status and self._now() > self._not_before)):
                self._place = _Place.DOCKED

    def _dock(self, client: DockClient, charger: Charger) -> bool:
        if self._place not in (_Place.DOCKING, _Place.DOCKED):
            client.cancel()
            self._place, self._not_before = _Place.DOCKING, self._now() + _SETTLE
            self._began = self._now()
        is_due = self._place == _Place.DOCKING and self._now() >= self._not_before
        if is_due and (outcome := client.dock(charger)):
            if outcome.failure and self._now() < self._began + _KEEP_TRYING:
                self._not_before = self._now() + _SETTLE
                return True
            self._problems["dock"] = outcome.failure
            self._place = _Place.DOCKED  # a base that failed may be half on the dock
            return not outcome.failure
        return True

    def _undock(self, client: DockClient) -> None:
        if self._place != _Place.UNDOCKING:
            client.cancel()
            self._place, self._not_before = _Place.UNDOCKING, self._now()
        if self._now() >= self._not_before and (outcome := client.undock()):
            failure = outcome.failure
            self._problems["undock"] = failure and f"{failure}, so it does not drive (see --dock)"
            self._place = _Place.UNDOCKING if failure else _Place.FREE
            self._not_before = self._now() + _RETRY
