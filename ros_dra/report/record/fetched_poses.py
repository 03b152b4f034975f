"""The poses that a watcher has fetched from the robots' own logs."""

import math
import secrets
from dataclasses import dataclass

import numpy as np

from ros_dra.report.record.age_log import AgeLog
from ros_dra.report.record.tool_log import ToolLog
from ros_dra.scenario.map_file import FARTHEST
from ros_dra.simulation.track import Span, Track
from ros_dra.storage.pose_log import tool_mark
from ros_dra.wire.pose_packets import PoseReply, PoseRequest

_EVERY = 4.0  # seconds between requests to a robot whose log is all here
_BREAK = 5.0  # seconds with no pose, in which it may have been carried


@dataclass
class _Cursor:
    log: int = 0
    next: int = 0
    behind: bool = True
    asked_at: float = -math.inf
    since: float = math.inf
    until: float = -math.inf
    has_marks: bool = False
    tool_on: bool = True


class FetchedPoses:
    """Times are the watcher's own. A job is fetched whole, so its first poses may be before 0."""

    def __init__(
        self, robots: int, once: bool, most: int | None, ages: AgeLog | None = None
    ) -> None:
        self._ages = ages
        self.track = Track(most)
        self._tools = ToolLog(most)
        self._once = once
        self._nonce = secrets.randbits(64)
        self._cursors = [_Cursor() for _ in range(robots)]

    def until(self, robot: int) -> float | None:
        """The time of the last pose that is here."""
        until = self._cursors[robot].until
        return until if until > -math.inf else None

    def tool_spans(self, now: float) -> list[Span]:
        """The tool of a robot whose log says nothing of it is taken to be always on."""
        unmarked = ((k, c) for k, c in enumerate(self._cursors) if not c.has_marks)
        always = [Span(k, c.since, now) for k, c in unmarked if c.since < now]
        return sorted(self._tools.spans(now) + always)

    def request(self, now: float, robot: int) -> PoseRequest | None:
        """The next one for a robot in range, if it is due."""
        cursor = self._cursors[robot]
        if not cursor.behind and now < cursor.asked_at + _EVERY:
            return None
        cursor.asked_at, cursor.behind = now, True
        seconds = math.inf if self._once else now
        return PoseRequest(robot, self._nonce, cursor.log, cursor.next, seconds)

    def hear(self, now: float, reply: PoseReply) -> None:
        """Take in a reply, unless one before it is missing."""
        if reply.nonce != self._nonce or reply.robot >= len(self._cursors):
            return
        cursor = self._cursors[reply.robot]
        if reply.log == cursor.log and reply.first != cursor.next:
            return
        poses = np.frombuffer(reply.poses, "<f8").reshape(-1, 3)
        cursor.log, cursor.next = reply.log, reply.first + len(poses)
        cursor.behind = cursor.next < reply.total
        for time, x, y in poses.tolist():
            at = time - reply.now + now  # the robots' clocks need not agree
            if not cursor.until < at <= now + 1:
                continue
            if mark := tool_mark(x, y):
                if not cursor.has_marks:
                    self._tools.record(min(cursor.since, at), reply.robot, mark.before)
                cursor.has_marks, cursor.tool_on = True, mark.after
                self._tools.record(at if self._once else max(at, 0.0), reply.robot, mark.after)
            elif math.hypot(x, y) < FARTHEST and (self._once or at >= 0):
                if self._ages:
                    if at > cursor.until + _BREAK:
                        self._ages.record(at, reply.robot, None)
                    self._ages.record(at, reply.robot, (x, y) if cursor.tool_on else None)
                cursor.since, cursor.until = min(cursor.since, at), at
                self.track.extend([(at, reply.robot, x, y)])
