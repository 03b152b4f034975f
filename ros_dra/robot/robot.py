"""One robot's whole behaviour. It has no clock, socket, thread or random state.

Packets and a position go in; packets and a route come out. Its time is its count of steps.
"""

from collections import Counter, deque
from dataclasses import replace

from ros_dra.allocation.costs import Cost, Limits
from ros_dra.allocation.message import Message
from ros_dra.arrays import Point
from ros_dra.errors import InputError
from ros_dra.motion.range_scan import Scan
from ros_dra.motion.route import Route
from ros_dra.robot.allocation_state import AllocationState
from ros_dra.robot.shift import Shift
from ros_dra.robot.state import State
from ros_dra.robot.sweep_cost import SweepCost
from ros_dra.storage.journal import Checkpoint, Journal
from ros_dra.team.capabilities import Capabilities
from ros_dra.team.command_filter import CommandFilter
from ros_dra.team.incarnations import NONCE_BITS as NONCE_BITS  # its released place
from ros_dra.team.incarnations import changed_status, first_record, news_of_itself
from ros_dra.team.member_status import Status, StatusEvent
from ros_dra.team.membership import Membership
from ros_dra.team.notices import Pauses
from ros_dra.team.packets import (
    PAUSE_VERBS,
    STEP_BITS,
    Command,
    Header,
    Heartbeat,
    MemberRecord,
    NoticePacket,
    OwnershipPacket,
    Packet,
    ProgressPacket,
)
from ros_dra.team.peers import Peers
from ros_dra.team.team_config import TeamConfig
from ros_dra.wire.frame import MAX_ENTRIES, MAX_RELAYED, room_for_records
from ros_dra.work.job.job import Job
from ros_dra.work.job.progress_gossip import ProgressGossip
from ros_dra.work.patrol.patrol import Patrol
from ros_dra.work.work import REPLAN_STEPS, Work

_INBOX = 1024
_MAX_EXTRA = 2**48  # quanta; the wire holds integers up to 2^53


