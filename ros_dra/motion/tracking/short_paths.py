"""Cut a route into short paths that a stock Nav2 controller can follow closely.

Given lanes half a metre apart as one path, MPPI stalls at the first turn, and Regulated Pure
Pursuit cuts it by nearly a lane. But neither looks past a path's end. So the path that they have
is always under a metre long, and a new one replaces it before it is finished. It goes straight on
past a sharp corner until the robot is nearly there, and only then turns. How near depends on the
controller and the base, and is learnt from the corners so far.
"""

import cmath
import math
from collections import deque
from dataclasses import dataclass
from itertools import islice, pairwise

from ros_dra.arrays import Point
from ros_dra.motion.pose import Pose, bearing
from ros_dra.motion.route import NEAR_ENOUGH, Route, WaypointQueue

# In metres.
_LONGEST = 0.9  # within 1 m of a path's end, MPPI stops shying from walls
_SHORTEST = 0.41  # controllers slow down for a path's end, and stop 0.25 m from it
_BEND = 0.03  # the most that the route may stray from the straight line to a path's end
_OFF_ROUTE = 0.09  # a robot this far to one side gets the shortest path
_LATEST_TURN, _EARLIEST_TURN = 0.13, 0.27  # before a sharp corner
_CUT = 0.07  # how near it should pass that corner
_REACHED = 0.1
_MISSED = 0.12  # a point that it passed no nearer than this is aimed at the next time
_SPACING = 0.05

# In radians.
_ASKEW = 0.3  # a robot that faces this far from a path's end gets the shortest path
_SHARP = 0.6
_REVERSAL = 2.0  # a path never goes round a sharper corner


_AIM_FOR = 4.0  # seconds
_BACK_TO_ROUTE = 10  # points
_REMEMBERED = 256  # missed points


@dataclass(eq=False)
class _Passing:
    """A point that the paths have left behind, and to which the robot may still come nearer."""

    point: Point
    turn: float
    inward: complex
    """The direction of the corner's inside."""
    nearest: complex
    """From the point to the robot."""


