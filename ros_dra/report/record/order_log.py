"""What became of a run's orders, and when the robots stopped at checkpoints."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from ros_dra.report.record.event_log import EventLog
from ros_dra.report.record.tool_log import ToolLog
from ros_dra.robot.state import State
from ros_dra.team.orders import Kind, Order, Outcome


@dataclass
class LoggedOrder:
    """Each time is the first at which any robot knew it."""

    order: Order
    given_at: float
    started_at: float | None = None
    """When a robot began the job, or arrived at the place."""
    ended_at: float | None = None
    tools: ToolLog = field(default_factory=lambda: ToolLog(None))
    """While robots were on this job."""


class OrderLog:
    """It adds captions to the event log."""

    def __init__(self, names: Sequence[str], events: EventLog) -> None:
        self.jobs: dict[str, LoggedOrder] = {}
        self.calls: dict[str, LoggedOrder] = {}
        self.arrivals: dict[str, list[float]] = defaultdict(list)
        """At each checkpoint."""
        self.has_patrolled = False
        """Whether a tool has been on outside a job."""
        self._names = names
        self._events = events
        self._last: dict[int, State | None] = {}

    def record(self, time: float, robot: int, state: State | None) -> None:
        """Take in one robot's state. That of one that is not running is None."""
        before, self._last[robot] = self._last.get(robot), state
        self.has_patrolled |= bool(state and state.tool_on and not state.job)
        if state and state.checkpoint not in ("", before and before.checkpoint):
            self.arrivals[state.checkpoint].append(time)
        if state and state.orders and state.orders != (before and before.orders):
            for order in state.orders:
                self._hear(time, order)
        if before and before.job in self.jobs and before.job != (state and state.job):
            self.jobs[before.job].tools.record(time, robot, False)
        if state and (job := self.jobs.get(state.job)):
            job.started_at = time if job.started_at is None else job.started_at
            job.tools.record(time, robot, state.tool_on)

    def _hear(self, time: float, order: Order) -> None:
        if order.kind not in (Kind.SWEEP, Kind.VISIT):
            return
        book = self.jobs if order.kind == Kind.SWEEP else self.calls
        logged = book.setdefault(order.id, LoggedOrder(order, time))
        logged.order = order = logged.order.merged(order)
        if order.bid.has_arrived and logged.started_at is None:
            logged.started_at = time
            self._events.note(time, f"{self._names[order.bid.robot]} is there ({order.id})")
        if order.outcome and logged.ended_at is None:
            logged.ended_at = time
            ending = (
                "has failed"
                if order.outcome == Outcome.FAILED
                else f"is {order.outcome.name.lower()}"
            )
            self._events.note(time, f"{order.id} {ending}")
