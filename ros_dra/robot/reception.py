"""What a robot does with each packet from a peer. ``outbox`` is its counterpart."""

from collections import Counter
from dataclasses import replace

from ros_dra.allocation.message import NOT_TRADING
from ros_dra.robot.allocation_state import AllocationState
from ros_dra.robot.assignment import Assignment
from ros_dra.robot.member import Member
from ros_dra.robot.outbox import Outbox
from ros_dra.robot.pilot import Pilot
from ros_dra.team.member_status import Status
from ros_dra.team.packets import (
    AgesPacket,
    ClaimPacket,
    Command,
    Heartbeat,
    NoticePacket,
    OrdersPacket,
    Packet,
    ProgressPacket,
)
from ros_dra.team.view import TeamView
from ros_dra.work.job.job import Job
from ros_dra.work.patrol.patrol import Patrol


class Reception:
    """It turns away what is replayed, and gives the rest to the part that it concerns."""

    def __init__(
        self, view: TeamView, member: Member, allocation: AllocationState, outbox: Outbox
    ) -> None:
        self.rejected: Counter[str] = Counter()
        """How many packets were turned away, for each reason."""
        self._view = view
        self._member = member
        self._allocation = allocation
        self._outbox = outbox

    def hear(self, packet: Packet, assignment: Assignment | None, pilot: Pilot | None) -> None:
        """With no map, a robot has no assignment and no pilot."""
        assert not isinstance(packet, Command)
        view, header, work = self._view, packet.header, assignment and assignment.work
        membership, peers = view.membership, view.peers
        if header.robot == view.robot:
            pass  # DDS delivers a robot's packets to itself too
        elif isinstance(packet, NoticePacket):
            view.notices.hear(view.now, packet)
        elif isinstance(packet, ProgressPacket):
            if isinstance(work, Job) and packet.job == work.tag and peers.is_recent(header):
                work.ages.hear_states(*packet.states.unpack())
        elif isinstance(packet, OrdersPacket):
            view.orders.merge(reversed(packet.orders))
        elif isinstance(packet, ClaimPacket):
            if pilot and peers.is_recent(header):
                pilot.right_of_way.hear(header.robot, packet.claim)
        elif isinstance(packet, AgesPacket):
            if isinstance(work, Patrol):
                work.hear_ages(packet)
        elif not peers.is_new(header, isinstance(packet, Heartbeat)):
            self.rejected["replayed"] += 1
            if isinstance(packet, Heartbeat):
                membership.correct(packet.news[0])
        elif isinstance(packet, Heartbeat):
            self._hear_heartbeat(packet)
        # Claims on a retired robot's cells only make sense to those who know of the retirement.
        elif header.view == membership.view and membership.is_current(header.member_id):
            self._outbox.hear(packet)
            if assignment:
                assignment.hear(packet)

    def _hear_heartbeat(self, heartbeat: Heartbeat) -> None:
        view, header, membership = self._view, heartbeat.header, self._view.membership
        for record in heartbeat.news:
            self._member.hear(record, relayed=record.robot != header.robot)
        if header.view != membership.view:
            membership.resend_retirements()
        if membership.own.status == Status.RETIRED or not membership.is_current(header.member_id):
            return
        message = heartbeat.message
        if view.journal_error or not self._outbox.trades_with(header.robot):
            message = replace(message, stamp=NOT_TRADING)
        self._allocation.receive(message, heartbeat.transfers)
        if hears_us := membership.own.member_id in message.entries:
            view.roster.met(view.now, header.robot)
        view.roster.unable_to_save.discard(header.robot)
        if heartbeat.summary and heartbeat.summary.accepting == header.robot:
            view.roster.unable_to_save.add(header.robot)
        view.peers.heard(view.steps, heartbeat, hears_us)
