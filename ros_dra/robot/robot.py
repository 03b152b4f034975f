"""One robot's whole behaviour. It has no clock, socket, thread or random state.

Packets and a position go in; packets and a route come out. Its time is its count of steps.
``arbiter`` decides where it drives, ``reception`` what a packet changes, and ``outbox`` what it
sends.
"""

from collections import deque
from dataclasses import replace

from ros_dra.allocation.costs import Cost, Limits
from ros_dra.allocation.weights import own_share, weighted_cost, weighted_limits
from ros_dra.arrays import Point
from ros_dra.errors import InputError
from ros_dra.motion.range_scan import Scan
from ros_dra.motion.route import Route
from ros_dra.robot.allocation_state import AllocationState
from ros_dra.robot.assignment import Assignment
from ros_dra.robot.carry_over import carried_over
from ros_dra.robot.journal_keeper import JournalKeeper
from ros_dra.robot.link_budget import linger_in
from ros_dra.robot.member import Member
from ros_dra.robot.outbox import Addressed, Outbox
from ros_dra.robot.pilot import Pilot
from ros_dra.robot.reception import Reception
from ros_dra.robot.shift import Shift
from ros_dra.robot.state import State
from ros_dra.robot.sweep_cost import SweepCost
from ros_dra.storage.journal import Journal, SavedState
from ros_dra.team.capabilities import Capabilities
from ros_dra.team.command_filter import CommandFilter
from ros_dra.team.duplicate_name import DuplicateName
from ros_dra.team.incarnations import first_record
from ros_dra.team.member_status import Status, StatusEvent
from ros_dra.team.membership import Membership
from ros_dra.team.notices import Pauses
from ros_dra.team.order_book import OrderBook
from ros_dra.team.order_check import check_order
from ros_dra.team.orders import Order
from ros_dra.team.packets import (
    PAUSE_VERBS,
    Command,
    Header,
    Heartbeat,
    MemberRecord,
    Packet,
)
from ros_dra.team.peers import Peers
from ros_dra.team.team_config import TeamConfig
from ros_dra.team.view import TeamView
from ros_dra.wire.frame import MAX_RELAYED
from ros_dra.work.intent import Situation
from ros_dra.work.job.job import Job
from ros_dra.work.patrol.patrol import Patrol
from ros_dra.work.work import REPLAN_STEPS

_INBOX = 1024
_ORDERS_SHOWN = 6
_MAX_EXTRA = 2**48  # quanta; the wire holds integers up to 2^53


