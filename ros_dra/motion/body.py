"""A differential-drive base's limits on acceleration and turning, and some makers' robots."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Body:
    """In m/s^2, rad/s and rad/s^2. A simulated robot with none is a point that turns in no time."""

    acceleration: float
    turn_rate: float
    turn_acceleration: float
    top_speed: float = math.inf
    radius: float | None = None
    """With none, it is as large as the scenario's ``robot_radius``."""


MODEST = Body(acceleration=0.5, turn_rate=1.5, turn_acceleration=2.0)
"""What a real robot plans for if its scenario gives it no body."""

CREATE3_SAFE_SPEED = 0.306
"""A TurtleBot 4's base keeps to this, unless its ``safety_override`` is ``full``."""

# docs/scenario.md names the makers' files that these figures come from.
NAMED = {
    "turtlebot3_burger": Body(2.5, 2.84, 3.2, top_speed=0.22, radius=0.105),
    "turtlebot3_waffle": Body(2.5, 1.82, 3.2, top_speed=0.26, radius=0.22),
    "turtlebot4": Body(0.9, 1.9, 7.725, top_speed=0.46, radius=0.175),
}
