"""An action client for a stream of goals, of which each replaces the last. It never blocks.

It calls the action's three services itself. rclpy's client also decodes every status message, and
on Humble those list all the goals of the last 15 minutes. docs/benchmarks.md has the cost.
"""

import uuid
from collections.abc import Callable
from enum import Enum, auto
from typing import Any

from action_msgs.msg import GoalStatus
from action_msgs.srv import CancelGoal
from rclpy.node import Node

_ANSWER_TIMEOUT = 2.0  # seconds; a server that restarts never answers what it was asked before


class GoalState(Enum):
    """Of the latest goal. What becomes of one that it replaced is of no interest."""

    NONE = auto()
    SENT = auto()
    ACTIVE = auto()
    SUCCEEDED = auto()
    ABORTED = auto()
    """Or cancelled by somebody else."""
    REFUSED = auto()
    """Or not answered. A lifecycle node refuses goals until it is activated."""


class GoalClient:
    """Send goals with ``send``, and look at ``state``."""

    def __init__(self, node: Node, kind: Any, name: str, now: Callable[[], float]) -> None:
        self.name = name
        self.result: Any = None
        """Of the latest goal that ended."""
        self._node = node
        self._now = now
        self._goals = node.create_client(kind.Impl.SendGoalService, f"{name}/_action/send_goal")
        self._results = node.create_client(kind.Impl.GetResultService, f"{name}/_action/get_result")
        self._cancels = node.create_client(CancelGoal, f"{name}/_action/cancel_goal")
        self._state = GoalState.NONE
        self._sent_at = 0.0
        self._latest: Any = None
        self._running: Any = None
        self._awaited: dict[Any, Any] = {}

    @property
    def ready(self) -> bool:
        """Whether there is a server."""
        return all(c.service_is_ready() for c in (self._goals, self._results, self._cancels))

    @property
    def state(self) -> GoalState:
        """Of the latest goal."""
        if self._state == GoalState.SENT and self.age > _ANSWER_TIMEOUT:
            self._state = GoalState.REFUSED
        return self._state

    @property
    def age(self) -> float:
        """The seconds since the latest goal was sent."""
        return abs(self._now() - self._sent_at)

    def send(self, goal: Any) -> None:
        """Replace the present goal."""
        request = self._goals.srv_type.Request(goal=goal)
        request.goal_id.uuid = list(uuid.uuid4().bytes)
        self._state, self._sent_at, self._latest = GoalState.SENT, self._now(), request.goal_id
        self._call(self._goals, request, lambda answer: self._on_answer(request.goal_id, answer))

    def cancel(self) -> None:
        """Cancel this client's goals, and nobody else's. It needs no executor to take effect."""
        if self._running is not None:
            self._cancel(self._running)
        if self._state in (GoalState.SENT, GoalState.REFUSED):  # its acceptance may be lost
            self._cancel(self._latest)
        self._state, self._running = GoalState.NONE, None

    def close(self) -> None:
        """Cancel, and leave the ROS graph."""
        self.cancel()
        for client in (self._goals, self._results, self._cancels):
            self._node.destroy_client(client)

    def _cancel(self, goal_id: Any) -> None:
        request = CancelGoal.Request()
        request.goal_info.goal_id = goal_id
        self._call(self._cancels, request, lambda _: None)

    def _call(self, client: Any, request: Any, then: Callable[[Any], None]) -> None:
        """Only the last call of each kind is awaited, so unanswered ones do not pile up."""
        if (earlier := self._awaited.get(client)) and not earlier.done():
            client.remove_pending_request(earlier)
        future = self._awaited[client] = client.call_async(request)
        future.add_done_callback(lambda done: then(done.result()))

    def _on_answer(self, goal_id: Any, answer: Any) -> None:
        if self._state != GoalState.SENT or goal_id is not self._latest:
            if answer.accepted:  # the cancel may have got there first
                self._cancel(goal_id)
        elif answer.accepted:
            self._state, self._running = GoalState.ACTIVE, goal_id
            request = self._results.srv_type.Request(goal_id=goal_id)
            self._call(self._results, request, lambda end: self._on_result(goal_id, end))
        else:
            self._state = GoalState.REFUSED

    def _on_result(self, goal_id: Any, end: Any) -> None:
        if goal_id is self._running:
            self._running = None
            if self._state == GoalState.ACTIVE:  # Nav2 aborts a goal that another replaces
                succeeded = end.status == GoalStatus.STATUS_SUCCEEDED
                self._state = GoalState.SUCCEEDED if succeeded else GoalState.ABORTED
                self.result = end.result
