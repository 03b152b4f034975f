"""A simulated range sensor: the points that it would show of other robots, boxes and walls."""

import cmath
import math
from collections.abc import Iterable, Sequence

import numpy as np

from ros_dra.arrays import Line, Mask, Point
from ros_dra.floor.open_floor import PixelSet
from ros_dra.motion.pose import Pose
from ros_dra.motion.range_scan import RANGE
from ros_dra.scenario.boxes import Box

_BEAMS = np.exp(1j * np.linspace(0, math.tau, 90, endpoint=False))
_ROUND = [(math.cos(math.tau * k / 12), math.sin(math.tau * k / 12)) for k in range(12)]


def sees_disc(walls: PixelSet, position: Point, centre: Point, radius: float) -> bool:
    """Whether its middle or either edge is in plain sight."""
    line = complex(*centre) - complex(*position)
    across = 0.8j * radius * line / (abs(line) or 1)
    edges = (complex(*centre) + side * across for side in (0, 1, -1))
    return not all(walls.crosses(position, (edge.real, edge.imag)) for edge in edges)


def disc_points(position: Point, centre: Point, radius: float) -> list[Point]:
    """The nearest point of a disc, and others on the side that faces the sensor."""
    middle = complex(*centre)
    towards = complex(*position) - middle
    towards /= abs(towards) or 1
    nearest, (x, y), to_x, to_y = middle + radius * towards, centre, towards.real, towards.imag
    facing = [(x + radius * a, y + radius * b) for a, b in _ROUND if a * to_x + b * to_y > 0.2]
    return [(nearest.real, nearest.imag), *facing]


def box_points(walls: PixelSet, position: Point, box: Box, outline: Iterable[Point]) -> list[Point]:
    """The points of its outline that are in range and in plain sight."""
    x, y = position
    faces_x = box.left if x < box.left else box.right if x > box.right else None
    faces_y = box.bottom if y < box.bottom else box.top if y > box.top else None
    return [
        point
        for point in outline
        if (point[0] == faces_x or point[1] == faces_y)
        and math.dist(position, point) < RANGE
        and not walls.crosses(position, point)
    ]


def nearest_points(position: Point, boxes: Sequence[Box]) -> list[Point]:
    """Of the boxes that are very near, where the spacing of an outline would matter."""
    return [box.nearest(position) for box in boxes if box.distance(position) < 0.4]


def wall_beams(walls: PixelSet, pose: Pose) -> Line:
    """From the sensor to where each beam meets a wall in range."""
    frame, last = walls.frame, np.array(walls.shape) - 1
    start, ways = complex(*frame.to_pixels(pose.position)), _BEAMS * cmath.rect(1, pose.heading)
    in_pixels = ways * cmath.rect(1 / frame.resolution, -frame.origin[2])

    def is_wall(spots: Line) -> Mask:
        rows, columns = spots.imag.astype(np.int64), spots.real.astype(np.int64)
        return np.asarray(walls.mask[rows.clip(0, last[0]), columns.clip(0, last[1])])

    step = frame.resolution / 2
    hits = is_wall(start + in_pixels[:, None] * np.arange(step, RANGE, step))
    met = hits.any(axis=1)
    finer = step * (hits[met].argmax(axis=1)[:, None] + np.linspace(0.1, 1, 10))
    first = is_wall(start + in_pixels[met, None] * finer).argmax(axis=1)
    return np.asarray(ways[met] * (finer[np.arange(len(first)), first] - step / 20))
