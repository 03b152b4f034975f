"""Draw furnished floors as SLAM would map them: askew, ragged, and unknown inside what is solid."""

import cmath
from itertools import pairwise
from pathlib import Path

import numpy as np
import yaml
from PIL import Image, ImageDraw
from scipy import ndimage

PIXEL = 0.05
START = (0.0, 0.0)
"""In the middle of the corridor."""

_HALF_CORRIDOR, _DOOR, _WALL = 0.9, 0.9, 0.12
_SIDE = 30.0


def furnished_floor(folder: Path, seed: int) -> Path:
    """Six rooms along a corridor, with cupboards, sofas, and the legs of tables and chairs."""
    random = np.random.default_rng(seed)
    turn = cmath.rect(1, random.uniform(-0.6, 0.6))
    image = Image.new("1", (round(_SIDE / PIXEL),) * 2)

    def box(centre: complex, size: complex, free: bool = False, way: complex = 1) -> None:
        corners = np.array([size, size.conjugate(), -size, -size.conjugate()]) / 2 * way + centre
        spots = (corners * turn + _SIDE / 2 * (1 + 1j)) / PIXEL
        ImageDraw.Draw(image).polygon([(spot.real, spot.imag) for spot in spots], fill=int(free))

    def legs(centre: complex, size: complex, way: complex) -> None:
        for corner in (size, size.conjugate(), -size, -size.conjugate()):
            box(centre + corner / 2 * way, 0.03 + 0.03j)

    box(0, 18 + 2j * _HALF_CORRIDOR, free=True)
    for side in (1, -1):
        walls = [-9, random.uniform(-4, -2), random.uniform(2, 4), 9]
        for left, right in pairwise(walls):
            width, depth = right - left - _WALL, random.uniform(4, 5.5)
            middle = complex((left + right) / 2, side * (_HALF_CORRIDOR + _WALL + depth / 2))
            box(middle, complex(width, depth), free=True)
            box(complex(left + 1, side * _HALF_CORRIDOR), _DOOR + 0.6j, free=True)
            box(middle + side * 1j * (depth / 2 - 0.22), random.uniform(1, 3) + 0.45j)
            box(middle + width / 2 - random.uniform(0.4, 0.7), 0.85 + 1.9j)
            way = cmath.rect(1, random.uniform(0, 3))
            table = middle + complex(*random.uniform(-0.5, 0.1, 2))
            legs(table, 1.5 + 0.8j, way)
            for seat in (-0.4 + 0.65j, 0.4 + 0.7j, -0.4 - 0.7j, 0.4 - 0.6j):
                legs(table + seat * way, 0.4 + 0.4j, way * cmath.rect(1, random.normal(0, 0.3)))
    free = np.array(image)
    beside = free & ~ndimage.binary_erosion(free)
    free &= ~(beside & (random.random(free.shape) < 0.15))
    seen = ndimage.binary_dilation(free, iterations=2)
    path = folder / f"furnished_{seed}.yaml"
    shades = np.select([free, seen], [254, 0], 205).astype(np.uint8)
    Image.fromarray(shades[::-1]).save(path.with_suffix(".png"))
    keys = {"image": f"{path.stem}.png", "resolution": PIXEL, "origin": [-_SIDE / 2, -_SIDE / 2, 0]}
    path.write_text(
        yaml.safe_dump(keys | {"occupied_thresh": 0.65, "free_thresh": 0.196, "negate": 0})
    )
    return path
