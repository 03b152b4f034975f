"""The path tracker: it computes ``cmd_vel``, for a real base and for a simulated one alike.

The speed comes from the route's speed profile. The turn rate is the path's own, fed forward, plus
a correction of the heading towards the path, as in the Stanley controller (Hoffmann, Tomlin,
Montemerlo and Thrun, American Control Conference, 2007). Poses go in and commands come out.
"""

import math
from collections import deque

from ros_dra.arrays import Point
from ros_dra.motion.body import Body
from ros_dra.motion.pose import Pose, Velocity
from ros_dra.motion.route import Route
from ros_dra.motion.speed_profile import BRAKING, Segment, SpeedProfile
from ros_dra.motion.tracking.dead_reckoning import DeadReckoning, approach

PERIOD = 0.05
"""The seconds between commands."""
LATENCY = 0.05
"""The seconds that a command is expected to take to reach the wheels."""
OFF_ROUTE = 0.3
"""The metres from its route at which a tracked base needs a new one, as when its pose jumps."""

_ARRIVED = 0.01  # metres from a point where the base stops
_LEAST_LOOKAHEAD = 0.15  # metres
_LOOKAHEAD = 0.45  # seconds in which to close a sideways error
_TURN_GAIN = 3.5  # 1/s
_LAG = 0.125  # seconds for the turn rate to reach its command
_APPROACH_GAIN = 5.0  # 1/s
_TURN_ON_THE_SPOT = 0.35  # radians of error in the heading

# A route that replaces another often begins with a sharp turn, and short legs. A base that set off
# while it still turned would stray by centimetres, so for some metres it aims more exactly.
_SETTING_OFF = 0.5
_TURN_ON_SETTING_OFF = 0.15
_TOO_FAST_TO_TURN_BACK = 0.5  # m/s; it first brakes in a straight line


class PathTracker:
    """Keeps a differential-drive base on a route. Call ``command`` once in each ``PERIOD``."""

    def __init__(self, body: Body) -> None:
        self._body = body
        self._route = Route()
        self._profile = SpeedProfile(body, (0.0, 0.0))
        self._reckoning = DeadReckoning(body)
        self.error = 0.0
        """The metres from the path at the last command."""
        self._along = 0.0
        self._restarted_at: Point | None = None
        self._behind: deque[Segment] = deque(maxlen=4)
        # The time that the turn rate takes to build up. Each bend is spread over so long.
        self._ramp = min(max(body.turn_rate / body.turn_acceleration, 2 * PERIOD), 1.0)

    @property
    def segments_left(self) -> int:
        """The lines and arcs to go. At 0 there is nowhere left to go."""
        return len(self._profile.segments)

    def follow(self, route: Route) -> None:
        """Take the robot's latest route."""
        known, self._route = self._route, route
        overlap = route.overlap(known)
        if not overlap:
            start = route.points[0] if route.points else (0.0, 0.0)
            self._profile, self._along, overlap = SpeedProfile(self._body, start), 0.0, 1
            self._behind.clear()
            self._restarted_at = start if known.points else None
        for index in range(overlap, len(route.points)):
            rounding = route.roundings[index - 1] if route.roundings else 0.0
            self._profile.extend(route.points[index], rounding, self._along)
        if overlap < len(route.points):
            self._profile.merge_lines()
            self._profile.plan_speeds()

    def stop(self) -> Velocity:
        """The command to stand still."""
        self._reckoning.command = Velocity()
        return self._reckoning.command

    def command(self, now: float, measured: Pose, speed: float) -> Velocity:
        """What to drive at now. A pose that is the same object as the last is not a new one."""
        reckoning, body, segments = self._reckoning, self._body, self._profile.segments
        pose = reckoning.pose(now, measured)
        moving, turning = reckoning.velocity
        x, y, heading = pose  # and then as it will be when this command takes effect
        x += moving * LATENCY * math.cos(heading)
        y += moving * LATENCY * math.sin(heading)
        heading += turning * LATENCY
        while segments:
            segment = segments[0]
            along, left = segment.locate(x, y)
            if along < segment.length - (0.0 if segment.corner_speed else _ARRIVED):
                break
            self._behind.appendleft(segments.popleft())
        else:
            self._along = self.error = 0.0
            self._behind.clear()
            return self.stop()
        self._along, self.error = along, math.hypot(left, min(along, 0.0))

        wanted, feed_forward = segment.start.heading, 0.0
        reach = moving * self._ramp / 2
        if segment.curvature or not reach < along < segment.length - reach - moving * PERIOD:
            # The mean heading over the ramp time, and its rate, in the middle of the coming period.
            middle, heading_at = along + moving * PERIOD / 2, self._heading
            behind, ahead = heading_at(middle - reach), heading_at(middle + reach)
            feed_forward = (ahead - behind) / self._ramp
            wanted = (behind + 4 * heading_at(middle) + ahead) / 6 - feed_forward * PERIOD / 2
        # Behind its route's start, it aims there. The line is not known to be clear before that.
        wanted -= math.atan(left / max(_LEAST_LOOKAHEAD, _LOOKAHEAD * moving, -along))
        error = math.remainder(wanted - heading, math.tau)
        correction = min(
            _TURN_GAIN * abs(error), math.sqrt(1.4 * body.turn_acceleration * abs(error))
        )
        turn = approach(0.0, feed_forward + math.copysign(correction, error), body.turn_rate)

        to_go = max(segment.length - along - moving * PERIOD, 0.0)
        slowing = math.sqrt(segment.exit_speed**2 + 2 * BRAKING * body.acceleration * to_go)
        if not segment.corner_speed:
            slowing = min(slowing, _APPROACH_GAIN * (segment.length - along)) + _ARRIVED
        forward = min(speed, segment.top_speed, slowing)
        if self._restarted_at and math.dist((x, y), self._restarted_at) > _SETTING_OFF:
            self._restarted_at = None
        largest_error = _TURN_ON_SETTING_OFF if self._restarted_at else _TURN_ON_THE_SPOT
        forward *= max(0.0, 1 - (error / largest_error) ** 4)
        # To speed up while the turn lags, as out of one bend and into another, would swing it wide.
        lags = abs(turn - turning) > _LAG * body.turn_acceleration
        forward = min(forward, reckoning.command.forward + body.acceleration * PERIOD * (not lags))
        if self._restarted_at and abs(error) > math.pi / 2 and moving > _TOO_FAST_TO_TURN_BACK:
            turn = 0.0
        reckoning.command = Velocity(forward, turn)
        return reckoning.command

    def _heading(self, along: float) -> float:
        """The path's heading, also a little way behind the present segment."""
        heading = self._profile.heading(along)
        for segment in self._behind:
            if along >= 0 or not segment.corner_speed:
                break
            along += segment.length
            heading = segment.start.heading + segment.curvature * max(along, 0.0)
        return heading
