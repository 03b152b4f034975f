"""Plan a quick closed tour of a territory, and repair it when the territory changes.

A tour is priced in the time that this robot's body needs, so a fast robot gets long lanes and a
slow one a short way. For a point, that is distance.

1. Each cell gets the direction that needs the fewest lanes in all, by a minimum cut.
2. The lanes are chained, and the tour is improved by exchanges in the manner of Lin and Kernighan.
3. Each corner is rounded by the widest arc that clears the walls and still visits its cell. A cell
   by a wall is driven through a little off its waypoint, where that lets a lane go straight on.
4. A speed profile brakes for each arc, and for the sharpest corners to a stop.

When a territory changes, lost cells are dropped, new ones are spliced in, and only the legs near
the change are searched again. The cell that was due next stays first, and an exchange must pay for
what it adds to the longest wait. Once 15% of the territory has changed, a whole new tour is tried.
It is taken if it saves more in three laps than it adds to that wait.
"""

import math
from collections.abc import Collection, Iterator, Sequence

import numpy as np

from ros_dra.floor.cell_graph import Floor
from ros_dra.floor.lanes import in_lanes
from ros_dra.floor.shortest_paths import nearest_of
from ros_dra.tours.lin_kernighan import improve
from ros_dra.tours.travel_costs import TravelCosts

# A larger area is toured in blocks of about this many cells, to bound each minimum cut.
_BLOCK = 4000
_LONGEST_DELAY = 0.1  # of a lap


def plan_tour(
    costs: TravelCosts, cells: Collection[int], previous: Sequence[int] = ()
) -> list[int]:
    """Put the cells in a quick cyclic order. Between two cells the robot takes their link.

    The previous tour lists its cells as they are due. Those that remain keep their order, except
    where a change saves enough to pay for the wait that it adds. The tour starts at the first.
    """
    wanted = frozenset(map(int, cells))
    tour = [int(cell) for cell in dict.fromkeys(previous) if cell in wanted]
    due = tour.copy()
    for patch in _patches(costs.floor, wanted.difference(due)):
        tour = _splice(costs, tour, _chain_lanes(costs, patch))
    settled = list(previous)
    while len(tour) > 3 and (changed := _changed(settled, tour)):
        settled = improve(costs, tour, changed, due)
        tour = _sweep_in_passing(costs, settled, due)
    start = tour.index(due[0]) if due else 0
    return tour[start:] + tour[:start]


def _links(tour: Sequence[int]) -> Iterator[tuple[int, int]]:
    return zip(tour, [*tour[1:], *tour[:1]], strict=True)


def _changed(before: Sequence[int], after: Sequence[int]) -> list[int]:
    """The cells at the ends of new links."""
    known = set(_links(before))
    return [cell for link in _links(after) if link not in known for cell in link]


def _patches(floor: Floor, cells: frozenset[int]) -> Iterator[list[int]]:
    """The connected groups among some cells, the large ones cut into blocks."""
    left = set(cells)
    for seed in sorted(cells):
        if seed in left:
            left.remove(seed)
            patch = [seed]
            for cell in patch:
                found = [other for other in floor.neighbours[cell] if other in left]
                left.difference_update(found)
                patch += found
                if len(patch) >= _BLOCK:
                    break
            yield patch


def _chain_lanes(costs: TravelCosts, patch: list[int]) -> list[int]:
    """A first tour of a patch: cover it with the fewest lanes, and join their ends greedily."""
    floor, cells = costs.floor, np.array(sorted(patch))
    first, second = floor.graph[cells][:, cells].nonzero()
    squares = floor.squares[cells]
    side_by_side = np.abs(squares[first] - squares[second]).sum(axis=1) == 1
    first, second = first[side_by_side], second[side_by_side]
    in_lane = in_lanes(squares, first, second) & (first < second)

    joined: dict[int, list[int]] = {cell: [] for cell in patch}
    far_end = {cell: cell for cell in patch}  # for each end of a chain of cells

    def join(a: int, b: int) -> None:
        if a in far_end and b in far_end and far_end[a] != b:
            joined[a].append(b)
            joined[b].append(a)
            one, other = far_end.pop(a), far_end.pop(b)
            far_end[one], far_end[other] = other, one

    def price(a: int, b: int) -> float:
        return (
            costs.cost([*joined[a], a, b, *joined[b]])
            - costs.cost([*joined[a], a])
            - costs.cost([b, *joined[b]])
        )

    for a, b in zip(cells[first[in_lane]].tolist(), cells[second[in_lane]].tolist(), strict=True):
        join(a, b)
    ends = [(a, b) for a in far_end for b in floor.neighbours[a] if a < b and b in far_end]
    for a, b in sorted(ends, key=lambda pair: (round(price(*pair), 2), *floor.squares[pair[0]])):
        join(a, b)

    tour: list[int] = []
    while far_end:
        cell = nearest_of(floor, tour[-1], far_end) if tour else min(far_end)
        far_end.pop(far_end.pop(cell), None)
        tour.append(cell)
        while joined[cell]:
            cell = joined[cell].pop()
            joined[cell].remove(tour[-1])
            tour.append(cell)
    return tour


