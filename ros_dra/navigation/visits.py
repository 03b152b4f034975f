"""Which cells a robot has visited. Only its poses count: a planned route is no visit."""

import math
from collections.abc import Sequence

from ros_dra.arrays import Point
from ros_dra.floor.cell_graph import Floor
from ros_dra.floor.open_floor import PixelSet
from ros_dra.floor.polylines import distance_to_line
from ros_dra.motion.corners import VISIT

_AROUND = 4
_JUMP = 3.0  # times its longest step; no line is drawn across a larger change of its pose


class Visits:
    """A visit is a pass within a quarter of a cell of the cell's waypoint, with no wall between."""

    def __init__(self, floor: Floor, walls: PixelSet) -> None:
        self.missed: set[int] = set()
        """The cells that it went by without a visit, as when Nav2 cuts a corner."""
        self._floor = floor
        self._walls = walls
        self._expected: dict[int, int] = {}
        self._position: Point | None = None
        self._around: tuple[Point, float, list[int]] = (0.0, 0.0), 0.0, []

    def expect(self, cell: int, number: int) -> None:
        """Note that the route's point with this number is a cell's waypoint."""
        self._expected[cell] = number

    def restart(self, position: Point | None) -> None:
        """The route was dropped. What was expected will be planned again."""
        self._expected.clear()
        self._position = position

    def follow(self, position: Point, corners: Sequence[Point], longest_step: float) -> list[int]:
        """Return the cells visited since the last pose, by way of some ``corners``."""
        floor, before, self._position = self._floor, self._position, position
        line = [position, position]
        if before and math.dist(before, position) < _JUMP * longest_step + floor.cell_size / 2:
            line = [before, *corners, position]
        reach = VISIT * floor.cell_size
        furthest = reach + max(math.dist(position, point) for point in line)
        centre, radius, _ = self._around
        if math.dist(position, centre) + furthest > radius:  # one search serves several steps
            self._around = position, _AROUND * furthest, floor.within(position, _AROUND * furthest)
        visited = [
            k
            for k in self._around[2]
            if math.dist(position, floor.waypoints[k]) <= furthest
            and distance_to_line(floor.waypoints[k], line) <= reach
            and not all(self._walls.crosses(point, floor.waypoints[k]) for point in line)
        ]
        self.missed.difference_update(visited)
        for cell in visited:
            self._expected.pop(cell, None)
        return visited

    def passed(self, number: int) -> None:
        """Note that the route's points before this number are behind the robot."""
        for cell in [cell for cell, its in self._expected.items() if its < number]:
            del self._expected[cell]
            self.missed.add(cell)
