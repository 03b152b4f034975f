"""How a base takes a route's corner: on a circular arc that touches both legs (a fillet).

The path tracker drives these arcs, the route planner checks them against the walls, and the tour
planner prices them, so all three take their geometry from here.
"""

import math

from ros_dra.motion.body import Body

VISIT = 0.25
"""A cell is visited when a robot's centre comes this near its waypoint, in sweep widths."""
CUT = 0.19
"""An arc passes at most this far from its corner, in sweep widths. The rest is tracking error."""
STRAIGHT = 1e-3
"""A smaller turn, in radians, is no corner."""

_SHARPEST = 2.4  # radians; the base stops at a sharper corner, and turns on the spot
_TIGHTEST = 0.03  # metres; likewise where the arc would have a smaller radius
_LARGEST_KINK = 0.6  # radians
_KINK_CUT = 0.006  # metres
_TURN_RESERVE = 0.95  # the part of the turn rate that is planned for; the rest corrects errors


def tangent_length(turn: float, before: float, after: float, cut: float) -> float:
    """How far from the corner its arc begins and ends, or 0 for a turn on the spot.

    ``turn`` is the size of the turn, ``before`` and ``after`` are the lengths of the two legs, and
    ``cut`` is the most that the arc may miss the corner by. An arc has half of each leg at most.
    """
    if turn > _SHARPEST:
        return 0.0
    length = min(before / 2, after / 2, cut / math.tan(turn / 4))
    return length if length >= _TIGHTEST * math.tan(turn / 2) else 0.0


def arc_speed(body: Body, radius: float) -> float:
    """The fastest that a body drives round an arc."""
    return _TURN_RESERVE * body.turn_rate * radius


def kink_speed(body: Body, turn: float) -> float:
    """The fastest through a slight corner with no arc, or 0 if the base must stop.

    The turn rate takes time to build up, so the base rounds such a corner a little by itself.
    """
    if turn > _LARGEST_KINK:
        return 0.0
    return 8 * _KINK_CUT / (turn * body.turn_rate / body.turn_acceleration) if turn else math.inf


def spin_time(body: Body, turn: float) -> float:
    """The seconds of a turn on the spot."""
    rate = min(body.turn_rate, math.sqrt(turn * body.turn_acceleration))
    return turn / rate + rate / body.turn_acceleration if turn else 0.0


def corner_time(body: Body, speed: float, turn: float, leg: float, cut: float) -> float:
    """The seconds that a corner adds to driving its two legs at full speed.

    It is negative for a slow robot, which takes the arc at full speed and so saves the way.
    """
    if turn < STRAIGHT:
        return 0.0
    tangent = tangent_length(turn, leg, leg, cut)
    if not tangent:
        return speed / body.acceleration + spin_time(body, turn)
    radius = tangent / math.tan(turn / 2)
    slow = min(speed, arc_speed(body, radius))
    braking = (speed - slow) ** 2 / (body.acceleration * speed)
    return turn * radius / slow - 2 * tangent / speed + braking
