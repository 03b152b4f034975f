"""The message types of Nav2, tf2 and Create 3. Each is imported only when it is needed."""

from collections.abc import Callable
from importlib import import_module
from typing import Any, NamedTuple

from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path

from ros_dra.errors import InputError

DOCK_ACTIONS = {"dock": "undock", "dock_robot": "undock_robot"}
"""Create 3's, and then Nav2's. A TurtleBot 4 has both, and only the first knows its dock."""


class Nav2Interfaces(NamedTuple):
    """Three types, and how to fill in each. These fields are the same from Humble to Kilted."""

    follow_path: Any
    path_goal: Callable[[Path], Any]
    navigate_to_pose: Any
    pose_goal: Callable[[PoseStamped], Any]
    speed_limit: Any
    limit_to: Callable[[float], Any]


def nav2_interfaces() -> Nav2Interfaces:
    """Raises InputError if ``nav2_msgs`` is not installed."""
    actions = _imported("nav2_msgs.action", "--drive nav2")
    limit = _imported("nav2_msgs.msg", "--drive nav2").SpeedLimit
    return Nav2Interfaces(
        actions.FollowPath,
        lambda path: actions.FollowPath.Goal(path=path),
        actions.NavigateToPose,
        lambda pose: actions.NavigateToPose.Goal(pose=pose),
        limit,
        lambda speed: limit(percentage=False, speed_limit=float(speed)),
    )


class DockInterfaces(NamedTuple):
    """Two types. The goal to undock is empty."""

    dock: Any
    dock_goal: Callable[[PoseStamped], Any]
    is_docked: Callable[[Any], bool]
    undock: Any


def dock_interfaces(action: str) -> DockInterfaces:
    """For one of DOCK_ACTIONS. Raises InputError if its package is not installed."""
    if action == "dock":
        create = _imported("irobot_create_msgs.action", "docking")
        return DockInterfaces(
            create.Dock, lambda _: create.Dock.Goal(), lambda end: end.is_docked, create.Undock
        )
    nav2 = _imported("nav2_msgs.action", "docking")
    if not hasattr(nav2, "DockRobot"):
        raise InputError("docking through dock_robot needs the nav2_msgs of Jazzy or later.")
    return DockInterfaces(
        nav2.DockRobot,
        lambda pose: nav2.DockRobot.Goal(use_dock_id=False, dock_pose=pose),
        lambda end: end.success,
        nav2.UndockRobot,
    )


def tf_message() -> Any:
    """The type of ``/tf``. Raises InputError if ``tf2_msgs`` is not installed."""
    return _imported("tf2_msgs.msg", "--pose tf").TFMessage


def _imported(module: str, option: str) -> Any:
    try:
        return import_module(module)
    except ImportError:
        package = module.partition(".")[0]
        raise InputError(
            f"{option} needs {package}. Install it with 'sudo apt install "
            f"ros-$ROS_DISTRO-{package.replace('_', '-')}', and source ROS 2 again."
        ) from None
