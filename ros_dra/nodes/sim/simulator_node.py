"""The kinematic simulator node: it moves the robots, keeps the clock and says who is in range.

It goes on to the next tick only when every robot has answered this one with its route. So on a
slow machine simulated time slows, and the results stay right. It never relays a gradient.
"""

import json
import time
from collections.abc import Callable

from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path
from rclpy.node import Node
from rosgraph_msgs.msg import Clock
from std_msgs.msg import Float64, String

from ros_dra.errors import InputError, RunError
from ros_dra.nodes.conversions import to_pose, to_route, to_seconds, to_time
from ros_dra.nodes.topics import EVENTS, LATEST, TICKS, WORLD, robot_topic, team_topic
from ros_dra.robot.shift import FINISHED
from ros_dra.scenario.events import KEYS, check_orders, read_event
from ros_dra.scenario.fields import Fields
from ros_dra.scenario.prepared import PreparedScenario
from ros_dra.simulation.json_messages import tick_inputs_of, write_tick_input, write_truth
from ros_dra.simulation.revisions import stages_of
from ros_dra.simulation.world import World

# In real seconds.
_START_TIMEOUT = 30.0
_TIMEOUT = 10.0  # a robot that does not answer for this long is taken for crashed
_SHUTDOWN_GRACE = 3.0
_CATCH_UP = 1.0  # how much lost time is made up by running faster


class SimulatorNode(Node):  # type: ignore[misc]
    """``/mobility``. It calls ``finish`` at the end of the run."""

    def __init__(self, prepared: PreparedScenario, finish: Callable[[], None]) -> None:
        scenario = prepared.scenario
        super().__init__("mobility", namespace=scenario.team or None)
        self._events = events = team_topic(scenario.team, EVENTS)
        self.failure: RunError | None = None
        self._prepared = prepared
        self._finish = finish
        self._world = World(prepared, scenario.duration)
        self._tick_time = prepared.team.period / scenario.time_scale if scenario.time_scale else 0.0
        self._awaited: set[int] = set()
        self._finished: set[int] = set()
        self._silent: dict[int, bool] = {}
        """The robots that stopped answering, and whether each was running then."""
        self._progress_at = self._due = time.monotonic()
        self._clock_topic = self.create_publisher(Clock, team_topic(scenario.team, "/clock"), 10)
        self._truths = self.create_publisher(String, team_topic(scenario.team, WORLD), TICKS)
        self._poses, self._tick_inputs = [], []
        for index, namespace in enumerate(scenario.namespaces):
            pose, links, route = (robot_topic(namespace, n) for n in ("pose", "links", "route"))
            self._poses.append(self.create_publisher(PoseStamped, pose, TICKS))
            self._tick_inputs.append(self.create_publisher(String, links, TICKS))
            if scenario.robots[index].body:
                speed = robot_topic(namespace, "speed")
                self.create_subscription(Float64, speed, self._speed_receiver(index), LATEST)
            self.create_subscription(Path, route, self._route_receiver(index), TICKS)
            if scenario.once or stages_of(prepared):
                state = robot_topic(namespace, "state")
                self.create_subscription(String, state, self._state_receiver(index), TICKS)
        self.create_subscription(String, events, self._on_event, 10)
        self.create_timer(min(max(self._tick_time / 3, 0.005), 0.05), self._go_on)
        self._publish()

    def _route_receiver(self, robot: int) -> Callable[[Path], None]:
        def take(path: Path) -> None:
            base = self._world.bases[robot]
            if self._prepared.team.floor:
                base.follow(to_route(path))
            if robot in self._silent:
                base.running = self._silent.pop(robot)
            tick = round(to_seconds(path.header.stamp) / self._prepared.team.period)
            if tick == self._world.truth.tick and robot in self._awaited:
                self._awaited.remove(robot)
                self._progress_at = time.monotonic()
                self._go_on()

        return take

    def _speed_receiver(self, robot: int) -> Callable[[Float64], None]:
        def take(speed: Float64) -> None:
            self._world.bases[robot].speed_limit = speed.data

        return take

    def _state_receiver(self, robot: int) -> Callable[[String], None]:
        def take(state: String) -> None:
            self._finished.discard(robot)
            if (fields := json.loads(state.data)).get("activity") == FINISHED:
                self._finished.add(robot)
            if "revision" in fields:
                self._world.follow_revision(robot, fields["revision"])

        return take

    def _go_on(self) -> None:
        now, world = time.monotonic(), self._world
        waited = now - self._progress_at
        if self._awaited:
            if waited > (_TIMEOUT if world.truth.tick else _START_TIMEOUT):
                self._give_up()
            return
        if not world.truth.tick:
            # The monitor gets a little time to appear, so that it misses no tick.
            if not self._truths.get_subscription_count() and waited < _TIMEOUT:
                return
            self._due = now
        if world.over:
            # The last world state must reach the monitor, which exits as soon as it has it.
            if waited > _SHUTDOWN_GRACE or not self._truths.get_subscription_count():
                self._finish()
        elif now >= self._due:
            self._due = max(self._due, now - _CATCH_UP) + self._tick_time
            if self._prepared.scenario.once:
                world.follow_job(self._finished)
            world.advance()
            self._publish()

    def _give_up(self) -> None:
        names = ", ".join(self._prepared.team.names[robot] for robot in sorted(self._awaited)[:20])
        if not self._world.truth.tick:
            self.failure = RunError(f"These robots' nodes did not start: {names}.")
            self._finish()
            return
        self.get_logger().warning(f"No answer from {names}: taken for crashed.")
        for robot in self._awaited:
            base = self._world.bases[robot]
            self._silent[robot], base.running = base.running, False
        self._awaited = set()
        if self._world.over:
            self._truths.publish(String(data=write_truth(self._world.truth, [*self._silent], True)))

    def _publish(self) -> None:
        world, truth = self._world, self._world.truth
        stamp = to_time(truth.time)
        self._awaited = set(range(len(world.bases))) - self._silent.keys()
        self._progress_at = time.monotonic()
        self._clock_topic.publish(Clock(clock=stamp))
        for base, tick_input, poses, tick_inputs in zip(
            world.bases, tick_inputs_of(truth), self._poses, self._tick_inputs, strict=True
        ):
            if poses.get_subscription_count():  # the robot itself has it from its tick input
                poses.publish(to_pose(base.position, base.heading, stamp))
            tick_inputs.publish(String(data=write_tick_input(tick_input)))
        self._truths.publish(String(data=write_truth(truth, [*self._silent], world.over)))

    def _on_event(self, message: String) -> None:
        """Take an event as a scenario writes it, in JSON, without the time."""
        team, scenario = self._prepared.team, self._prepared.scenario
        try:
            data = json.loads(message.data, parse_int=str, parse_float=str, parse_constant=str)
            entry = Fields(data, self._events, KEYS, {"at": "0"})
            events = read_event(entry, scenario.robots, bool(team.floor), team.names, team.zones)
            check_orders(team, events)
            for event in events:
                self._world.inject(event)
        except InputError as error:
            self.get_logger().warning(str(error))
        except (ValueError, RecursionError):
            self.get_logger().warning(
                f'{self._events}: this is not JSON. Send, say, {{"loss": 0.5}}.'
            )
