"""Follow a route with goals for a planner such as Nav2's, one corner at a time."""

import math

from ros_dra.arrays import Point
from ros_dra.motion.pose import Pose, bearing, turn_at
from ros_dra.motion.route import Route, WaypointQueue

# In metres.
_MOVED = 0.03
_GOAL_REACHED = 0.12
_STOPPED_SHORT = 0.55  # Nav2 stops 0.25 m short, and AMCL's last pose may be 0.25 m before that
_MOVE_GOAL_WITHIN = 1.2  # each new goal is planned for, so one on a lane is kept until then

_STRAIGHT = 0.05  # radians
_AT_REST = 1.0  # seconds


class GoalSelector:
    """Poses go in and goals come out, with no ROS."""

    def __init__(self) -> None:
        self._waypoints = WaypointQueue()
        self._origin: Point = (0.0, 0.0)
        self._goal: Point | None = None
        self._moved_at, self._moved_to = -math.inf, (math.inf, math.inf)

    def follow(self, route: Route) -> None:
        """Take the robot's latest route."""
        if self._waypoints.follow(route):
            self._origin = self._waypoints.ahead.popleft()  # the first point is behind the robot

    def rested(self, now: float) -> float:
        """The seconds for which the base has not moved."""
        return now - self._moved_at

    def goal(self, now: float, pose: Pose) -> Pose | None:
        """Where to go now, facing the way that it is reached."""
        if math.dist(pose.position, self._moved_to) > _MOVED:
            self._moved_at, self._moved_to = now, pose.position
        ahead = self._waypoints.ahead
        while ahead:
            kept = ahead[0] == self._goal and math.dist(pose[:2], ahead[0]) > _MOVE_GOAL_WITHIN
            while not kept and len(ahead) > 1 and _is_straight(self._origin, ahead[0], ahead[1]):
                ahead.popleft()
            near = _STOPPED_SHORT if self.rested(now) > _AT_REST else _GOAL_REACHED
            if math.dist(pose.position, ahead[0]) > near:
                self._goal = ahead[0]
                return Pose(*ahead[0], bearing(self._origin, ahead[0]))
            self._origin = ahead.popleft()
            self._moved_at, self._moved_to = now, pose.position
        return None


def _is_straight(a: Point, b: Point, c: Point) -> bool:
    turn = abs(turn_at(a, b, c))
    return turn < _STRAIGHT and turn * min(math.dist(a, b), math.dist(b, c)) < 0.01
