"""Give each robot a spot of its own, as near its start as it can drive."""

import math
from collections import Counter, deque
from collections.abc import Iterator, Sequence

import numpy as np

from ros_dra.arrays import Point
from ros_dra.errors import InputError
from ros_dra.floor.free_space import FreeSpace, nearest_pixel
from ros_dra.floor.occupancy_grid import Occupancy

GAP = 0.1
"""The metres between two robots that stand side by side."""


def parking_spots(
    occupancy: Occupancy,
    space: FreeSpace,
    starts: Sequence[Point],
    radii: Sequence[tuple[float, float]],
) -> list[Point]:
    """A start that only one robot has is served before one that several share.

    Each robot has a radius among the others, and one at a wall.
    """
    spots = np.full((len(starts), 2), math.inf)
    reaches = np.array([radius + GAP for radius, _ in radii])
    searches = {start: _outwards(space, start) for start in starts}
    sharing = Counter(starts)
    for robot in sorted(range(len(starts)), key=lambda k: sharing[starts[k]]):
        radius, at_walls = radii[robot]
        for spot in searches[starts[robot]]:
            apart = (np.hypot(*(spots - spot).T) >= reaches + radius).all()
            if apart and _fits(occupancy, spot, at_walls):
                spots[robot] = spot
                break
        else:
            raise InputError(
                f"the floor has no room for {len(starts)} robots to stand apart. "
                "Give fewer, or smaller ones."
            )
    return [(x, y) for x, y in spots.tolist()]


def _outwards(space: FreeSpace, start: Point) -> Iterator[Point]:
    """The start, then the reachable pixels in breadth-first order, so never through a wall."""
    mask, spot = space.mask, space.spot(start)
    if space.clear(spot, spot):
        yield start
    height, width = mask.shape
    queue = deque([nearest_pixel(mask, spot)])
    seen = set(queue)
    while queue:
        column, row = queue.popleft()
        x, y = space.points((column, row)).tolist()
        yield x, y
        for step in ((column + 1, row), (column, row + 1), (column - 1, row), (column, row - 1)):
            if step not in seen and 0 <= step[0] < width and 0 <= step[1] < height:
                seen.add(step)
                if mask[step[1], step[0]]:
                    queue.append(step)


def _fits(occupancy: Occupancy, spot: Point, radius: float) -> bool:
    """Whether a disc here touches no wall. A named body may be wider than ``robot_radius``."""
    centre, reach = occupancy.to_pixels(spot)[::-1], radius / occupancy.resolution
    low = np.maximum(centre - reach - 1, 0).astype(int)
    high = (centre + reach + 2).astype(int)
    walls = np.argwhere(occupancy.occupied[low[0] : high[0], low[1] : high[1]]) + low + 0.5
    gaps = (np.abs(walls - centre) - 0.5).clip(min=0)
    return bool((np.hypot(*gaps.T) > reach).all())
