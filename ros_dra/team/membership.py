"""The team's membership as one robot knows it, spread by gossip.

Of two records of a robot, the higher incarnation wins. Within an incarnation, the higher status and
the later figures win. So all robots agree once the records have spread, in any order. The
incarnation numbers, and records that ride on heartbeats, follow SWIM (Das, Gupta and Motivala, DSN
2002).
"""

import math
import zlib
from collections.abc import Iterable
from itertools import islice

from ros_dra.team.member_status import Status
from ros_dra.team.packets import MemberId, MemberRecord
from ros_dra.team.team_config import TeamConfig

_SHARE_STEP = 2e-3  # a smaller change in a share is not worth sending first
_REPEATS = 6  # how often a changed record is sent before it takes its turn with the rest


class Membership:
    """The latest record of each robot, this one included."""

    def __init__(self, team: TeamConfig, robot: int, records: Iterable[MemberRecord]) -> None:
        self.records: dict[int, MemberRecord] = {}
        self.members: dict[int, MemberRecord] = {}
        """The records of those not retired. A robot never heard of is a member with none."""
        self.retired: frozenset[int] = frozenset()
        self.view = 0
        self.changes = 0
        """Rises at each change that affects the ledger, which must then be saved."""
        self.ended: list[MemberId] = []
        """Incarnations that have ended. Their ledger links must be cancelled."""
        self._team = team
        self.robot = robot
        self._priority: dict[int, int] = {}
        self._others: list[int] = []
        self._turn = 0
        self._told_shares: dict[int, float] = {}
        for record in (
            *(MemberRecord(k, 0, Status.RETIRED) for k in sorted(team.spares)),
            *records,
        ):
            self.hear(record)

    @property
    def own(self) -> MemberRecord:
        """This robot's latest record."""
        return self.records[self.robot]

    def hear(self, new: MemberRecord) -> None:
        """Merge a record. If it is out of date, the current one is sent next."""
        robot = new.robot
        old = self.records.get(robot)
        if old is None:
            if robot != self.robot:
                self._others.append(robot)
        elif robot != self.robot:
            if (new.incarnation, new.status) < (old.incarnation, old.status):
                self._prioritise(robot)
            new = old.merged(new)
            if new is old:
                return
        self.records[robot] = new
        if new.status != Status.RETIRED:
            self.members[robot] = new
        if old is None or _ledger_terms(new) != _ledger_terms(old):
            self._note_change(old, new)
        elif new.max_cells == old.max_cells and math.isclose(
            new.share, self._told_shares[robot], rel_tol=_SHARE_STEP
        ):
            return
        else:
            self._prioritise(robot)
        self._told_shares[robot] = new.share

    def correct(self, stale: MemberRecord) -> None:
        """A robot sent an outdated record of itself. Send it the current one; change nothing."""
        if stale.robot in self.records:
            self._prioritise(stale.robot)

    def is_current(self, member_id: MemberId) -> bool:
        """Whether this incarnation is a member, and so can take part in transfers."""
        robot, incarnation = member_id
        member = self.members.get(robot)
        return member is not None and member.incarnation == incarnation

    def inheritance(self) -> tuple[int, int]:
        """This robot's part of the first demand, and of the extra demand, in quanta.

        Each retired robot's part falls to the next member in the list of names. With no rule to
        even that out, the members take equal parts instead.
        """
        base = extra = 0
        if self.robot not in self.retired:
            count, robot = len(self._team.names), self.robot
            while True:
                base += self._team.initial_shares[robot]
                extra += self.records[robot].extra
                robot = (robot - 1) % count
                if robot not in self.retired:
                    break
            if self._team.rule is None and self.retired != self._team.spares:
                members = [k for k in range(count) if k not in self.retired]
                total = sum(self._team.initial_shares)
                base = (total + members.index(self.robot)) // len(members)
        return base, extra

    def others(self) -> list[int]:
        """The other members, heard of or not."""
        count = len(self._team.names)
        return [k for k in range(count) if k not in self.retired and k != self.robot]

    def resend_retirements(self) -> None:
        """A peer disagrees about who is retired: send this robot's records of the retired."""
        for robot in sorted(self.retired):
            self._prioritise(robot)

    def news(self, room: int, listened_to: bool) -> list[MemberRecord]:
        """The records to gossip next: changes first, and the others in turn."""
        others = self._others
        if len(others) <= room:
            return [self.records[robot] for robot in others]
        chosen = list(islice(self._priority, room - 1))
        if listened_to:
            for robot in chosen:
                if left := self._priority.pop(robot) - 1:
                    self._priority[robot] = left
        while len(chosen) < room:
            self._turn = (self._turn + 1) % len(others)
            if others[self._turn] not in chosen:
                chosen.append(others[self._turn])
        return [self.records[robot] for robot in chosen]

    def _prioritise(self, robot: int) -> None:
        if robot != self.robot:
            self._priority[robot] = _REPEATS

    def _note_change(self, old: MemberRecord | None, new: MemberRecord) -> None:
        robot, retired = new.robot, new.status == Status.RETIRED
        self.changes += 1
        self._prioritise(robot)
        if old is not None and (retired or new.incarnation != old.incarnation):
            self.ended.append(old.member_id)
        if retired:
            self.members.pop(robot, None)
        if retired != (robot in self.retired):
            self.retired ^= {robot}
            self.view = zlib.crc32(ascii(sorted(self.retired)).encode()) if self.retired else 0


def _ledger_terms(record: MemberRecord) -> tuple[int, Status, int]:
    return record.incarnation, record.status, record.extra