def _splice(costs: TravelCosts, tour: list[int], loop: list[int]) -> list[int]:
    """Open a tour and a loop where that costs least, and join them. The tour keeps its order."""
    if not tour:
        return loop
    floor = costs.floor
    in_tour = {cell: index for index, cell in enumerate(tour)}
    contacts = [
        (in_tour[other], index)
        for index, cell in enumerate(loop)
        for other in floor.neighbours[cell]
        if other in in_tour
    ]
    if not contacts:
        door = nearest_of(floor, loop[0], in_tour)
        contacts = [(in_tour[door], loop.index(nearest_of(floor, door, set(loop))))]

    best = (math.inf, 0, 0, 0, 0)
    for i, j in contacts:
        for along in (1, -1):
            for around in (1, -1):
                # The tour goes a, b and the loop d, c. Joined, they go a, c, ..., d, b.
                before, a, b, after = (tour[(i + k * along) % len(tour)] for k in (-1, 0, 1, 2))
                last, d, c, first = (loop[(j + k * around) % len(loop)] for k in (-2, -1, 0, 1))
                extra = costs.cost((before, a, c, first))
                extra -= costs.cost((before, a, b, after)) + costs.cost((last, d, c, first))
                rest = costs.links[last][d].cost + costs.links[b][after].cost
                if extra + rest + math.dist(floor.waypoints[d], floor.waypoints[b]) < best[0]:
                    best = min(best, (extra + costs.cost((last, d, b, after)), i, j, along, around))
    _, i, j, along, around = best
    detour = [loop[(j + around * step) % len(loop)] for step in range(len(loop))]
    gap = i + 1 if along == 1 else i
    return tour[:gap] + detour[::along] + tour[gap:]


def _sweep_in_passing(costs: TravelCosts, tour: list[int], due: list[int]) -> list[int]:
    """Where a link drives over other cells of the tour, count them as swept then, if that saves.

    This turns the way back along the lanes' ends into a lane of its own, and shortens the others.
    No cell that is ``due`` is put off by much.
    """
    turns = {cell: turn for turn, cell in enumerate(due)}
    count, place = len(tour), {cell: index for index, cell in enumerate(tour)}
    for a, b in list(_links(tour)):
        start = place[a]
        if b in costs.floor.neighbours[a] or tour[(start + 1) % count] != b:
            continue
        via = costs.via(a, b)
        passed = sorted((place[cell] - start) % count for cell in via[1:-1] if cell in place)
        moved: set[int] = set()
        for run in np.split(passed, np.flatnonzero(np.diff(passed) > 1) + 1) if passed else ():
            low, high = int(run[0]), int(run[-1]) + 1
            if low < 3 or high > count - 2:
                continue
            around = [tour[(start + k) % count] for k in range(low - 2, high + 2)]
            put_off = (turns.get(a, 0) - turns.get(cell, count) for cell in around[2:-2])
            if max(put_off) > _LONGEST_DELAY * count:
                continue
            if costs.cost(around[:2] + around[-2:]) < costs.cost(around) - 1e-6:
                moved.update(around[2:-2])
        if moved:
            new = [a, *(cell for cell in via if cell in moved)]
            new += [cell for cell in tour[start + 1 :] + tour[:start] if cell not in moved]
            if costs.lap_cost(new) < costs.lap_cost(tour) - 1e-6:
                tour, place = new, {cell: index for index, cell in enumerate(new)}
    return tour
