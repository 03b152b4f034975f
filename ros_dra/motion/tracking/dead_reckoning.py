"""Estimate a base's pose and velocity from its measured poses and the commands sent since."""

import math

from ros_dra.motion.body import Body
from ros_dra.motion.pose import Pose, Velocity

_SPEED_INTERVAL = 0.2  # seconds over which the real speed is measured
_LONGEST_GAP = 2.0  # seconds; after a longer gap between calls, the base is taken to be at rest


class DeadReckoning:
    """Carries the pose forward for a localiser that is slow, and notices wheels that are."""

    def __init__(self, body: Body) -> None:
        self.command = Velocity()
        """Set it to each command."""
        self.velocity = Velocity()
        """What the base should be doing by now."""
        self._body = body
        self._measured: Pose | None = None
        self._pose = Pose(0.0, 0.0, 0.0)
        self._time = self._since = -math.inf
        self._asked = self._moved = 0.0
        self._least_asked = self._ceiling = math.inf

    def pose(self, now: float, measured: Pose) -> Pose:
        """Where the base should be by now. A new measurement is a new object."""
        elapsed, self._time = now - self._time, now
        if not 0 <= elapsed < _LONGEST_GAP:
            elapsed, self._asked, self.velocity, self._measured = 0.0, 0.0, Velocity(), None
        self._asked = approach(self._asked, self.command.forward, self._body.acceleration * elapsed)
        turn = approach(
            self.velocity.turn, self.command.turn, self._body.turn_acceleration * elapsed
        )
        self._least_asked = min(self._least_asked, self._asked)
        self.velocity = Velocity(min(self._asked, self._ceiling), turn)
        if measured is self._measured:
            self._pose = self._pose.moved(self.velocity.forward * elapsed, turn * elapsed)
        else:
            self._measure_speed(now, measured)
            self._measured = self._pose = measured
        return self._pose

    def _measure_speed(self, now: float, measured: Pose) -> None:
        """A base that was slower than it was ever asked to be can go no faster than that."""
        if self._measured is not None:
            self._moved += math.hypot(measured.x - self._measured.x, measured.y - self._measured.y)
            if now - self._since < _SPEED_INTERVAL:
                return
            speed = self._moved / (now - self._since)
            self._ceiling = speed if speed < 0.95 * self._least_asked else math.inf
        self._since, self._moved, self._least_asked = now, 0.0, self._asked


def approach(value: float, target: float, step: float) -> float:
    """Move a value towards a target by a step at most."""
    if target > value + step:  # twice as quick as min and max, in the simulator's innermost loop
        return value + step
    return target if target > value - step else value - step
