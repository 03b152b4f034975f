"""Keep a route a little ahead of the robot: along its tour, or to one cell."""

import math
from collections import deque
from functools import partial
from itertools import pairwise

from ros_dra.arrays import Point
from ros_dra.floor.cell_graph import Floor
from ros_dra.floor.open_floor import PixelSet
from ros_dra.motion.range_scan import Scan
from ros_dra.motion.route import NEAR_ENOUGH, Route
from ros_dra.motion.speed_profile import BRAKING
from ros_dra.motion.stall import AT_REST, STILL, Stall
from ros_dra.navigation.avoidance import Avoidance
from ros_dra.navigation.lap_timer import LapTimer
from ros_dra.navigation.route_progress import RouteProgress
from ros_dra.navigation.tool_switch import ToolSwitch
from ros_dra.navigation.trail import Trail
from ros_dra.navigation.visits import Visits
from ros_dra.navigation.way_out import WayOut
from ros_dra.tours.corner_rounding import rounding
from ros_dra.tours.itinerary import Itinerary
from ros_dra.tours.planning import FEWEST_CELLS

_IN_SIGHT = 16  # cells

# In metres.
_LEAST_AHEAD = NEAR_ENOUGH + STILL  # or a base that stops short would wait for a further point
_LONG_LINK = 8.0  # a longer way is hardly one of the tour
_OFF_ROUTE = 2.0  # a robot this far from its route gets a new one

# In seconds.
_AHEAD = 1.5  # how much driving is planned at a time: a rendezvous starts and stops this late
TIMEOUT = 20.0
"""A waypoint is skipped after this long with no progress towards it."""


