"""Move a robot's borders to those of the Voronoi diagram.

A robot covers at once what an absent one has left in its part. Other cells change hands when two
robots meet: one that is out of place takes what should be its own, and names the other in its
heartbeats. The other answers by doing the same, and by giving. Nothing is lost if either stops.

A trip to meet would cost most just when the floor is latest. So at a change that all were told of,
two robots that have yet to meet are ``apart``: each takes its own, and leaves the other's to it.
Their diagrams may differ, so once news of the other has come, it sweeps what was not taken.
"""

import math
from collections.abc import Container, Mapping, Set

import numpy as np

from ros_dra.arrays import Ints
from ros_dra.territory.connectivity import outline, reachable
from ros_dra.territory.goals import AreaTarget, goals
from ros_dra.territory.handover import Handover
from ros_dra.territory.summary import NOBODY, Contact
from ros_dra.territory.voronoi import Centres, VoronoiDiagram, diagram_for

_TOLERANCE = 1.25  # cells by which any territory may be off its goal
_OUT_OF_PLACE = 4  # times that tolerance or the dead band, of cells that should change hands

# In seconds. Two robots that know different things would otherwise undo each other's work at once.
_BETWEEN_DIAGRAMS = 5.0
_FOR_EACH_ROBOT = 0.4  # if that is longer: a large team's news is slow, and its diagram costly
_BETWEEN_EXCHANGES = 10.0
_REQUEST_FOR = 4.0


class Borders:
    """Call ``aim`` every few steps, and ``step`` at each. ``dead_band`` is a part of the goal."""

    def __init__(self, handover: Handover, robot: int, dead_band: float) -> None:
        self.neighbours: frozenset[int] = frozenset()
        """The robots whose territories touch this one's."""
        self.misplaced: dict[int, int] = {}
        """For each robot that is worth meeting, the cells that would then change hands."""
        self.part: Ints = np.zeros(0, np.int64)
        """The cells that it should have."""
        self.apart: frozenset[int] = frozenset()
        """Set it to the robots with which it exchanges cells without meeting them."""
        self.unheard: frozenset[int] = frozenset()
        """Set it to those of them from which no news has come either."""
        self.requesting = NOBODY
        self._left = self.part
        self._handover = handover
        self._robot = robot
        self._dead_band = dead_band
        self._diagram: VoronoiDiagram | None = None
        self._goals: dict[int, float] = {}
        self._drawn_for: tuple[object, dict[int, float]] = None, {}
        self._surveyed: object = None
        self._drawn_at = -math.inf
        self._exchanged_at: dict[int, float] = {}

    @property
    def left(self) -> Ints:
        """Its cells that a robot which is unheard should have taken."""
        return self._left if self.unheard else self._left[:0]

    def aim(
        self, now: float, centres: Centres, targets: Mapping[int, AreaTarget], cut_off: Set[int]
    ) -> None:
        """``targets`` are of the robots at work. It takes no cell that is ``cut_off``."""
        handover, floor = self._handover, self._handover.floor
        count = len(targets) + self._robot / 2  # robots in one process do not all draw at once
        between = max(_BETWEEN_DIAGRAMS, _FOR_EACH_ROBOT * count)
        if targets.keys() != self._goals.keys() or now >= self._drawn_at + between:
            self._goals, self._drawn_at = goals(targets, floor.total_weight), now
            self._draw(centres)
        inputs = handover.swept, self._diagram, cut_off, self.apart, self.unheard
        if self._surveyed != inputs:
            self._surveyed = inputs
            self._survey(cut_off)

    def step(
        self, now: float, peers: Mapping[int, Contact], fresh: Container[int], cut_off: Set[int]
    ) -> None:
        """Answer any of the ``peers``, and perhaps ask one of the ``fresh``."""
        if self.requesting not in peers or now > self._exchanged_at[self.requesting] + _REQUEST_FOR:
            self.requesting = NOBODY
        for peer, contact in peers.items():
            is_asked = contact.summary.requesting == self._robot
            asks = self.requesting == NOBODY and peer in self.misplaced and peer in fresh
            last = self._exchanged_at.get(peer, -math.inf)
            if (is_asked or asks) and self._diagram and now > last + _BETWEEN_EXCHANGES:
                self._exchange(self._diagram, peer, is_asked, cut_off)
                self._exchanged_at[peer] = now
                self.requesting = peer if asks else self.requesting

    def _draw(self, centres: Centres) -> None:
        """A new diagram, unless the goals have hardly moved."""
        new, (before, old), part = self._goals, self._drawn_for, self._dead_band / 4
        if (
            before == centres
            and old.keys() == new.keys()
            and all(math.isclose(new[k], old[k], rel_tol=part, abs_tol=0.1) for k in new)
        ):
            return
        marks = np.cumsum([0.0, *(new.get(robot, 0.0) for robot in centres.robots)]).round()
        sizes = tuple(np.diff(marks).astype(np.int64).tolist())
        self._drawn_for = centres, new
        self._diagram = diagram_for(self._handover.floor, centres, sizes) if new else None

    def _exchange(self, diagram: VoronoiDiagram, peer: int, gives: bool, cut_off: Set[int]) -> None:
        handover = self._handover
        part = reachable(diagram.cells_of(self._robot), cut_off)
        handover.take_over(part[handover.swept.owners_of(part) == peer])
        if not self._goals.get(self._robot) and self._goals.get(peer):
            handover.give(peer, handover.swept.owned(self._robot))  # the peer passes them on
        elif gives:
            handover.give(peer, diagram.cells_of(peer))

    def _survey(self, cut_off: Set[int]) -> None:
        handover, robot, diagram, floor = (
            self._handover,
            self._robot,
            self._diagram,
            self._handover.floor,
        )
        absent, part = handover.absent, np.zeros(0, np.int64)
        if diagram and robot not in absent:
            part = reachable(diagram.cells_of(robot), cut_off)
            owners = handover.swept.owners_of(part)
            handover.take_over(part[np.isin(owners, list(absent | self.apart))])
        self.part, self._left = part, part[:0]
        swept, own = handover.swept, handover.swept.owned(robot)
        border = outline(floor, own)
        self.neighbours, self.misplaced = frozenset(swept.owners_of(border.outside).tolist()), {}
        if not diagram or robot in absent:
            return
        if self.unheard:
            beyond = np.setdiff1d(handover.territory.cells(), part)
            self._left = beyond[np.isin(diagram.owners_of(beyond), list(self.unheard))]
        surplus, missing = np.setdiff1d(own, part), np.setdiff1d(part, own)
        goal = self._goals.get(robot, 0.0)
        band = max(_TOLERANCE, self._dead_band * goal) if goal else 0.0
        is_in_place = len(surplus) + len(missing) <= _OUT_OF_PLACE * band and not len(border.strays)
        # Those who should cover what is left of an absent neighbour's floor may not know yet.
        left = [swept.owned(k) for k in sorted(absent & self.neighbours)]
        moving = [] if is_in_place and abs(handover.size - goal) <= band else [surplus]
        others = [*map(diagram.owners_of, moving + left), *[swept.owners_of(missing)] * len(moving)]
        peers, counts = np.unique(np.concatenate([part[:0], *others]), return_counts=True)
        self.misplaced = dict(zip(peers.tolist(), counts.tolist(), strict=True))
        self.misplaced.pop(robot, None)
