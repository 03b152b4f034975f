"""Watch a run tick by tick, the same whether it is simulated here or heard over ROS."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

from ros_dra.arrays import Floats, Ints, Point
from ros_dra.navigation.obstacles import clearance_for
from ros_dra.report.record.age_log import FloorAges
from ros_dra.report.record.optimality import Optimality, OptimumTracker
from ros_dra.report.record.order_log import OrderLog
from ros_dra.report.record.recording import Bounds, Recording
from ros_dra.report.record.shift_log import CHARGING, STOPPED, ShiftLog
from ros_dra.report.record.tool_log import ToolLog
from ros_dra.report.record.unreachable import unreachable_cells
from ros_dra.robot.state import State
from ros_dra.scenario.prepared import PreparedScenario
from ros_dra.simulation.invariants import BalanceCheck, DutyCheck
from ros_dra.simulation.radio import Pair
from ros_dra.simulation.revisions import OnLastFloor, stages_of, with_updates
from ros_dra.simulation.track import Span
from ros_dra.simulation.world import WorldState
from ros_dra.team.member_status import Status
from ros_dra.team.orders import zones_of_all
from ros_dra.team.team_config import TeamConfig
from ros_dra.territory.ownership import OwnershipMap, Runs


class Sample(NamedTuple):
    """One moment of a run, kept for the replay."""

    truth: WorldState
    optimality: Optimality
    owners: Runs | None
    """Runs whose entries are the owners' numbers, or -1."""
    laps: list[float | None] | None
    """Each robot's lap time at its present pace, while it is at work. None with no map."""
    asked_speeds: tuple[float, ...]
    unreachable: tuple[int, ...] = ()
    """The cells that the robots on duty for them have found to be cut off."""
    sweepers: Runs | None = None
    """Like ``owners``, with the robot that covers each cell in its owner's place, if any does."""
    activities: Sequence[str] = ()
    ages: FloorAges | None = None
    reasons: Sequence[str] = ()

    @property
    def tick(self) -> int:
        """Its place in the run."""
        return self.truth.tick


