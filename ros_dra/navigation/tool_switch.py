"""Whether a robot's tool should work, from where the robot is on its route."""

import math
from collections import deque

from ros_dra.arrays import Point
from ros_dra.floor.open_floor import PixelSet
from ros_dra.motion.corners import VISIT
from ros_dra.tours.itinerary import Itinerary


class ToolSwitch:
    """With an ``area``, the tool is off outside it."""

    def __init__(self, tour: Itinerary, area: PixelSet | None) -> None:
        self.is_on = False
        self.last_due_point = -1
        """Set it to the number on the route of the last point that is to be swept."""
        self._tour = tour
        self._floor = tour.ways.whole_floor
        self._area = area
        self._targets: deque[int] = deque(maxlen=32)

    def head_for(self, node: int) -> None:
        """The route now leads to a node that is due."""
        if node not in self._targets:
            self._targets.append(node)

    def follow(self, position: Point, step: float, passed: int, is_on_tour: bool) -> None:
        """The robot drives ``step`` metres in a period, and has ``passed`` a point of its route."""
        working = (is_on_tour and self._tour.has_work) or self.last_due_point > passed
        wanted = self._tour.awaits_visits or (working and self._is_at_work(position, step))
        self.is_on = wanted and self._is_in_area(position, step)

    def _is_at_work(self, position: Point, step: float) -> bool:
        """A tool that touches the floor is off between passes that are far apart."""
        roadmap = self._tour.ways.roadmap
        if not roadmap or roadmap.tool.is_sensor:
            return True
        near, waypoints = self._floor.cell_size + 2 * step, self._floor.waypoints
        return any(math.dist(position, waypoints[node]) < near for node in reversed(self._targets))

    def _is_in_area(self, position: Point, step: float) -> bool:
        """Or about to reach a node just outside it, whose tool covers its edge."""
        if self._area is None or self._area.holding([position]):
            return True
        floor = self._floor
        near = step + floor.cell_size * (1.0 if self.is_on else VISIT)
        return any(math.dist(position, floor.waypoints[k]) < near for k in self._tour.next_nodes(2))
