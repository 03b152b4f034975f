"""Read a map_server file by the rules of Nav2's own loader.

The rules are those of ``map_io.cpp`` in Nav2 at commit a3a97043. They were checked against its
source, not against a running map server. The differences:

- Only free pixels are driven on. Nav2 may plan through the middle shades of ``scale`` and ``raw``.
- A key given twice, or thresholds that are out of order or outside 0 to 1, get a message.
- Humble's map server averages the colour channels (in ``trinary``, with alpha), and leaves a shade
  that lies right on a threshold unknown. A coloured or translucent map can therefore read
  differently there.
"""

import math
import os
from dataclasses import replace
from pathlib import Path

import numpy as np

from ros_dra.arrays import Ints, Mask
from ros_dra.errors import InputError, suggest
from ros_dra.floor.occupancy_grid import Occupancy
from ros_dra.scenario.fields import plain_key
from ros_dra.scenario.map_image import read_shades
from ros_dra.scenario.named_files import find_file
from ros_dra.scenario.yaml_file import Data, as_flag, as_number, as_text, place_of, read_yaml

# Each key that Nav2 requires, with an example for the message when it is missing.
_REQUIRED = {
    "image": "map.pgm",
    "resolution": "0.05",
    "origin": "[0.0, 0.0, 0.0]",
    "negate": "0",
    "occupied_thresh": "0.65",
    "free_thresh": "0.196",
}
_Index = tuple[Ints, Ints]
_MODES = ("trinary", "scale", "raw")
_IMAGES = (".pgm", ".png", ".bmp", ".jpg", ".jpeg")
_SAVERS_UNKNOWN = 205
FARTHEST = 1e8
"""The most metres from the origin. UTM coordinates are a tenth of this."""


def read_map(
    path: str | Path, keepout: str | Path | None = None, seen_only: bool = False
) -> Occupancy:
    """Read a map. What is occupied in the keep-out mask, itself a map, is no longer free.

    With ``seen_only``, nor is the savers' grey for unknown or a darker one, whatever
    the thresholds say.
    """
    occupancy = _read(path, seen_only)
    if keepout is None:
        return occupancy
    mask = _read(keepout)
    shut = _laid_over(mask, occupancy) & occupancy.free
    warnings = occupancy.warnings
    if not shut.any():
        warnings += (f"{keepout}: the mask shuts off no free floor. Draw the zones in black.",)
    images = occupancy.images + mask.images
    return replace(occupancy.without(shut), warnings=warnings, images=images)


def _read(name: str | Path, seen_only: bool = False) -> Occupancy:
    path = Path(os.path.expanduser(name))
    keys = _keys(path)
    warnings: list[str] = []
    resolution = as_number(keys["resolution"], place_of(keys, path, "resolution"))
    if not 1e-4 <= resolution <= 100:
        raise InputError(
            f"{place_of(keys, path, 'resolution')}: {resolution:g} is not from 0.0001 to 100. "
            "Give a pixel's side in metres, such as 0.05."
        )
    origin = _origin(keys["origin"], place_of(keys, path, "origin"), warnings)
    is_free, is_occupied = _meanings(keys, path)
    image, note = find_file(path.parent, as_text(keys["image"], place_of(keys, path, "image")))
    if note:
        warnings.append(f"{place_of(keys, path, 'image')}: {note}")
    shades, opaque = read_shades(image, place_of(keys, path, "image"))
    free, occupied = is_free[shades], is_occupied[shades]
    if opaque is not None and _mode(keys, path) != "raw":
        free &= opaque
        occupied &= opaque
    unseen = None
    doubtful = free & (shades <= _SAVERS_UNKNOWN) if is_free[255] else np.zeros(0, bool)
    if not doubtful.any():
        return Occupancy(resolution, origin, free, occupied, tuple(warnings), (image,))
    if seen_only and (doubtful != free).any():
        free &= ~doubtful
        warnings.append(
            f"{place_of(keys, path, 'free_thresh')}: it makes {doubtful.sum() * resolution**2:.1f} "
            "square metres of grey free, which a tool leaves out. Paint white any that is floor."
        )
    elif (grey := free & (shades == _SAVERS_UNKNOWN)).any():
        unseen, area = grey, np.count_nonzero(grey) * resolution**2
        warnings.append(
            f"{place_of(keys, path, 'free_thresh')}: {area:.1f} square metres of the grey that map "
            "savers write for unknown count as free, as in Nav2. To keep robots out of them, "
            "write 0.196."
        )
    return Occupancy(
        resolution, origin, free, occupied, tuple(warnings), (image,), unseen, doubtful
    )


