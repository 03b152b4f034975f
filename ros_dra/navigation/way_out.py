"""Lead a robot back to the floor, after an update has put a keep-out where it is.

The way is planned on the floor that it had before. A straight line could cross a wall, or an older
keep-out such as a stairwell.
"""

import math
from itertools import pairwise

import numpy as np
from scipy.sparse.csgraph import dijkstra

from ros_dra.arrays import Point
from ros_dra.floor.cell_graph import Floor
from ros_dra.floor.occupancy_grid import Occupancy

_EXITS_TRIED = 200


class WayOut:
    """``occupancy`` is of the new map, which may have walls that the old one lacks."""

    def __init__(self, before: Floor, floor: Floor, occupancy: Occupancy) -> None:
        self.before = before
        self._floor = floor
        self._occupancy = occupancy

    def is_needed(self, position: Point) -> bool:
        """Whether a position is off the floor, and was on it."""
        if self._floor.clear(position, position):
            return False
        return math.dist(
            position, self.before.approach(position)[1][0]
        ) < self.before.cell_size or (self.before.clear(position, position))

    def points(self, position: Point) -> tuple[Point, ...]:
        """To the nearest waypoint that is on both floors. There are none if there is no way."""
        before = self.before
        first, approach = before.approach(position)
        metres, previous = dijkstra(before.graph, indices=first, return_predecessors=True)
        cells = (cell for cell in np.argsort(metres).tolist() if np.isfinite(metres[cell]))
        exits = (cell for cell in cells if self._floor.clear(*[before.waypoints[cell]] * 2))
        for _, cell in zip(range(_EXITS_TRIED), exits, strict=False):
            path = [cell]
            while path[-1] != first:
                path.append(int(previous[path[-1]]))
            way = *approach, *(x for a, b in pairwise(path[::-1]) for x in before.leg(a, b))
            if not any(self._occupancy.walls_between(a, b) for a, b in pairwise((position, *way))):
                return way
        return ()
