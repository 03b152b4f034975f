"""A follower's scans. It has no map, so the robot's node sends it what they are matched to."""

from nav_msgs.msg import OccupancyGrid

from ros_dra.motion.scan_matching import ScanMatcher, WallFaces
from ros_dra.nodes.base.base_topics import BaseTopics
from ros_dra.nodes.base.pose_input import PoseSource
from ros_dra.nodes.base.scan_input import ScanInput, to_pixel_set
from ros_dra.nodes.topics import LATEST


def follower_scans(topics: BaseTopics, radius: float, poses: PoseSource) -> ScanInput:
    """It has a matcher once ``walls`` has come, which is only with a ``pose_error``."""
    scans = ScanInput(topics, radius, poses.pose_at)

    def hear_floor(grid: OccupancyGrid) -> None:
        scans.open_floor = to_pixel_set(grid) or scans.open_floor

    def hear_walls(grid: OccupancyGrid) -> None:
        if walls := to_pixel_set(grid):
            scans.matcher = ScanMatcher(WallFaces(walls))

    topics.node.create_subscription(OccupancyGrid, "open_floor", hear_floor, LATEST)
    topics.node.create_subscription(OccupancyGrid, "walls", hear_walls, LATEST)
    return scans
