"""Measure for how long a robot has got nowhere."""

import math

from ros_dra.arrays import Point

STILL = 0.1
"""In metres. A smaller move may be an error of the pose."""

# In seconds.
AT_REST = 4.0
"""After this long a base has stopped. A turn on the spot takes less."""
STUCK = 60.0
"""After this long it will not get on by itself. Robots in a crowd hem each other in for less."""


class Stall:
    """The seconds for which a point has stayed ``within`` some metres of one place."""

    def __init__(self, within: float = STILL) -> None:
        self.within = within
        self.seconds = 0.0
        self._place: Point = (math.inf, math.inf)

    def follow(self, point: Point, seconds: float) -> None:
        """Take in where it is now, some seconds after the last call."""
        if math.dist(point, self._place) > self.within:
            self._place, self.seconds = point, 0.0
        else:
            self.seconds += seconds

    def restart(self) -> None:
        """Count from now."""
        self.seconds = 0.0

    def is_stuck(self, speed: float) -> bool:
        """Whether it has stayed for far longer than it needs to drive out at this speed."""
        return self.seconds > STUCK + self.within / speed
