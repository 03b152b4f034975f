"""Let a user's own node set its robot's cost and limits, and follow its share."""

import json
from contextlib import suppress
from pathlib import Path

from rclpy.node import Node
from std_msgs.msg import Float64MultiArray, String

from ros_dra.allocation.costs import Cost, Limits
from ros_dra.errors import InputError
from ros_dra.nodes.radio.peer_transport import to_array, to_frame
from ros_dra.nodes.topics import LATEST, RADIO, robot_topic
from ros_dra.scenario.model import within_team
from ros_dra.scenario.robots import namespace_for
from ros_dra.simulation.json_messages import read_limits
from ros_dra.storage.key_file import read_key
from ros_dra.team.capabilities import Capabilities, cost_text, parse_cost
from ros_dra.team.packets import Terms
from ros_dra.wire.codec import answer_with_terms
from ros_dra.wire.frame import Rejected

_PATIENCE = 20  # of the robot's steps


class RobotClient:
    """It lives in the user's node, whose executor runs it. Raises InputError for a bad key file.

    What is set is sent until the robot shows it, and again if a restart makes it forget.
    """

    def __init__(
        self, node: Node, robot: str, team: str = "", key: str | Path | None = None
    ) -> None:
        self.share: float | None = None
        """The robot's latest, or None until it is heard."""
        self._node = node
        self._key = read_key(Path(key).expanduser()) if key else None
        self._wanted = self._shown = Terms()
        self._unanswered = 0
        self._namespace = namespace = within_team(namespace_for(robot, ()), team)
        commands, heartbeats, state = (
            robot_topic(namespace, name) for name in ("commands", "gradient", "state")
        )
        self._commands = node.create_publisher(Float64MultiArray, commands, RADIO)
        node.create_subscription(Float64MultiArray, heartbeats, self._answer, RADIO)
        node.create_subscription(String, state, self._hear_state, LATEST)

    def set(self, cost: Cost | None = None, limits: Limits | None = None) -> None:
        """What is left out stays as it is. Raises InputError for what no robot would take."""
        if cost is not None:
            if (text := cost_text(cost)) is None:
                raise InputError("Code is never sent. Give a Quadratic, a Quartic or a Sampled.")
            self._wanted = self._wanted._replace(cost=parse_cost(text))
        if limits is not None:
            self._wanted = self._wanted._replace(limits=Capabilities(1.0, limits).limits)

    @property
    def is_applied(self) -> bool:
        """Whether the robot last showed all that has been set."""
        return all(x is None or x == y for x, y in zip(self._wanted, self._shown, strict=True))

    def _answer(self, message: Float64MultiArray) -> None:
        if not self.is_applied:
            with suppress(Rejected):
                command = answer_with_terms(to_frame(message), self._wanted, self._key)
                self._commands.publish(to_array(command))

    def _hear_state(self, message: String) -> None:
        before = self._shown
        with suppress(ValueError, LookupError, TypeError):  # a spare's is empty
            state = json.loads(message.data)
            self.share = float(state["share"])
            cost = parse_cost(state["cost"]) if state["cost"] else None
            self._shown = Terms(cost, read_limits(state["limits"]))
        self._unanswered = 0 if self.is_applied or before != self._shown else self._unanswered + 1
        if self._unanswered == _PATIENCE:
            self._node.get_logger().warning(
                f"/{self._namespace} does not take its cost and limits. Check that it has the "
                "same key and release, and that the limits suit its scenario."
            )
