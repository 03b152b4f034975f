"""The itinerary of a job with a tool: the stations of its open passes."""

from collections.abc import Container, Sequence, Set

import numpy as np

from ros_dra.arrays import Ints, Point
from ros_dra.floor.free_space import line_length
from ros_dra.motion.body import Body
from ros_dra.passes.roadmap import Roadmap
from ros_dra.tours.itinerary import Plan
from ros_dra.tours.pass_order import path_of_passes
from ros_dra.tours.travel_costs import TravelCosts
from ros_dra.work.job.open_path import OpenPath
from ros_dra.work.job.progress import CellState, Progress


class PassPath(OpenPath):
    """The team knows only of cells. Each has the lowest state of its stations, if it has any."""

    def __init__(
        self, roadmap: Roadmap, body: Body | None, speed: float, progress: Progress, home: int
    ) -> None:
        super().__init__(roadmap, body, speed, progress, home)
        self._roadmap = roadmap
        self.nodes = Progress(bytes(len(roadmap.floor)))
        self.nodes.raise_to(range(roadmap.cells), CellState.DONE)
        self._revisions = -1, -1
        self._exchange_states()

    def cells_of(self, nodes: Ints) -> Ints:
        return np.unique(self._roadmap.belongs_to[nodes])

    def assign(self, now: float, duty: frozenset[int], neglected: Set[int] = frozenset()) -> None:
        super().assign(now, self._roadmap.stations_of(duty))

    def follow(
        self, now: float, here: int, route: Sequence[Point], skipped: Container[int]
    ) -> None:
        self._exchange_states()
        super().follow(now, here, route, skipped)

    def swept(self, now: float, cell: int) -> None:
        """To cross a pass is not to make it."""
        if cell in self._on_route or (self._ahead and cell == self._ahead[0]):
            super().swept(now, cell)

    def _exchange_states(self) -> None:
        if self._revisions != (self.progress.revision, self.nodes.revision):
            cells, belongs_to = self._roadmap.cells, self._roadmap.belongs_to
            lowest = np.full(cells, CellState.DONE, np.uint8)
            behind = np.flatnonzero(self.nodes.array < CellState.DONE)
            for state in reversed(CellState):
                lowest[belongs_to[behind[self.nodes.array[behind] == state]]] = state
            self.progress.raise_to(np.arange(cells), lowest)
            self.nodes.raise_to(behind, self.progress.array[belongs_to[behind]])
            self._revisions = self.progress.revision, self.nodes.revision

    def _plan(self, costs: TravelCosts, cells: Set[int], here: int, end: int) -> Plan:
        order = path_of_passes(self._roadmap, costs, cells, here, end)
        return self._timed(costs, order, line_length(costs.lap_points(order)))
