"""Get a robot past whatever blocks its route. It needs no radio.

A robot that is held up first waits. How long differs from robot to robot, and grows with each
attempt, as in Ethernet's back-off, so of two that face each other one acts first. It goes round if
there is a short way. Otherwise it backs off to a passing place, and waits for the way to clear.
Of two that hear each other, the one with the higher number steps aside first, and neither backs off
until ``work.right_of_way`` has had its chance.
"""

import math
from collections import deque
from collections.abc import Iterator, Sequence
from heapq import heapify, heappop, heappush
from itertools import chain, pairwise
from typing import NamedTuple

from ros_dra.arrays import Point
from ros_dra.floor.cell_graph import Floor
from ros_dra.motion.route import NEAR_ENOUGH
from ros_dra.motion.stall import AT_REST, STILL, Stall
from ros_dra.navigation.obstacles import Obstacles

# In metres.
_HELD_WITHIN = 0.45  # of the body
_STOPPED_WITHIN = 0.12
_SAME_PLACE = 1.5
_WAY_ROUND = 3.5  # the longest at the first attempt; it grows by a metre with each
_FURTHEST = 30.0

_STAY_ASIDE = 3.0  # seconds
_RIGHT_OF_WAY = 7.0  # seconds in which another robot can wait, turn and leave
_HEAD_START = 4.0  # seconds in which it has begun to, so that both do not take the same way round
_STEPS_ASIDE = 2
_MOST_ATTEMPTS = 8  # after which the waits grow no further
_GOLDEN = (math.sqrt(5) - 1) / 2


class Detour(NamedTuple):
    """The points from the robot to a first cell, and the cells from that one on."""

    approach: tuple[Point, ...]
    cells: list[int]


class FreeWays:
    """The cells that a robot can reach round the obstacles within some metres, nearest first."""

    def __init__(self, floor: Floor, obstacles: Obstacles, position: Point, reach: float) -> None:
        self.lengths: dict[int, float] = {}
        self._floor = floor
        self._obstacles = obstacles
        self._before: dict[int, int] = {}
        nearest, approach = floor.approach(position)

        def straight_from(start: Point, *first: Point) -> dict[int, tuple[Point, ...]]:
            """To a cell, or else to the first bend of the edge that leads there."""
            bent = [(cell, floor.leg(nearest, cell)) for cell in floor.neighbours[nearest]]
            straight = [(cell, (floor.waypoints[cell],)) for cell in floor.around(nearest)]
            ways = (each for each in bent if len(each[1]) > 1), straight
            return {k: (*first, *way) for k, way in chain(*ways) if floor.clear(start, way[0])}

        def free(ways: dict[int, tuple[Point, ...]]) -> dict[int, tuple[Point, ...]]:
            return {
                cell: way for cell, way in ways.items() if not obstacles.block((position, *way))
            }

        self._approaches = free(straight_from(position) | {nearest: approach})
        if not (self._approaches or floor.clear(position, position)):
            # It is a hair too near to a wall, so every line from it is. It steps off that first.
            steps = floor.free_space.pixels_round(position)
            if step := next((at for at in steps if not obstacles.block((position, at))), None):
                self._approaches = free(straight_from(step, step))
        self._heap = [(math.dist(position, way[-1]), k, k) for k, way in self._approaches.items()]
        heapify(self._heap)
        deque(self.further(reach), maxlen=0)

    def further(self, reach: float) -> Iterator[int]:
        """Find the cells within a longer reach, one by one."""
        floor, heap, block = self._floor, self._heap, self._obstacles.block
        while heap and heap[0][0] <= reach:
            so_far, cell, before = heappop(heap)
            if cell in self.lengths or (
                cell != before and block((floor.waypoints[before], *floor.leg(before, cell)))
            ):
                continue
            self.lengths[cell], self._before[cell] = so_far, before
            for other, length in zip(floor.neighbours[cell], floor.lengths[cell], strict=True):
                if other not in self.lengths:
                    heappush(heap, (so_far + length, other, cell))
            yield cell

    def to(self, cell: int) -> Detour:
        """The way to one of those cells."""
        cells = [cell]
        while (before := self._before[cells[-1]]) != cells[-1]:
            cells.append(before)
        return Detour(self._approaches[cells[-1]], cells[::-1])


