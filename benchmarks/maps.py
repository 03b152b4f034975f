"""Measure how maps become cells and tours: ``python benchmarks/maps.py FOLDER``."""

import argparse
import time
import tracemalloc
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

import numpy as np
from scipy.sparse.csgraph import dijkstra
from table import print_head, print_row

from ros_dra.floor.build import make_floor
from ros_dra.floor.cell_graph import Floor
from ros_dra.floor.driving_graph import make_driving_graph
from ros_dra.floor.occupancy_grid import Occupancy
from ros_dra.floor.wall_distance import WallDistance
from ros_dra.motion.body import Body
from ros_dra.scenario.map_file import read_map
from ros_dra.territory.bisection import Region, equal_partition
from ros_dra.territory.connectivity import side_pairs
from ros_dra.tours.tour import plan_tour
from ros_dra.tours.travel_costs import TravelCosts

T = TypeVar("T")

# By the name of the map's folder. Any other map gets a chosen start and 0.5 m cells.
STARTS = {
    "aws_small_warehouse": (0.0, -4.0),
    "nav2_depot": (3.0, 8.0),
    "nav2_tb3_sandbox": (-2.0, -0.5),
    "nav2_warehouse": (0.0, 0.0),
    "office": (10.5, 2.5),
    "patrol_DIAG_floor1": (30.0, 11.5),
    "patrol_broughton": (50.0, 24.5),
    "patrol_grid": (7.0, 7.0),
    "random64": (1.5, 1.5),
    "rooms32": (1.5, 1.5),
}
CELL_SIZES = {"random64": 1.0, "rooms32": 1.0}
RADIUS = 0.2
BODY, SPEED = Body(1.0, 1.5, 3.2), 0.65
ROBOTS = 8
HAND_OVERS = 100
OFFICE = Path(__file__).resolve().parent.parent / "config" / "office.yaml"


def timed(function: Callable[..., T], *arguments: object) -> tuple[T, float]:
    """A call's result, and its seconds of processor time."""
    start = time.process_time()
    return function(*arguments), time.process_time() - start


def travel_costs(floor: Floor, occupancy: Occupancy) -> TravelCosts:
    """For the bundled body, at the bundled team's mean speed."""
    graph = make_driving_graph(floor, WallDistance(occupancy), RADIUS)
    return TravelCosts(graph.floor, BODY, SPEED)


def stretch(costs: TravelCosts, tours: Sequence[Sequence[int]]) -> str:
    """A tour's time over that of its cells in one line: the mean, and the worst in brackets."""
    ratios = [costs.lap_cost(tour) / (len(tour) * costs.floor.cell_size) for tour in tours]
    return f"{np.mean(ratios):.2f} ({max(ratios):.2f})"


def delay(old: list[int], new: list[int]) -> float:
    """The most turns that a cell in both tours loses to others in both, as a part of the lap."""
    _, before, after = np.intersect1d(old, new, return_indices=True)
    lost = after.argsort().argsort() - before.argsort().argsort()
    return float(lost.max(initial=0)) / len(new)


def hand_over(costs: TravelCosts, tours: list[list[int]]) -> tuple[list[list[int]], float, float]:
    """Move borders often. Return the last tours, a high delay, and the mean seconds to plan."""
    floor, random = costs.floor, np.random.default_rng(0)
    tours, delays, seconds = list(tours), [], 0.0
    owners = np.zeros(len(floor), np.int64)
    for robot, tour in enumerate(tours):
        owners[tour] = robot
    first, second = side_pairs(floor)
    for _ in range(HAND_OVERS):
        side = random.choice(np.flatnonzero(owners[first] != owners[second]))
        pair = owners[first[side]], owners[second[side]]
        mine, theirs = (np.flatnonzero(owners == robot) for robot in pair)
        wanted = round((len(mine) + len(theirs)) * random.uniform(0.45, 0.55))
        both = np.union1d(mine, theirs)
        away, its_away = (dijkstra(floor.graph, indices=x, min_only=True) for x in (mine, theirs))
        owners[both] = np.where(Region(floor, both).cut((away - its_away)[both], wanted), *pair)
        for robot in pair:
            cells = np.flatnonzero(owners == robot).tolist()
            due = np.roll(tours[robot], random.integers(len(tours[robot]))).tolist()
            tours[robot], spent = timed(plan_tour, costs, cells, due)
            delays.append(delay(due, tours[robot]))
            seconds += spent
    return tours, float(np.percentile(delays, 99)), seconds / (2 * HAND_OVERS)


