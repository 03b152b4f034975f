"""The monitor node: it checks and shows a run, and writes its folder. Nothing waits for it."""

import json
import time
from collections import deque
from collections.abc import Callable
from pathlib import Path

from rclpy.node import Node
from std_msgs.msg import String

from ros_dra.nodes.executor import steady_clock
from ros_dra.nodes.sim.rviz_publisher import RvizPublisher
from ros_dra.nodes.topics import BACKLOG, EVENTS, WORLD, robot_topic, team_topic
from ros_dra.progress_line import showing_progress
from ros_dra.report.page.live import LiveView
from ros_dra.report.record.recorder import Recorder
from ros_dra.report.results.text import status_line, summary_text, unfinished
from ros_dra.report.run_folder import take_failure, write_folder
from ros_dra.robot.state import State
from ros_dra.scenario.model import Event
from ros_dra.scenario.orders import order_entry
from ros_dra.scenario.prepared import PreparedScenario
from ros_dra.simulation.json_messages import StateReader, read_truth
from ros_dra.simulation.simulated_robot import SimulatedRobot
from ros_dra.simulation.world import WorldState
from ros_dra.team.orders import Order

_STATUS_EVERY = 3.0  # real seconds
_LONGEST_ALONE = 60  # real seconds with no simulator
_KEEPING_UP = 0.9


class MonitorNode(Node):  # type: ignore[misc]
    """``/monitor``. It calls ``finish`` after the last tick; then call ``conclude``."""

    def __init__(
        self, prepared: PreparedScenario, folder: Path, port: int, finish: Callable[[], None]
    ) -> None:
        robots, team = prepared.scenario.namespaces, prepared.team.name
        super().__init__("monitor", namespace=team or None)
        self._world = team_topic(team, WORLD)
        self._prepared = prepared
        self._folder = folder
        self._finish = finish
        self._recorder = Recorder(prepared)
        self._truths: deque[tuple[WorldState, bool]] = deque()
        self._silent: list[int] = []
        self._queues: list[deque[tuple[int, State | None]]] = [deque() for _ in robots]
        self._states: list[State | None] = [None] * len(robots)
        self._began = self._said_at = 0.0
        self._missed = 0
        self._events = self.create_publisher(String, team_topic(team, EVENTS), 10)
        self._rviz = RvizPublisher(self, self._recorder)
        self._view = LiveView(self._recorder, port, self._forward)
        for index, namespace in enumerate(robots):
            topic = robot_topic(namespace, "state")
            self.create_subscription(String, topic, self._state_receiver(index), BACKLOG)
        self._unheard = set(range(len(robots)))
        self._alone_for = 0
        self.create_timer(1.0, self._end_if_alone, clock=steady_clock())
        print(f"Watch it at {self._view.url}", flush=True)

    def conclude(self) -> str | None:
        """Stop listening, and write the folder from what was heard. Return why a job failed."""
        # Not the whole node: Fast DDS can hang as it ends a participant, with nothing yet written.
        for subscription in list(self.subscriptions):
            self.destroy_subscription(subscription)
        self._recorder.failure = take_failure(self._folder)
        try:
            if self._recorder.ticks:
                with showing_progress("writing the report"):
                    summary = write_folder(self._folder, self._recorder)
                    self._view.finish(self._folder)
                print(
                    f"\n{summary_text(summary)}{self._caveats()}\nresults   {self._folder}",
                    flush=True,
                )
                return unfinished(summary)
            print("The run was stopped before it began.", flush=True)
            return "The job did not begin." if self._prepared.scenario.once else None
        finally:
            self._view.close()

    def _end_if_alone(self) -> None:
        """A simulator that was stopped by itself sends no last tick."""
        self._alone_for = 0 if self.count_publishers(self._world) else self._alone_for + 1
        if self._alone_for > _LONGEST_ALONE:
            self._finish()

    def _state_receiver(self, robot: int) -> Callable[[String], None]:
        reader = StateReader(SimulatedRobot.in_scenario(self._prepared, robot).robot.state.cost)

        def take(message: String) -> None:
            self._queues[robot].append(reader.read(message.data))
            if self._unheard == {robot}:
                # The simulator waits for this, so the run starts once every robot is heard.
                self.create_subscription(String, self._world, self._on_truth, BACKLOG)
            self._unheard.discard(robot)
            self._catch_up()

        return take

    def _on_truth(self, message: String) -> None:
        truth, silent, last = read_truth(message.data)
        for robot in sorted({*silent} - {*self._silent}):
            name = self._prepared.team.names[robot]
            self._recorder.event_log.note(
                truth.time, f"{name} does not answer, and is taken for crashed"
            )
        self._silent = silent
        if not self._truths or truth.tick > self._truths[-1][0].tick:
            self._truths.append((truth, last))
        self._catch_up()

    def _catch_up(self) -> None:
        """Record each tick for which every robot's state is in."""
        while self._truths:
            truth, last = self._truths[0]
            for robot, queue in enumerate(self._queues):
                if not (queue and queue[-1][0] >= truth.tick) and robot not in self._silent:
                    return
            self._truths.popleft()
            whole = True
            for robot, queue in enumerate(self._queues):
                tick = None
                while queue and queue[0][0] <= truth.tick:
                    tick, self._states[robot] = queue.popleft()
                whole &= tick == truth.tick or not queue
            if whole:
                self._record(truth)
            else:  # states from different ticks do not add up
                self._missed += 1
                self._recorder.record_world(truth)
            if last:
                self._finish()

    def _record(self, truth: WorldState) -> None:
        recorder, now = self._recorder, time.monotonic()
        recorder.record(truth, list(self._states))
        if recorder.ticks <= 2:
            self._began = self._said_at = now
        elif now > self._began + 1:
            recorder.pace = (truth.time - self._prepared.team.period) / (now - self._began)
        self._view.update(recorder.pace)
        self._rviz.update()
        if recorder.ticks == 1 or now > self._said_at + _STATUS_EVERY:
            self._said_at = now
            slow = f"   slowed to {recorder.pace:.1f}x" if self._is_slow() else ""
            print(status_line(recorder) + slow, flush=True)

    def _is_slow(self) -> bool:
        pace = self._recorder.pace
        return pace is not None and pace < _KEEPING_UP * self._prepared.scenario.time_scale

    def _caveats(self) -> str:
        text = ""
        if self._is_slow():
            text += (
                f"\npace      this machine could not keep up, so time ran at "
                f"{self._recorder.pace:.1f}x, not {self._prepared.scenario.time_scale:g}x"
            )
        if self._missed:
            text += f"\nwarning   the monitor fell behind, and left {self._missed} ticks unchecked"
        return text

    def _forward(self, event: Event) -> None:
        entry: dict[str, object] = {event.key: event.value}
        if event.order:
            entry = order_entry(Order.from_numbers(event.order), self._prepared.team.zones)
        elif event.robot is not None:
            entry["robot"] = self._prepared.team.names[event.robot]
        self._events.publish(String(data=json.dumps(entry)))
