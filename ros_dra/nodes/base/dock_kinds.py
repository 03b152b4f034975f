"""The two kinds of docking action, Create 3's and Nav2's: which a base has, and what each means."""

from collections.abc import Callable
from operator import attrgetter
from typing import Any, NamedTuple

from geometry_msgs.msg import PoseStamped

from ros_dra.errors import InputError
from ros_dra.nodes.base.base_topics import BaseTopics
from ros_dra.nodes.base.nav2_interfaces import imported

CREATE3, NAV2 = "dock", "dock_robot"
DETECTIONS = "detected_dock_pose"

_STAGING = 0.7  # metres before its dock at which Nav2 wants to begin
_NAV2_ERRORS = {
    901: "no such dock",
    902: "bad type of dock",
    903: "the staging pose was not reached",
    904: "the dock was not detected",
    905: "control failed",
    906: "no charge came",
    907: "it timed out",
}


class DockKind(NamedTuple):
    """Two action types. The goal to undock is empty."""

    dock: Any
    undock: Any
    dock_goal: Callable[[PoseStamped], Any]
    dock_failure: Callable[[Any], str | None]
    """From a result: why the base is not on its dock."""
    undock_failure: Callable[[Any], str | None]
    """From a result: why the base may still be on it."""
    stand_off: float = 0.0
    """The metres before the scenario's charger at which the action begins."""
    status: Any = None
    """The type of ``dock_status``. A base that has one refuses what it has done already."""
    says_docked: Callable[[Any], bool] = attrgetter("is_docked")


def dock_kind(name: str) -> DockKind:
    """Raises InputError if its package is not installed."""
    if name == CREATE3:
        actions = imported("irobot_create_msgs.action", "docking")
        status = imported("irobot_create_msgs.msg", "docking").DockStatus
        return create3(actions.Dock, actions.Undock, status)
    actions = imported("nav2_msgs.action", "docking")
    if not hasattr(actions, "DockRobot"):
        raise InputError("docking through dock_robot needs the nav2_msgs of Jazzy or later.")
    return nav2(actions.DockRobot, actions.UndockRobot)


def create3(dock: Any, undock: Any, status: Any) -> DockKind:
    """It finds its dock by infrared, and so must face it."""
    return DockKind(
        dock,
        undock,
        lambda _: dock.Goal(),
        lambda end: None if end.is_docked else "it did not reach the dock",
        lambda end: "it is still on the dock" if end.is_docked else None,
        status=status,
    )


def nav2(dock: Any, undock: Any) -> DockKind:
    """Where there is nothing to do, it aborts the goal with no error code."""
    return DockKind(
        dock,
        undock,
        lambda pose: dock.Goal(use_dock_id=False, dock_pose=pose),
        _nav2_failure,
        _nav2_failure,
        _STAGING,
    )


def find_dock(topics: BaseTopics) -> tuple[str, str] | None:
    """The kind and the full name of the action to use. A TurtleBot 4 has both kinds."""
    for name in (CREATE3, NAV2):
        action = topics.action(name) if topics.base.dock in ("auto", name) else None
        if action and not (topics.servers(action) > 1 and topics.is_root(name, action)):
            return name, action
    return None


def lacks_detector(topics: BaseTopics, action: str) -> bool:
    """Whether the docking server waits for detections that nothing sends. A stock one does."""
    namespace, _, name = action.rpartition("/")
    node, topic = topics.node, f"{namespace}/{DETECTIONS}"
    return name == NAV2 and node.count_subscribers(topic) > 0 == node.count_publishers(topic)


def _nav2_failure(end: Any) -> str | None:
    if not end.error_code:
        return None if end.success else "it was cancelled"
    words = end.error_msg[:200].replace(";", ",") or _NAV2_ERRORS.get(end.error_code, "unknown")
    return f"error {end.error_code}, {words}"
