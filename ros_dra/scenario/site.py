"""A scenario's floor, from its map, its keep-out mask and its boundary."""

from typing import NamedTuple

import numpy as np

from ros_dra.errors import BadKey, InputError
from ros_dra.floor.build import MAX_CELL_PIXELS, make_floor
from ros_dra.floor.cell_graph import Floor
from ros_dra.floor.leaks import Leak, find_leak
from ros_dra.floor.occupancy_grid import Occupancy
from ros_dra.floor.polygons import holds, pixels_in, pixels_under
from ros_dra.scenario.map_file import read_map
from ros_dra.scenario.model import Scenario


class Site(NamedTuple):
    """The floor has no zones yet."""

    occupancy: Occupancy
    floor: Floor
    leak: Leak | None
    warnings: list[str]


def read_site(scenario: Scenario) -> Site:
    """It needs a map. Raises InputError."""
    assert scenario.map
    # A tool would follow each ray that the mapping robot's laser cast into the unknown.
    occupancy = _bounded(scenario, read_map(scenario.map, scenario.keepout, bool(scenario.tool)))
    occupancy = _kept_out(scenario, occupancy)
    if scenario.tool and scenario.tool.reach > (most := MAX_CELL_PIXELS * occupancy.resolution):
        raise InputError(
            f"{scenario.where('tool')}: it reaches over {MAX_CELL_PIXELS} of the map's pixels, "
            f"which is the limit. Keep within {most:g} m of the robot, or give a coarser map."
        )
    radius, sizes = scenario.robot_radius, (scenario.sweep_width, scenario.robot_radius)
    try:
        floor = make_floor(occupancy, scenario.start, *sizes, scenario.grid_angle)
    except InputError as error:
        # The line of the key that is at fault, if the scenario's file has one. Else the map.
        key, words = error.key if isinstance(error, BadKey) else "", str(error)
        if scenario.tool and not scenario.tool.is_sensor:
            key, words = (
                key.replace("sweep_width", "tool"),
                words.replace("sweep_width", "tool.width"),
            )
        place = scenario.places.get((key, None), "")
        raise InputError(f"{place if ', line ' in place else scenario.map}: {words}") from error
    leak = find_leak(occupancy, floor, radius, bool(scenario.keepout or scenario.boundary))
    warnings = [*scenario.warnings, *occupancy.warnings]
    if leak:
        warnings.append(f"{scenario.map}: {leak.warning(floor)}")
    return Site(occupancy, floor, leak, warnings)


def _kept_out(scenario: Scenario, occupancy: Occupancy) -> Occupancy:
    """A keep-out takes every pixel that it touches, so that a thin one is still a barrier."""
    for zone in scenario.keepout_zones:
        if scenario.start and holds(zone.corners, np.array([scenario.start]))[0]:
            raise InputError(f"{zone.place}: the start lies in '{zone.name}'. Move one of them.")
        pixels = pixels_under(zone.corners, occupancy, occupancy.free.shape)
        if not pixels.any():
            raise InputError(
                f"{zone.place}: '{zone.name}' lies off the map. Give metres, in the map's frame."
            )
        occupancy = occupancy.without(pixels)
    return occupancy


def _bounded(scenario: Scenario, occupancy: Occupancy) -> Occupancy:
    """What lies outside the boundary is kept out."""
    if not scenario.boundary:
        return occupancy
    where = scenario.where("boundary")
    if scenario.start and not holds(scenario.boundary, np.array([scenario.start]))[0]:
        raise InputError(f"{where}: the start lies outside it. Move one of them.")
    occupancy = occupancy.without(~pixels_in(scenario.boundary, occupancy, occupancy.free.shape))
    if not occupancy.free.any():
        raise InputError(f"{where}: it holds no free floor. Give metres, in the map's frame.")
    return occupancy
