"""What a navigator does about obstacles: what to remember, and when to give way."""

from collections.abc import Collection, Container, Sequence

from ros_dra.arrays import Point
from ros_dra.floor.open_floor import PixelSet
from ros_dra.floor.standing_places import APART
from ros_dra.motion.range_scan import Scan
from ros_dra.motion.stall import Stall
from ros_dra.navigation.giving_way import Detour, FreeWays, GivingWay
from ros_dra.navigation.obstacle_memory import ObstacleMemory
from ros_dra.navigation.obstacles import Obstacles, clearance_for
from ros_dra.tours.itinerary import Itinerary

_LAPS_TO_FORGET = 1.5
_SOONEST_FORGOTTEN = 75.0  # seconds


class Avoidance:
    """Call ``detour`` once in each step."""

    def __init__(
        self,
        tour: Itinerary,
        stall: Stall,
        walls: PixelSet,
        robot: int,
        radius: float,
        period: float,
    ) -> None:
        self.giving_way = GivingWay(robot, radius, period, stall)
        self.company: Collection[Point] = ()
        """Set it to where the routes of the robots that are heard nearby end."""
        self._tour = tour
        self._radius = radius
        self._memory = ObstacleMemory(tour.ways.whole_floor, walls, clearance_for(radius))

    def detour(
        self,
        now: float,
        position: Point,
        scan: Scan,
        coming: Sequence[Point],
        head: int,
        destination: int | None,
        skipped: Container[int],
    ) -> Detour | None:
        """What should replace the route, whose ``coming`` points end at the cell ``head``."""
        tour, obstacles = self._tour, Obstacles(scan.points, self._radius)
        keep_for = max(_LAPS_TO_FORGET * tour.lap.seconds, _SOONEST_FORGOTTEN)
        changed = self._memory.update(now, position, scan, keep_for, self.company)
        changed = changed or head in tour.ways.unreachable
        if changed and (detour := self._follow_memory(position, obstacles, head)):
            tour.rewind()
            return detour
        if not self.giving_way.must_act(position, obstacles, coming):
            return None
        tour.rewind()
        floor, here = tour.ways.costs.floor, tour.ways.whole_floor.nearest(position)
        target = tour.due(head, skipped, anywhere=True) if destination is None else destination
        planned = tour.ways.costs.route(here, target) or [here, target]
        return self.giving_way.detour(floor, obstacles, position, planned, bool(self.company))

    def _follow_memory(self, position: Point, obstacles: Obstacles, head: int) -> Detour | None:
        """Tell the tour what is blocked. A route that ends beyond that goes to a cell at hand."""
        tour = self._tour
        ways = FreeWays(tour.ways.whole_floor, obstacles, position, APART)
        tour.ways.block(self._memory.blocked, ways.lengths)
        reachable = (cell for cell in ways.lengths if cell not in tour.ways.unreachable)
        cell = next(reachable, None) if head in tour.ways.unreachable else None
        return None if cell is None else ways.to(cell)
