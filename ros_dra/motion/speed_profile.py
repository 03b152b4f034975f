"""A route as lines and arcs, with the fastest speed at which a body can drive each.

This is the usual backward pass of a trapezoidal speed profile: each segment's exit speed is the
most from which the base can still brake for all that follows, and stop at the route's end.
"""

import math
from collections import deque
from dataclasses import dataclass

from ros_dra.arrays import Point
from ros_dra.motion.body import Body
from ros_dra.motion.corners import STRAIGHT, arc_speed, kink_speed, spin_time
from ros_dra.motion.pose import Pose, bearing

BRAKING = 0.9
"""The part of the body's acceleration that is planned for."""


@dataclass(slots=True)
class Segment:
    """A line, or an arc that turns by ``curvature`` radians in a metre."""

    start: Pose
    """Its heading is not wrapped, so that it changes smoothly along the route."""
    length: float
    curvature: float = 0.0
    top_speed: float = math.inf
    corner_speed: float = 0.0
    """The most at its end, for the corner there. At 0, the base stops and turns on the spot."""
    exit_speed: float = 0.0

    def locate(self, x: float, y: float) -> tuple[float, float]:
        """How far along the segment a point lies, and how far to its left."""
        x0, y0, heading = self.start
        cos, sin = math.cos(heading), math.sin(heading)
        along, left = (x - x0) * cos + (y - y0) * sin, (y - y0) * cos - (x - x0) * sin
        if not (curvature := self.curvature):
            return along, left
        across = 1 - left * curvature
        angle = math.atan2(along * curvature, across)
        return angle / curvature, (1 - math.hypot(along * curvature, across)) / curvature


class SpeedProfile:
    """The segments that a base has yet to finish. It drops each as it does."""

    def __init__(self, body: Body, start: Point) -> None:
        self.segments: deque[Segment] = deque()
        self._body = body
        self._end = start

    def extend(self, point: Point, rounding: float, driven: float) -> None:
        """Add a leg, and round the corner before it. ``driven`` of the first segment is behind."""
        corner, self._end = self._end, point
        length, heading = math.dist(corner, point), bearing(corner, point)
        if not length:
            return
        start = Pose(*corner, heading)
        if self.segments:
            last = self.segments[-1]
            turn = math.remainder(heading - last.start.heading, math.tau)
            start = Pose(*corner, last.start.heading + turn)
            left = last.length - (max(driven, 0.0) if len(self.segments) == 1 else 0.0)
            rounding = min(rounding, left, length)
            if rounding > 1e-3 and abs(turn) > STRAIGHT:
                self._add_arc(last, turn, rounding)
                start, length = start.moved(rounding, 0.0), length - rounding
            else:
                last.corner_speed = kink_speed(self._body, abs(turn))
        self.segments.append(Segment(start, length))

    def heading(self, along: float) -> float:
        """The heading this far from the first segment's start, up to the next turn on the spot."""
        for segment in self.segments:
            if along <= segment.length or not segment.corner_speed:
                break
            along -= segment.length
        return segment.start.heading + segment.curvature * min(max(along, 0.0), segment.length)

    def times(self, speed: float) -> list[float]:
        """The seconds that each segment should take, with any turn on the spot before it."""
        body, times, entry, before = self._body, [], 0.0, None
        up, down = body.acceleration, BRAKING * body.acceleration
        for segment in self.segments:
            top, length = min(speed, segment.top_speed), max(segment.length, 0.0)
            leaving = min(top, segment.exit_speed, math.sqrt(entry**2 + 2 * up * length))
            peak = (2 * up * down * length + down * entry**2 + up * leaving**2) / (up + down)
            peak = max(min(top, math.sqrt(peak)), 1e-6)
            ramps = (peak - entry) ** 2 / (2 * up) + (peak - leaving) ** 2 / (2 * down)
            times.append((length + ramps) / peak)
            if before and not before.corner_speed:
                times[-1] += spin_time(body, abs(segment.start.heading - before.start.heading))
            entry, before = leaving, segment
        return times

    def _add_arc(self, last: Segment, turn: float, rounding: float) -> None:
        body, radius = self._body, rounding / math.tan(abs(turn) / 2)
        last.length -= rounding
        last.corner_speed = math.inf
        speed = max(arc_speed(body, radius), kink_speed(body, abs(turn)))
        curvature = math.copysign(1 / radius, turn)
        arc = Segment(
            last.start.moved(last.length, 0.0), abs(turn) * radius, curvature, speed, math.inf
        )
        if len(self.segments) > 1 and (before := self.segments[-2]).curvature * curvature < 0:
            both = abs(turn) + abs(before.curvature) * before.length
            gentler = min(abs(curvature), abs(before.curvature))
            for half in (before, arc):
                limit = _s_bend_speed(body, abs(half.curvature) + gentler, max(last.length, 0.0))
                half.top_speed = min(half.top_speed, max(limit, kink_speed(body, both)))
        self.segments.append(arc)

    def merge_lines(self) -> None:
        """Join the lines of a lane into one, which is quicker to track."""
        merged: deque[Segment] = deque()
        for segment in self.segments:
            last = merged[-1] if merged else None
            if (
                last
                and not (last.curvature or segment.curvature)
                and abs(segment.start.heading - last.start.heading) < 1e-6
            ):
                last.length += segment.length
                last.corner_speed = segment.corner_speed
            else:
                merged.append(segment)
        self.segments = merged

    def plan_speeds(self) -> None:
        """Call after adding legs."""
        braking, entry = 2 * BRAKING * self._body.acceleration, 0.0
        for segment in reversed(self.segments):
            segment.exit_speed = min(entry, segment.corner_speed, segment.top_speed)
            entry = min(
                math.sqrt(segment.exit_speed**2 + braking * segment.length), segment.top_speed
            )


def _s_bend_speed(body: Body, swing: float, gap: float) -> float:
    """The speed at which the turn rate can just follow a ``swing`` in the curvature.

    It has the time in which it would build up from 0 to its most, and half the time of the
    ``gap``, since the tracker does not spread the swing evenly.
    """
    root = math.sqrt(body.turn_rate**2 + 2 * swing * body.turn_acceleration * gap)
    return (body.turn_rate + root) / (2 * swing)
