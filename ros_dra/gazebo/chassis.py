"""The size and the limits that a scenario's robot has in Gazebo."""

from dataclasses import dataclass

from ros_dra.motion.body import MODEST, Body
from ros_dra.scenario.model import RobotSpec

MIN_RADIUS = 0.05
"""A smaller model's wheels would turn too far in one step of the physics."""
MAX_ACCELERATION = 8.0
"""In m/s^2, along or across. Beyond it a model slips or rocks."""


@dataclass(frozen=True)
class Chassis:
    """A disc on two wheels. ``top_speed`` may be infinite."""

    namespace: str
    body: Body
    radius: float
    top_speed: float

    @classmethod
    def of(cls, robot: RobotSpec, clearance: float) -> "Chassis":
        """With no radius of its own, it is as large as the routes' ``clearance`` allows."""
        body = robot.body or MODEST
        top_speed = min(body.top_speed, robot.actual_speed)
        return cls(robot.namespace, body, max(body.radius or clearance, MIN_RADIUS), top_speed)

    def grips_at(self, speed: float) -> bool:
        """Whether the wheels hold when it is driven at its limits, up to this speed."""
        body = self.body
        across = min(speed, self.top_speed) * body.turn_rate
        turning = body.turn_acceleration * self.radius
        return max(body.acceleration, across, turning) <= MAX_ACCELERATION
