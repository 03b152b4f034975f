"""Check by a robot's poses that it really passed the cells of its route."""

from ros_dra.arrays import Point
from ros_dra.floor.blocked_edges import distance_to_line
from ros_dra.floor.cell_graph import Floor
from ros_dra.motion.corners import VISIT


class VisitCheck:
    """A planner such as Nav2's may cut a corner, or go round an obstacle, and not say so."""

    def __init__(self, floor: Floor) -> None:
        self.missed: set[int] = set()
        """The cells that it went by without a visit. Each is tried again in the next lap."""
        self._floor = floor
        self._expected: dict[int, int] = {}
        self._last: Point | None = None

    def expect(self, cell: int, number: int) -> None:
        """Note that the route's point with this number is a cell's waypoint."""
        self._expected[cell] = number

    def restart(self) -> None:
        """The route was dropped, or the pose jumped. What was expected will be planned again."""
        self._expected.clear()
        self._last = None

    def advance(self, position: Point, passed: int) -> list[int]:
        """Return the cells visited since the last step. ``passed`` is the last point behind it."""
        driven = self._last or position, position
        self._last = position
        reach, waypoints = VISIT * self._floor.cell_size, self._floor.waypoints
        visited = [
            cell
            for cell in self._expected.keys() | self.missed
            if distance_to_line(waypoints[cell], driven) <= reach
        ]
        self.missed.difference_update(visited)
        for cell in visited:
            self._expected.pop(cell, None)
        for cell in [cell for cell, number in self._expected.items() if number < passed]:
            del self._expected[cell]
            self.missed.add(cell)
        return visited