class Robot:
    """Call ``receive`` with each packet that arrives, and ``step`` once in each period.

    ``nonce`` is a random number that tells this start from an earlier one whose journal is lost.
    """

    def __init__(
        self, team: TeamConfig, index: int, capabilities: Capabilities, journal: Journal, nonce: int
    ) -> None:
        saved = journal.load() or _first_checkpoint(team, index, nonce)
        self.team = team
        self.index = index
        self.capabilities = capabilities
        self.membership = Membership(team, index, saved.records)
        self.peers = Peers(saved.serials)
        self.coverage: Work | None = None
        self.progress_gossip: ProgressGossip | None = None
        if team.floor and saved.ownership:
            terms = team, team.floor, index, saved.ownership, capabilities
            if team.homes:
                self.coverage = job = Job(*terms, saved.progress)
                self.progress_gossip = ProgressGossip(job.progress)
            else:
                self.coverage = Patrol(*terms)
        self.shift = Shift(team, index, Pauses(saved.pauses))
        self.rejected: Counter[str] = Counter()
        """How many packets were turned away, for each reason."""
        self.journal_error: OSError | None = None
        """While set, the robot keeps patrolling, but neither sends nor handles packets."""
        self.released = False
        """Whether it has left, and knows that a member knows: it can be switched off."""
        self.message = Message(index, 0, (), {})
        """The last allocation message, with all its entries. A heartbeat has room for a few."""
        self._journal = journal
        self._starts = saved.starts + 1
        self._steps = 0
        self._commands = CommandFilter(self.membership, team.period, self.serial)
        self._battery = 1.0
        self._sweep_cost = SweepCost(team)
        self._inbox: deque[Packet] = deque(maxlen=_INBOX)
        self._allocation = AllocationState(
            team, index, self.membership, saved.links, self._cost_and_limits()
        )
        self._saved: object = None
        self._progress_to_save = 0

    @property
    def job(self) -> Job | None:
        """With ``job: once``, its controller."""
        return self.coverage if isinstance(self.coverage, Job) else None

    @property
    def own(self) -> MemberRecord:
        """This robot's latest membership record."""
        return self.membership.records[self.index]

    @property
    def serial(self) -> int:
        """The number of the present step, higher than any before it."""
        return self._starts << STEP_BITS | self._steps

    @property
    def time(self) -> float:
        """The seconds since it started."""
        return self._steps * self.team.period

    @property
    def silences(self) -> dict[int, float]:
        """For each other member, the seconds since its record last changed."""
        return {k: n * self.team.period for k, n in self.membership.silences(self._steps).items()}

    @property
    def route(self) -> Route:
        """What to drive next."""
        return self.coverage.patrol.route if self.coverage else Route()

    @property
    def state(self) -> State:
        """A snapshot of the robot, for monitors."""
        agent, ledger = self._allocation.agent, self._allocation.ledger
        share = agent.share if ledger.status != Status.RETIRED else 0.0
        duty, terms = agent.ledger.duty * agent.quantum, (agent.cost, agent.limits)
        amounts = share, duty, *terms, self.peers.heartbeats
        if (coverage := self.coverage) is None:
            return State(ledger, None, *amounts)
        lap = None if self.index in coverage.absent else coverage.present_lap_time
        patrol = lap, coverage.unreachable, self.shift.activity
        return State(ledger, coverage.territory, *amounts, *patrol, coverage.covering)

    def receive(self, packet: Packet) -> None:
        """Keep a packet for the next step."""
        self._inbox.append(packet)

    def step(
        self, stamp: float, position: Point | None = None, scan: Scan | None = None
    ) -> list[Packet]:
        """Take one step, and return the packets to broadcast. ``stamp`` only labels them."""
        self._steps += 1
        packets: list[Packet] = []
        if self.journal_error is None or self._save():
            self.peers.expire(self._steps)
            for packet in self._inbox:
                self._handle_packet(packet)
            if self.coverage:
                self.shift.follow_team(self.time, self.membership.members, self.coverage)
            self._update_membership()
            packets = self._exchange(stamp)
        self._inbox.clear()
        if coverage := self.coverage:
            speed, level = self.capabilities.speed, self._battery
            position = self.shift.steer(self.time, self.own, coverage, position, level, speed)
            coverage.drive(position, speed if level else 0.0, scan)
            self._follow_measured_time(coverage)
        return packets if packets and self._save() else []

    def set_battery_level(self, level: float) -> None:
        """Set the charge, from 0 to 1. With no chargers, a robot that runs low gives up area."""
        self._battery = level
        if self._sweep_cost.follow_battery(level):
            self._update_cost_and_limits()

    def adjust(self, key: str, value: float | str) -> None:
        """Set ``speed``, ``min``, ``max``, ``cost`` or ``extra_demand``. Raises InputError."""
        if key == "extra_demand":
            if self.team.floor:
                raise InputError("on a map the demand is the floor. Leave extra_demand at 0.")
            if not abs(float(value)) <= (limit := _MAX_EXTRA * self.team.quantum):
                raise InputError(f"the extra demand is out of range. Keep within {limit:.3g}.")
            self._announce(self.own._replace(extra=round(float(value) / self.team.quantum)))
        elif key == "min" and self.team.floor and not 0 <= float(value) <= self.team.demand:
            raise InputError(f"a min of {value:g} is out of range. Give 0 to {self.team.demand:g}.")
        else:
            self.capabilities = self.capabilities.changed(key, value)
            self._update_cost_and_limits()

    def leave(self) -> None:
        """Hand over the territory, and then retire."""
        self._change_status(StatusEvent.TOLD_TO_LEAVE)

    def join(self) -> None:
        """Come back after leaving."""
        self._change_status(StatusEvent.TOLD_TO_JOIN)

    def pause(self, robot: int, paused: bool) -> None:
        """Pause or resume any robot, or with -1 the team. The others learn of it by gossip."""
        self.shift.notices.pauses.set(robot, paused)

    def reincarnate(self) -> None:
        """Take a higher incarnation, so that the peers undo their transfers with this one."""
        self._change_status(StatusEvent.HEARD_NEWER_RECORD)

    def retire(self, robot: int, incarnation: int | None = None) -> None:
        """Remove another robot from the team: the given incarnation, or the latest known."""
        if incarnation is None:
            known = self.membership.records.get(robot)
            incarnation = known.incarnation if known else 0
        self._handle_record(MemberRecord(robot, incarnation, Status.RETIRED))

    def _handle_packet(self, packet: Packet) -> None:
        if isinstance(packet, Command):
            self._handle_command(packet)
            return
        if isinstance(packet, NoticePacket):
            self.shift.notices.hear(self.time, packet)
            return
        if isinstance(packet, ProgressPacket):
            if self.progress_gossip and self.peers.is_recent(packet.header):
                self.progress_gossip.hear(packet)
            return
        header, membership = packet.header, self.membership
        heartbeat = isinstance(packet, Heartbeat)
        if header.robot == self.index or not self.peers.is_new(header, heartbeat):
            self.rejected["replayed"] += 1
            if isinstance(packet, Heartbeat) and header.robot != self.index:
                membership.correct(packet.news[0])
        elif isinstance(packet, Heartbeat):
            for record in packet.news:
                self._handle_record(record)
            if header.view != membership.view:
                membership.resend_retirements()
            if self.own.status != Status.RETIRED and membership.is_current(header.member_id):
                self._allocation.receive(packet)
                hears_us = self._allocation.member_id in packet.message.entries
                self.peers.heard(self._steps, header.robot, packet.summary, hears_us)
        elif (
            self.coverage
            and header.view == membership.view
            and membership.is_current(header.member_id)
        ):
            # Claims on a retired robot's cells only make sense to those who know of the retirement.
            self.coverage.hear(header.robot, packet.delta)

    def _handle_record(self, record: MemberRecord) -> None:
        if record.robot != self.index:
            self.membership.hear(record, self._steps)
            self._follow_membership()
            return
        if (event := news_of_itself(self.own, self.serial, record)) is not None:
            self._change_status(event, record.incarnation)
            if event == StatusEvent.HEARD_RETIRED:
                self.released = self.own.status == Status.RETIRED

    def _handle_command(self, command: Command) -> None:
        if command.verb != "retire" and command.robot != self.index:
            return
        if not self._commands.is_new(command, self.serial):
            self.rejected["replayed"] += 1
        elif command.verb == "retire":
            self.retire(command.robot, command.incarnation)
        elif command.verb == "leave":
            self.leave()
        elif command.verb == "join":
            self.join()
        elif command.verb in PAUSE_VERBS:
            self.pause(int(command.value), command.verb == "pause")
        else:
            try:
                self.adjust(command.verb, command.value)
            except InputError:
                self.rejected["malformed"] += 1

    def _update_membership(self) -> None:
        team, membership = self.team, self.membership
        if self.own.status == Status.LEAVING and not (
            self.coverage and len(self.coverage.territory)
        ):
            if any(
                membership.members[k].status == Status.MEMBER
                for k in self.peers.mutual(self._steps)
            ):
                self._change_status(StatusEvent.HANDED_OVER)
        elif team.retire_after and self.own.status == Status.MEMBER and self._steps % 8 == 0:
            for robot, seconds in self.silences.items():
                if min(seconds, self.shift.unexcused(self.time, robot)) > team.retire_after:
                    self.retire(robot)

    def _exchange(self, stamp: float) -> list[Packet]:
        membership, coverage, agent = self.membership, self.coverage, self._allocation.agent
        message = self.message = agent.step()
        entries = self.peers.fitting(message.entries, MAX_ENTRIES, self._steps)
        if entries is not message.entries:
            message = replace(message, entries=entries)
        own = self._record(agent.share)
        membership.hear(own, self._steps)
        header = Header(self.index, own.incarnation, own.serial, membership.view, stamp)
        delta = None
        if coverage and own.status != Status.RETIRED:
            contacts, coverage.lossy = self.peers.contacts(self._steps), self.peers.lossy
            delta = coverage.update_territory(contacts, membership, agent.gradient)
        transfers = self._allocation.transfers(self._steps, self.peers.near(), MAX_RELAYED)
        news = membership.news(
            room_for_records(len(entries), len(transfers)) - 1, bool(self._inbox)
        )
        heartbeat = Heartbeat(
            header, message, coverage.summary if coverage else None, (own, *news), transfers
        )
        packets: list[Packet] = (
            [heartbeat, OwnershipPacket(header, delta)] if delta else [heartbeat]
        )
        if self.shift.notices.is_due(self._steps, self.peers.near()):
            packets.append(self.shift.notices.packet(self.time, header))
        if self.progress_gossip and self.progress_gossip.is_due(self._steps, self.peers.near()):
            packets += self.progress_gossip.packets(header)
        return packets

    def _record(self, share: float) -> MemberRecord:
        own, floor, capabilities = self.own, self.team.floor, self.capabilities
        weight = max_cells = lap = 0.0
        if floor and self.coverage:
            weight = self._sweep_cost.rate(capabilities.speed) / floor.cell_size
            lap = self.coverage.lap_time
            max_cells = min(capabilities.limits.high / floor.cell_size**2, floor.total_weight)
            max_cells = min(max_cells, self.coverage.room(self.membership))
        max_cells = max_cells if own.status == Status.MEMBER else 0.0
        return MemberRecord(
            *own.member_id, own.status, self.serial, own.extra, share, weight, max_cells, lap
        )

    def _change_status(self, event: StatusEvent, heard_incarnation: int = 0) -> None:
        if changed := changed_status(self.own, event, heard_incarnation):
            self.released &= changed.incarnation == self.own.incarnation
            self._announce(changed)

    def _announce(self, own: MemberRecord) -> None:
        self.membership.hear(own, self._steps)
        self._follow_membership()

    def _follow_membership(self) -> None:
        for robot in self._allocation.follow_membership():
            for peer in self.peers.near() if robot == self.index else [robot]:
                self.peers.forget(peer)

    def _follow_measured_time(self, coverage: Work) -> None:
        members, share = self.membership.members, self._allocation.agent.share
        if isinstance(coverage, Job):
            if self._steps % REPLAN_STEPS == 1:
                self._progress_to_save = coverage.progress.revision
                self._sweep_cost.follow_job(coverage, self.capabilities.speed)
                self._update_cost_and_limits()
        elif (
            isinstance(coverage, Patrol)
            and self.index not in coverage.absent
            and self._sweep_cost.follow_lap_time(coverage, members, share)
        ):
            self._update_cost_and_limits()

    def _cost_and_limits(self) -> tuple[Cost, Limits]:
        own = self.capabilities
        return own.cost or self._sweep_cost.at(own.speed), own.limits

    def _update_cost_and_limits(self) -> None:
        self._allocation.agent.cost, self._allocation.agent.limits = self._cost_and_limits()

    def _save(self) -> bool:
        """Write the journal if anything has changed that others may come to rely on."""
        coverage = self.coverage
        pauses = self.shift.notices.pauses.stamps
        mark = (
            self._allocation.changes,
            coverage and coverage.territory,
            pauses,
            self._progress_to_save,
        )
        if mark != self._saved:
            checkpoint = Checkpoint(
                self.team.fingerprints,
                self.index,
                self._starts,
                tuple(self.membership.records.values()),
                self._allocation.ledger.links,
                self.peers.serials,
                coverage.ownership if coverage else None,
                tuple(pauses.items()),
                bytes(self.job.progress.states) if self.job else b"",
            )
            try:
                self._journal.save(checkpoint)
            except OSError as error:
                self.journal_error = error
                return False
            self._saved = mark
        self.journal_error = None
        return True


def _first_checkpoint(team: TeamConfig, robot: int, nonce: int) -> Checkpoint:
    own = first_record(robot, nonce)
    return Checkpoint(team.fingerprints, robot, 0, (own,), {}, (), team.ownership)
