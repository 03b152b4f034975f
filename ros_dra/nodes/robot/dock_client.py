"""Ask a base to dock or to undock, and say how that has ended."""

from collections.abc import Callable
from typing import Any, NamedTuple

from ros_dra.charging.chargers import Charger
from ros_dra.nodes.base.base_topics import BaseTopics
from ros_dra.nodes.base.dock_kinds import DockKind
from ros_dra.nodes.base.pose_input import SENSOR, timekeeper
from ros_dra.nodes.follower.goal_client import GoalClient, GoalState

_TIMEOUT = 180.0  # seconds


class Outcome(NamedTuple):
    """Of one goal."""

    failure: str | None = None


class DockClient:
    """Call ``dock`` or ``undock`` at each step, until it gives an outcome."""

    def __init__(self, topics: BaseTopics, action: str, kind: DockKind) -> None:
        node, (namespace, _, name) = topics.node, action.rpartition("/")
        self.action = action
        self.kind = kind
        self.is_docked: bool | None = None
        """By the base's own word, if it gives any."""
        self._topics = topics
        self._docker = GoalClient(node, kind.dock, action, timekeeper(node))
        self._undocker = GoalClient(node, kind.undock, f"{namespace}/un{name}", timekeeper(node))
        self._status = kind.status and node.create_subscription(
            kind.status, f"{namespace}/dock_status", self._hear, SENSOR
        )

    def dock(self, charger: Charger) -> Outcome | None:
        """On this charger."""
        pose = self._topics.stamped(charger.position, charger.heading)
        refusal = "it does not see its dock" if self.kind.status else "is Nav2 active?"
        goal, failure = self.kind.dock_goal(pose), self.kind.dock_failure
        return self._pursue(self._docker, goal, failure, None if self.is_docked else refusal)

    def undock(self) -> Outcome | None:
        """A base that is not on a dock succeeds at once."""
        refusal: str | None = "is Nav2 active?"
        if self.kind.status:
            refusal = "it is busy" if self.is_docked else None
        goal = self.kind.undock.Goal()
        outcome = self._pursue(self._undocker, goal, self.kind.undock_failure, refusal)
        if outcome and not outcome.failure and self.is_docked:  # its next word may be a second away
            self.is_docked = False
        return outcome

    def cancel(self) -> None:
        """Whichever is under way."""
        self._docker.cancel()
        self._undocker.cancel()

    def close(self) -> None:
        """Cancel, and leave the ROS graph."""
        self._docker.close()
        self._undocker.close()
        if self._status:
            self._topics.node.destroy_subscription(self._status)

    def _hear(self, status: Any) -> None:
        self.is_docked = self.kind.says_docked(status)

    def _pursue(
        self,
        client: GoalClient,
        goal: Any,
        failure_of: Callable[[Any], str | None],
        refusal: str | None,
    ) -> Outcome | None:
        """``refusal`` is why the base would refuse, or None if only for having done it already."""
        if client.state == GoalState.NONE:
            client.send(goal)
        if client.state in (GoalState.SENT, GoalState.ACTIVE):
            if client.age < _TIMEOUT:
                return None
            failure: str | None = f"it took over {_TIMEOUT:.0f} s"
        elif client.state == GoalState.REFUSED:
            failure = refusal and f"the goal was refused ({refusal})"
        else:
            failure = failure_of(client.result)
        client.cancel()
        return Outcome(failure and f"{client.name} failed: {failure}")
