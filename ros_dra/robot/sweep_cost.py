"""The standard cost, whose gradient is a robot's lap time, from what the robot measures."""

from ros_dra.allocation.costs import Quadratic
from ros_dra.team.capabilities import battery_derating
from ros_dra.team.team_config import TeamConfig
from ros_dra.work.job.job import Job
from ros_dra.work.patrol.lap_dead_band import LapDeadBand
from ros_dra.work.patrol.patrol import Patrol

_IDLE_DEAD_BAND = 0.02  # of the territory
_MEMORY = 10  # laps


class SweepCost:
    """A method that returns a flag says whether the cost has changed."""

    def __init__(self, team: TeamConfig) -> None:
        self._team = team
        self._width = team.floor.cell_size if team.floor else 1.0
        self._derating = 1.0
        self._idle_area = self._planned = self._planned_for = 0.0
        has_zones = team.floor is not None and team.floor.priorities is not None
        self._dead_band = LapDeadBand(
            team.period, self._width**2, has_zones or bool(team.checkpoints)
        )

    def carry_on_from(self, before: "SweepCost") -> None:
        """Keep the rate that it has measured."""
        self._dead_band.stretch = before._dead_band.stretch

    def rate(self, speed: float) -> float:
        """The square metres that it really sweeps in a second. A share over this is a lap time."""
        return speed * self._derating * self._width / self._dead_band.stretch

    def at(self, speed: float) -> Quadratic:
        """The cost for a speed. Cells that are cut off count for nothing."""
        rate = self.rate(speed)
        return Quadratic(1 / (2 * rate), 0.0 - self._idle_area / rate)

    def follow_battery(self, level: float) -> bool:
        """With no chargers, a robot that runs low counts as slower."""
        before = self._derating
        self._derating = 1.0 if self._team.chargers else battery_derating(level, before)
        return self._derating != before

    def follow_job(self, job: Job, speed: float) -> None:
        """What is done counts for nothing, so the gradient is the time that it still needs."""
        self._dead_band.stretch = job.pace * speed * self._derating / self._width
        self._idle_area = job.area - job.lap_time * self.rate(speed)

    def follow_lap_time(self, patrol: Patrol, share: float) -> bool:
        """While others are absent, a robot's floor is larger than its share by their part."""
        absent, demand = patrol.handover.absent, self._team.demand
        members = patrol.view.membership.members
        if patrol.view.robot in absent:
            return False
        laps = (record.lap for k, record in members.items() if k not in absent)
        covered = sum(members[k].share for k in absent if k in members)
        if 0 < covered < demand:
            share *= demand / (demand - covered)
        idle = patrol.area - patrol.swept_area
        changed = self._dead_band.update(
            self._stretch(patrol),
            patrol.swept_area,
            share - idle,
            patrol.lap_time,
            laps,
            bool(absent),
        )
        if changed or abs(idle - self._idle_area) > _IDLE_DEAD_BAND * patrol.area * bool(idle):
            self._idle_area = idle
            return True
        return False

    def _stretch(self, patrol: Patrol) -> float:
        """While robots take turns to charge, no floor lasts, so its tours count by their mean."""
        period, planned = self._team.period, patrol.tour.stretch
        self._planned_for += period
        if not patrol.is_in_turns:
            self._planned = planned
            return patrol.stretch
        memory = min(self._planned_for, max(_MEMORY * patrol.lap_time, period))
        self._planned += (planned - self._planned) * period / memory
        return patrol.stretch * self._planned / planned
