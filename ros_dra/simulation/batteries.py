"""The simulated robots' batteries, and the chargers that fill them."""

import math
from collections.abc import Sequence

from ros_dra.arrays import Point
from ros_dra.motion.route import NEAR_ENOUGH
from ros_dra.scenario.model import RobotSpec
from ros_dra.simulation.kinematics import Base
from ros_dra.team.team_config import TeamConfig

STANDBY = 0.1
"""Where there are chargers, a robot at rest uses this part of its power."""

_AT_REST = 3.0  # seconds


class Batteries:
    """With no chargers, a flat robot charges where it stands. With some, it is stranded."""

    def __init__(self, team: TeamConfig, specs: Sequence[RobotSpec], bases: Sequence[Base]) -> None:
        self.flat = 0
        """How often a battery has run out."""
        self._period = team.period
        self._robots = [*zip(specs, bases, strict=True)]
        self.place_chargers(team)
        self._positions = [base.position for base in bases]
        self._still_for = [0.0] * len(bases)
        self._flat_for = [0.0] * len(bases)

    def place_chargers(self, team: TeamConfig) -> None:
        """Put them where a revision has them."""
        self._chargers: list[Point] = []
        if team.chargers and team.floor:
            self._chargers = [team.floor.waypoints[cell] for cell in team.chargers.at]

    def refit(self, robot: int, spec: RobotSpec) -> None:
        """Give a robot the battery of its new entry, as full as the old one."""
        self._robots[robot] = spec, self._robots[robot][1]

    def advance(self) -> None:
        """Call after the bases have moved for a period."""
        period, docked = self._period, self._docked()
        for robot, (spec, base) in enumerate(self._robots):
            if not spec.endurance:
                continue
            if robot in docked:
                base.battery = min(1.0, base.battery + period / max(spec.recharge, period))
            elif base.running and base.battery:
                resting = self._chargers and self._still_for[robot] >= _AT_REST
                used = period / spec.endurance * (STANDBY if resting else 1.0)
                base.battery, self._flat_for[robot] = max(0.0, base.battery - used), 0.0
                self.flat += not base.battery
            elif base.running and not self._chargers:
                self._flat_for[robot] += period
                base.battery = float(self._flat_for[robot] >= spec.recharge)

    def _docked(self) -> set[int]:
        """Each charger serves the robot that has stood at it for longest."""
        if not self._chargers:
            return set()
        served: dict[Point, int] = {}
        for robot, (_, base) in enumerate(self._robots):
            moved = math.dist(base.position, self._positions[robot]) > 1e-3
            self._still_for[robot] = 0.0 if moved else self._still_for[robot] + self._period
            self._positions[robot] = base.position
        for robot in sorted(range(len(self._robots)), key=self._still_for.__getitem__):
            here = self._positions[robot]
            if self._still_for[robot] >= _AT_REST:
                charger = min(self._chargers, key=lambda at: math.dist(at, here))
                if math.dist(charger, here) <= NEAR_ENOUGH:
                    served[charger] = robot
        return set(served.values())