class Navigator:
    """Call ``follow`` once in each period, and then ``drive`` or ``hold``.

    Visits count on ``floor``, as in the report. A body's tour may pass a little aside. With an
    ``area``, the tool is off outside it.
    """

    def __init__(
        self,
        floor: Floor,
        walls: PixelSet,
        tour: Itinerary,
        period: float,
        area: PixelSet | None = None,
    ) -> None:
        self.tour = tour
        self.ways = ways = tour.ways
        self.floor = ways.whole_floor
        self._roadmap, graph, body = ways.roadmap, ways.graph, ways.body
        self.head: int | None = None
        """The node at which the route ends."""
        self.skipped: dict[int, float] = {}
        """The cells that could not be reached, and when to try each again."""
        self.least_ahead = _LEAST_AHEAD
        """The metres of route that the base needs before it."""
        self.visits = Visits(self.floor if self._roadmap else floor, walls)
        self.stall = Stall()
        """For how long the robot has stood, while it was free to drive."""
        self.speed_limit = math.inf
        """Set it while the base must drive more slowly than it could."""
        self.is_held = False
        self.hurries = False
        """Set it to set out for an exact place at once, and by straight lines."""
        self.avoidance: Avoidance | None = None
        """For a robot that has a range sensor."""
        self.way_out: WayOut | None = None
        """After an update, until the robot is on the new floor."""
        self._tool = ToolSwitch(tour, area)
        self._then: tuple[Point, ...] = ()  # the points beyond the head at which the route ends
        self._bound_for: tuple[Point, ...] = ()
        self._body = body
        self._period = period
        self._progress = RouteProgress(partial(rounding, graph) if graph and body else None)
        self.timer = LapTimer()
        self._driven = 0.0
        self._way: deque[int] = deque()
        self._trail = Trail(self.floor)
        self._no_progress = Stall()  # of its place on the route, which circling does not move

    @property
    def route(self) -> Route:
        """What to drive next."""
        return self._progress.route

    @property
    def tool_on(self) -> bool:
        """Whether the tool should work until the next step."""
        return self._tool.is_on

    @property
    def cell(self) -> int | None:
        """The cell in which the route ends."""
        if self._roadmap and self.head is not None:
            return int(self._roadmap.lies_in[self.head])
        return self.head

    @property
    def metres_to_stop(self) -> float:
        """Along its route to a place between the waypoints. Infinite until the route ends there."""
        return self._progress.remaining if self._then else math.inf

    @property
    def stretch(self) -> float:
        """How many times longer its lap takes than its cells would in one line at full speed."""
        return self.tour.stretch * self.timer.slowness

    @property
    def hindrance(self) -> str | None:
        """What keeps it from driving its route, in words."""
        if self.way_out:
            return "leaving a keepout"
        giving_way = self.avoidance.giving_way if self.avoidance else None
        if giving_way and giving_way.stands_aside:
            return "giving way"
        held_up = self._no_progress.seconds > AT_REST or (giving_way and giving_way.is_held_up)
        return "held up" if held_up else None

    def follow(self, position: Point | None) -> None:
        """Tell the tour which cells the robot has visited since the last step, with its tool on."""
        if position is None or self.is_held:
            return
        self.stall.follow(position, self._period)
        step = self.ways.costs.speed * self._period
        # A point turns between two poses, so its track goes through the corners of its route.
        cuts_corners = self._body or self.head is None
        corners = () if cuts_corners else self._progress.passed(position, step)
        for cell in self.visits.follow(position, corners, step):
            if self.tool_on:
                self.tour.swept(cell)

    def hold(self) -> None:
        """Drop the route, so that the base stops."""
        if self.route.points:
            self.tour.rewind()
            self._progress.restart([])
        self.head, self.is_held, self._tool.is_on = None, True, False
        self._then = ()

    def drive(
        self,
        now: float,
        position: Point,
        speed: float,
        destination: int | None,
        scan: Scan | None,
        then: tuple[Point, ...] = (),
    ) -> None:
        """Extend the route: along the tour, or to ``destination`` and ``then`` some points."""
        self.is_held = False
        if self.way_out and not self.way_out.is_needed(position):
            self.way_out = None
        if then != self._bound_for and (self.hurries or self._then):
            self.restart()
        self._bound_for = then
        self._extend(now, position, speed, destination, scan, then)
        self._tool.follow(position, speed * self._period, self.route.first, destination is None)
        self._tool.is_on &= not self.way_out

    def restart(self) -> None:
        """Plan the next route from where the robot then is."""
        self.head = None

    def _extend(
        self,
        now: float,
        position: Point,
        speed: float,
        destination: int | None,
        scan: Scan | None,
        then: tuple[Point, ...],
    ) -> None:
        if speed != self.ways.costs.speed:
            self.ways.change_speed(speed)
            self.timer = LapTimer()
        is_new, head = self.head is None, self._keep_up(now, position, speed)
        if is_new and self.hurries and destination is not None:
            self._set_out(position, head, destination, then[0])
        if self.avoidance and scan is not None and not self.way_out:
            head = self.head = self._avoid(now, position, scan, head, destination)
            if self.avoidance.giving_way.stands_aside or head in self.ways.unreachable:
                self._no_progress.restart()
                return
            destination = None if destination in self.ways.unreachable else destination
        ahead = self._metres_ahead(speed)
        while self._progress.remaining < ahead:
            target = self.tour.due(head, self.skipped) if destination is None else destination
            if destination is None:
                self._tool.head_for(target)
            if target == head:
                break
            if not self._way or self._way[-1] != target:
                self._way = deque(self._path(head, target, destination is None)[1:])
            if not self._way:
                self.skipped.setdefault(target, self._retry_time(now))
                break
            onward = self._way[0]
            paces = self.tour.lap.paces if destination is None else {}
            pace = paces.get((self._trail.before(head), head, onward), math.nan)
            straight = self._cut_corners(destination, then) if self.hurries else ()
            self._progress.extend(straight or self.floor.leg(head, onward), pace)
            head = self._way.popleft()
            self._trail.extend([head])
            is_due = destination is None and head == target
            if is_due or self.tour.counts_in_passing(head):
                self._tool.last_due_point = self.route.first + len(self.route.points) - 1
            if is_due:
                self.visits.expect(head, self._tool.last_due_point)
        if then and head == destination and not self._then:
            self._then = then
            self._progress.extend(then, math.nan)
        self.head = head

    def _metres_ahead(self, speed: float) -> float:
        ahead = max(self.least_ahead, speed * max(_AHEAD, 2.5 * self._period))
        if self._body:  # room to brake, short of the arc at the last point
            braking = speed**2 / (2 * BRAKING * self._body.acceleration)
            ahead = max(ahead, 1.5 * speed * self._period + braking + self.floor.cell_size / 2)
        return ahead

    def _cut_corners(self, destination: int | None, then: tuple[Point, ...]) -> tuple[Point, ...]:
        """The next points of a way to an exact place, if one further along it is in plain sight."""
        way, end = self._way, self.route.points[-1]
        for k in reversed(range(min(len(way), _IN_SIGHT))):
            points = then if way[k] == destination else (self.floor.waypoints[way[k]],)
            if self.ways.is_open(end, points[0]):
                self._way = deque([*way][k:])
                self._then = then if points is then else ()
                return points
        return ()

    def _set_out(self, position: Point, head: int, destination: int, first: Point) -> None:
        """To an exact place, it need not drive to the nearest waypoint first."""
        onward = self._path(head, destination, False)[1:2]
        point = self.floor.waypoints[onward[0]] if onward not in ([], [destination]) else first
        if self.ways.is_open(position, point):
            self._progress.restart([position])

    def _avoid(self, now: float, position: Point, scan: Scan, head: int, goal: int | None) -> int:
        """Take a detour if one is due. Return the cell where the route then ends."""
        assert self.avoidance
        costs, coming = self.ways.costs, self.route.points[1:]
        detour = self.avoidance.detour(now, position, scan, coming, head, goal, self.skipped)
        if detour or costs is not self.ways.costs:
            self._way.clear()
        if detour is None:
            return head
        self._progress.restart([position, *detour.approach])
        self._then = ()
        for a, b in pairwise(detour.cells):
            self._progress.extend(self.floor.leg(a, b), math.nan)
        self._trail.extend(detour.cells)
        self._no_progress.restart()
        self.visits.restart(position)
        return detour.cells[-1]

    def _time(self, planned: float) -> None:
        """A base that has never moved is taken to be not yet switched on, and not to be slow.

        Nor is one that waits or slows for another robot: moving a border would not help.
        """
        avoidance = self.avoidance
        waits = avoidance and avoidance.company and avoidance.giving_way.is_near_obstacle
        if waits or self.speed_limit < self.ways.costs.speed:
            return
        if len(self.tour.nodes) < FEWEST_CELLS:
            planned = self._period
        if self._driven > STILL and not math.isnan(planned):
            self.timer.add(self._period, planned, self.tour.lap.seconds)

    def _keep_up(self, now: float, position: Point, speed: float) -> int:
        """Follow the robot along the route, and start anew if it is lost or stuck."""
        if self.skipped:
            self.skipped = {cell: until for cell, until in self.skipped.items() if until > now}
        if self.head is not None:
            gained, planned, off = self._progress.advance(position, speed * self._period)
            self._driven += gained
            self._time(planned)
            stall = self._no_progress
            stall.follow(self._progress.place, self._period)
            if stall.seconds > AT_REST:
                self._progress.finish_near(position)
            if self._progress.remaining < _LEAST_AHEAD:
                stall.restart()
            if stall.seconds > TIMEOUT:
                stuck_at = self._trail.first_among(self.route.points[1:], self.head)
                self.skipped[stuck_at] = self._retry_time(now)
            elif off < _OFF_ROUTE:
                self.visits.passed(self.route.first)
                return self.head
        self.visits.restart(position)
        out = self.way_out.points(position) if self.way_out else ()
        cell, points = self.floor.approach(out[-1] if out else position)
        if cell in self.skipped and not out:
            back = self._trail.way_back(position, self.skipped)
            cell, points = (cell, points) if back is None else (back, (self.floor.waypoints[back],))
        self.tour.rewind()
        self._progress.restart([position, *out, *points[points[:1] == out[-1:] :]])
        self._then = ()
        self._way.clear()
        self._no_progress.restart()
        return cell

    def _retry_time(self, now: float) -> float:
        """In good time for the next lap."""
        return now + max(self.tour.lap.seconds / 2, 3 * TIMEOUT)

    def _path(self, head: int, target: int, on_tour: bool) -> list[int]:
        waypoints = self.floor.waypoints
        if on_tour and math.dist(waypoints[head], waypoints[target]) < _LONG_LINK:
            cells = self.ways.costs.via(head, target)
            if self.skipped.keys().isdisjoint(cells[1:]):
                return cells
        return self.ways.costs.route(head, target, self.skipped, self._trail.before(head))
