"""Which robots are absent, so that the others must cover their floor.

A silent robot may be dead or only out of range. Cover is safe either way, since it takes nothing
from that robot. A neighbour is first looked for, which costs less than a needless cover. A robot
that has heard none of several others since one was due suspects its radio, and stays at home.

Only those beside a robot judge it, and the rest take their word until they have later news. In a
large team news of a far robot is always old, and would keep any verdict on it alive.
"""

from collections.abc import Collection, Iterable, Mapping

from ros_dra.team.packets import MOST_SILENT
from ros_dra.team.view import TeamView
from ros_dra.work.patrol.rendezvous import OVERDUE, WAIT, Rendezvous

Verdict = tuple[int, int, int]
"""A silent robot, and the incarnation and serial of the record after which it fell silent."""

SILENT = 0.7
"""The fewest laps without news after which a robot is overdue."""
_SILENT_IN_RANGE = 0.2
_LINGERS = 3  # times as long as a peer in range may go unheard, which grows with the team

# Where neighbours seldom meet, news is often later than that, and each search delays a lap.
_BEYOND_THE_USUAL = 1.5  # times the longest recent gap in a neighbour's news
_HALF_LIFE = 20  # laps, of the memory of that gap

_TOO_MANY = 3  # to have died together, with no other left


class Absences:
    """Call ``judge`` every few steps. It keeps the roster's ``silent`` up to date."""

    def __init__(self, view: TeamView, rendezvous: Rendezvous) -> None:
        self.verdicts: tuple[Verdict, ...] = ()
        """For the others, so that all draw the same borders. Many are told in turn."""
        self._reported: dict[int, tuple[int, int]] = {}
        self._view = view
        self._rendezvous = rendezvous
        self._usual = self._judged_at = 0.0

    def hear(self, verdicts: Iterable[Verdict]) -> None:
        """Those of others. One holds until this robot has a later record."""
        for robot, incarnation, serial in verdicts:
            self._reported[robot] = max(self._reported.get(robot, (0, 0)), (incarnation, serial))

    def judge(
        self, laps: Mapping[int, float], covered: Collection[int], all_in_range: bool
    ) -> set[int]:
        """Return the robots to look for, of those beside this one, whose ``laps`` are given.

        A robot is silent once it was looked for in vain, by this one or by one that has ``covered``
        some of its floor. With ``all_in_range`` wherever they are, it is missed much sooner.
        """
        now, roster, rendezvous = self._view.now, self._view.roster, self._rendezvous
        self._learn_usual_gap(now, laps)
        members = set(self._view.membership.others())
        others = members - roster.absent - roster.paused
        quiet = now - max((roster.heard_at[robot] for robot in others), default=now)
        self._reported = {
            k: n for k, n in self._reported.items() if k in members and n >= self._latest(k)
        }
        unfound = (k for k in roster.silent & members if self._was_missed(k))
        overdue, silent = set(), {*self._reported, *unfound}
        for robot, lap in laps.items():
            known_at, late = roster.known_at(robot), roster.unexplained(now, robot)
            patience, usual = self._patience(lap, all_in_range)
            deaf = len(others) >= _TOO_MANY and quiet > late - patience
            missed = self._was_missed(robot)
            still = robot in roster.silent and now > known_at + patience / 2
            if still or (late > patience and not deaf and (missed or robot in covered)):
                silent.add(robot)
            elif late > usual and not (robot in silent or missed or rendezvous.waits):
                overdue.add(robot)
        roster.silent = frozenset(silent)
        order = sorted(silent)
        turn = int(now) * MOST_SILENT % len(order) if len(order) > MOST_SILENT else 0
        told = (order[turn:] + order[:turn])[:MOST_SILENT]
        self.verdicts = tuple((k, *self._reported.get(k, self._latest(k))) for k in told)
        return overdue

    def _patience(self, lap: float, all_in_range: bool) -> tuple[float, float]:
        """The seconds without news after which a robot may be silent, and is looked for."""
        laps = OVERDUE + WAIT if self._rendezvous.waits else SILENT
        usual = max(laps, self._usual)
        if all_in_range and not self._rendezvous.waits:
            laps = usual = _SILENT_IN_RANGE
        least = _LINGERS * self._view.peers.linger * self._view.team.period
        return max(laps * lap, least), max(usual * lap, least)

    def _was_missed(self, robot: int) -> bool:
        """Whether a search for it has failed since its latest record was made."""
        return self._rendezvous.missed_at.get(robot, -1.0) > self._view.roster.known_at(robot)

    def _latest(self, robot: int) -> tuple[int, int]:
        """The incarnation comes first: a robot that has lost its journal counts its steps anew."""
        record = self._view.membership.records.get(robot)
        return (record.incarnation, record.serial) if record else (0, 0)

    def _learn_usual_gap(self, now: float, laps: Mapping[int, float]) -> None:
        self._usual /= 2 ** ((now - self._judged_at) / _HALF_LIFE / max(laps.values(), default=1))
        self._judged_at, gaps = now, self._view.roster.gaps
        for robot in gaps.keys() & laps.keys() - self._view.roster.silent:
            usual = _BEYOND_THE_USUAL * gaps[robot] / laps[robot]
            self._usual = max(self._usual, min(usual, OVERDUE))
        gaps.clear()
