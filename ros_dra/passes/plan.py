"""All the passes of a floor. Every robot works out the same ones from the scenario.

A pass is a line of about six cells' length at most, or a single point. A pass belongs to one
cell on it, and is made by that cell's owner. So shares, zones, cover and jobs work as they do with
no tool, and a zone's edge is ragged by up to half a pass.

1. Edge passes follow the line at which a robot just fits. They keep ``robot_radius`` from a wall
   where the tool reaches it from there. Elsewhere they come up to a pixel nearer, as all routes
   may, but never nearer than a body's own ``radius``.
2. Lanes fill what is left, room by room, in the direction that needs the least driving.
3. Stops are added wherever a patch of a third of a cell is still left. For a sensor they are the
   whole plan, and leave no patch of over a quarter of a cell unseen.

Each corner costs a base time. So a sliver or a nook is left if it would take about twenty times as
long as open floor does, and the proof counts it as missed.

With a tool, pixels of the map savers' grey for unknown (205) or darker are no floor, whatever
``free_thresh`` says. A warning gives their area.
"""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ros_dra.arrays import Floats, Line, Mask, as_line, as_rows
from ros_dra.floor.driving_graph import TRACKING_ERROR
from ros_dra.floor.occupancy_grid import Occupancy
from ros_dra.passes.clearance import Clearance, sampled
from ros_dra.passes.edge_passes import Outline
from ros_dra.passes.footprint import Footprint, centres, thinned
from ros_dra.passes.lanes import TURN, WORTH, Lane, lanes
from ros_dra.passes.stops import stops
from ros_dra.passes.tool import Tool

_OFF_A_WALL = 0.03  # metres beyond the radius, if the tool reaches the wall from there
_LEAST_SEEN = 0.25  # of a cell: the smallest patch that a sensor is driven somewhere for
_LONGEST = 6  # cell sizes; a longer line is cut, so that robots can share it
_LEGS = 3  # of an edge pass
_NOOK = 2  # times the worth of a lane, since to turn into a nook is slower than it looks
_STOPS_IN_A_REACH = 6
_LEFT_OF_ALL, _LEFT_BY_WALLS = 0.005, 0.03  # the most that edge passes leave to save corners


class Margins(NamedTuple):
    """In metres."""

    radius: float
    """The ``robot_radius``."""
    least: float
    """That a route keeps from a wall."""
    pose_error: float


class Pass(NamedTuple):
    """A line to drive in one go, either way. With one point, it is a stop."""

    points: Floats
    is_lane: bool


def plan_passes(
    occupancy: Occupancy, reachable: Mask, tool: Tool, size: float, margins: Margins
) -> list[Pass]:
    """Their points are at most a cell's ``size`` apart."""
    radius, least, error = margins
    walls, pixel = Clearance(occupancy, reachable, radius, least), occupancy.resolution
    reach = max(tool.reach - (TRACKING_ERROR + error) / 2, tool.reach / 2)
    footprint = Footprint(occupancy, tool.reach, radius)
    wanted = footprint.coverable(reachable)
    passes: list[Pass] = []

    def placed(line: Line) -> Floats:
        return np.round(occupancy.to_world(as_rows(line) / pixel), 6)

    if not tool.is_sensor:
        by_walls = pixel * as_line(centres(wanted & ~reachable))
        outline = Outline(walls, by_walls, tool.reach, least, max(radius, least) + _OFF_A_WALL)
        most_left = min(_LEFT_OF_ALL * np.count_nonzero(wanted), _LEFT_BY_WALLS * len(by_walls))
        edges = outline.passes(most_left, _NOOK * WORTH * 2 * reach / pixel**2)
        lines = [(part, False) for edge in edges for part in _cut_loop(edge, size)]
        for lane in lanes(walls, edges, 2 * reach, least):
            lines += [(part, True) for part in _cut_lane(lane, size)]
        passes = [Pass(placed(line), is_lane) for line, is_lane in lines]
        if driven := [placed(sampled(line, pixel / 2)) for line, _ in lines]:
            wanted &= ~footprint.under(np.concatenate(driven))
    spots = centres(reachable)
    room = walls.at(pixel * as_line(spots)).clip(min=pixel / 2)  # a way may be one pixel wide
    roomiest = spots[np.argsort(-room.round(6), kind="stable")[: np.sum(room >= least)]]
    worth = _LEAST_SEEN * size**2 if tool.is_sensor else _NOOK * WORTH * TURN * (2 * reach) ** 2
    # What lies behind a narrow gap shows only from close by, so then it tries finer places.
    sides = min(reach / _STOPS_IN_A_REACH, size), min(reach / _STOPS_IN_A_REACH, size / 4)
    rounds = [thinned(roomiest, max(side / pixel, 1)) for side in dict.fromkeys(sides)]
    chosen = stops(Footprint(occupancy, reach, radius), wanted, rounds, round(worth / pixel**2))
    return passes + [Pass(point[None], False) for point in placed(pixel * as_line(chosen))]


def _cut_lane(lane: Lane, size: float) -> Iterator[Line]:
    """Lanes side by side are cut at the same places, so that their parts form blocks."""
    longest = _LONGEST * size
    first, last = math.ceil((lane.start + size) / longest), math.floor((lane.end - size) / longest)
    for ends in pairwise([lane.start, *(k * longest for k in range(first, last + 1)), lane.end]):
        yield sampled(np.array([lane.at(along) for along in ends]), size)


def _cut_loop(loop: Line, size: float) -> Iterator[Line]:
    """A robot can join it or leave it at each cut."""
    points = sampled(loop, size)
    cuts = np.linspace(0, len(points) - 1, 2 + len(points) // _LEGS).round().astype(int)
    return (points[first : last + 1] for first, last in pairwise(cuts))
