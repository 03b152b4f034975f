"""What takes a robot off its work and brings it back: pauses, charging, and leaving the team."""

import math
from collections.abc import Mapping

from ros_dra.charging.cycle import ChargingCycle, Condition
from ros_dra.charging.schedule import ChargePlan, Phase
from ros_dra.motion.route import NEAR_ENOUGH
from ros_dra.motion.stall import AT_REST
from ros_dra.team.membership import Membership
from ros_dra.team.notices import Notices, Pauses
from ros_dra.team.roster import Roster
from ros_dra.team.team_config import TeamConfig
from ros_dra.work.intent import Behaviour, GoTo, Intent, Situation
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
    """Call ``follow_team`` before the territory is updated, and ``step`` after."""

    def __init__(
        self, team: TeamConfig, robot: int, membership: Membership, roster: Roster, pauses: Pauses
    ) -> None:
        self.notices = Notices(robot, pauses)
        self.cycle = ChargingCycle(robot, team.chargers, team.period) if team.chargers else None
        self.is_docking = False
        """A real robot's driver sets this while the base docks or undocks by itself."""
        self.finished = False
        """In a job: whether it has left the team, or knows that all is done and is at rest."""
        self._robot = robot
        self._count = len(team.names)
        self._membership = membership
        self._roster = roster
        self._plans: Mapping[int, ChargePlan] = {}

    @property
    def paused(self) -> bool:
        """Whether this robot is."""
        return self.notices.pauses.holds_for(self._robot)

    @property
    def has_left(self) -> bool:
        """Whether it is out of the team."""
        return self._robot in self._membership.retired

    @property
    def phase(self) -> Phase:
        """With no chargers, it is always WORKING."""
        return self.cycle.plan.phase if self.cycle else Phase.WORKING

    @property
    def is_charging(self) -> bool:
        """Whether it should be on a charger."""
        return self.phase == Phase.CHARGING

    @property
    def activity(self) -> str:
        """In words."""
        return FINISHED if self.finished else activity_of(self.phase, self.paused)

    def follow_team(self, now: float) -> None:
        """Tell the roster who is away, and who is paused."""
        pauses, roster = self.notices.pauses, self._roster
        if not (self.cycle or pauses.stamps):
            return
        self._plans = self.notices.plans(self._membership.members)
        away = {k for k, plan in self._plans.items() if plan.phase != Phase.WORKING}
        expected = {k for k in away if now < self._plans[k].due + self._plans[k].absence}
        own = {self._robot} if self.phase != Phase.WORKING else set()
        roster.away = frozenset(away | own)
        roster.paused = frozenset(filter(pauses.holds_for, range(self._count)))
        roster.excuse(now, roster.paused | expected | own)

    def step(self, situation: Situation, work: Work) -> None:
        """Go on with the charging cycle."""
        complete = isinstance(work, Job) and work.is_complete
        if isinstance(work, Job):
            parked = self.cycle.is_parked if self.cycle else work.homing.is_home
            self.finished = self.has_left or (complete and (parked or not situation.battery))
        if self.cycle and not self.paused:
            plans = {
                k: p for k, p in self._plans.items() if k not in self._roster.silent or p.phase
            }
            self.cycle.step(situation.now, self._condition(situation, work, complete), plans)
            self.notices.post(self._membership.records[self._robot], self.cycle.plan)

    def _condition(self, situation: Situation, work: Work, off_duty: bool) -> Condition:
        navigator, cell = work.navigator, situation.cell
        position = None if self.is_docking else situation.position
        if position and cell is None and not self.is_charging:
            cell = navigator.floor.nearest(position)
        end = navigator.floor.waypoints[cell or 0]
        return Condition(
            level=situation.battery,
            speed=situation.speed,
            lap=work.lap_time,
            cell=cell,
            arrived=position is not None and math.dist(position, end) <= NEAR_ENOUGH,
            at_rest=navigator.stall.seconds >= AT_REST,
            blocked=navigator.tour.unreachable.union(navigator.skipped),
            handed_over=work.has_handed_over(situation.now),
            off_duty=off_duty,
            idle=not (self._membership.records[self._robot].max_cells or len(work.territory)),
        )


class GoToCharger(Behaviour):
    """Drive to where the charging cycle wants the robot."""

    def __init__(self, shift: Shift) -> None:
        self._shift = shift

    def wants_wheel(self, situation: Situation) -> bool:
        cycle = self._shift.cycle
        return cycle is not None and cycle.destination is not None

    def steer(self, situation: Situation) -> Intent:
        cycle, phase = self._shift.cycle, self._shift.phase
        assert cycle
        assert cycle.destination is not None
        why = ACTIVITIES[phase] if phase >= Phase.DRIVING else "clearing a charger"
        return GoTo(cycle.destination, why)
