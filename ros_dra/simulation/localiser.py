"""Where a simulated robot believes that it is, with ``pose_error``."""

import cmath
import math
from random import Random

import numpy as np

from ros_dra.arrays import Point, as_rows
from ros_dra.motion.pose import Pose
from ros_dra.motion.range_scan import Scan
from ros_dra.motion.scan_matching import ScanMatcher
from ros_dra.simulation.range_sensor import wall_beams
from ros_dra.team.team_config import TeamConfig

# In metres.
_UPDATE = 0.25  # AMCL's stock update_min_d
_MEMORY = 2.0  # of driving, over which an error fades
_LEVER = 3.0  # the heading's error is the position's over this
_RANGE_NOISE = 0.01

_KEPT = math.exp(-_UPDATE / _MEMORY)
_RAYLEIGH_95 = math.sqrt(-2 * math.log(0.05))


class PoseError:
    """It drifts as odometry does, and each update of the localiser takes a part of it away.

    That is a Gauss-Markov process over the distance driven.
    """

    def __init__(self, bound: float, random: Random) -> None:
        """95% of the positions are within the ``bound``."""
        self._random = random
        deviation = bound / _RAYLEIGH_95
        self._drift = deviation * math.sqrt((1 - _KEPT**2) / (_KEPT**2 + (1 - _KEPT**2) / 3))
        self._at_update, self._onward, self._driven = self._draw(deviation), self._draw(), 0.0

    def advance(self, metres: float) -> None:
        """Call as the base moves."""
        self._driven += metres
        while self._driven >= _UPDATE:
            self._driven -= _UPDATE
            self._at_update = [
                _KEPT * (a + b) for a, b in zip(self._at_update, self._onward, strict=True)
            ]
            self._onward = self._draw()

    def added_to(self, pose: Pose) -> Pose:
        """What the localiser says of a true pose."""
        (x, y, aside), (dx, dy, more), part = self._at_update, self._onward, self._driven / _UPDATE
        turn = (aside + part * more) / _LEVER
        return Pose(pose.x + x + part * dx, pose.y + y + part * dy, pose.heading + turn)

    def _draw(self, deviation: float | None = None) -> list[float]:
        return [self._random.gauss(0, deviation or self._drift) for _ in range(3)]


class Localiser:
    """With each ``look`` at the walls it corrects its pose, as a real robot does by its scan."""

    def __init__(self, team: TeamConfig, random: Random) -> None:
        self.error = PoseError(team.pose_error, random)
        self.phantoms: list[Point] = []
        """The points of walls that it has taken for obstacles."""
        self._team = team
        self._matcher = ScanMatcher(team.wall_faces)
        self._noise = np.random.default_rng(random.getrandbits(64))
        self._looked_from: Pose | None = None

    def believed(self, pose: Pose) -> Pose:
        """From the true pose."""
        return self._matcher.corrected(self.error.added_to(pose))

    def look(self, pose: Pose) -> None:
        """Scan the walls from the true pose, unless it has not moved."""
        if pose != self._looked_from:
            self._looked_from, given = pose, self.error.added_to(pose)
            beams = wall_beams(self._team.solid, pose)
            beams *= 1 + self._noise.normal(0, _RANGE_NOISE, len(beams)) / np.abs(beams)
            ends = complex(*given.position) + beams * cmath.rect(1, pose.turn_to(given))
            points = self._matcher.match(given, as_rows(ends))
            self.phantoms = self._team.open_floor.holding(map(tuple, points.tolist()))

    def placed(self, pose: Pose, scan: Scan) -> Scan:
        """A true scan from the true pose, as the robot lays it on the map."""
        believed = self.believed(pose)
        here, there = complex(*pose.position), complex(*believed.position)
        turn = cmath.rect(1, pose.turn_to(believed))
        points = (there + (complex(*point) - here) * turn for point in scan.points)
        return Scan([*((point.real, point.imag) for point in points), *self.phantoms])
