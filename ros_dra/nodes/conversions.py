"""Between ROS messages and the package's own types. Only true floats go into a message."""

import math
from functools import lru_cache

from builtin_interfaces.msg import Time
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path

from ros_dra.arrays import Point
from ros_dra.motion.pose import bearing
from ros_dra.motion.route import Route
from ros_dra.nodes.topics import FRAME


def to_time(seconds: float) -> Time:
    """A stamp. A clock that is wildly off gives the nearest that ROS can hold."""
    whole, part = divmod(round(min(max(seconds, 0), 2**31 - 1) * 1e9), 10**9)
    return Time(sec=whole, nanosec=part)


def to_seconds(stamp: Time) -> float:
    """Undo ``to_time``."""
    return float(stamp.sec + stamp.nanosec * 1e-9)


def to_pose(point: Point, heading: float, stamp: Time) -> PoseStamped:
    """A pose on the map."""
    message = PoseStamped()
    message.header.stamp, message.header.frame_id = stamp, FRAME
    position, orientation = message.pose.position, message.pose.orientation
    position.x, position.y = float(point[0]), float(point[1])
    orientation.z, orientation.w = math.sin(heading / 2), math.cos(heading / 2)
    return message


def to_path(route: Route, stamp: Time) -> Path:
    """Each pose faces the way that it is reached.

    Its stamp holds its number as the seconds, and its rounding in micrometres as the nanoseconds.
    """
    path = Path()
    path.header.stamp, path.header.frame_id = stamp, FRAME
    before: Point | None = None
    for index, point in enumerate(route.points):
        rounding = route.roundings[index] if route.roundings else 0.0
        path.poses.append(_route_pose(route.first + index, before, point, rounding))
        before = point
    return path


@lru_cache(maxsize=1024)
def _route_pose(number: int, before: Point | None, point: Point, rounding: float) -> PoseStamped:
    """A point stays in the route for several steps, and a message is slow to make."""
    label = Time(sec=number % 2**31, nanosec=int(rounding * 1e6))
    return to_pose(point, bearing(before, point) if before else 0.0, label)


def to_route(path: Path) -> Route:
    """Undo ``to_path``."""
    points = tuple((pose.pose.position.x, pose.pose.position.y) for pose in path.poses)
    roundings = tuple(pose.header.stamp.nanosec * 1e-6 for pose in path.poses)
    first = path.poses[0].header.stamp.sec if points else 0
    return Route(first, points, roundings if any(roundings) else ())
