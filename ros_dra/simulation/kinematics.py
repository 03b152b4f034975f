"""A simulated robot's wheels: a differential-drive base, or a point."""

import math
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Iterator
from random import Random

from ros_dra.arrays import Point
from ros_dra.motion.body import Body
from ros_dra.motion.pose import Pose, Velocity
from ros_dra.motion.range_scan import Scan
from ros_dra.motion.route import Route, WaypointQueue
from ros_dra.motion.safe_speed import MARGIN, safe_gap, safe_speed
from ros_dra.motion.tracking.dead_reckoning import approach
from ros_dra.motion.tracking.path_tracking import LATENCY, PERIOD, PathTracker
from ros_dra.scenario.model import RobotSpec
from ros_dra.simulation.localiser import Localiser

TrackPoint = tuple[float, float, float]
"""A time, and where the robot was."""

_LOOK_EVERY = 4  # commands, as with the slowest scanners
_TRACK_ERROR = 0.004  # metres between a curve and the straight lines of its track


class Base(ABC):
    """Follows routes. ``Solids`` keeps those with a body apart."""

    def __init__(self, spec: RobotSpec, position: Point) -> None:
        self.position = position
        self.heading = 0.0
        self.speed = spec.speed
        """What the robot asks for."""
        self.speed_limit = math.inf
        """What it asks a body to keep below, for now."""
        self.actual_speed = spec.actual_speed
        self.battery = 1.0
        self.scan: Scan | None = None
        """What its range sensor sees. A point has none."""
        self.localiser: Localiser | None = None
        """With none, the robot knows where it is."""
        self.running = not spec.spare
        self._spec = spec
        self._at_rest = True

    @property
    def top_speed(self) -> float:
        """The most that it drives at."""
        return self._spec.within_body(min(self.speed, self.actual_speed))

    def refit(self, spec: RobotSpec) -> None:
        """Take what an update has changed in its entry."""
        self.speed = self.speed if spec.speed == self._spec.speed else spec.speed
        self._spec = spec

    def sensed(self) -> tuple[Point, Scan | None]:
        """Its position and its scan, as its robot has them."""
        pose, localiser = Pose(*self.position, self.heading), self.localiser
        if localiser is None:
            return self.position, self.scan
        return localiser.believed(pose).position, self.scan and localiser.placed(pose, self.scan)

    @abstractmethod
    def follow(self, route: Route) -> None:
        """Take the robot's latest route."""

    @abstractmethod
    def roam(self, arena: Point, random: Random) -> None:
        """Keep random waypoints ahead."""

    def drive(self, now: float, period: float) -> list[TrackPoint]:
        """Move for a period. Return the points to join with straight lines to follow it."""
        return list(self._move(now, period) if self.running and self.battery else self.mark(now))

    @abstractmethod
    def mark(self, now: float) -> Iterator[TrackPoint]:
        """End the track's present straight line here, since the motion is about to change."""

    @abstractmethod
    def _move(self, now: float, period: float) -> Iterator[TrackPoint]: ...


def make_base(spec: RobotSpec, position: Point) -> Base:
    """The base that a robot's entry in the scenario describes."""
    return DifferentialBase(spec, spec.body, position) if spec.body else PointBase(spec, position)


class PointBase(Base):
    """Drives straight through its waypoints at full speed, and turns in no time."""

    def __init__(self, spec: RobotSpec, position: Point) -> None:
        super().__init__(spec, position)
        self.waypoints = WaypointQueue()

    def follow(self, route: Route) -> None:
        self.waypoints.follow(route)

    def roam(self, arena: Point, random: Random) -> None:
        while len(self.waypoints.ahead) < 4:
            self.waypoints.ahead.append(anywhere(arena, random))

    def mark(self, now: float) -> Iterator[TrackPoint]:
        if not self._at_rest:
            self._at_rest = True
            yield now, *self.position

    def _move(self, now: float, period: float) -> Iterator[TrackPoint]:
        ahead, left = self.waypoints.ahead, period
        while ahead and ahead[0] == self.position:
            ahead.popleft()
        if not ahead:
            yield from self.mark(now)
        elif self._at_rest:
            self._at_rest = False
            yield now, *self.position
        while ahead:
            (x, y), (to_x, to_y) = self.position, self._truly_at(ahead[0])
            needed = math.hypot(to_x - x, to_y - y) / self.top_speed
            self.heading = math.atan2(to_y - y, to_x - x)
            if needed > left and not math.isclose(
                needed, left
            ):  # or its track would cut the corner
                self.position = x + (to_x - x) * left / needed, y + (to_y - y) * left / needed
                break
            left = max(left - needed, 0.0)
            self.position, _ = (to_x, to_y), ahead.popleft()
            self._at_rest = not ahead
            yield now + period - left, to_x, to_y
        if self.localiser and ahead:  # its line bends here
            self.localiser.error.advance(self.top_speed * period)
            yield now + period, *self.position

    def _truly_at(self, point: Point) -> Point:
        """Where it is when it believes that it is at a point."""
        x, y, _ = self.localiser.believed(Pose(0.0, 0.0, 0.0)) if self.localiser else (0, 0, 0)
        return point[0] - x, point[1] - y


