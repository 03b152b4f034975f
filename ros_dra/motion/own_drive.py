"""The interface of a user's own way to move a base."""

from collections.abc import Sequence
from typing import Protocol, runtime_checkable

from ros_dra.arrays import Point
from ros_dra.motion.pose import Pose


@runtime_checkable
class Drive(Protocol):
    """It is made with the follower's rclpy node, which calls one method 20 times a second."""

    def go(self, pose: Pose, ahead: Sequence[Point], speed: float) -> None:
        """Drive to each point in turn, at no more than ``speed``. There is at least one."""

    def stop(self) -> None:
        """Bring the base to rest."""
