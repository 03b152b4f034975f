"""Who was away during a run, when and why, and who covered for them."""

from collections.abc import Sequence
from typing import Any

from ros_dra.charging.schedule import Phase
from ros_dra.report.record.event_log import EventLog
from ros_dra.robot.shift import ACTIVITIES, FINISHED, IDLE, PAUSED, WORKING
from ros_dra.robot.state import State
from ros_dra.simulation.world import WorldState
from ros_dra.team.member_status import Status

_AT_WORK = (WORKING, FINISHED, IDLE, ACTIVITIES[Phase.HANDING_OVER])
CHARGING = ACTIVITIES[Phase.CHARGING]
STOPPED, _FLAT = "stopped", "flat"


class ShiftLog:
    """It adds a caption to the event log for what the scenario's events do not already say."""

    def __init__(self, names: Sequence[str], events: EventLog) -> None:
        self.activities = [WORKING] * len(names)
        self._names = names
        self._events = events
        self._absences: list[dict[str, Any]] = []
        self._present: dict[int, dict[str, Any]] = {}
        self._covered: set[int] = set()

    def record(self, truth: WorldState, states: Sequence[State | None]) -> None:
        """Take in one tick."""
        for robot, state in enumerate(states):
            if (activity := _activity(truth, robot, state)) != self.activities[robot]:
                self._change(truth.time, robot, activity)
        running = (s for s, on in zip(states, truth.running, strict=True) if s and on)
        covered = {robot for state in running for robot in state.covering}
        for robot in sorted(covered - self._covered):
            self._events.note(truth.time, f"the others cover for {self._names[robot]}")
        self._covered = covered

    def absences(self) -> list[dict[str, Any]]:
        """In order of time. One that has not ended has None for ``to``."""
        return [dict(absence) for absence in self._absences]

    def _change(self, time: float, robot: int, activity: str) -> None:
        before, name = self.activities[robot], self._names[robot]
        self.activities = [activity if k == robot else a for k, a in enumerate(self.activities)]
        if robot in self._present:
            self._present.pop(robot)["to"] = time
        if activity not in _AT_WORK:
            self._present[robot] = {"robot": name, "why": activity, "from": time, "to": None}
            self._absences.append(self._present[robot])
        if {before, activity}.isdisjoint((STOPPED, PAUSED)) and {before, activity} != {
            IDLE,
            WORKING,
        }:
            self._events.note(time, f"{name} is {activity}{' again' * (activity == WORKING)}")


def _activity(truth: WorldState, robot: int, state: State | None) -> str:
    """A spare, or a robot that has left the team, is not missed."""
    if state is None or state.ledger.status == Status.RETIRED:
        return WORKING
    if not truth.running[robot]:
        return STOPPED
    return state.activity if truth.batteries[robot] else _FLAT
