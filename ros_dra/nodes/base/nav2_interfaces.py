"""The message types of Nav2 and tf2. Each is imported only when it is needed."""

from collections.abc import Callable
from importlib import import_module
from typing import Any, NamedTuple

from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path

from ros_dra.errors import InputError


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
    actions = imported("nav2_msgs.action", "--drive nav2")
    limit = imported("nav2_msgs.msg", "--drive nav2").SpeedLimit
    return Nav2Interfaces(
        actions.FollowPath,
        lambda path: actions.FollowPath.Goal(path=path),
        actions.NavigateToPose,
        lambda pose: actions.NavigateToPose.Goal(pose=pose),
        limit,
        lambda speed: limit(percentage=False, speed_limit=float(speed)),
    )


def tf_message() -> Any:
    """The type of ``/tf``. Raises InputError if ``tf2_msgs`` is not installed."""
    return imported("tf2_msgs.msg", "--pose tf").TFMessage


def imported(module: str, option: str) -> Any:
    """Raises InputError, which says what the option needs."""
    try:
        return import_module(module)
    except ImportError:
        package = module.partition(".")[0]
        raise InputError(
            f"{option} needs {package}. Install it with 'sudo apt install "
            f"ros-$ROS_DISTRO-{package.replace('_', '-')}', and source ROS 2 again."
        ) from None