def measure(path: Path) -> list[str]:
    """One map's row of the table."""
    name = path.parent.name
    occupancy, reading = timed(read_map, path)
    floor, cutting = timed(
        make_floor, occupancy, STARTS.get(name), CELL_SIZES.get(name, 0.5), RADIUS
    )
    in_cells = np.count_nonzero(floor.cell_of_pixels() >= 0) / np.count_nonzero(
        floor.free_space.mask
    )
    row = [name, f"{len(floor):,}", f"{in_cells:.2%}", f"{reading + cutting:.2f}"]
    if len(floor) < 10 * ROBOTS:
        return row + [""] * 6
    costs = travel_costs(floor, occupancy)
    row.append(stretch(costs, [plan_tour(costs, range(len(floor)))]).split()[0])
    owners = equal_partition(floor, [0] * ROBOTS)
    plans = [timed(plan_tour, costs, np.flatnonzero(owners == k).tolist()) for k in range(ROBOTS)]
    fresh = [tour for tour, _ in plans]
    worn, late, replanning = hand_over(costs, fresh)
    planning = np.mean([seconds for _, seconds in plans])
    row += [stretch(costs, fresh), stretch(costs, worn), f"{late:.2f}"]
    return [*row, f"{1e3 * planning:.0f}", f"{1e3 * replanning:.1f}"]


def tiled(office: Occupancy, rows: int, columns: int) -> Occupancy:
    """Copies of a map side by side, joined by straight corridors through their middles."""
    free = office.free.copy()
    row, column = (size // 2 for size in free.shape)
    free[row - 12 : row + 12] = free[:, column - 12 : column + 12] = True
    free = np.pad(np.tile(free, (rows, columns)), 10)
    return replace(office, free=free, occupied=~free)


def growth(occupancy: Occupancy, runs: int) -> list[float]:
    """Cells, then seconds and peak megabytes to cut the floor, then the same for its tour."""
    cutting = planning = 0.0
    for _ in range(runs):
        floor, seconds = timed(make_floor, occupancy, None, 0.5, RADIUS)
        cutting += seconds / runs
        planning += timed(whole_tour, floor, occupancy)[1] / runs
    cut_peak = peak(make_floor, occupancy, None, 0.5, RADIUS)
    return [len(floor), cutting, cut_peak, planning, peak(whole_tour, floor, occupancy)]


def whole_tour(floor: Floor, occupancy: Occupancy) -> list[int]:
    """One robot's tour of every cell."""
    return plan_tour(travel_costs(floor, occupancy), range(len(floor)))


def peak(function: Callable[..., object], *arguments: object) -> float:
    """The most megabytes that a call holds at once."""
    tracemalloc.start()
    function(*arguments)
    most = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return most / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds a folder for each map")
    paths = sorted(parser.parse_args().folder.glob("*/*.yaml"))
    if not paths:
        parser.error("no folder in that folder holds a map's YAML file")
    print_head(
        *("Map", "Cells", "Covered", "Build (s)", "Whole floor", "Eighths"),
        *("After hand-overs", "Delay", "Plan (ms)", "Replan (ms)"),
    )
    for path in paths:
        print_row(measure(path))

    print()
    print_head("Floor", "Cells", "Cut (s)", "Cut (MB)", "Tour (s)", "Tour (MB)")
    office = read_map(OFFICE)
    small, large = growth(tiled(office, 1, 1), 5), growth(tiled(office, 1, 3), 1)
    for name, (cells, *figures) in (("One office", small), ("Three offices", large)):
        print_row([name, f"{cells:,}", *(f"{figure:.2f}" for figure in figures)])
    print_row(["Ratio", *(f"{ratio:.1f}" for ratio in np.divide(large, small))])


if __name__ == "__main__":
    main()
