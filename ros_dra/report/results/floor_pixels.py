"""The pixels of a team's floor: which its tool can reach, and what keeps it from the rest."""

import math
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage
from scipy.spatial import cKDTree

from ros_dra.arrays import Mask
from ros_dra.floor.free_space import room_for_disc
from ros_dra.floor.occupancy_grid import Occupancy
from ros_dra.floor.start_position import reachable_from
from ros_dra.passes.area import Area
from ros_dra.passes.footprint import Footprint, centres
from ros_dra.passes.tool import Tool
from ros_dra.report.results.floor_plan import cells_of_pixels
from ros_dra.team.team_config import TeamConfig

_DOORS = 5


class Patch(IntEnum):
    """What became of a pixel. The numbers are those of the replay."""

    NO_FLOOR = 0
    COVERED = 1
    MISSED = 2
    OBSTACLE = 3
    """Something that is not on the map stood on it, or shut it off."""
    CORNER = 4
    NARROW_DOOR = 5
    """There is room for a robot on it or beside it, but not on the way there."""


class FloorPixels:
    """With no tool, it is taken to be as wide as the lanes are apart."""

    def __init__(self, team: TeamConfig) -> None:
        floor, radius = team.floor, team.robot_radius
        assert floor
        assert team.occupancy
        self.tool = team.tool or Tool(floor.cell_size / 2)
        self.map, reachable = _cropped(team.occupancy, floor.start, radius)
        self.pixel_area = self.map.resolution**2
        self.footprint = Footprint(self.map, self.tool.reach, radius)
        self.coverable = self.footprint.coverable(reachable)
        whole = tuple(slice(0, side) for side in reachable.shape)
        self.cells = cells_of_pixels(self.map, floor, whole, self.map.free, radius)
        """Each pixel's cell if a robot's body can be on it, and else -1."""
        self._tree = cKDTree(floor.points)

        self.patches = self.coverable * np.uint8(Patch.MISSED)
        """Before anything is driven."""
        self.patches[self.map.free & ~self.coverable] = Patch.CORNER
        parts, _ = ndimage.label(self.map.free & (self.cells < 0))
        behind = np.setdiff1d(parts[room_for_disc(self.map.free, radius / self.map.resolution)], 0)
        self.patches[np.isin(parts, behind) & ~self.coverable] = Patch.NARROW_DOOR
        self.doors = self._doors(parts, behind.tolist())
        """Where the largest of those places begin, and their areas."""

    def cells_of(self, mask: Mask) -> NDArray[np.int32]:
        """For each of some pixels its own cell, or else the nearest."""
        cells = self.cells[mask]
        cells[cells < 0] = self._tree.query(self.map.to_world(centres(mask & (self.cells < 0))))[1]
        return np.asarray(cells)

    def within(self, area: Area) -> Mask:
        """The pixels of a part of the floor."""
        if area.pixels is None:
            return np.ones_like(self.coverable)
        left, bottom = area.pixels.frame.to_pixels(self.map.origin[:2]).round().astype(int).tolist()
        height, width = self.coverable.shape
        return area.pixels.mask[bottom : bottom + height, left : left + width]

    def _doors(self, parts: NDArray[np.int32], behind: list[int]) -> list[dict[str, float]]:
        sizes = ndimage.sum(self.patches == Patch.NARROW_DOOR, parts, behind)
        rim = ndimage.binary_dilation(self.cells >= 0)
        doors = []
        for size, part in sorted(zip(sizes, behind, strict=True), reverse=True)[:_DOORS]:
            points = self.map.to_world(centres(rim & (parts == part)))
            x, y = points[self._tree.query(points)[0].argmin()].round(2).tolist()
            doors.append({"x": x, "y": y, "area": round(float(size) * self.pixel_area, 4)})
        return [door for door in doors if door["area"]]


def _cropped(whole: Occupancy, start: tuple[float, float], radius: float) -> tuple[Occupancy, Mask]:
    """Only the free pixels that are joined to the start, and those that a robot can stand on.

    What the mapping robot never saw clearly is no floor, unless the team starts there.
    """
    column, row = map(math.floor, whole.to_pixels(start))
    seen = whole.free if whole.doubtful is None else whole.free & ~whole.doubtful
    starts_on_it = room_for_disc(seen, radius / whole.resolution)[row, column]
    regions, _ = ndimage.label(seen if starts_on_it else whole.free)
    box = ndimage.find_objects(regions)[regions[row, column] - 1]
    free = regions[box] == regions[row, column]
    x, y = whole.to_world((box[1].start, box[0].start)).tolist()
    part = Occupancy(whole.resolution, (x, y, whole.origin[2]), free, whole.occupied[box])
    middle = tuple(whole.to_world((column + 0.5, row + 0.5)))
    return part, reachable_from(part, middle, radius)[1]
