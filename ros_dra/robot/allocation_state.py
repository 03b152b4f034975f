"""A robot's allocation agent and ledger, kept consistent with the team's membership."""

from collections.abc import Collection, Iterable, Mapping

from ros_dra.allocation.agent import Agent, Auto
from ros_dra.allocation.costs import Cost, Limits
from ros_dra.allocation.ledger import Ledger, Link
from ros_dra.allocation.message import Message
from ros_dra.robot.state import LedgerSnapshot
from ros_dra.team.member_status import Status
from ros_dra.team.membership import Membership
from ros_dra.team.packets import MemberId, RelayedTransfer
from ros_dra.team.team_config import TeamConfig
from ros_dra.team.transfer_relay import TransferRelay

_RELAY_EVERY = 4  # steps


class AllocationState:
    """Holds the agent of the robot's current incarnation."""

    def __init__(
        self,
        team: TeamConfig,
        robot: int,
        membership: Membership,
        links: Mapping[MemberId, tuple[int, int, int]],
        terms: tuple[Cost, Limits],
    ) -> None:
        self._team = team
        self._robot = robot
        self._membership = membership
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
            own = self._membership.records[self._robot]
            held, retired = self.agent.ledger.held, self._membership.retired
            ledger = LedgerSnapshot(
                own.incarnation, own.status, held, self._extra, self._links(), retired
            )
            self._ledger = self.changes, ledger
        return self._ledger[1]

    @property
    def member_id(self) -> MemberId:
        """The robot, and its present incarnation."""
        return self._membership.records[self._robot].member_id

    def receive(self, message: Message, transfers: Iterable[RelayedTransfer]) -> None:
        """Handle a member's allocation message, and the transfers that it relays."""
        self.agent.receive(message)
        for transfer in transfers:
            self._relay.hear(transfer, self.member_id, self.agent.ledger)

    def transfers(self, step: int, near: Collection[int], room: int) -> tuple[RelayedTransfer, ...]:
        """The transfers to relay in the next heartbeat, given who is in range."""
        ledger = self.agent.ledger
        if not near:
            return ()
        if step % _RELAY_EVERY == 0 and ledger.duty > ledger.held:
            self._relay.send(self.member_id, ledger, near)
        return self._relay.outgoing(room)

    def follow_membership(self) -> list[int]:
        """Cancel the links of incarnations that have ended, and return their robots."""
        membership = self._membership
        if self._followed == membership.changes:
            return []
        self._followed = membership.changes
        ended, membership.ended = membership.ended, []
        for member_id in ended:
            if member_id[0] == self._robot:
                self.agent = self._begin({}, self.agent.cost, self.agent.limits)
            else:
                self.agent.forget(member_id)
        base, self._extra = membership.inheritance()
        self.agent.ledger.base = base + self._extra
        return [robot for robot, _ in ended]

    def _links(self) -> dict[MemberId, tuple[int, int, int]]:
        return {
            member_id: (link.sent, link.received, link.acknowledged)
            for member_id, link in self.agent.ledger.links.items()
            if isinstance(member_id, tuple)
        }

    def _begin(
        self, links: Mapping[MemberId, tuple[int, int, int]], cost: Cost, limits: Limits
    ) -> Agent:
        team, own = self._team, self._membership.records[self._robot]
        ledger = Ledger(0, {member_id: Link(*totals) for member_id, totals in links.items()})
        agent = Agent(self.member_id, cost, limits, ledger, team.quantum, team.rule or Auto())
        agent.frozen = team.rule is None or own.status == Status.RETIRED
        return agent
