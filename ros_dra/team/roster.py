"""When each peer was last met or heard of, and which robots are missing from the floor."""

from collections import defaultdict
from collections.abc import Iterable

from ros_dra.team.packets import STEP_BITS, MemberRecord

_DRIFT = 1.1  # how much slower another robot's steps may be


class Roster:
    """Times are seconds by this robot's clock, and 0 for what has not happened yet."""

    def __init__(self, robot: int, period: float) -> None:
        self.away: frozenset[int] = frozenset()
        """The robots that have left to charge, or for a long call. This one may be among them."""
        self.charging: frozenset[int] = frozenset()
        """Those of them that charge. The team is told ahead when each will go, and be back."""
        self.is_leaving = False
        """Whether this one has said that it will soon be."""
        self.paused: frozenset[int] = frozenset()
        self.not_found: set[int] = set()
        """Those that were looked for in vain, and have not been met since."""
        self.silent: frozenset[int] = frozenset()
        """Those that a patrol takes to have stopped, with no reason given."""
        self.unable_to_save: set[int] = set()
        """Those that could not write their journals when they were last heard."""
        self.met_at: dict[int, float] = defaultdict(float)
        """When each robot and this one last heard each other."""
        self.heard_at: dict[int, float] = defaultdict(float)
        """When a later record of each last came, from itself or through others."""
        self.gaps: dict[int, float] = {}
        """The oldest that each one's news has grown before more came. A reader may clear it."""
        self._robot = robot
        self._period = period
        self._records: dict[int, tuple[int, float]] = {}  # the serial, and when it was made
        self._excused_at: dict[int, float] = defaultdict(float)

    @property
    def absent(self) -> frozenset[int]:
        """The robots whose floor others cover."""
        return self.away | self.silent

    def met(self, now: float, robot: int) -> None:
        """Note a heartbeat which shows that its sender hears this robot too."""
        self.met_at[robot] = now
        self.not_found.discard(robot)

    def hear(self, now: float, record: MemberRecord, relayed: bool) -> None:
        """Note a later record. A relayed one is older than it seems: its serial tells how much.

        The first of each start counts as new, since nothing says when that robot started.
        """
        robot, start = record.robot, record.serial >> STEP_BITS << STEP_BITS
        serial, made_at = self._records.get(robot, (-1, 0.0))
        if same_start := start <= serial <= record.serial:
            self.gaps[robot] = max(self.gaps.get(robot, 0.0), self.unexplained(now, robot))
        made_at += (record.serial - serial) * self._period * _DRIFT
        self._records[robot] = record.serial, min(made_at, now) if relayed and same_start else now
        self.heard_at[robot] = now

    def excuse(self, now: float, robots: Iterable[int]) -> None:
        """These are paused or charging, which explains their silence. So does being one of them."""
        self._excused_at.update(dict.fromkeys(robots, now))

    def silence(self, now: float, robot: int) -> float:
        """The seconds since there was news of it."""
        return 0.0 if robot == self._robot else now - self.heard_at[robot]

    def known_at(self, robot: int) -> float:
        """When its latest record was made, or its silence was last explained."""
        return max(self._records.get(robot, (0, 0.0))[1], self._excused_at[robot])

    def unexplained(self, now: float, robot: int) -> float:
        """The seconds since then, without those before this robot's own last pause or charge."""
        return now - max(self.known_at(robot), self._excused_at[self._robot])
