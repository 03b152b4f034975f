"""The part of a floor that is to be swept: its cells, its pixels, and the nodes that cover them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ros_dra.arrays import Ints, Mask
from ros_dra.floor.cell_graph import Floor
from ros_dra.floor.occupancy_grid import Occupancy
from ros_dra.floor.open_floor import PixelSet
from ros_dra.floor.polygons import cells_in, pixels_in
from ros_dra.floor.zones import Zone, priorities_of
from ros_dra.passes.footprint import Footprint, at
from ros_dra.passes.roadmap import Roadmap


class Area(NamedTuple):
    """With no ``pixels`` it is the whole floor."""

    cells: Mask
    pixels: PixelSet | None = None

    @classmethod
    def whole(cls, floor: Floor) -> "Area":
        """All of a floor."""
        return cls(np.ones(len(floor), bool))

    @classmethod
    def of_zones(cls, floor: Floor, occupancy: Occupancy, zones: Sequence[Zone]) -> "Area":
        """Just these, whatever their priorities."""
        cells = np.zeros(len(floor), bool)
        for zone in zones:
            cells[cells_in(floor, zone.corners)] = True
        return cls(cells, PixelSet(_pixels(occupancy, zones), occupancy))

    @classmethod
    def usual(cls, floor: Floor, occupancy: Occupancy, zones: Sequence[Zone]) -> "Area":
        """All but the zones that are only crossed."""
        crossed = _pixels(occupancy, [zone for zone in zones if not zone.priority])
        crossed &= ~_pixels(occupancy, [zone for zone in zones if zone.priority])
        return cls(priorities_of(floor, zones) > 0, PixelSet(~crossed, occupancy))

    def work_of_cells(self) -> Ints:
        """With no tool: each cell's own number, or -1 if it is no work."""
        return np.where(self.cells, np.arange(len(self.cells)), -1)

    def work_of_stations(self, roadmap: Roadmap, footprint: Footprint) -> Ints:
        """For each node, the cell whose owner sweeps it. A station that covers none has -1."""
        wanted = roadmap.pass_of >= 0
        if self.pixels:
            occupancy = footprint.occupancy
            mask, spots = (
                self.pixels.mask & occupancy.free,
                occupancy.to_pixels(roadmap.floor.points),
            )
            apart = at(ndimage.distance_transform_edt(~mask), spots)
            wanted &= (apart <= footprint.reach) & mask.any()
            for node in np.flatnonzero(wanted & (apart > 0)).tolist():
                window, view = footprint.view(spots[node])
                wanted[node] = (mask[window] & view).any()
        return np.where(wanted, roadmap.belongs_to, -1)


def _pixels(occupancy: Occupancy, zones: Sequence[Zone]) -> Mask:
    pixels = np.zeros_like(occupancy.free)
    for zone in zones:
        pixels |= pixels_in(zone.corners, occupancy, pixels.shape)
    return pixels
