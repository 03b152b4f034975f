"""What takes a robot off its work and brings it back: pauses, charging, and leaving the team."""

import math
from collections.abc import Mapping

from ros_dra.charging.cycle import ChargingCycle, Condition
from ros_dra.charging.schedule import NO_CHARGER, ChargePlan, Phase
from ros_dra.motion.route import NEAR_ENOUGH
from ros_dra.motion.stall import AT_REST
from ros_dra.team.member_status import Status
from ros_dra.team.view import TeamView
from ros_dra.work.intent import Behaviour, GoTo, Intent, Situation
from ros_dra.work.job.job import Job
from ros_dra.work.patrol.patrol import Patrol
from ros_dra.work.work import Work

# In seconds with no news of the robot.
CLAIM_LAPSES = 60.0
"""Its charger is then taken to be free."""
PAUSE_LAPSES = 300.0
"""Its pause then no longer explains its silence, and it is looked for."""

_LONG_CALL = 1 / 3  # of a lap

WORKING, PAUSED, FINISHED, IDLE = "working", "paused", "finished", "idle"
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


class Shift(Behaviour):
    """Call ``follow_team`` before the territory is updated, and ``step`` after.

    It steers the robot to where the charging cycle wants it.
    """

    def __init__(self, view: TeamView) -> None:
        team = view.team
        self.cycle = (
            ChargingCycle(view.robot, team.chargers, team.period) if team.chargers else None
        )
        self.is_docking = False
        """A real robot's driver sets this while the base docks or undocks by itself."""
        self.finished = False
        """With ``job: once``: whether it has left, or knows that all is done and is at rest."""
        self._is_idle = False
        self._view = view
        self._plans: Mapping[int, ChargePlan] = {}

    @property
    def paused(self) -> bool:
        """Whether this robot is."""
        return self._view.notices.pauses.holds_for(self._view.robot)

    @property
    def has_left(self) -> bool:
        """Whether it is out of the team."""
        return self._view.robot in self._view.membership.retired

    @property
    def phase(self) -> Phase:
        """With no chargers, it is always WORKING."""
        return self.cycle.plan.true_phase if self.cycle else Phase.WORKING

    @property
    def is_free(self) -> bool:
        """Whether it could set out on a call."""
        is_member = self._view.membership.own.status == Status.MEMBER
        return is_member and not self.paused and (self.cycle is None or self.cycle.can_work)

    @property
    def activity(self) -> str:
        """In words."""
        is_away = self._view.robot in self._view.roster.away or self.phase > Phase.HANDING_OVER
        activity = activity_of(self.phase if is_away else Phase.WORKING, self.paused)
        return (
            FINISHED
            if self.finished
            else IDLE
            if self._is_idle and activity == WORKING
            else activity
        )

    def follow_team(self) -> None:
        """Tell the roster who is away, and who is paused."""
        view, pauses, roster = self._view, self._view.notices.pauses, self._view.roster
        if not (self.cycle or pauses.stamps or view.orders.revision):
            return
        plans = self._plans = view.notices.plans(view.membership.members)
        away = {k for k, plan in plans.items() if plan.is_away(view.now)}
        expected = {k for k in away if view.now < plans[k].due + plans[k].absence}
        has_gone = self.cycle and (
            self.phase > Phase.HANDING_OVER or self.cycle.plan.is_away(view.now)
        )
        roster.is_leaving = self.phase == Phase.HANDING_OVER
        roster.charging = frozenset(away | ({view.robot} if has_gone else set()))
        roster.away = roster.charging | self._on_long_calls()
        paused = filter(pauses.holds_for, range(len(view.team.names)))
        roster.paused = frozenset(k for k in paused if roster.silence(view.now, k) < PAUSE_LAPSES)
        roster.excuse(view.now, roster.paused | expected | roster.away & {view.robot})

    def step(self, situation: Situation, work: Work, has_call: bool) -> None:
        """Go on with the charging cycle."""
        view, once = self._view, self._view.team.once
        complete = once and isinstance(work, Job) and work.is_complete and not has_call
        self._is_idle = isinstance(work, Job) and not (once or work.tag or has_call)
        if once and isinstance(work, Job):
            parked = self.cycle.is_parked if self.cycle else work.homing.is_home
            self.finished = self.has_left or (complete and (parked or not situation.battery))
        if self.cycle and not self.paused:
            plans = {
                k: plan._replace(charger=NO_CHARGER)
                if self.phase >= Phase.DRIVING and view.roster.silence(view.now, k) > CLAIM_LAPSES
                else plan
                for k, plan in self._plans.items()
                if k not in view.roster.silent or plan.phase
            }
            self.cycle.step(view.now, self._condition(situation, work, complete, has_call), plans)
            view.notices.post(view.membership.own, self.cycle.plan)

    def wants_wheel(self, situation: Situation) -> bool:
        return self.cycle is not None and self.cycle.destination is not None

    def steer(self, situation: Situation) -> Intent:
        assert self.cycle
        assert self.cycle.destination is not None
        at_work = "coming back" if self.cycle.plan.is_coming_back else "making room"
        why = ACTIVITIES[self.phase] if self.phase >= Phase.DRIVING else at_work
        return GoTo(self.cycle.destination, why, self.cycle.lead_in)

    def _on_long_calls(self) -> set[int]:
        """A short stay is over before others could cover for it."""
        members = self._view.membership.members
        calls = (call for call in self._view.orders.calls if call.bid.robot in members)
        return {c.bid.robot for c in calls if c.dwell > _LONG_CALL * members[c.bid.robot].lap}

    def _condition(
        self, situation: Situation, work: Work, off_duty: bool, has_call: bool
    ) -> Condition:
        navigator, cell = work.navigator, situation.cell
        position = None if self.is_docking else situation.position
        if position and cell is None and self.phase != Phase.CHARGING:
            cell = navigator.floor.nearest(position)
        if self.cycle and self.cycle.lead_in:
            left = navigator.metres_to_stop
        else:
            left = math.dist(position or (0, 0), navigator.floor.waypoints[cell or 0])
        arrived = position is not None and left <= NEAR_ENOUGH
        blocked = work.ways.unreachable.union(navigator.skipped)
        whereabouts = cell, arrived, navigator.stall.seconds >= AT_REST, blocked
        idle = not (self._view.membership.own.max_cells or len(work.handover.territory))
        idle |= isinstance(work, Patrol) and not work.sweeps
        speeds = {k: record.sweep_speed for k, record in self._view.membership.members.items()}
        duty = work.has_handed_over, off_duty, idle, speeds
        is_covered = self._view.team.cover and not (idle or has_call)
        return Condition(
            *(situation.battery, situation.speed, work.lap_time, *whereabouts, *duty),
            standing_by=self._is_idle and not self.has_left,
            centre=work.centre if is_covered and isinstance(work, Patrol) else None,
        )