class Recorder(Recording[Sample]):
    """Checks the invariants at every tick, and keeps what the run's folder needs."""

    def __init__(self, prepared: PreparedScenario) -> None:
        prepared = with_updates(prepared)
        super().__init__(prepared, Bounds())
        self._stages = stages_of(prepared)
        self._in_use_until: dict[int, float] = {}
        self._on_last_floor = OnLastFloor(self._stages)
        team = prepared.team
        self.balance = BalanceCheck(team)
        self.duty = DutyCheck(len(team.floor), len(team.names)) if team.floor else None
        self.connected_ticks = self.balanced_ticks = 0
        self.pace: float | None = None
        """Over ROS, the simulated seconds that have passed in each real one."""
        self.truth: WorldState
        self.states: Sequence[State | None] = ()
        self.shift = ShiftLog(team.names, self.event_log)
        self.orders = OrderLog(team.names, self.event_log)
        self._tools = ToolLog(None)
        self._optimum = OptimumTracker(team.quantum)
        self._graph: object = None
        self._connected = False

    def record(self, truth: WorldState, states: Sequence[State | None]) -> None:
        """Take in one tick."""
        if truth.radio.loss >= 1:  # a link that carries nothing is none
            truth = truth._replace(links=[])
        if self._stages:
            self._follow_revisions(truth, states)
        self.truth, self.states = truth, (states := self._on_last_floor(states))
        self.record_world(truth)
        self.shift.record(truth, states)
        self.balance.check(states, truth.running)
        if self.duty:
            for event in truth.events:
                if event.value == "wipe" and event.robot is not None:
                    self.duty.wiped(event.robot)
            self.duty.check(states)
            for k, state in enumerate(states):
                if state:
                    reason = state.reason if truth.running[k] else STOPPED
                    self.reasons.record(truth.time, k, reason, state.territory)
                self.orders.record(truth.time, k, state if truth.running[k] else None)
                self._tools.record(
                    truth.time, k, bool(state and state.tool_on and truth.running[k])
                )
        self._follow_links(truth)
        self._end_tick(truth.time)
        self.connected_ticks += self._connected
        self.balanced_ticks += self.balance.settled

    @property
    def seconds(self) -> float:
        """That the track covers."""
        return self.truth.time

    @property
    def zones(self) -> tuple[int, ...]:
        jobs = [job.order for job in self.orders.jobs.values()]
        return () if self.orders.has_patrolled else zones_of_all(jobs)

    @property
    def is_of_jobs(self) -> bool:
        return super().is_of_jobs or bool(self.orders.jobs and not self.orders.has_patrolled)

    @property
    def is_job_complete(self) -> bool:
        """Whether some robot knows that it is."""
        return any(state and state.lap == 0 for state in self.states)

    def record_world(self, truth: WorldState) -> None:
        """Take in only the motion and the events of a tick, for want of the robots' states."""
        self.track.extend(truth.turns)
        if self.ages:
            idle = [not (s and s.tool_on) for s in self.states] if self.prepared.team.tool else ()
            for k, position in enumerate(truth.positions):
                self.ages.record(truth.time, k, None if idle and idle[k] else position)
        for event in truth.events:
            self.event_log.add(event)

    def sample(self) -> Sample:
        """The latest tick."""
        optimality = self._optimum.compare(self.states, self.truth.running, self.balance)
        owners = laps = None
        if self.duty:
            owners = OwnershipMap(self.duty.owners).runs
            states = zip(self.states, optimality.active, strict=True)
            laps = [state.lap if state and active else None for state, active in states]
        truth = self.truth._replace(turns=[], scans=(), believed=())
        running = (s for s, on in zip(self.states, truth.running, strict=True) if s and on)
        unreachable = tuple(cell for state in running for cell in state.unreachable)
        covered = any(state and state.covering for state in self.states)
        sweepers = OwnershipMap(self.sweepers()).runs if covered else None
        robots = owners, laps, self.event_log.asked_speeds, unreachable
        charging = [k for k, doing in enumerate(self.shift.activities) if doing == CHARGING]
        excused = (cell for k in charging for cell in self.cells_under(k, truth.positions[k]))
        ages = self.ages.at(truth.time, excused) if self.ages else None
        reasons = [state.reason if state else "" for state in self.states]
        return Sample(truth, optimality, *robots, sweepers, self.shift.activities, ages, reasons)

    def cells_under(self, robot: int, position: Point) -> list[int]:
        """Those that a robot keeps the others from, by standing somewhere."""
        team, robots = self.prepared.team, self.prepared.scenario.robots
        assert team.floor
        reach = team.radius_of(robots[robot].body) + clearance_for(team.radius_of(None))
        return team.floor.within(position, reach + team.floor.cell_size / 2)

    def sweepers(self) -> Ints:
        """Each cell's owner, or the robot that covers for it. It needs a map."""
        assert self.duty
        owners, sweepers = self.duty.owners, self.duty.owners.copy()
        for robot, state in enumerate(self.states):
            if state and state.covering and state.territory:
                cells = state.territory.cells()
                sweepers[cells[np.isin(owners[cells], state.covering)]] = robot
        return sweepers

    def unreachable(self) -> Ints:
        """The cells that no robot can get to now. One that has left, or is flat, is in the way."""
        truth = self.truth
        idle = [
            k
            for k, state in enumerate(self.states)
            if state
            and truth.running[k]
            and (state.ledger.status == Status.RETIRED or not truth.batteries[k])
        ]
        return unreachable_cells(self.prepared, truth, idle)

    def owners(self) -> Ints | None:
        """Each cell's owner at the latest tick, or -1. None with no map."""
        return self.duty.owners if self.duty else None

    def track_rows(self) -> Floats:
        """The whole track, up to where the robots are now."""
        truth = self.truth
        return self.track.rows((truth.time, k, *at) for k, at in enumerate(truth.positions))

    def tool_spans(self) -> list[Span]:
        return self._tools.spans(self.truth.time)

    def earlier_revisions(self) -> list[tuple[TeamConfig, float]]:
        """Each but the last, and the time until which some robot ran it."""
        stages, times = self._stages[:-1], self._in_use_until
        return [(stage.team, times[k]) for k, stage in enumerate(stages) if k in times]

    def _follow_revisions(self, truth: WorldState, states: Sequence[State | None]) -> None:
        """The shares are compared with the demand of the earliest revision that is at work."""
        for name, before, state in zip(self.prepared.team.names, self.states, states, strict=False):
            if before and state and state.revision != before.revision:
                self.event_log.note(truth.time, f"{name} has revision {state.revision}")
        running = {s.revision for s, on in zip(states, truth.running, strict=True) if s and on}
        self._in_use_until |= dict.fromkeys(running, truth.time)
        self._optimum.quantum = self._stages[min(running, default=0)].team.quantum

    def _follow_links(self, truth: WorldState) -> None:
        active = [robot for robot in self.balance.members if truth.running[robot]]
        if (truth.links, active) == self._graph:
            return
        self._graph = truth.links, active
        self._change_links(truth.time, truth.links)
        self._connected = _connected(active, truth.links)


def _connected(robots: list[int], links: list[Pair]) -> bool:
    number = {robot: k for k, robot in enumerate(robots)}
    ends = [(number[a], number[b]) for a, b in links if a in number and b in number]
    if not ends or len(ends) < len(robots) - 1:
        return len(robots) <= 1
    graph = coo_matrix((np.ones(len(ends)), np.transpose(ends)), shape=(len(robots),) * 2)
    return bool(connected_components(graph, directed=False, return_labels=False) == 1)
