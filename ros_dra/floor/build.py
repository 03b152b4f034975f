"""Build the cell graph of a floor from an occupancy grid."""

import hashlib
import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from scipy import ndimage

from ros_dra.arrays import Point
from ros_dra.errors import BadKey, InputError
from ros_dra.floor.cell_graph import Floor, nearest_first
from ros_dra.floor.decomposition import MAX_CELLS, Decomposition, Grid, cut, too_many_cells
from ros_dra.floor.free_space import FreeSpace, Pixel, line_length, room_for_disc
from ros_dra.floor.grid_alignment import turned_floor, wall_angle
from ros_dra.floor.occupancy_grid import GridFrame, Occupancy
from ros_dra.floor.start_position import MINOR, reachable_from

MAX_CELL_PIXELS = 500
_BLOCKS = 4_000_000
# Lengths are whole multiples of this, about a micrometre. Floats add those without rounding,
# so that every robot, on any machine, finds the same distances and breaks ties alike.
_LENGTH_UNIT = 2.0**-20


def make_floor(
    occupancy: Occupancy,
    start: Point | None,
    cell_size: float,
    robot_radius: float,
    angle: float | None = 0.0,
) -> Floor:
    """Find the cells that a robot can reach from the start position. With none, choose one.

    The grid is turned by ``angle`` degrees from the image's rows, or with None to follow the walls.
    """
    resolution = occupancy.resolution
    _check_sizes(resolution, cell_size, robot_radius)
    _refuse_vast_floor(occupancy, start, cell_size, robot_radius)
    start, mask = reachable_from(occupancy, start, robot_radius)
    frame: GridFrame = occupancy
    if angle := wall_angle(mask) if angle is None else angle:
        frame, mask = turned_floor(occupancy, mask, start, robot_radius, angle, cell_size) or (
            frame,
            mask,
        )
    free_space = FreeSpace(mask, frame)
    grid = Grid(mask.shape, cell_size / resolution)
    pieces = cut(mask, grid)
    anchors: list[Pixel] = [(x, y) for x, y in pieces.anchors.tolist()]
    # A waypoint is its square's centre where that is in the cell, and else the cell's anchor.
    spots: list[Point] = [
        (x, y) if math.dist((x, y), anchor) < 0.9 and free_space.clear((x, y), anchor) else anchor
        for (x, y), anchor in zip(grid.centres(pieces.squares).tolist(), anchors, strict=True)
    ]

    edges: list[list[tuple[float, int]]] = [[] for _ in spots]
    sides: list[list[int]] = [[] for _ in spots]
    corners: dict[tuple[int, int], tuple[Point, ...]] = {}
    shared: dict[float, float] = {}  # most edges are equally long, and can share one float
    for a, b, touch in _candidates(pieces):
        line = [spots[a], spots[b]]
        if not free_space.clear(*line):
            if not touch:
                continue
            trail = free_space.walk(anchors[a], {anchors[b]}, grid.window(anchors[a], anchors[b]))
            line = free_space.pull_tight([spots[a], *trail, spots[b]])
            corners[a, b] = tuple((x, y) for x, y in free_space.points(line[1:-1]).tolist())
            corners[b, a] = corners[a, b][::-1]
        length = math.ceil(line_length(line) * resolution / _LENGTH_UNIT - 1e-3) * _LENGTH_UNIT
        length = shared.setdefault(length, length)
        edges[a].append((length, b))
        edges[b].append((length, a))
        if touch:
            sides[a].append(b)
            sides[b].append(a)

    neighbours, lengths = nearest_first(edges)
    points = free_space.points(spots)
    for array in (points, pieces.squares, pieces.anchors):
        array.flags.writeable = False
    return Floor(
        points=points,
        squares=pieces.squares,
        cell_size=cell_size,
        start=start,
        reachable_area=int(np.count_nonzero(mask)) * resolution**2,
        covered_area=pieces.pixels * resolution**2,
        neighbours=neighbours,
        lengths=lengths,
        sides=[tuple(row) for row in sides],
        fingerprint=_fingerprint(frame, cell_size, pieces),
        free_space=free_space,
        grid=grid,
        anchors=pieces.anchors,
        corners=corners,
    )


def _check_sizes(resolution: float, cell_size: float, robot_radius: float) -> None:
    if not 0 <= robot_radius < math.inf:
        raise InputError(f"robot_radius is {robot_radius:g}. Give 0 or more metres.")
    if not resolution <= cell_size <= MAX_CELL_PIXELS * resolution:
        raise BadKey(
            "sweep_width",
            f"sweep_width is {cell_size:g} m, but a cell must be 1 to {MAX_CELL_PIXELS} of the "
            f"map's pixels wide. Give {resolution:g} to {MAX_CELL_PIXELS * resolution:g} m, "
            "or check the map's resolution.",
        )


def _refuse_vast_floor(
    occupancy: Occupancy, start: Point | None, size: float, radius: float
) -> None:
    """Find the floor on blocks of pixels first. That takes little time and memory, and never
    finds too much. With no start, it holds only if the smaller regions are negligible.
    """
    per_cell = math.ceil(size / occupancy.resolution) ** 2
    if np.count_nonzero(occupancy.free) <= MAX_CELLS * per_cell:
        return
    room = room_for_disc(occupancy.free, radius / occupancy.resolution)
    if start is None and occupancy.unseen is not None:
        room &= ~occupancy.unseen
    block = math.ceil(math.sqrt(room.size / _BLOCKS))
    rows, columns = (count // block * block for count in room.shape)
    strips = np.asarray(room[:rows, :columns].reshape(-1, block, columns).all(axis=1))
    regions, _ = ndimage.label(strips.reshape(len(strips), -1, block).all(axis=2))
    sizes = np.bincount(regions.ravel())
    sizes[0] = 0
    if start is None:
        found = sizes.max() if np.sort(sizes)[-2:][0] < MINOR * sizes.max() / 2 else 0
    else:
        column, row = occupancy.to_pixels(start).clip(-1, 1e9) // block
        on_map = 0 <= row < len(regions) and 0 <= column < regions.shape[1]
        found = sizes[regions[int(row), int(column)]] if on_map else 0
    if found * block**2 > MAX_CELLS * per_cell:
        raise too_many_cells()


def _candidates(pieces: Decomposition) -> Iterator[tuple[int, int, bool]]:
    """The pairs of cells that touch, then those in squares that meet at a corner."""
    cells = list(range(len(pieces.squares)))  # one int object for each cell, to save memory
    for a, b in pieces.touching.tolist():
        yield cells[a], cells[b], True
    in_square = defaultdict(list)
    for cell, (column, row) in zip(cells, pieces.squares.tolist(), strict=True):
        in_square[column, row].append(cell)
    for (column, row), here in in_square.items():
        for square in ((column - 1, row + 1), (column + 1, row + 1)):
            yield from ((a, b, False) for a in here for b in in_square.get(square, ()))


def _fingerprint(frame: GridFrame, cell_size: float, pieces: Decomposition) -> int:
    sizes = (cell_size, frame.resolution, *frame.origin)
    digest = hashlib.blake2b(digest_size=6)
    for numbers in ([round(size * 1e6) for size in sizes], pieces.anchors, pieces.touching):
        digest.update(np.asarray(numbers, dtype="<i8").tobytes())
    return int.from_bytes(digest.digest(), "big")
