"""The team's chargers on the cell graph, and the places to wait for them."""

import math
from collections.abc import Container, Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import dijkstra

from ros_dra.arrays import Point
from ros_dra.floor.cell_graph import Floor

MAX_CHARGERS = 100

_APART = 1.0  # metres from a waiting robot to each charger, and to each other waiting robot
_OPEN = 8  # neighbours; a robot on such a cell blocks no door
_PLACES = 12


class Charger(NamedTuple):
    """As the scenario gives it."""

    position: Point
    heading: float = 0.0


class Chargers:
    """A charger is known by its cell. A robot stops on that cell, and docks from there."""

    def __init__(self, floor: Floor, chargers: Sequence[Charger]) -> None:
        self.at = {floor.nearest(charger.position): charger for charger in chargers}
        self._floor = floor
        self._metres = dict(zip(self.at, dijkstra(floor.graph, indices=list(self.at)), strict=True))
        self._places: dict[int, list[int]] = {}

    def metres(self, cell: int, charger: int) -> float:
        """The length of the way from a cell to a charger."""
        return float(self._metres[charger][cell])

    def place_by(self, charger: int, rank: int, blocked: Container[int]) -> int:
        """Where to wait, with this many robots ahead. The first places have it in sight."""
        if charger not in self._places:
            self._places[charger] = self._places_by(charger)
        places = self._places[charger] or [charger]
        rank %= len(places)
        return next((c for c in places[rank:] + places[:rank] if c not in blocked), places[rank])

    def _places_by(self, charger: int) -> list[int]:
        floor, waypoints = self._floor, self._floor.waypoints
        cramped = np.array([len(row) < _OPEN for row in floor.neighbours])
        places: list[int] = []
        for cell in np.argsort(self._metres[charger] + 2 * _APART * cramped).tolist():
            taken = (*self.at, *places)
            if all(math.dist(waypoints[cell], waypoints[k]) >= _APART for k in taken):
                places.append(cell)
                if len(places) == _PLACES:
                    break
        return places
