"""Read a scenario's zones, and lay them over its floor."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ros_dra.arrays import Ints, Point
from ros_dra.errors import InputError
from ros_dra.floor.cell_graph import Floor
from ros_dra.floor.polygons import cells_in
from ros_dra.floor.zones import Zone, priorities_of
from ros_dra.scenario.fields import Fields, as_point
from ros_dra.scenario.model import Scenario
from ros_dra.scenario.robots import read_name

MAX_ZONES = 200
MAX_CORNERS = 500
MAX_PRIORITY = 10

_KEYS = ("name", "area", "priority", "keepout")


def read_zones(fields: Fields) -> tuple[tuple[Zone, ...], tuple[Zone, ...]]:
    """Those that robots enter, and those that they keep out of."""
    zones: list[Zone] = []
    kept_out: list[Zone] = []
    for number, entry in enumerate(fields.entries("zones", MAX_ZONES, _KEYS), start=1):
        names = [zone.name for zone in zones]
        name = read_name(entry, names) if "name" in entry else f"zone {number}"
        priority = entry.whole("priority", 1, 0, MAX_PRIORITY)
        zones.append(Zone(name, read_polygon(entry, "area"), priority, entry.place))
        if entry.flag("keepout"):
            if priority and "priority" in entry:
                raise entry.fault("priority", "a keep-out is never swept. Remove one of the two.")
            kept_out.append(zones[-1])
    if zones and "map" not in fields:
        raise fields.fault("zones", "they are parts of a floor. Give a map.")
    return tuple(zone for zone in zones if zone not in kept_out), tuple(kept_out)


def read_polygon(fields: Fields, key: str) -> tuple[Point, ...]:
    """Its corners in order, either way round. The first may be given again at the end."""
    entries = fields.items(key, MAX_CORNERS) if isinstance(fields[key], list) else []
    if len(entries) < 3 or not all(isinstance(e, list) or "," in str(e) for e in entries):
        raise fields.fault(
            key, "this is no polygon. Give three or more corners, such as [[0, 0], [4, 0], [4, 3]]."
        )
    corners = tuple(as_point(entry, fields.where(key)) for entry in entries)
    corners = corners[:-1] if corners[0] == corners[-1] else corners
    starts = np.array(corners) @ (1, 1j)
    steps = np.roll(starts, -1) - starts
    left = (np.conj(steps)[:, None] * (starts - starts[:, None])).imag  # of each side, each corner
    if not np.abs(left).max() > 1e-9:
        raise fields.fault(key, "its corners lie on one line. Give a polygon with some area.")
    parts = left * np.roll(left, -1, axis=1) < -1e-12
    if (crossing := np.argwhere(parts & parts.T)).size:
        first, second = crossing[0] + 1
        raise fields.fault(
            key, f"sides {first} and {second} cross. Give the corners in order round the edge."
        )
    return corners


def zone_cells(zones: Sequence[Zone], floor: Floor) -> tuple[Ints, ...]:
    """The cells of each. Raises InputError for one that has none."""
    found = tuple(cells_in(floor, zone.corners) for zone in zones)
    for zone, cells in zip(zones, found, strict=True):
        if not len(cells):
            (left, bottom), (right, top) = floor.points.min(axis=0), floor.points.max(axis=0)
            raise InputError(
                f"{zone.place}: '{zone.name}' holds none of the floor that the robots can reach, "
                f"which lies from [{left:.1f}, {bottom:.1f}] to [{right:.1f}, {top:.1f}]. "
                "Give its corners in metres, in the map's frame."
            )
    return found


def with_priorities(scenario: Scenario, floor: Floor) -> Floor:
    """A job sweeps every cell just once. With checkpoints alone, those are what is shared out."""
    priorities = priorities_of(floor, scenario.zones)
    if not priorities.any():
        shortest = min((each.every for each in scenario.checkpoints), default=0.0)
        for each in scenario.checkpoints:
            priorities[floor.nearest(each.position)] += math.ceil(4 * shortest / each.every)
    is_plain = scenario.once or not priorities.any() or (priorities == 1).all()
    return floor if is_plain else replace(floor, priorities=priorities)