def _keys(path: Path) -> dict[str, Data]:
    if path.suffix.lower() in _IMAGES:
        raise InputError(f"{path}: this is an image. Give the YAML file that names it.")
    keys = read_yaml(path)
    if isinstance(keys, dict) and "robots" in keys and "image" not in keys:
        raise InputError(f"{path}: this is a scenario, not a map. Give the map's own YAML file.")
    if not isinstance(keys, dict) or keys.keys().isdisjoint(_REQUIRED):
        raise InputError(
            f"{path}: this is not a map_server file. Give one with lines such as 'image: map.pgm'."
        )
    for key, example in _REQUIRED.items():
        if key not in keys:
            for typed in keys.keys() - _REQUIRED.keys():
                if suggest(plain_key(typed), _REQUIRED) == suggest(key, [key]):
                    where = place_of(keys, path, typed)
                    raise InputError(f"{where}: this is no key of a map. Did you mean '{key}'?")
            raise InputError(f"{path}: '{key}' is missing. Add a line such as '{key}: {example}'.")
    return keys


def _origin(value: Data, where: str, warnings: list[str]) -> tuple[float, float, float]:
    if not isinstance(value, list) or len(value) != 3:
        raise InputError(f"{where}: give three numbers, as [x, y, yaw], with decimal points.")
    if str(value[2]).lower().lstrip("+-.") in ("nan", "nan(ind)"):
        warnings.append(f"{where}: the yaw is not a number, and is taken as 0.")
        value = [*value[:2], "0"]
    x, y, yaw = (as_number(item, where) for item in value)
    if math.hypot(x, y) > FARTHEST:
        raise InputError(f"{where}: this is over {FARTHEST:g} m away. Give x and y in metres.")
    return x, y, yaw


def _mode(keys: dict[str, Data], path: Path) -> str:
    mode = as_text(keys.get("mode", "trinary"), place_of(keys, path, "mode")).lower()
    if mode not in _MODES:
        raise InputError(
            f"{place_of(keys, path, 'mode')}: '{mode[:40]}' is unknown. {suggest(mode, _MODES)}"
        )
    return mode


def _meanings(keys: dict[str, Data], path: Path) -> tuple[Mask, Mask]:
    """Which of the 256 shades are free, and which occupied."""
    low, high = (
        as_number(keys[k], place_of(keys, path, k)) for k in ("free_thresh", "occupied_thresh")
    )
    negate = as_flag(keys["negate"], place_of(keys, path, "negate"))
    if not 0 <= low <= high <= 1 or low == 1:
        raise InputError(
            f"{place_of(keys, path, 'free_thresh')}: free_thresh is {low:g} and occupied_thresh "
            f"is {high:g}. Give two fractions of 1, the first the lower, as in 0.196 and 0.65."
        )
    # Single precision, as in Nav2, decides a shade that lies right on a threshold.
    shades = np.arange(256, dtype=np.float32)
    if _mode(keys, path) == "raw":
        occupancy = np.where(shades <= 100, shades / 100, np.float32("nan"))
    else:
        occupancy = shades / 255 if negate else 1 - shades / 255
    free = occupancy <= np.float32(low)
    return free, (occupancy >= np.float32(high)) & ~free


def _laid_over(mask: Occupancy, occupancy: Occupancy) -> Mask:
    """The map's pixels that the mask's occupied ones lie on. The two grids may differ."""
    covered = np.zeros_like(occupancy.free)
    for row in range(len(covered)):
        own, theirs = _matches(occupancy, row, mask)
        covered[own] = mask.occupied[theirs]
    # A line in a finer mask can pass between the map's pixel centres.
    if mask.resolution < occupancy.resolution:
        for row in np.flatnonzero(mask.occupied.any(axis=1)).tolist():
            theirs, own = _matches(mask, row, occupancy)
            np.logical_or.at(covered, own, mask.occupied[theirs])
    return covered


def _matches(source: Occupancy, row: int, target: Occupancy) -> tuple[_Index, _Index]:
    """Index one row of the source's pixels, and the target's pixels that hold their centres."""
    columns = np.arange(source.free.shape[1])
    rows = np.full_like(columns, row)
    centres = source.to_world(np.column_stack((columns, rows)) + 0.5)
    found = np.floor(target.to_pixels(centres)).astype(np.int64)[:, ::-1]
    inside = ((found >= 0) & (found < target.free.shape)).all(axis=1)
    return (rows[inside], columns[inside]), (found[inside, 0], found[inside, 1])
