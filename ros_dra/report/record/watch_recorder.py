"""Record a real team as it is heard, in bounded memory, however long the watch."""

import math
from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

import numpy as np

from ros_dra.arrays import Floats, Ints
from ros_dra.report.record.age_log import FloorAges
from ros_dra.report.record.fetched_poses import FetchedPoses
from ros_dra.report.record.heard_team import HeardRobot, HeardTeam
from ros_dra.report.record.recording import Bounds, Recording
from ros_dra.scenario.prepared import PreparedScenario
from ros_dra.simulation.radio import Pair
from ros_dra.simulation.track import Span, unbroken
from ros_dra.territory.ownership import OwnershipMap, Runs

BOUNDS = Bounds(track_rows=300_000, contacts=50_000, captions=1000)

_UP_TO_DATE = 15.0  # seconds since the last pose that a robot has given
_CHANGES = {
    "member": "joined",
    "leaving": "is leaving",
    "left": "has left",
    "retired": "is retired",
}


def date_of(seconds: float) -> datetime:
    """In this computer's time zone. A clock may be wrong by any amount."""
    return datetime.fromtimestamp(min(max(seconds, 0.0), 2e11)).astimezone()


class WatchSample(NamedTuple):
    """The team as heard at one moment."""

    tick: int
    time: float
    robots: tuple[HeardRobot, ...]
    links: list[Pair]
    owners: Runs | None
    """Runs whose entries are the owners' numbers, or -1 where the owner is not known."""
    demand: float
    refusal: str | None = None
    total: float = 0.0
    """Of the shares as last heard: they are of different moments, and omit any in transit."""
    sweepers: Runs | None = None
    unreachable: tuple[int, ...] = ()
    ages: FloorAges | None = None
    reasons: Sequence[str] = ()


class WatchRecorder(Recording[WatchSample]):
    """Give ``team`` each packet, and call ``record`` at even intervals."""

    def __init__(
        self,
        prepared: PreparedScenario,
        keyed: bool,
        bounds: Bounds = BOUNDS,
        began: float | None = None,
    ) -> None:
        super().__init__(prepared, bounds)
        self.began = began
        """Its time 0, in seconds since 1970."""
        self.team = HeardTeam(prepared.team, keyed)
        count = len(prepared.team.names)
        self.poses = FetchedPoses(count, prepared.scenario.once, bounds.track_rows, self.ages)
        self.direct_ticks = [0] * count
        self.longest_silences: list[float | None] = [None] * count
        self.lowest_batteries: list[float | None] = [None] * count
        robots = tuple(self.team.robot(0.0, k) for k in range(count))
        self._latest = WatchSample(-1, 0.0, robots, [], None, prepared.team.demand)

    def record(self, now: float) -> None:
        """Take in what is known at this time, in seconds from the start of the watch."""
        team, before, time = self.team, self._latest, round(now, 2)
        robots = tuple(team.robot(now, k) for k in range(len(before.robots)))
        total = math.fsum(robot.share or 0.0 for robot in robots)
        robots = tuple(
            robot._replace(share=robot.share and robot.share / spec.weight)
            for robot, spec in zip(robots, self.prepared.scenario.robots, strict=True)
        )
        links, owners = team.links(now), team.owners()
        if links == before.links:
            links = before.links  # the samples share it
        else:
            self._change_links(time, links)
        for k, (old, new) in enumerate(zip(before.robots, robots, strict=True)):
            self._follow(time, k, old, new)
        runs = None if owners is None else OwnershipMap(owners).runs
        self._latest = WatchSample(
            self.ticks, time, robots, links, runs, team.demand, team.refusal, total
        )
        if runs and (sweepers := team.sweepers()) is not None:
            self._latest = self._with_floor(self._latest, sweepers)
        if team.refusal and team.refusal != before.refusal:
            self.event_log.note(time, team.refusal)
        self._end_tick(time)

    def sample(self) -> WatchSample:
        """The latest tick."""
        return self._latest

    def owners(self) -> Ints | None:
        """Each cell's owner, or -1 if that is not known. None with no map."""
        return self.team.owners()

    def track_rows(self) -> Floats:
        """The poses that the robots recorded. If none has given any, the positions as heard."""
        return self.poses.track.rows() if self.has_proof else self.track.rows()

    @property
    def has_proof(self) -> bool:
        """Whether the track is what the robots recorded."""
        return any(self.poses.until(k) is not None for k in range(len(self.direct_ticks)))

    @property
    def seconds(self) -> float:
        """From the first recorded pose to the last."""
        return float(np.ptp(self.track_rows()[:, 0]))

    @property
    def is_job_complete(self) -> bool:
        """Whether some robot has said so."""
        return any(robot.lap == 0 for robot in self._latest.robots)

    def unreachable(self) -> Ints:
        """What the robots say is cut off is only shown. The proof excuses no cell."""
        return np.zeros(0, np.int64)

    def tool_spans(self) -> list[Span]:
        return self.poses.tool_spans(self._time)

    def _with_floor(self, sample: WatchSample, sweepers: Ints) -> WatchSample:
        """A cell's age is known only while the poses of the robot that sweeps it are here."""
        robots = range(len(sample.robots))
        since = sample.time - _UP_TO_DATE
        known = [k for k in robots if (at := self.poses.until(k)) is not None and at > since]
        return sample._replace(
            sweepers=OwnershipMap(sweepers).runs if (sweepers != self.owners()).any() else None,
            unreachable=self.team.unreachable(),
            ages=self.ages.at(sample.time, known=np.isin(sweepers, known)) if self.ages else None,
            reasons=[self.team.reason(k) * (sample.robots[k].heard == "directly") for k in robots],
        )

    def _joined(self, rows: Floats) -> Floats:
        return unbroken(rows, self.prepared.team.period, self.track_rows()[:, 0].min())

    def _follow(self, time: float, robot: int, old: HeardRobot, new: HeardRobot) -> None:
        self.direct_ticks[robot] += new.heard == "directly"
        said = self.team.reason(robot) if new.heard == "directly" else ""
        self.reasons.record(time, robot, said)
        if new.position and new.position != old.position:
            self.track.extend([(time, robot, *new.position)])
        if new.silence is not None and new.in_team:
            self.longest_silences[robot] = max(self.longest_silences[robot] or 0.0, new.silence)
        if new.battery is not None:
            lowest = self.lowest_batteries[robot]
            self.lowest_batteries[robot] = min(new.battery, 1.0 if lowest is None else lowest)
        changes = []
        if old.standing and new.standing != old.standing and new.standing in _CHANGES:
            changes.append(_CHANGES[new.standing])
        if new.in_team and new.heard == "silent" != old.heard:
            changes.append("is silent")
        elif new.in_team and old.heard == "silent" != new.heard:
            changes.append("is heard again")
        if new.activity != old.activity:
            changes.append(f"is {new.activity}")
        if new.problem and new.problem != old.problem:
            changes.append(new.problem)
        for change in changes:
            self.event_log.note(time, f"{self.prepared.team.names[robot]} {change}")
