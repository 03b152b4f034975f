"""The team's chargers on the cell graph, and the places to wait for them."""

import math
from collections.abc import Container, Sequence
from functools import cached_property
from typing import NamedTuple

from scipy.sparse.csgraph import dijkstra

from ros_dra.arrays import Point
from ros_dra.floor.cell_graph import Floor
from ros_dra.floor.places import Place, place_at
from ros_dra.floor.standing_places import APART, places_near

MAX_CHARGERS = 100

_PLACES = 12


class Charger(NamedTuple):
    """As the scenario gives it."""

    position: Point
    heading: float = 0.0
    """The way that a robot faces on it."""


class ChargerWithoutHeading(Charger):
    """One written as ``[x, y]``. Nav2 is given a heading of 0, and a Create 3 is not turned."""


class Chargers:
    """A charger is known by its cell. A base that does not dock by itself stops on that cell."""

    def __init__(self, floor: Floor, chargers: Sequence[Charger]) -> None:
        self.at = {floor.nearest(charger.position): charger for charger in chargers}
        self.floor = floor
        self._metres = dict(zip(self.at, dijkstra(floor.graph, indices=list(self.at)), strict=True))
        self._places: dict[int, list[int]] = {}

    def metres(self, cell: int, charger: int) -> float:
        """The length of the way from a cell to a charger."""
        return float(self._metres[charger][cell])

    @cached_property
    def furthest(self) -> float:
        """The longest way from a charger to a cell."""
        return max(float(metres.max()) for metres in self._metres.values())

    def staging(self, charger: int, stand_off: float) -> Place:
        """The place from which a base docks by itself: some metres before it, and facing it."""
        (x, y), heading = dock = self.at[charger]
        if isinstance(dock, ChargerWithoutHeading) and not stand_off:
            return place_at(self.floor, (x, y))
        point = x - stand_off * math.cos(heading), y - stand_off * math.sin(heading)
        return place_at(self.floor, point, heading)

    def in_the_way_of(self, cell: int) -> int | None:
        """A charger that a robot could block by standing on this cell."""
        return next((charger for charger in self.at if self.metres(cell, charger) < APART), None)

    def place_by(self, charger: int, rank: int, blocked: Container[int]) -> int:
        """A place to stand, counted from the nearest. The first ones have the charger in sight."""
        places = self._places_by(charger)
        rank %= len(places)
        return next((c for c in places[rank:] + places[:rank] if c not in blocked), places[rank])

    def place_in_queue(self, charger: int, ahead: int, blocked: Container[int]) -> int:
        """With this many robots ahead. It leaves room for the one on the charger to drive off."""
        near = sum(self.metres(cell, charger) < 2 * APART for cell in self._places_by(charger))
        return self.place_by(charger, near + ahead, blocked)

    def _places_by(self, charger: int) -> list[int]:
        if charger not in self._places:
            self._places[charger] = places_near(self.floor, charger, self.at, _PLACES) or [charger]
        return self._places[charger]
