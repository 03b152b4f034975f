"""Which robots are absent, so that the others must cover their floor.

A silent robot may be dead or only out of range. Cover is safe either way, since it takes nothing
from that robot. A neighbour is first looked for, which costs less than a needless cover. A robot
that has lost all of several others at once takes it that the radio has failed, and stays at home.
"""

from collections.abc import Collection, Mapping, Set

from ros_dra.team.packets import MemberRecord
from ros_dra.team.record_dates import RecordDates
from ros_dra.territory.handover import Contact
from ros_dra.work.patrol.rendezvous import OVERDUE, WAIT, Rendezvous

SILENT = 1.0
"""The fewest laps without news after which a robot is overdue."""

# Where neighbours seldom meet, news is often later than that, and each search delays a lap.
_BEYOND_THE_USUAL = 1.5  # times the longest recent gap in a neighbour's news
_HALF_LIFE = 20  # laps, of the memory of that gap

_TOO_MANY = 3  # to have died together, with no other left
_DEAF = 0.75  # laps without news of anyone


class Absences:
    """Call ``follow`` every few steps, and ``judge`` before its answers are needed."""

    def __init__(self, period: float, rendezvous: Rendezvous) -> None:
        self.overdue: frozenset[int] = frozenset()
        """The robots to look for."""
        self.silent: frozenset[int] = frozenset()
        """Those that were looked for in vain, by this robot or by one that now covers for them."""
        self._rendezvous = rendezvous
        self._dates = RecordDates(period, generous=True)
        self._laps: Mapping[int, float] = {}
        self._usual = self._judged_at = 0.0

    def follow(
        self, now: float, team: Mapping[int, MemberRecord], contacts: Mapping[int, Contact]
    ) -> None:
        """Learn how late news usually is."""
        for robot, gap in self._dates.follow(now, team, contacts).items():
            if robot in self._laps and robot not in self.silent:
                usual = _BEYOND_THE_USUAL * (gap / self._laps[robot])
                self._usual = max(self._usual, min(usual, OVERDUE))

    def excuse(self, now: float, robots: Collection[int]) -> None:
        """These have said why they may not be heard."""
        made_at = self._dates.made_at
        made_at.update(dict.fromkeys(made_at.keys() & robots, now))

    def judge(
        self, now: float, laps: Mapping[int, float], covered: Collection[int], others: Set[int]
    ) -> None:
        """``laps`` is of the robots to judge. Some of the floor of the ``covered`` ones is.

        ``others`` are all the members that it might hear of.
        """
        self._usual /= 2 ** ((now - self._judged_at) / _HALF_LIFE / max(laps.values(), default=1))
        self._laps, self._judged_at = laps, now
        others -= self.silent
        latest = max((self._made_at(robot) for robot in others), default=now)
        rendezvous, overdue, silent = self._rendezvous, set(), set()
        patience = OVERDUE + WAIT if rendezvous.waits else SILENT
        for robot, lap in laps.items():
            made_at = self._made_at(robot)
            deaf = len(others) >= _TOO_MANY and now > latest + _DEAF * patience * lap
            due = made_at + patience * lap
            missed = rendezvous.missed_at.get(robot, -1.0) > made_at
            still = robot in self.silent and (missed or now > made_at + patience * lap / 2)
            if still or (now > due and not deaf and (missed or robot in covered)):
                silent.add(robot)
            elif now > max(due, made_at + self._usual * lap) and not (missed or rendezvous.waits):
                overdue.add(robot)
        self.overdue, self.silent = frozenset(overdue), frozenset(silent)

    def _made_at(self, robot: int) -> float:
        return self._dates.made_at.get(robot, 0.0)