class ShortPaths:
    """Poses go in and paths come out, with no ROS. Call ``path`` several times a second."""

    def __init__(self) -> None:
        self._waypoints = WaypointQueue()
        self._origin: Point = (0.0, 0.0)
        self._turn_within = (_LATEST_TURN + _EARLIEST_TURN) / 2
        self._passing: deque[_Passing] = deque()
        self._missed: deque[Point] = deque(maxlen=_REMEMBERED)
        self._aiming_since = math.inf

    @property
    def end(self) -> Pose | None:
        """Where the whole route ends, facing the way that it is reached."""
        *_, before, last = self._origin, self._origin, *self._waypoints.ahead
        return Pose(*last, bearing(before, last)) if self._waypoints.ahead else None

    def follow(self, route: Route) -> None:
        """Take the robot's latest route."""
        if self._waypoints.follow(route):
            self._origin = self._waypoints.ahead.popleft()  # the first point is behind the robot
            self._aiming_since = math.inf

    def give_up_on_next(self, position: Point) -> None:
        """Go on from the next point, if it is near: one by a wall may be too near for Nav2."""
        ahead = self._waypoints.ahead
        if ahead and math.dist(position, ahead[0]) <= NEAR_ENOUGH:
            self._origin, self._aiming_since = ahead.popleft(), math.inf

    def path(self, now: float, pose: Pose) -> list[Pose]:
        """From the robot on, with each pose facing along it. It is empty at the route's end."""
        here, ahead = complex(*pose.position), self._waypoints.ahead
        self._learn(here)
        while ahead and self._has_passed(now, here):
            before, after = self._legs()
            self._origin, self._aiming_since = ahead.popleft(), math.inf
            offset = here - complex(*self._origin)
            self._passing.append(
                _Passing(self._origin, _turn(before, after), after - before, offset)
            )
        if not ahead:
            return []
        if aiming := self._must_aim(here):
            self._aiming_since = min(self._aiming_since, now)
        points, facing = self._samples(here, aiming), cmath.rect(1, pose.heading)
        aside = abs(points[0] - here) > _OFF_ROUTE
        for count, end in enumerate(points, start=1):
            if abs(end - here) >= _LONGEST or (
                abs(end - here) >= _SHORTEST
                and count > 1
                and (aside or _turn(facing, end - here) > _ASKEW or _bends(points[:count]))
            ):
                break
        return [Pose(b.real, b.imag, cmath.phase(b - a)) for a, b in pairwise(points[:count])]

    def _learn(self, here: complex) -> None:
        """Turn later after cutting a corner, and sooner after running through one."""
        for passing in list(self._passing):
            offset = here - complex(*passing.point)
            if abs(offset) < abs(passing.nearest) + _SPACING:
                passing.nearest = min(passing.nearest, offset, key=abs)
                continue
            self._passing.remove(passing)
            if passing.point in self._missed:
                continue
            cut = min(abs(passing.nearest), 2 * _CUT)
            if _SHARP < passing.turn < _REVERSAL:
                cut = math.copysign(cut, (passing.nearest / passing.inward).real)
                wanted = self._turn_within + 0.3 * (_CUT - max(cut, 0.0))
                self._turn_within = min(max(wanted, _LATEST_TURN), _EARLIEST_TURN)
            if abs(passing.nearest) > _MISSED and cut > 0:  # aiming only adds to an overshoot
                self._missed.append(passing.point)

    def _legs(self) -> tuple[complex, complex]:
        """The directions to the next point and on from it. Each is zero if there is none."""
        origin, point, *after = (
            complex(*p) for p in (self._origin, *islice(self._waypoints.ahead, 2))
        )
        return _unit(point - origin), _unit(after[0] - point) if after else 0j

    def _turn_ahead(self) -> float:
        return _turn(*self._legs())

    def _must_aim(self, here: complex) -> bool:
        """Whether to head straight for the next point: a reversal, or one that it once missed."""
        point = self._waypoints.ahead[0]
        return abs(here - complex(*point)) < NEAR_ENOUGH and (
            self._turn_ahead() >= _REVERSAL or point in self._missed
        )

    def _has_passed(self, now: float, here: complex) -> bool:
        point, (along, after) = complex(*self._waypoints.ahead[0]), self._legs()
        if abs(here - point) <= _REACHED or not along or now > self._aiming_since + _AIM_FOR:
            return True
        if _turn(along, after) < _REVERSAL:
            along += after  # across the line that halves the corner
        return ((here - point) / along).real >= 0 and not self._must_aim(here)

    def _samples(self, here: complex, aiming: bool) -> list[complex]:
        """The route from beside the robot on. At its end or a corner, it goes straight on."""
        origin, *corners = (complex(*p) for p in (self._origin, *self._waypoints.ahead))
        if aiming:
            origin, corners = here, corners[:1]
        way = _unit(corners[0] - origin)
        along = min(((here - origin) / way).real, abs(corners[0] - origin) - _SPACING)
        points = [origin + way * along]
        if (apart := abs(points[0] - here)) > _SHORTEST:  # as after a detour
            return [here + (points[0] - here) * k * _SPACING / apart for k in range(_BACK_TO_ROUTE)]
        for corner in corners:
            if (length := abs(corner - points[-1])) < 1e-6:
                continue
            turn = _turn(way, corner - points[-1])
            if turn >= _REVERSAL or (turn > _SHARP and abs(points[-1] - here) > self._turn_within):
                break
            way, start, steps = _unit(corner - points[-1]), points[-1], math.ceil(length / _SPACING)
            points += [start + way * length * (k + 1) / steps for k in range(steps)]
        while abs(points[-1] - here) < _SHORTEST:
            points.append(points[-1] + way * _SPACING)
        return points


def _unit(vector: complex) -> complex:
    return vector and vector / abs(vector)


def _turn(before: complex, after: complex) -> float:
    return abs(cmath.phase(after / before)) if before and after else 0.0


def _bends(points: list[complex]) -> bool:
    line = points[-1] - points[0]
    return any(abs(((p - points[0]) * line.conjugate()).imag) > _BEND * abs(line) for p in points)
