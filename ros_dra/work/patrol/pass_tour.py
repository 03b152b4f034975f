"""The itinerary of a patrol with a tool: the stations of its passes."""

from collections.abc import Collection, Sequence, Set

import numpy as np

from ros_dra.motion.body import Body
from ros_dra.passes.roadmap import Roadmap
from ros_dra.tours.pass_order import tour_of_passes
from ros_dra.tours.travel_costs import TravelCosts
from ros_dra.work.patrol.tour_keeper import TourKeeper


class PassTour(TourKeeper):
    """Its stretch is over its cells in one line, so that its share still gives its lap time."""

    def __init__(self, roadmap: Roadmap, body: Body | None, speed: float) -> None:
        super().__init__(roadmap, body, speed)
        self.stretch = roadmap.stretch
        self._roadmap = roadmap
        self._territory: frozenset[int] = frozenset()

    def assign(self, now: float, duty: frozenset[int], neglected: Set[int] = frozenset()) -> None:
        self._territory = duty
        super().assign(now, self._roadmap.stations_of(duty), self._roadmap.stations_of(neglected))

    def _tour(
        self, costs: TravelCosts, cells: Collection[int], previous: Sequence[int] = ()
    ) -> list[int]:
        return tour_of_passes(self._roadmap, costs, frozenset(cells), previous)

    def _in_one_line(self, duty: frozenset[int]) -> float:
        cells = np.fromiter(self._territory - self.unreachable, np.int64)
        return float(self._floor.weights(cells).sum() * self._floor.cell_size)
