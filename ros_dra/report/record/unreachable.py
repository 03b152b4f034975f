"""The cells that no robot can get to, by the simulation's truth."""

import cmath
import math
from collections.abc import Collection

import numpy as np

from ros_dra.arrays import Ints
from ros_dra.floor.blocked_edges import edges_near, largest_region, regions, without_edges
from ros_dra.navigation.giving_way import FreeWays
from ros_dra.navigation.obstacles import Obstacles, clearance_for
from ros_dra.scenario.prepared import PreparedScenario
from ros_dra.simulation.world import WorldState


def unreachable_cells(
    prepared: PreparedScenario, truth: WorldState, idle: Collection[int] = ()
) -> Ints:
    """Boxes are in the way, and robots that are stopped or ``idle``. A point gets everywhere."""
    team, bodies = prepared.team, [robot.body for robot in prepared.scenario.robots]
    running = [k for k, on in enumerate(truth.running) if on and k not in idle]
    standing = {*truth.stopped, *(k for k in idle if bodies[k] and prepared.scenario.solid)}
    if not (truth.boxes or standing) or not running or not all(bodies[k] for k in running):
        return np.zeros(0, np.int64)
    floor = (team.roadmap if team.tool else team.driving_graph).floor
    points = [point for box in truth.boxes for point in box.outline()]
    for robot in sorted(standing):
        (x, y), radius = truth.positions[robot], team.radius_of(bodies[robot])
        rim = (cmath.rect(radius, k * math.pi / 6) for k in range(12))
        points += [(x + offset.real, y + offset.imag) for offset in rim]
    points = team.open_floor.holding(points)
    radius = min(team.radius_of(bodies[k]) for k in running)
    edges = {edge for point in points for edge in edges_near(floor, point, clearance_for(radius))}
    labels, obstacles = regions(without_edges(floor, edges)), Obstacles(points, radius)
    ways = (FreeWays(floor, obstacles, truth.positions[robot], 1.0) for robot in running)
    reached = {largest_region(labels, at_hand.lengths) for at_hand in ways} - {None}
    nodes = np.flatnonzero(~np.isin(labels, np.array(list(reached))))
    return np.unique(team.roadmap.lies_in[nodes]) if team.tool else nodes