class DifferentialBase(Base):
    """Obeys the path tracker of a real robot, a little late, and within its body's limits."""

    def __init__(self, spec: RobotSpec, body: Body, position: Point) -> None:
        super().__init__(spec, position)
        self.velocity = Velocity()
        self.body = body
        self.radius = 0.0
        self.bumped = False
        """Set it to take the last move back, and stop the base dead."""
        self._tracker = PathTracker(body)
        self._commands = deque([Velocity()] * round(LATENCY / PERIOD))
        self._roaming = Route(0, (position,))

    @property
    def stopping_distance(self) -> float:
        """The room that it keeps before it at its present speed, which is twice what it needs."""
        return safe_gap(self.velocity.forward, self.body) - MARGIN

    def refit(self, spec: RobotSpec) -> None:
        super().refit(spec)
        if spec.body and spec.body != self.body:
            self.body, self._tracker = spec.body, PathTracker(spec.body)

    def follow(self, route: Route) -> None:
        self._tracker.follow(route)

    def roam(self, arena: Point, random: Random) -> None:
        while self._tracker.segments_left < 4:
            last = self._roaming
            points = last.points[-1], anywhere(arena, random)
            self._roaming = Route(last.first + len(last.points) - 1, points)
            self.follow(self._roaming)

    def mark(self, now: float) -> Iterator[TrackPoint]:
        if not (self.running and self.battery):  # without power the wheels lock
            self.velocity = self._tracker.stop()
            self._commands = deque([Velocity()] * len(self._commands))
            self._at_rest = True
        return iter(())  # its track has a point at every tick already

    def _move(self, now: float, period: float) -> Iterator[TrackPoint]:
        track: list[TrackPoint] = []
        deque(self.moves(now, period, track), maxlen=0)
        return iter(track)

    def moves(self, now: float, period: float, track: list[TrackPoint]) -> Iterator[Point]:
        """Move by one command at a time, and yield where it was before. It adds to the track."""
        body, tracker, commands, top_speed = (
            self.body,
            self._tracker,
            self._commands,
            self.top_speed,
        )
        steps = commands_in(period)
        step = period / steps
        forward, turn = self.velocity
        pose = Pose(*self.position, self.heading)
        driven = turned = 0.0
        for k in range(steps):
            speed = min(self.speed, self.speed_limit)
            if self.scan and self.scan.points:
                speed = min(speed, safe_speed(pose, self.scan.points, self.radius, body))
            believed = pose
            if localiser := self.localiser:
                localiser.error.advance(forward * step)
                if k % _LOOK_EVERY == 0:
                    localiser.look(pose)
                believed = localiser.believed(pose)
                speed = min(speed, safe_speed(believed, localiser.phantoms, self.radius, body))
            commands.append(tracker.command(now + k * step, believed, speed))
            asked = commands.popleft()
            forward = approach(forward, min(asked.forward, top_speed), body.acceleration * step)
            turn = approach(turn, asked.turn, body.turn_acceleration * step)
            if forward and self._at_rest:
                self._at_rest = False
                track.append((now + k * step, pose.x, pose.y))
            before, pose = pose.position, pose.moved(forward * step, turn * step)
            self.position = pose.position
            yield before
            if self.bumped:
                pose, forward, self.bumped = Pose(*before, pose.heading), 0.0, False
                self.position = before
            driven, turned = driven + forward * step, turned + abs(turn) * step
            if not self._at_rest and (
                not forward or k == steps - 1 or driven * turned > 8 * _TRACK_ERROR
            ):
                self._at_rest, driven, turned = not forward, 0.0, 0.0
                track.append((now + (k + 1) * step, pose.x, pose.y))
        self.position, self.heading = pose.position, math.remainder(pose.heading, math.tau)
        self.velocity = Velocity(forward, turn)


def commands_in(period: float) -> int:
    """How many commands a base with a body gets in a period."""
    return max(1, round(period / PERIOD))


def anywhere(arena: Point, random: Random) -> Point:
    """A random point in an arena."""
    return random.uniform(0, arena[0]), random.uniform(0, arena[1])
