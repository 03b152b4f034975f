"""What the team gossips beside its heartbeats: pauses, and plans to charge.

A team that has used neither sends nothing. A pause is a last-writer-wins register with a Lamport
counter, for one robot or for the team. Whichever of the two is later holds for that robot.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import TypeVar

from ros_dra.charging.schedule import ChargePlan
from ros_dra.team.packets import STEP_BITS, TEAM, Header, MemberRecord, NoticePacket, PlanNotice

MAX_PAUSES = 14
MAX_PLANS = 10

_Row = TypeVar("_Row")


class Pauses:
    """Each stamp is twice a counter, plus 1 for a pause. So a pause wins a tie."""

    def __init__(self, stamps: Iterable[tuple[int, int]] = ()) -> None:
        self.stamps = dict(stamps)
        """For TEAM and for single robots. It is replaced at each change."""
        self.changes = len(self.stamps)

    def holds_for(self, robot: int) -> bool:
        """Whether a robot is paused, or with TEAM whether the team was."""
        return bool(max(self.stamps.get(TEAM, 0), self.stamps.get(robot, 0)) % 2)

    def set(self, robot: int, paused: bool) -> None:
        """Pause or resume a robot, or the TEAM."""
        self.merge([(robot, max(self.stamps.values(), default=0) // 2 * 2 + 2 + paused)])

    def merge(self, stamps: Iterable[tuple[int, int]]) -> None:
        """Take in another robot's. One that the team's has overtaken is dropped."""
        least = self.stamps.get(TEAM, 0)
        if later := {k: n for k, n in stamps if n > max(self.stamps.get(k, 0), least)}:
            merged = self.stamps | later
            self.stamps = {k: n for k, n in merged.items() if n >= merged.get(TEAM, 0)}
            self.changes += 1


class Notices:
    """Times are by this robot's own clock. On the wire they count from when a packet is sent."""

    def __init__(self, robot: int, pauses: Pauses) -> None:
        self.pauses = pauses
        self._robot = robot
        self._plans: dict[int, PlanNotice] = {}
        self._changes = self._turn = 0

    @property
    def revision(self) -> int:
        """Rises at each change. It is 0 while there is nothing to tell."""
        return self._changes + self.pauses.changes

    def plans(self, members: Mapping[int, MemberRecord]) -> dict[int, ChargePlan]:
        """The other members'. A plan does not outlive a restart of its robot."""
        return {
            robot: notice.plan
            for robot, notice in self._plans.items()
            if robot != self._robot
            and robot in members
            and _start(notice) >= _start(members[robot])
        }

    def post(self, own: MemberRecord, plan: ChargePlan) -> None:
        """Set this robot's plan."""
        known = self._plans.get(self._robot)
        if known is None or known.plan is not plan or known.incarnation != own.incarnation:
            self._plans[self._robot] = PlanNotice(self._robot, own.incarnation, own.serial, plan)
            self._changes += 1

    def hear(self, now: float, packet: NoticePacket) -> None:
        """Merge a peer's notices. An old or repeated packet changes nothing."""
        self.pauses.merge(packet.pauses)
        for notice in packet.plans:
            known = self._plans.get(notice.robot)
            if notice.robot != self._robot and (known is None or notice[1:3] > known[1:3]):
                self._plans[notice.robot] = _shifted(notice, now)
                self._changes += 1

    def packet(self, now: float, header: Header) -> NoticePacket:
        """As many as fit: the team's pause and this robot's plan, and the rest in turn."""
        self._turn += 1
        pauses = sorted(self.pauses.stamps.items())
        plans = sorted(self._plans.values(), key=lambda notice: notice.robot != self._robot)
        return NoticePacket(
            header,
            _in_turn(pauses, MAX_PAUSES, self._turn),
            tuple(_shifted(n, -now) for n in _in_turn(plans, MAX_PLANS, self._turn)),
        )


def _start(of: PlanNotice | MemberRecord) -> tuple[int, int]:
    return of.incarnation, of.serial >> STEP_BITS


def _shifted(notice: PlanNotice, seconds: float) -> PlanNotice:
    return notice._replace(plan=notice.plan._replace(due=notice.plan.due + seconds))


def _in_turn(rows: Sequence[_Row], room: int, turn: int) -> tuple[_Row, ...]:
    if len(rows) <= room:
        return tuple(rows)
    first, *rest = rows
    return first, *(rest[(turn * (room - 1) + k) % len(rest)] for k in range(room - 1))
