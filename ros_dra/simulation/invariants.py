"""Checks of the two invariants, an exact total and no cell left out, from the robots' states."""

from collections.abc import Container, Sequence

import numpy as np

from ros_dra.arrays import Ints
from ros_dra.robot.state import State
from ros_dra.team.member_status import Status
from ros_dra.team.team_config import TeamConfig
from ros_dra.territory.ownership import Runs, owner_of


class BalanceCheck:
    """Local balances and amounts in transit must add up to the demand. All is in quanta."""

    def __init__(self, team: TeamConfig) -> None:
        self.worst = 0
        self.settled = False
        """False while a change in membership is spreading: the total may then be off."""
        self.members: list[int] = []
        self.demand = self.held = self.in_transit = 0
        self._team = team
        self._checked: object = None
        self._highest = [0] * len(team.names)

    def check(self, states: Sequence[State | None], running: Sequence[bool]) -> None:
        """Add up the ledgers of the members, running or crashed."""
        ledgers = [state and state.ledger for state in states]
        if (ledgers, running) == self._checked:
            return
        self._checked = ledgers, running
        self._highest = [
            max(n, b.incarnation if b else 0) for n, b in zip(self._highest, ledgers, strict=True)
        ]
        not_retired = {k: b for k, b in enumerate(ledgers) if b and b.status != Status.RETIRED}
        doubted = frozenset().union(*{b.retired for k, b in not_retired.items() if running[k]})
        members = {k: b for k, b in not_retired.items() if k not in doubted}
        outsiders = frozenset(range(len(ledgers))).difference(members)
        settled = bool(members) and {b.retired for b in members.values()} == {outsiders}
        in_transit = 0
        for robot, own in members.items():
            # A peer that hears of a wiped robot's older, higher incarnation cancels this one.
            outranked = own.incarnation < self._highest[robot]
            for (peer, incarnation), (sent, received, acknowledged) in own.links.items():
                theirs = members.get(peer)
                if theirs is None or theirs.incarnation != incarnation:
                    settled = False
                else:
                    link = theirs.links.get((robot, own.incarnation))
                    cancelled = link is None and outranked and received + acknowledged > 0
                    settled &= not cancelled
                    in_transit += max(0, sent - link[1]) if link else sent
        self.members, self.settled, self.in_transit = list(members), settled, in_transit
        self.demand = sum(self._team.initial_shares) + sum(b.extra for b in members.values())
        self.held = sum(b.held for b in members.values())
        if settled:
            self.worst = max(self.worst, abs(self.held + in_transit - self.demand))


class DutyCheck:
    """Some robot must be on duty for every cell.

    A robot whose journal was wiped starts as a new incarnation. The old one counts as crashed, and
    as on duty for its cells until a newer entry overtakes each.
    """

    def __init__(self, cells: int, robots: int) -> None:
        self.worst = 0
        self.on_duty = np.zeros(cells, np.int64)
        """How many robots are on duty for each cell."""
        self._newest = np.full(cells, -1)
        self._of_wiped = np.full(cells, -1)
        self._territories: list[Runs | None] = [None] * robots
        self._told = list(self._territories)
        self._owners: Ints | None = None

    def wiped(self, robot: int) -> None:
        """Call before the first check that follows a wipe."""
        if (territory := self._territories[robot]) is not None:
            _raise_to(self._of_wiped, territory)

    def check(self, states: Sequence[State | None], unsaved: Container[int] = ()) -> None:
        """Count the cells that nobody is on duty for.

        The ``unsaved`` robots could not write their journals. Nobody has been told of their latest
        entries, so those overtake nothing yet.
        """
        changed = False
        for robot, state in enumerate(states):
            before, now = self._territories[robot], state.territory if state else None
            if now is not before:
                changed, self._territories[robot] = True, now
                if before is not None:
                    self.on_duty[before.cells()] -= 1
                if now is not None:
                    self.on_duty[now.cells()] += 1
            if now is not None and now is not self._told[robot] and robot not in unsaved:
                changed, self._told[robot] = True, now
                _raise_to(self._newest, now)
        if changed:
            self._owners = None
            self._of_wiped[self._newest > self._of_wiped] = -1
            unowned = (self.on_duty == 0) & (self._of_wiped < 0)
            self.worst = max(self.worst, int(np.count_nonzero(unowned)))

    @property
    def owners(self) -> Ints:
        """Each cell's owner by the newest entry that a robot on duty holds, or -1."""
        if self._owners is None:
            entries = self._of_wiped.copy()
            for territory in self._territories:
                if territory is not None:
                    _raise_to(entries, territory)
            self._owners = np.where(entries < 0, -1, owner_of(entries))
        return self._owners


def _raise_to(entries: Ints, territory: Runs) -> None:
    cells = territory.cells()
    entries[cells] = np.maximum(entries[cells], np.repeat(territory.entries, territory.lengths))
