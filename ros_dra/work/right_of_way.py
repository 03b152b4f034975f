"""Get robots past each other where the floor is too narrow for a step aside.

A robot that is jammed among others claims its way: it sends the next metres of it, with a rank.
Each robot of lower rank whose own way would cross that goes to the nearest place beside it, and
waits. One that is cornered claims the way out instead. As in priority inheritance with
backtracking (Okumura, Machida, Defago and Tamura, IJCAI 2019), a robot that makes room passes the
rank on, and one that has had to wait ranks higher next time. One on a call ranks above those, and
one that needs a charger above all. One with nowhere to go always makes room.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import chain, pairwise

import numpy as np
from numpy.typing import ArrayLike

from ros_dra.arrays import Mask, Point, as_line
from ros_dra.motion.stall import STUCK
from ros_dra.navigation.giving_way import FreeWays
from ros_dra.navigation.obstacles import Obstacles
from ros_dra.team.packets import MOST_CLAIMED, Claim
from ros_dra.work.intent import Behaviour, GoTo, Intent, Situation
from ros_dra.work.work import Work

# In metres.
_SPACING = 0.4  # of a claim's points
_TOUR_AHEAD = 4.0
_MARGIN = 0.15
_BESIDE = 1.5  # a robot this near a narrow way may be waiting to enter it
_FURTHEST = 40.0
_AROUND = 0.7 * np.array([(0, 0), (1, 0), (0, 1), (-1, 0), (0, -1)])

# In seconds.
_LAPSES = 3.0
_LONGEST = 2 * STUCK
_TURN = STUCK / 2  # of one that sweeps a narrow way, and so would never be through it

# Ranks. The seconds for which a robot has made room are added.
_CALLED, _CHARGING, _CORNERED = 1e3, 1e4, 1e6


class RightOfWay(Behaviour):
    """Call ``step`` once in each period. It takes the wheel to make room, or to leave a corner."""

    def __init__(self, work: Work) -> None:
        self.claim: Claim | None = None
        """To be sent."""
        self._work = work
        self._radius = work.view.team.radius_of(work.body)
        self._heard: dict[int, tuple[float, Claim]] = {}
        self._making_room: dict[int, Claim] = {}
        self._place: int | None = None
        self._is_cornered = False
        self._line: tuple[object, list[Point]] = None, []  # a robot in a jam asks again and again
        self._rank = self._waited = self._claim_until = self._deaf_until = 0.0

    def hear(self, peer: int, claim: Claim) -> None:
        """Note a peer's claim."""
        self._heard[peer] = self._work.view.now, claim

    def step(
        self, situation: Situation, goal: int | None, needs_charge: bool, is_called: bool = False
    ) -> None:
        """``goal`` is where it would drive, if not along its tour. On a call it claims at once."""
        work, now, position = self._work, situation.now, situation.position
        avoidance, was_making_room = work.navigator.avoidance, self._place is not None
        self._heard = {k: its for k, its in self._heard.items() if now < its[0] + _LAPSES}
        is_jammed = bool(avoidance and avoidance.company and avoidance.giving_way.is_jammed)
        self.claim, is_jammed = None, is_jammed or (is_called and not was_making_room)
        if not (avoidance and position) or work.navigator.is_held or now < self._deaf_until:
            self._making_room, self._place, self._is_cornered = {}, None, False
        elif self._is_cornered:
            self._leave_corner(now, position)
        elif self._heard or is_jammed or was_making_room or now < self._claim_until:
            if not was_making_room:
                self._rank = self._waited + needs_charge * _CHARGING * (2 - situation.battery)
                self._rank += is_called * _CALLED
            self._settle(now, position, goal, is_jammed)
        if avoidance:
            avoidance.giving_way.has_claimed = self.claim is not None and self._place is None
            avoidance.giving_way.makes_room = self._place is not None
        if self._place is not None and not was_making_room:
            work.navigator.restart()

    def wants_wheel(self, situation: Situation) -> bool:
        return self._place is not None

    def steer(self, situation: Situation) -> Intent:
        assert self._place is not None
        return GoTo(self._place, "giving way")

    def _settle(self, now: float, position: Point, goal: int | None, is_jammed: bool) -> None:
        """Make room for the claims of higher rank that its way crosses, or else claim it."""
        way = self._way(position, goal)
        own = self._rank if len(way) > 1 else -math.inf, -self._work.view.robot
        crossed = {
            k: claim for k, (_, claim) in self._heard.items() if self._meets(way, claim).any()
        }
        self._making_room = {k: c for k, c in crossed.items() if (c.rank, -k) > own}
        if self._making_room:
            self._waited += self._work.view.team.period
            self._make_room(now, position, is_jammed)
            return
        self._place = None
        if len(way) > 1 and (is_jammed or crossed) and now >= self._claim_until:
            self._claim_until = now + (_TURN if goal is None else _LONGEST)
        if now < self._claim_until and len(way) > 1 and (is_jammed or self._is_contested(way)):
            self.claim = Claim(self._rank, self._radius, tuple(way))
        elif self._claim_until:
            self._claim_until = self._waited = 0.0

    def _make_room(self, now: float, position: Point, is_jammed: bool) -> None:
        peer, first = max(self._making_room.items(), key=lambda item: item[1].rank)
        waypoints = self._work.ways.whole_floor.waypoints
        if self._place is None or not self._still_serves(position, self._place, first):
            self._place = next(self._places(position, first), None)
        if self._place is not None:
            if is_jammed:
                self.claim = Claim(
                    first.rank - 1e-3, self._radius, tuple(self._way(position, self._place))
                )
            return
        wide = (k for k in self._places(position, None) if self._are_wide([waypoints[k]]).all())
        self._place = next(wide, None) if first.rank < _CORNERED else None
        self._is_cornered, self._claim_until = self._place is not None, now + _LONGEST
        if not self._is_cornered:  # the whole floor is one lane, so the two will never pass
            self._work.keep_to_own_side(peer, position, first.way[0])
            self._deaf_until = now + 2 * _LAPSES

    def _leave_corner(self, now: float, position: Point) -> None:
        """Once out, it stays for a moment, so that the other robot can claim its way again."""
        if now >= self._claim_until:
            self._is_cornered, self._rank, self._waited = False, 0.0, 0.0
        elif len(way := self._way(position, self._place)) > 2:
            self.claim = Claim(_CORNERED + self._rank, self._radius, tuple(way))
        else:
            self._claim_until = min(self._claim_until, now + 2 * _LAPSES)

    def _still_serves(self, position: Point, place: int, claim: Claim) -> bool:
        """Whether a place is clear, and the claimant has not come in between."""
        is_cut_off = self._claimant(claim).block(self._way(position, place))
        return self._is_clear(self._work.ways.whole_floor.waypoints[place]) and not is_cut_off

    def _claimant(self, claim: Claim) -> Obstacles:
        return Obstacles(claim.way[:1], self._radius + claim.radius)

    def _places(self, position: Point, behind: Claim | None) -> Iterator[int]:
        """Those clear of the claims, nearest first. It does not pass the claimant ``behind``."""
        work = self._work
        obstacles = self._claimant(behind) if behind else Obstacles((), 0)
        ways = FreeWays(work.ways.costs.floor, obstacles, position, 0.0)
        others, width = [*work.peer_positions().values()], 2 * self._radius + _MARGIN
        for cell in chain([*ways.lengths], ways.further(_FURTHEST)):
            at = work.ways.whole_floor.waypoints[cell]
            if self._is_clear(at) and all(math.dist(at, other) > width for other in others):
                yield cell

    def _way(self, position: Point, goal: int | None) -> list[Point]:
        """From its position, at even steps."""
        ways, floor = self._work.ways, self._work.ways.whole_floor
        stops = (
            self._work.tour.next_nodes(round(_TOUR_AHEAD / floor.cell_size))
            if goal is None
            else [goal]
        )
        if self._line[0] != (inputs := (ways.costs, nodes := [floor.nearest(position), *stops])):
            edges = (edge for a, b in pairwise(nodes) for edge in pairwise(ways.costs.path(a, b)))
            self._line = inputs, [point for edge in edges for point in floor.leg(*edge)]
        points = as_line(np.array([position, *self._line[1]]))
        metres = np.r_[0, np.abs(np.diff(points)).cumsum()]
        steps = np.linspace(0, metres[-1], 1 + math.ceil(metres[-1] / _SPACING))[:MOST_CLAIMED]
        return [(point.real, point.imag) for point in np.interp(steps, metres, points).tolist()]

    def _meets(self, points: Sequence[Point], claim: Claim) -> Mask:
        apart = np.abs(as_line(np.array(points))[:, None] - as_line(np.array(claim.way)))
        return np.asarray(apart.min(axis=1) < self._radius + claim.radius + _MARGIN)

    def _is_clear(self, point: Point) -> bool:
        return not any(self._meets([point], claim).any() for claim in self._making_room.values())

    def _are_wide(self, points: ArrayLike) -> Mask:
        """Whether two robots have room to pass at each."""
        walls = self._work.view.team.driving_graph.walls
        return np.asarray(walls.clearance(points) > 2 * self._radius + _MARGIN)

    def _is_contested(self, way: Sequence[Point]) -> bool:
        """Whether a robot is just ahead, or may be waiting beside a narrow part of the way."""
        points, width = np.array(way), 2 * self._radius + _MARGIN
        around = points[:, None] + width * _AROUND
        is_narrow = ~self._are_wide(around).any(axis=1)
        reach = np.where(
            is_narrow, width + _BESIDE, width * (np.arange(len(way)) < _BESIDE / _SPACING)
        )
        others = self._work.peer_positions().values()
        return any((np.hypot(*(points - other).T) < reach).any() for other in others)
