"""Drive a base with a user's own code."""

import math
from collections import Counter

from rclpy.node import Node

from ros_dra.allocation.import_path import load
from ros_dra.motion.own_drive import Drive
from ros_dra.motion.pose import Pose
from ros_dra.motion.route import Route

_REACHED = 0.1  # metres


class OwnDrive:
    """Keeps track of the points that the base has reached. Raises InputError."""

    def __init__(self, node: Node, path: str) -> None:
        self.counts: Counter[str] = Counter()
        self._drive: Drive = load(
            path, Drive, "the methods go(pose, ahead, speed) and stop()", node
        )
        self._route = Route()
        self._next = 0

    def follow(self, route: Route) -> None:
        self._next = max(self._next, route.first) if route.overlap(self._route) else route.first
        self._route = route

    def refresh(self) -> str | None:
        return None

    def go(self, now: float, pose: Pose, speed: float) -> None:
        ahead = self._route.points[self._next - self._route.first :]
        while ahead and math.dist(ahead[0], pose.position) < _REACHED:
            ahead, self._next = ahead[1:], self._next + 1
        if ahead and speed:
            self._drive.go(pose, ahead, speed)
        else:
            self._drive.stop()

    def stop(self, pose: Pose | None) -> None:
        self._drive.stop()

    def flush(self) -> None:
        """Its ``stop`` has waited, if it needs to."""
