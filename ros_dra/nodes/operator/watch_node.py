"""The node of ``ros-dra watch``: it listens to a real team, shows it, and writes its folder."""

import os
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from queue import SimpleQueue

from rclpy.node import Node
from std_msgs.msg import String, UInt8MultiArray

from ros_dra.nodes.executor import steady_clock
from ros_dra.nodes.operator.revision_listener import RevisionListener
from ros_dra.nodes.operator.watch_commands import WatchCommands
from ros_dra.nodes.radio.peer_transport import PeerListener
from ros_dra.nodes.topics import RADIO, robot_topic
from ros_dra.progress_line import showing_progress
from ros_dra.report.page.live import LiveView
from ros_dra.report.record.telemetry import read_telemetry
from ros_dra.report.record.watch_recorder import WatchRecorder
from ros_dra.report.results.watch_summary import watch_text
from ros_dra.report.run_folder import write_folder
from ros_dra.scenario.prepared import PreparedScenario
from ros_dra.team.packets import Packet
from ros_dra.wire.codec import Codec
from ros_dra.wire.pose_packets import PoseReply

_PERIOD = 1.0  # seconds
# A robot's silence goes on while the laptop sleeps, and only this clock counts that.
_CLOCK = getattr(time, "CLOCK_BOOTTIME", time.CLOCK_MONOTONIC)


class WatchNode(Node):  # type: ignore[misc]
    """Spin it, and then call ``conclude``.

    It takes the states as best effort, so that no robot waits for it or sends it anything twice.
    """

    def __init__(self, prepared: PreparedScenario, key: bytes | None, port: int) -> None:
        name = f"_ros_dra_{os.getpid()}"
        super().__init__(name, start_parameter_services=False, enable_rosout=False)
        self._began = time.clock_gettime(_CLOCK)
        self._recorder = WatchRecorder(prepared, keyed=key is not None, began=time.time())
        self._notes: SimpleQueue[str] = SimpleQueue()
        self._printed = 0
        namespaces = prepared.scenario.namespaces
        self._heartbeats = PeerListener(self, namespaces, Codec(prepared.team, key), self._hear)
        self._heartbeats.listen_to(range(len(namespaces)))
        for robot, namespace in enumerate(namespaces):
            topic = robot_topic(namespace, "state")
            self.create_subscription(String, topic, self._state_receiver(robot), RADIO)
        self._key = key
        self._requests = []
        for namespace in namespaces if prepared.team.floor else ():
            wanted, poses = (robot_topic(namespace, name) for name in ("poses_wanted", "poses"))
            self._requests.append(self.create_publisher(UInt8MultiArray, wanted, RADIO))
            self.create_subscription(UInt8MultiArray, poses, self._hear_poses, RADIO)
        self._commands = WatchCommands(prepared, key, self.note) if key else None
        self._view = LiveView(self._recorder, port, self._commands.give if self._commands else None)
        self.url = self._view.url
        self._team = prepared.team
        self._revisions = RevisionListener(self, key, prepared.team, lambda *_: False)
        self._tick()
        self.create_timer(_PERIOD, self._tick, clock=steady_clock())

    @property
    def is_outdated(self) -> bool:
        """Whether the team has had an update that this watch does not go by."""
        return bool(self._key and self._revisions.update_after(self._team.version))

    @property
    def has_heard(self) -> bool:
        """Whether there is anything to report."""
        return any(robot.heard for robot in self._recorder.sample().robots)

    def discard(self) -> None:
        """Stop listening, and write nothing."""
        if self._commands:
            self._commands.close()
        self.destroy_node()
        self._view.close()

    def note(self, text: str) -> None:
        """Add an event. Any thread may."""
        self._notes.put(text)

    def conclude(self, folder: Path) -> bool:
        """Stop listening, and write the folder. Return whether any robot was heard."""
        try:
            if self._commands:
                self._commands.close()
            self._record()
            self.destroy_node()
            with showing_progress("writing the report"):
                summary = write_folder(folder, self._recorder)
                self._view.finish(folder)
            with suppress(OSError):
                report = folder / "report.html"
                print(f"\n{watch_text(summary)}\nThe report is {report}", flush=True)
        finally:
            self._view.close()
        return any(robot["heard"] for robot in summary["robots"])

    def _now(self) -> float:
        return time.clock_gettime(_CLOCK) - self._began

    def _hear(self, packet: Packet) -> None:
        self._recorder.team.hear_packet(self._now(), packet)

    def _state_receiver(self, robot: int) -> Callable[[String], None]:
        heard = self._recorder.team

        def take(message: String) -> None:
            if telemetry := read_telemetry(message.data, heard.team):
                heard.hear_telemetry(self._now(), robot, telemetry)

        return take

    def _hear_poses(self, message: UInt8MultiArray) -> None:
        if reply := PoseReply.from_bytes(bytes(message.data), self._key):
            self._recorder.poses.hear(self._now(), reply)

    def _ask_for_poses(self) -> None:
        recorder = self._recorder
        for robot, requests in enumerate(self._requests):
            in_range = recorder.sample().robots[robot].heard == "directly"
            if in_range and (request := recorder.poses.request(self._now(), robot)):
                requests.publish(UInt8MultiArray(data=request.to_bytes(self._key)))

    def _tick(self) -> None:
        self._record()
        self._ask_for_poses()
        self._view.update()
        log = self._recorder.event_log
        if unprinted := log.count - self._printed:
            self._printed = log.count
            with suppress(OSError):  # the watch outlasts its terminal, and writes its report
                for at, text in log.captions[-unprinted:]:
                    print(f"t {at:6.0f} s   {text}", flush=True)

    def _record(self) -> None:
        recorder, now = self._recorder, self._now()
        recorder.team.mismatched = self._heartbeats.mismatched
        recorder.team.wrong_key = self._heartbeats.rejected["forged"] > 0
        while not self._notes.empty():
            recorder.event_log.note(round(now, 2), self._notes.get())
        recorder.record(now)