class GivingWay:
    """Call ``must_act`` at each step, and ``detour`` when it says so."""

    def __init__(self, robot: int, radius: float, period: float, stall: Stall) -> None:
        self.precedes = 0
        """Set it to how many of the robots that are heard nearby have higher numbers."""
        self.has_claimed = self.makes_room = False
        """Set them while it has claimed its way by radio, or is clearing another's."""
        self.is_near_obstacle = False
        self._finds_no_way = False
        self._stall = stall
        self._robot = robot
        self._radius = radius
        self._period = period
        self._attempts = 0
        self._held_for = self._aside_for = self._stood_firm = 0.0
        self._held_at: Point = (math.inf, math.inf)
        self._wanted: Sequence[Point] = ()

    @property
    def stands_aside(self) -> bool:
        """Whether the robot is at a passing place, or on its way to one."""
        return bool(self._wanted)

    @property
    def is_held_up(self) -> bool:
        """Whether it waits for something in its way to move."""
        return self._held_for > 0

    @property
    def is_jammed(self) -> bool:
        """Whether it is held up, and a step aside has not helped."""
        return self._stood_firm > 0 and (self._finds_no_way or self._attempts > _STEPS_ASIDE)

    def must_act(self, position: Point, obstacles: Obstacles, coming: Sequence[Point]) -> bool:
        """Whether the robot has been held up for long enough. ``coming`` is its route."""
        gap = obstacles.distance(position) - self._radius
        self.is_near_obstacle = gap < _HELD_WITHIN
        if self._wanted:
            arrived = not coming or math.dist(position, coming[-1]) < STILL
            arrived |= self._stall.seconds > AT_REST  # Nav2 stops short, or cannot get there
            if arrived or (gap < _STOPPED_WITHIN and obstacles.block((position, coming[0]))):
                self._aside_for += self._period
            clear = not obstacles.block((position, *self._wanted))
            if clear or self._aside_for > _STAY_ASIDE + min(self._attempts, _MOST_ATTEMPTS):
                self._wanted = ()
            return False
        # Where a route doubles back, the base may have yet to reach a point that seems passed.
        # One that makes room is in the way until it is really there.
        near = STILL if self.makes_room else NEAR_ENOUGH
        has_far_to_go = any(math.dist(position, point) > near for point in coming)
        is_stopped = has_far_to_go and gap < _STOPPED_WITHIN and self._stall.seconds > _RIGHT_OF_WAY
        if gap > _HELD_WITHIN or not (is_stopped or obstacles.block((position, *coming[:2]))):
            self._held_for = self._stood_firm = 0.0
            return False
        if math.dist(position, self._held_at) > _SAME_PLACE:
            self._attempts = 0
        self._held_at = position
        self._held_for += self._period
        lot = (self._robot + 1) * (self._attempts + 1) * _GOLDEN % 1
        wait = 0.5 + (2 + min(self._attempts, _MOST_ATTEMPTS)) * lot
        wait = _HEAD_START if self.precedes == 1 else wait
        return self._held_for >= (min(wait, 1.0) if self.makes_room else wait)

    def detour(
        self,
        floor: Floor,
        obstacles: Obstacles,
        position: Point,
        planned: Sequence[int],
        in_company: bool = False,
    ) -> Detour | None:
        """A way round to one of the ``planned`` cells, or else to a passing place."""
        self._stood_firm += self._held_for
        self._held_for = self._aside_for = 0.0
        self._stall.restart()
        self._attempts += 1
        line = [floor.waypoints[cell] for cell in planned[:12]]
        blocked = (k for k, leg in enumerate(pairwise(line), start=1) if obstacles.block(leg))
        beyond = planned[next(blocked, min(1, len(planned) - 1)) :][:6]
        ways = FreeWays(floor, obstacles, position, 0.0)
        for cell in ways.further(min(_WAY_ROUND + self._attempts, _FURTHEST)):
            if cell == beyond[0]:
                break
        goal = next((cell for cell in beyond if cell in ways.lengths), None)
        self._finds_no_way = goal is None
        if goal is not None:
            return ways.to(goal)
        turns = min(self.precedes, 2) + in_company + 2 * self.has_claimed
        if not ways.lengths or self._stood_firm < turns * _RIGHT_OF_WAY:
            return None
        self._wanted = position, *line[1:4]
        return ways.to(self._passing_place(floor, obstacles, ways, position))

    def _passing_place(
        self, floor: Floor, obstacles: Obstacles, ways: FreeWays, position: Point
    ) -> int:
        """The nearest cell that is clear of where the other would drive if it came straight on."""
        width, waypoints = 2 * self._radius + 0.1, floor.waypoints
        its_way = [*self._wanted, *_straight_on(position, obstacles.offset(position))]
        for cell in chain([*ways.lengths], ways.further(min(3 + 2 * self._attempts, _FURTHEST))):
            at = waypoints[cell]
            if (
                all(math.dist(at, point) > width for point in its_way)
                and obstacles.distance(at) > width
            ):
                return cell
        return max(
            ways.lengths, key=lambda k: obstacles.distance(waypoints[k]) - ways.lengths[k] / 2
        )


def _straight_on(position: Point, way: complex) -> Iterator[Point]:
    for step in range(1, 9):
        point = complex(*position) + way / (abs(way) or 1) * step * 0.25
        yield point.real, point.imag