class Robot:
    """Call ``receive`` with each packet that arrives, and ``step`` once in each period.

    ``nonce`` is a random number that tells this start from an earlier one whose journal is lost.
    """

    def __init__(
        self, team: TeamConfig, index: int, capabilities: Capabilities, journal: Journal, nonce: int
    ) -> None:
        first = (first_record(index, nonce),)
        saved = journal.load() or SavedState(
            team.fingerprints, index, 0, first, {}, (), team.ownership
        )
        self.team = team
        self.index = index
        self.capabilities = capabilities
        self.membership = Membership(team, index, saved.records)
        self.peers = Peers(saved.serials, linger_in(len(team.names)))
        known = Pauses(saved.pauses), OrderBook(saved.orders)
        self.view = view = TeamView(team, self.membership, self.peers, *known)
        self.duplicate = DuplicateName(index)
        self.shift = Shift(view)
        self.assignment = Assignment(view, saved, capabilities) if saved.ownership else None
        self._pilot = Pilot(self.duplicate, self.shift, self.work) if self.work else None
        self.outbox = Outbox(view, self.work)
        self._journal = JournalKeeper(journal, saved, view)
        self._commands = CommandFilter(self.membership, team.period, self.serial)
        self._battery = 1.0
        self._sweep_cost = SweepCost(team)
        self._inbox: deque[Packet] = deque(maxlen=_INBOX)
        self._allocation = AllocationState(view, saved.links, self._cost_and_limits())
        self._member = Member(view, self._allocation, self._journal)
        self._reception = Reception(view, self._member, self._allocation, self.outbox)
        self.rejected = self._reception.rejected
        self._last_sent: Addressed | None = None

    @property
    def work(self) -> Patrol | Job | None:
        """What it does now. With no map there is none."""
        return self.assignment.work if self.assignment else None

    @property
    def job(self) -> Job | None:
        """Its work, with ``job: once``."""
        return self.work if isinstance(self.work, Job) and self.team.once else None

    @property
    def own(self) -> MemberRecord:
        """This robot's latest membership record."""
        return self.membership.own

    @property
    def serial(self) -> int:
        """The number of the present step, higher than any before it."""
        return self._journal.serial

    @property
    def released(self) -> bool:
        """Whether it has left, and can be switched off."""
        return self._member.released

    @property
    def is_standing_by(self) -> bool:
        """Whether another computer runs under its name, and goes on in its place."""
        return self.duplicate.must_stand_by(self.view.now)

    @property
    def silences(self) -> dict[int, float]:
        """For each other member, the seconds since there was news of it."""
        return {k: self.view.roster.silence(self.view.now, k) for k in self.membership.others()}

    @property
    def route(self) -> Route:
        """What to drive next."""
        return self.work.navigator.route if self.work else Route()

    @property
    def speed_limit(self) -> float:
        """The most to drive that at: its own speed, or less at a blind corner."""
        speed = self.capabilities.speed
        return min(speed, self.work.navigator.speed_limit) if self.work else speed

    @property
    def state(self) -> State:
        """A snapshot of the robot, for monitors."""
        agent, ledger = self._allocation.agent, self._allocation.ledger
        limits, weight = self.capabilities.limits, self.capabilities.weight
        share = own_share(agent.share, limits, weight) if ledger.status != Status.RETIRED else 0.0
        duty = agent.ledger.duty * agent.quantum / weight
        amounts = share, duty, self._cost, limits, self.peers.heartbeats
        revision = self.team.version.number
        if (assignment := self.assignment) is None:
            return State(ledger, None, *amounts, revision=revision, weight=weight)
        work, job = assignment.work, assignment.order.id if assignment.order else ""
        lap = None if self.index in work.handover.absent else work.present_lap_time
        doing = lap, work.cut_off.cells, self.shift.activity, work.handover.covering, work.reason
        at = work.rounds.at if isinstance(work, Patrol) else ""
        orders = job, at, self.view.orders.orders[:_ORDERS_SHOWN]
        territory = assignment.standing.territory
        return State(ledger, territory, *amounts, *doing, work.navigator.tool_on, *orders, revision)

    def receive(self, packet: Packet) -> None:
        """Keep a packet for the next step."""
        self._inbox.append(packet)

    def step(
        self, stamp: float, position: Point | None = None, scan: Scan | None = None
    ) -> list[Addressed]:
        """Take one step, and return the packets to send. ``stamp`` only labels them."""
        view = self.view
        view.steps += 1
        self.peers.expire(view.steps)
        while self._inbox:
            self._handle_packet(self._inbox.popleft())
        if self._last_sent and self.is_standing_by:  # it repeats itself, for its namesake to hear
            self._drive(position, scan)
            return [self._sent(stamp, self._last_sent)]
        if self.assignment and self.assignment.follow_orders(self.capabilities):
            self._pilot = Pilot(self.duplicate, self.shift, self.assignment.work)
            self.outbox.follow(self.work)
        work = self.work
        self.shift.follow_team()
        self._member.step(self.assignment, self._save)
        message, view.contacts = self._allocation.agent.step(), self.peers.contacts(view.steps)
        self.membership.hear(own := self._record())
        if work and own.status != Status.RETIRED:
            work.trade(self._allocation.agent.gradient, self.outbox.request_within)
        self._drive(position, scan)
        relayed = self._allocation.transfers(MAX_RELAYED if self._save() else 0)
        header = Header(self.index, own.incarnation, own.serial, self.membership.view, stamp)
        whole = Heartbeat(header, message, work.summary if work else None, (own,), relayed)
        packets = self.outbox.step(
            whole, self._journal.links, self._pilot.right_of_way.claim if self._pilot else None
        )
        self._sent(stamp, packets[0])
        return packets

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
            self._member.announce(self.own._replace(extra=round(float(value) / self.team.quantum)))
        else:
            self._change_capabilities(self.capabilities.changed(key, value))

    def leave(self) -> None:
        """Hand over the territory, and then retire."""
        self._member.change_status(StatusEvent.TOLD_TO_LEAVE)

    def join(self) -> None:
        """Come back after leaving."""
        self._member.change_status(StatusEvent.TOLD_TO_JOIN)

    def pause(self, robot: int, paused: bool) -> None:
        """Pause or resume any robot, or with -1 the team. The others learn of it by gossip."""
        self.view.notices.pauses.set(robot, paused)

    def order(self, order: Order) -> None:
        """Take an order for the team, who learn of it by gossip. Raises InputError."""
        check_order(self.team, order)
        self.view.orders.give(order)

    def hold_at_checkpoint(self, is_held: bool) -> None:
        """Keep it at the checkpoint that it has reached, or let it go."""
        if isinstance(self.work, Patrol):
            self.work.rounds.is_held = is_held

    def retire(self, robot: int, incarnation: int | None = None) -> None:
        """Remove another robot from the team: the given incarnation, or the latest known."""
        self._member.retire(robot, incarnation)

    def saved_for(self, team: TeamConfig) -> SavedState:
        """The journal from which it goes on under a new revision of its scenario."""
        ages = self.assignment.ages if self.assignment else None
        saved = self._journal.state(self._allocation, self.assignment)
        return carried_over(
            saved, ages, self.team, team, team.names.index(self.team.names[self.index])
        )

    def carry_on_from(self, before: "Robot") -> None:
        """Keep what it had learnt of itself under the last revision. A journal has none of that."""
        self._sweep_cost.carry_on_from(before._sweep_cost)
        self._update_cost_and_limits()
        if self.shift.cycle and before.shift.cycle:
            self.shift.cycle.carry_on_from(before.shift.cycle)
        if self.assignment and before.assignment:
            self.assignment.carry_on_from(before.assignment)

    def _handle_packet(self, packet: Packet) -> None:
        if isinstance(packet, Heartbeat) and self.duplicate.hear(self.view.now, packet, self.own):
            # A copy of its journal is ahead.
            self._member.change_status(StatusEvent.HEARD_NEWER_RECORD)
        if self.is_standing_by:
            return
        if isinstance(packet, Command):
            self._handle_command(packet)
        else:
            self._reception.hear(packet, self.assignment, self._pilot)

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
                if command.order:
                    self.order(command.order)
                elif command.terms:
                    given = {k: x for k, x in command.terms._asdict().items() if x is not None}
                    self._change_capabilities(replace(self.capabilities, **given))
                else:
                    self.adjust(command.verb, command.value)
            except InputError:
                self.rejected["malformed"] += 1

    def _drive(self, position: Point | None, scan: Scan | None) -> None:
        if not (self.assignment and self._pilot):
            return
        work, speed = self.assignment.work, self.capabilities.speed
        situation = Situation(self.view.now, position, work.navigator.cell, speed, self._battery)
        self._pilot.step(situation, scan)
        self.assignment.end_step()
        if isinstance(work, Patrol):
            if self._sweep_cost.follow_lap_time(work, self._allocation.agent.share):
                self._update_cost_and_limits()
        elif self.team.once and self.view.steps % REPLAN_STEPS == 1:
            self._sweep_cost.follow_job(work, speed)
            self._update_cost_and_limits()

    def _sent(self, stamp: float, last: Addressed) -> Addressed:
        assert isinstance(last.packet, Heartbeat)
        header = last.packet.header._replace(stamp=stamp)
        self.duplicate.sent(header)
        self._last_sent = Addressed(last.to, last.packet._replace(header=header))
        return self._last_sent

    def _record(self) -> MemberRecord:
        own, floor, capabilities = self.own, self.team.floor, self.capabilities
        weight = max_cells = lap = 0.0
        if floor and self.work:
            weight = self._sweep_cost.rate(capabilities.speed) / floor.cell_size
            lap = self.work.lap_time
            largest = capabilities.limits.high / floor.cell_size**2
            max_cells = min(largest, floor.total_weight, self.work.cut_off.room)
        max_cells = max_cells if own.status == Status.MEMBER else 0.0
        share = self._allocation.agent.share
        return MemberRecord(
            *own.member_id, own.status, self.serial, own.extra, share, weight, max_cells, lap
        )

    def _change_capabilities(self, own: Capabilities) -> None:
        low, demand = own.limits.low, self.team.demand
        if self.team.floor and low != self.capabilities.limits.low and not 0 <= low <= demand:
            raise InputError(f"a min of {low:g} is out of range. Give 0 to {demand:g}.")
        self.capabilities = own
        self._update_cost_and_limits()

    def _cost_and_limits(self) -> tuple[Cost, Limits]:
        """As the agent sees them. The cost in the robot's own units is kept for its state."""
        own = self.capabilities
        self._cost = own.cost or self._sweep_cost.at(own.speed)
        return weighted_cost(self._cost, own.weight), weighted_limits(own.limits, own.weight)

    def _update_cost_and_limits(self) -> None:
        self._allocation.agent.cost, self._allocation.agent.limits = self._cost_and_limits()

    def _save(self) -> bool:
        return self._journal.save(self._allocation, self.assignment)
