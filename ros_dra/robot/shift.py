"""What takes a robot off its patrol and brings it back: pauses, and charging."""

import math
from collections.abc import Mapping

from ros_dra.arrays import Point
from ros_dra.charging.cycle import ChargingCycle, Situation
from ros_dra.charging.schedule import ChargePlan, Phase
from ros_dra.motion.route import NEAR_ENOUGH
from ros_dra.team.member_status import Status
from ros_dra.team.notices import Notices, Pauses
from ros_dra.team.packets import MemberRecord
from ros_dra.team.team_config import TeamConfig
from ros_dra.work.job.job import Job
from ros_dra.work.work import Work

WORKING, PAUSED, FINISHED = "working", "paused", "finished"
ACTIVITIES = {
    Phase.WORKING: WORKING,
    Phase.HANDING_OVER: "handing over",
    Phase.DRIVING: "going to charge",
    Phase.WAITING: "waiting for a charger",
    Phase.CHARGING: "charging",
}


def activity_of(phase: Phase, paused: bool) -> str:
    """In words. A robot on a charger charges on through a pause."""
    return PAUSED if paused and phase != Phase.CHARGING else ACTIVITIES[phase]


class Shift:
    """Call ``follow_team`` before the territory is updated, and ``steer`` after."""

    def __init__(self, team: TeamConfig, robot: int, pauses: Pauses) -> None:
        self.notices = Notices(robot, pauses)
        self.cycle = ChargingCycle(robot, team.chargers, team.period) if team.chargers else None
        self.finished = False
        """In a job: whether it has left the team, or knows that all is done and is at rest."""
        self._robot = robot
        self._count = len(team.names)
        self._plans: Mapping[int, ChargePlan] = {}
        self._excused_at: dict[int, float] = {}

    @property
    def paused(self) -> bool:
        """Whether this robot is."""
        return self.notices.pauses.holds_for(self._robot)

    @property
    def phase(self) -> Phase:
        """With no chargers, it is always WORKING."""
        return self.cycle.plan.phase if self.cycle else Phase.WORKING

    @property
    def activity(self) -> str:
        """In words."""
        return FINISHED if self.finished else activity_of(self.phase, self.paused)

    def unexcused(self, now: float, robot: int) -> float:
        """The seconds since a pause or a charge could last explain a robot's silence."""
        return now - max(self._excused_at.get(k, 0.0) for k in (robot, self._robot))

    def follow_team(self, now: float, members: Mapping[int, MemberRecord], coverage: Work) -> None:
        """Tell the coverage controller who is away, and who is paused."""
        pauses = self.notices.pauses
        if not (self.cycle or pauses.stamps):
            return
        self._plans = self.notices.plans(members)
        away = {k for k, plan in self._plans.items() if plan.phase != Phase.WORKING}
        expected = {k for k in away if now < self._plans[k].due + self._plans[k].absence}
        own = {self._robot} if self.phase != Phase.WORKING else set()
        coverage.away = frozenset(away | own)
        coverage.paused = frozenset(filter(pauses.holds_for, range(self._count)))
        self._excused_at.update(dict.fromkeys(coverage.paused | expected | own, now))

    def steer(
        self,
        now: float,
        own: MemberRecord,
        coverage: Work,
        position: Point | None,
        level: float,
        speed: float,
    ) -> Point | None:
        """Go on with the charging cycle. Return the position, or None to keep the robot still."""
        job = coverage if isinstance(coverage, Job) and coverage.is_complete else None
        left = isinstance(coverage, Job) and own.status == Status.RETIRED
        self.finished = left or (job is not None and self._is_at_rest(job, level))
        if self.paused or (own.status == Status.RETIRED and not self.cycle):
            return None
        if cycle := self.cycle:
            patrol, cell = coverage.patrol, coverage.patrol.cell
            if position and cell is None:
                cell = patrol.floor.nearest(position) if self.phase != Phase.CHARGING else None
            end = patrol.floor.waypoints[cell or 0]
            arrived = position is not None and math.dist(position, end) <= NEAR_ENOUGH
            blocked = patrol.tour.unreachable.union(patrol.skipped)
            lap, handed_over = coverage.lap_time, coverage.has_handed_over
            idle = not (own.max_cells or len(coverage.territory))
            situation = Situation(
                level, speed, lap, cell, arrived, blocked, handed_over, bool(job), idle
            )
            plans = {k: p for k, p in self._plans.items() if k not in coverage.silent or p.phase}
            cycle.step(now, situation, plans)
            coverage.errand = cycle.destination
            self.notices.post(own, cycle.plan)
        stands = own.status == Status.RETIRED and coverage.errand is None
        return None if stands or self.phase == Phase.CHARGING else position

    def _is_at_rest(self, job: Job, level: float) -> bool:
        return not level or (self.cycle.is_parked if self.cycle else job.is_home)
