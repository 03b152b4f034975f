"""Small maps for the tests, and a check of clearance that shares no code with the product."""

import math
from itertools import pairwise

import numpy as np
from PIL import Image
from scipy import ndimage
from scipy.spatial import cKDTree

from ros_dra.floor.build import make_floor
from ros_dra.floor.occupancy_grid import Occupancy
from ros_dra.floor.open_floor import PixelSet
from ros_dra.scenario.bundled import bundled
from ros_dra.scenario.map_file import read_map

OFFICE = bundled("office.yaml")
KEYS = {
    "resolution": 0.05,
    "origin": [0.0, 0.0, 0.0],
    "negate": 0,
    "occupied_thresh": 0.65,
    "free_thresh": 0.196,
}


def write_map(folder, pixels, image="map.png", **keys):
    """Save an array, a Pillow image or a file's bytes as a map. A key set to None is left out."""
    if isinstance(pixels, bytes):
        (folder / image).write_bytes(pixels)
    elif isinstance(pixels, Image.Image):
        pixels.save(folder / image)
    else:
        Image.fromarray(np.array(pixels, np.uint8)).save(folder / image)
    path = (folder / image).with_suffix(".yaml")
    lines = {"image": image} | KEYS | keys
    path.write_text("".join(f"{k}: {v}\n" for k, v in lines.items() if v is not None), "utf-8")
    return path


def write_turned(folder, occupancy, start, degrees):
    """Save a map as if it had been made askew. Return its file, and where the start now is."""
    shades = np.where(occupancy.free, 254, np.where(occupancy.occupied, 0, 205)).astype(np.uint8)
    image = Image.fromarray(shades[::-1])
    askew = image.rotate(degrees, expand=True, fillcolor=205)
    from_centre = complex(*occupancy.to_pixels(start)) - complex(*image.size) / 2
    spot = from_centre * np.exp(1j * math.radians(degrees)) + complex(*askew.size) / 2
    spot *= occupancy.resolution
    path = write_map(folder, askew, resolution=occupancy.resolution, free_thresh=0.196)
    return path, (float(spot.real), float(spot.imag))


def room(width, height):
    """The free pixels of a room, with a wall one pixel thick along the image's edge."""
    return np.pad(np.ones((height - 2, width - 2), bool), 1)


def occupancy_of(free, resolution=0.05, origin=(0.0, 0.0, 0.0)):
    return Occupancy(resolution, origin, free, ~free)


def drawn_map(*rows):
    return occupancy_of(np.array([[mark == "." for mark in row] for row in reversed(rows)]), 1.0)


def drawn_walls(*rows):
    return PixelSet(drawn_map(*rows).occupied, drawn_map(*rows))


def drawn_floor(*rows):
    """A floor with a cell of 1 m for each dot, that starts at the first dot of the bottom row."""
    return make_floor(drawn_map(*rows), (rows[-1].index(".") + 0.5, 0.5), 1.0, 0.2)


def office_floor():
    return make_floor(read_map(OFFICE), (10.5, 2.5), 0.5, 0.2)


def clearance(occupancy, lines):
    """The least distance from some polylines to the square of a pixel that is not free.

    Points are tried a fifth of a pixel apart. All beyond the image counts as not free.
    """
    side, (x, y, yaw) = occupancy.resolution, occupancy.origin
    points = np.concatenate(
        [
            np.linspace(complex(*a), complex(*b), 2 + int(5 * math.dist(a, b) / side))
            for line in lines
            for a, b in pairwise(line)
        ]
    )
    points = (points - complex(x, y)) * np.exp(-1j * yaw) / side + (1 + 1j)
    points = np.column_stack((points.imag, points.real))
    free = np.pad(occupancy.free, 1)
    if not free[tuple(np.floor(points).astype(int).T)].all():
        return -math.inf
    beside_free = sum(np.roll(free, shift, axis) for shift in (1, -1) for axis in (0, 1)) > 0
    walls = np.argwhere(~free & beside_free) + 0.5
    tree = cKDTree(walls)
    to_centres = tree.query(points)[0]
    points = points[to_centres < to_centres.min() + 1]
    gaps = np.abs(walls[tree.query(points, k=min(8, len(walls)))[1]] - points[:, None]) - 0.5
    return side * np.linalg.norm(gaps.clip(min=0), axis=2).min()


def furnished_room(seed, width=120, height=90):
    """The free pixels of a room with a cupboard and some table legs."""
    random, free = np.random.default_rng(seed), room(width, height)
    column = random.integers(40, width - 30)
    free[:9, column : column + 20] = False
    for row, column in random.integers((15, 40), (height - 15, width - 15), (5, 2)):
        free[row : row + 2, column : column + 2] = False
    return free


def covered_part(free, points, reach, radius=0.2, start=(1.25, 1.25)):
    """Of what a disc could cover, by distances alone. ``free`` has the map's top row first."""
    free = free[::-1]
    rooms = ndimage.label(ndimage.distance_transform_edt(free) * 0.05 > radius + 1e-9)[0]
    stands = rooms == rooms[int(start[1] / 0.05), int(start[0] / 0.05)]
    can = free & (ndimage.distance_transform_edt(~stands) * 0.05 <= reach + 1e-9)
    centres = (np.argwhere(can)[:, ::-1] + 0.5) * 0.05
    return np.mean(cKDTree(points).query(centres)[0] <= reach + 1e-9)
