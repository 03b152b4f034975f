"""Which robots are absent, so that the others must cover their floor.

A silent robot may be dead or only out of range. Cover is safe either way, since it takes nothing
from that robot. A neighbour is first looked for, which costs less than a needless cover. A robot
that has heard none of several others since one was due suspects its radio, and stays at home.
"""

from collections.abc import Collection, Mapping

from ros_dra.team.packets import MOST_SILENT
from ros_dra.team.view import TeamView
from ros_dra.work.patrol.rendezvous import OVERDUE, WAIT, Rendezvous

SILENT = 0.7
"""The fewest laps without news after which a robot is overdue."""
_SILENT_IN_RANGE = 0.2
_LINGERS = 3  # times as long as a peer in range may go unheard

# Where neighbours seldom meet, news is often later than that, and each search delays a lap.
_BEYOND_THE_USUAL = 1.5  # times the longest recent gap in a neighbour's news
_HALF_LIFE = 20  # laps, of the memory of that gap

_TOO_MANY = 3  # to have died together, with no other left


class Absences:
    """Call ``judge`` every few steps. It keeps the roster's ``silent`` up to date."""

    def __init__(self, view: TeamView, rendezvous: Rendezvous) -> None:
        self.reported: dict[int, tuple[int, int]] = {}
        """The verdicts of others. One holds unless this robot has a later record."""
        self._view = view
        self._rendezvous = rendezvous
        self._usual = self._judged_at = 0.0

    @property
    def verdicts(self) -> tuple[tuple[int, int, int], ...]:
        """For the others, so that all draw the same borders."""
        return tuple((k, *self._latest(k)) for k in sorted(self._view.roster.silent)[:MOST_SILENT])

    def judge(
        self, laps: Mapping[int, float], covered: Collection[int], all_in_range: bool
    ) -> set[int]:
        """Return the robots to look for, of those in ``laps``.

        A robot is silent once it was looked for in vain, by this one or by one that has ``covered``
        some of its floor. With ``all_in_range`` wherever they are, it is missed much sooner.
        """
        now, roster, rendezvous = self._view.now, self._view.roster, self._rendezvous
        self._learn_usual_gap(now, laps)
        others = set(self._view.membership.others()) - roster.absent - roster.paused
        quiet = now - max((roster.heard_at[robot] for robot in others), default=now)
        self.reported = {
            k: n for k, n in self.reported.items() if k in laps and n >= self._latest(k)
        }
        overdue, silent = set(), set(self.reported)
        for robot, lap in laps.items():
            known_at, late = roster.known_at(robot), roster.unexplained(now, robot) / lap
            patience = OVERDUE + WAIT if rendezvous.waits else SILENT
            usual = max(patience, self._usual)
            if not rendezvous.waits and all_in_range:
                unheard = _LINGERS * self._view.peers.linger * self._view.team.period / lap
                patience = usual = min(max(_SILENT_IN_RANGE, unheard), usual)
            deaf = len(others) >= _TOO_MANY and quiet > (late - patience) * lap
            missed = rendezvous.missed_at.get(robot, -1.0) > known_at
            still = robot in roster.silent and (missed or now > known_at + patience * lap / 2)
            if still or (late > patience and not deaf and (missed or robot in covered)):
                silent.add(robot)
            elif late > usual and not (robot in silent or missed or rendezvous.waits):
                overdue.add(robot)
        roster.silent = frozenset(silent)
        return overdue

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
