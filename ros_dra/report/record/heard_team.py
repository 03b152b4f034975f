"""A real team as one listener knows it, from the packets that reach it."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ros_dra.arrays import Ints, Point
from ros_dra.charging.schedule import Phase
from ros_dra.report.record.telemetry import Telemetry
from ros_dra.robot.shift import WORKING, activity_of
from ros_dra.simulation.radio import Pair
from ros_dra.team.member_status import Status
from ros_dra.team.notices import Notices, Pauses
from ros_dra.team.packets import Heartbeat, MemberRecord, NoticePacket, OwnershipPacket, Packet
from ros_dra.team.team_config import TeamConfig
from ros_dra.territory.ownership import Runs, author_of, owner_of
from ros_dra.territory.summary import NOBODY, TerritorySummary

_LINGER = 5.0  # seconds, or steps if those are longer, for which a packet shows a robot in range
_GOSSIP_PER_ROBOT = 0.5  # seconds; records are passed on in turn, so a large team's take longer


class HeardRobot(NamedTuple):
    """One robot as last heard. What is not known is None."""

    standing: str | None
    """``member``, ``leaving``, ``left``, ``retired`` or ``spare``."""
    heard: str | None
    """``directly``, ``relayed`` or ``silent``."""
    silence: float | None
    """The seconds since the last news of it. Relayed news may be somewhat older."""
    share: float | None
    lap: float | None
    position: Point | None
    heading: float | None
    speed: float | None
    battery: float | None
    problem: str | None
    activity: str = WORKING

    @property
    def in_team(self) -> bool:
        """Whether it holds a share."""
        return self.standing in ("member", "leaving")

    @property
    def active(self) -> bool:
        """In the team, and with recent news."""
        return self.in_team and self.heard in ("directly", "relayed")


@dataclass
class _Entry:
    record: MemberRecord | None = None
    telemetry: Telemetry | None = None
    position: Point | None = None
    heading: float | None = None
    direct_mark: tuple[int, int] = (0, 0)
    direct_at: float = -math.inf
    in_range_since: float = -math.inf
    telemetry_at: float = -math.inf
    news_at: float = -math.inf


class HeardTeam:
    """Times are the listener's own. A packet that is no later than its sender's last is ignored."""

    def __init__(self, team: TeamConfig, keyed: bool) -> None:
        self.team = team
        self.keyed = keyed
        """Whether the packets are authenticated."""
        self.wrong_key = False
        """Whether a packet has been refused for its signature, or for the want of one."""
        self.mismatched: dict[int, str] = {}
        """The robots with another wire version, map, scenario or key, and what they have."""
        self._entries = [_Entry() for _ in team.names]
        self._notices = Notices(NOBODY, Pauses())
        self._linger = _LINGER * max(1.0, team.period)
        self._patience = 2 * self._linger + _GOSSIP_PER_ROBOT * len(team.names)
        self._ownership = team.ownership
        # The first split may be long out of date, so a cell counts once a robot vouches for it.
        self._known = np.zeros(len(team.floor) if team.floor else 0, bool)

    def hear_telemetry(self, now: float, robot: int, telemetry: Telemetry) -> None:
        """Take in a robot's state. It is not signed, so it counts only beside valid heartbeats."""
        entry = self._entries[robot]
        if now - entry.direct_at > self._linger or telemetry.incarnation != entry.direct_mark[0]:
            return
        entry.telemetry, entry.telemetry_at = telemetry, now
        if telemetry.pose:
            entry.position, entry.heading = telemetry.pose.position, telemetry.pose.heading
        self._hear_runs(telemetry.territory)

    def hear_packet(self, now: float, packet: Packet) -> None:
        """Take in a packet that was meant for the other robots."""
        if isinstance(packet, OwnershipPacket) and not packet.job:
            self._hear_runs(packet.delta.runs)
        elif isinstance(packet, NoticePacket):
            self._notices.hear(now, packet)
        elif isinstance(packet, Heartbeat):
            own, *others = packet.news
            entry = self._entries[own.robot]
            if own.incarnation < entry.direct_mark[0] and now - entry.direct_at > self._linger:
                entry.record = None  # it lost its journal, and no peer has told it of its past
            elif _mark(own) <= entry.direct_mark:
                return
            if entry.direct_mark[0] not in (0, own.incarnation):
                entry.telemetry = None
                self._rebuild_ownership()
            if entry.direct_at < now - self._linger:
                entry.in_range_since = now
            entry.direct_mark, entry.direct_at = _mark(own), now
            self._hear_record(own, now)
            for record in others:  # it may be of any age, unless it follows an earlier one
                old = self._entries[record.robot].record
                self._hear_record(record, now if old and _mark(record) > _mark(old) else None)
            if now - max(entry.telemetry_at, entry.in_range_since) > self._linger:
                entry.telemetry = None  # an earlier release sends none while its disk is full
            if packet.summary:
                self._hear_summary(own.robot, packet.summary)

    def reason(self, robot: int) -> str:
        """Why it drives as it does, as it last said itself."""
        told = self._entries[robot].telemetry
        return told.reason if told else ""

    @property
    def refusal(self) -> str | None:
        """Why nothing can be shown, if robots are heard and all of them are refused."""
        if not self.mismatched or any(entry.record for entry in self._entries):
            return None
        if not self.wrong_key:
            return f"The robots have {min(self.mismatched.values())}. Give the watch their files."
        if self.keyed:
            return "The robots have another key, or none. Start the watch with the same --key."
        return "The robots use a key. Start the watch with --key FILE."

    @property
    def demand(self) -> float:
        """The scenario's, and the extra demand that has been heard of."""
        extra = sum(entry.record.extra for entry in self._entries if entry.record)
        return self.team.demand + extra * self.team.quantum

    def owners(self) -> Ints | None:
        """Each cell's owner, or -1 if that is not known. None with no map."""
        if self._ownership is None:
            return None
        return np.where(self._known, owner_of(self._ownership.entries), -1)

    def sweepers(self) -> Ints | None:
        """The same, with the robot that covers each cell in its owner's place."""
        if (sweepers := self.owners()) is None or self._ownership is None:
            return None
        owners, authors = sweepers.copy(), author_of(self._ownership.entries)
        for robot, entry in enumerate(self._entries):
            if entry.telemetry and entry.telemetry.covering:
                sweepers[(authors == robot) & np.isin(owners, entry.telemetry.covering)] = robot
        return sweepers

    def unreachable(self) -> tuple[int, ...]:
        """The cells that robots last said were cut off."""
        return tuple(cell for e in self._entries if e.telemetry for cell in e.telemetry.unreachable)

    def links(self, now: float) -> list[Pair]:
        """The pairs of which one robot has lately said that it hears the other."""
        pairs = {
            (min(robot, peer), max(robot, peer))
            for robot, entry in enumerate(self._entries)
            if entry.telemetry and now - entry.telemetry_at <= self._linger
            for peer in entry.telemetry.in_range - {robot}
        }
        return sorted(pairs)

    def robot(self, now: float, robot: int) -> HeardRobot:
        """What is known of a robot."""
        entry = self._entries[robot]
        record, telemetry = entry.record, entry.telemetry
        heard = self._hearing(now, entry)
        working = record if record and record.serial and record.status != Status.RETIRED else None
        # One that has just started has yet to find its base.
        started = heard == "directly" and now - entry.in_range_since > self._linger
        problem = None
        if robot in self.mismatched and not self.refusal:
            problem = f"has {self.mismatched[robot]}"
        elif started and self.team.floor and telemetry and telemetry.located is False:
            problem = "has no pose"
        plan = self._notices.plans({robot: record} if record else {}).get(robot)
        phase = plan.true_phase if plan else Phase.WORKING
        if plan and phase == Phase.HANDING_OVER and now < plan.leaves_at:
            phase = Phase.WORKING
        return HeardRobot(
            standing=self._standing(robot),
            heard=heard,
            silence=now - max(entry.news_at, entry.direct_at) if heard else None,
            share=working.share if working else None,
            lap=working.lap if working and (working.lap or self.team.once) else None,
            position=entry.position,
            heading=entry.heading,
            speed=telemetry.speed if telemetry else None,
            battery=telemetry.battery if telemetry else None,
            problem=problem,
            activity=activity_of(phase, self._notices.pauses.holds_for(robot)),
        )

    def _hearing(self, now: float, entry: _Entry) -> str | None:
        if now - entry.direct_at <= self._linger:
            return "directly"
        if entry.news_at == -math.inf:
            return None
        # A robot's last few heartbeats reach its peers after its last packet has reached here.
        relayed = entry.news_at > entry.direct_at + self._linger / 2
        return "relayed" if relayed and now - entry.news_at <= self._patience else "silent"

    def _standing(self, robot: int) -> str | None:
        record, telemetry = self._entries[robot].record, self._entries[robot].telemetry
        if robot in self.team.spares and not (record and record.incarnation):
            return "spare" if record else None
        if record and record.status == Status.RETIRED and telemetry and telemetry.left:
            return "left"
        return record.status.name.lower() if record else None

    def _hear_record(self, record: MemberRecord, changed_at: float | None) -> None:
        entry = self._entries[record.robot]
        old = entry.record
        if record.serial and changed_at is not None:
            entry.news_at = changed_at
        entry.record = old.merged(record) if old else record

    def _rebuild_ownership(self) -> None:
        """A team that has lost its journals counts the cells' versions from nothing again."""
        self._ownership = self.team.ownership
        self._known[:] = False
        for entry in self._entries:
            self._hear_runs(entry.telemetry and entry.telemetry.territory)

    def _hear_runs(self, runs: Runs | None) -> None:
        if self._ownership is not None and runs:
            self._ownership = self._ownership.merged(runs)
            self._known[runs.cells()] = True

    def _hear_summary(self, robot: int, summary: TerritorySummary) -> None:
        entry, floor, ownership = self._entries[robot], self.team.floor, self._ownership
        if floor is None or ownership is None:
            return
        if summary.cell != NOBODY and (not entry.telemetry or entry.telemetry.located is None):
            entry.position, entry.heading = floor.waypoints[summary.cell], None
        if summary.digest == ownership.digest:
            self._known[:] = True
        elif summary.territory_hash == ownership.territory_hash(robot):
            self._known[ownership.owned(robot)] = True


def _mark(record: MemberRecord) -> tuple[int, int]:
    return record.incarnation, record.serial
