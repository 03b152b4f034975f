"""A robot's allocation agent and ledger, kept consistent with the team's membership."""

from collections.abc import Iterable

from ros_dra.allocation.agent import Agent, Auto
from ros_dra.allocation.costs import Cost, Limits
from ros_dra.allocation.ledger import Ledger, Link
from ros_dra.allocation.message import Message
from ros_dra.robot.state import LedgerSnapshot
from ros_dra.team.member_status import Status
from ros_dra.team.packets import Links, RelayedTransfer
from ros_dra.team.transfer_relay import TransferRelay
from ros_dra.team.view import TeamView

_RELAY_EVERY = 4  # steps


class AllocationState:
    """Holds the agent of the robot's current incarnation."""

    def __init__(self, view: TeamView, links: Links, terms: tuple[Cost, Limits]) -> None:
        self._view = view
        self._membership = membership = view.membership
        self._extra = 0
        self._followed = -1
        self._ledger: tuple[tuple[int, int], LedgerSnapshot] | None = None
        self._relay = TransferRelay(membership)
        self.agent = self._begin(links, *terms)
        membership.ended.clear()
        self.follow_membership()

    @property
    def changes(self) -> tuple[int, int]:
        """Changes whenever the ledger or the membership needs saving."""
        return self._membership.changes, self.agent.ledger.changes

    @property
    def ledger(self) -> LedgerSnapshot:
        """A snapshot of the ledger, for monitors."""
        if self._ledger is None or self._ledger[0] != self.changes:
            own = self._membership.own
            held, retired = self.agent.ledger.held, self._membership.retired
            ledger = LedgerSnapshot(
                own.incarnation, own.status, held, self._extra, self._links(), retired
            )
            self._ledger = self.changes, ledger
        return self._ledger[1]

    def receive(self, message: Message, transfers: Iterable[RelayedTransfer]) -> None:
        """Handle a member's allocation message, and the transfers that it relays."""
        self.agent.receive(message)
        for transfer in transfers:
            self._relay.hear(transfer, self._membership.own.member_id, self.agent.ledger)

    def transfers(self, room: int) -> tuple[RelayedTransfer, ...]:
        """The transfers to relay in the next heartbeat."""
        ledger, near = self.agent.ledger, self._view.peers.near
        if not near:
            return ()
        if self._view.steps % _RELAY_EVERY == 0 and ledger.duty > ledger.held:
            self._relay.send(self._membership.own.member_id, ledger, near)
        return self._relay.outgoing(room)

    def follow_membership(self) -> None:
        """Cancel the links of incarnations that have ended, and drop them as peers."""
        membership, near = self._membership, self._view.peers.near
        if self._followed == membership.changes:
            return
        self._followed = membership.changes
        ended, membership.ended = membership.ended, []
        for member_id in ended:
            if member_id[0] == membership.robot:
                self.agent = self._begin({}, self.agent.cost, self.agent.limits)
                near.clear()
            else:
                self.agent.forget(member_id)
                near.pop(member_id[0], None)
        base, self._extra = membership.inheritance()
        self.agent.ledger.base = base + self._extra

    def _links(self) -> Links:
        return {
            member_id: (link.sent, link.received, link.acknowledged)
            for member_id, link in self.agent.ledger.links.items()
            if isinstance(member_id, tuple)
        }

    def _begin(self, links: Links, cost: Cost, limits: Limits) -> Agent:
        team, own = self._view.team, self._membership.own
        ledger = Ledger(0, {member_id: Link(*totals) for member_id, totals in links.items()})
        agent = Agent(own.member_id, cost, limits, ledger, team.quantum, team.rule or Auto())
        agent.frozen = team.rule is None or own.status == Status.RETIRED
        return agent
