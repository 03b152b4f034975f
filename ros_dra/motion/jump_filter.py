"""Keep one wrong pose from a robot's plans."""

import math

from ros_dra.arrays import Point
from ros_dra.motion.pose import Pose
from ros_dra.motion.tracking.path_tracking import OFF_ROUTE

_LONGEST_DOUBT = 4  # steps


class JumpFilter:
    """A jump, or the loss of the pose, is believed once a second reading has come.

    Until then the robot is taken to be where it was. The follower does not wait, and stops.
    """

    def __init__(self) -> None:
        self._believed: Point | None = None
        self._doubted: Pose | None = None
        self._doubts = 0

    def follow(self, position: Point | None, reading: Pose | None, step: float) -> Point | None:
        """``reading`` is a new object for each pose. ``step`` is the most metres of one step."""
        believed, reach = self._believed, (self._doubts + 1) * step + OFF_ROUTE
        is_sound = believed is None or (position and math.dist(position, believed) <= reach)
        is_repeated = self._doubts and (reading is None or reading is not self._doubted)
        if is_sound or is_repeated or self._doubts >= _LONGEST_DOUBT:
            self._believed, self._doubts = position, 0
        else:
            self._doubted, self._doubts = reading, self._doubts + 1
        return self._believed
