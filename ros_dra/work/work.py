"""What a patrol and a job have in common: a territory, and a route over it."""

import math
from abc import ABC, abstractmethod

import numpy as np
from scipy.sparse.csgraph import dijkstra

from ros_dra.arrays import Floats, Point
from ros_dra.motion.range_scan import Scan
from ros_dra.navigation.avoidance import Avoidance
from ros_dra.navigation.blind_corners import blind_speed
from ros_dra.navigation.navigator import Navigator
from ros_dra.navigation.way_out import WayOut
from ros_dra.passes.area import Area
from ros_dra.team.view import TeamView
from ros_dra.territory.handover import Handover
from ros_dra.territory.summary import NOBODY, TerritorySummary
from ros_dra.tours.itinerary import Itinerary
from ros_dra.work.cut_off import CutOff
from ros_dra.work.intent import GoTo, Hold, Intent, Situation

REPLAN_STEPS = 4

_NEARBY = 2.6  # metres between two bodies


class Work(ABC):
    """Call ``trade``, ``prepare`` and ``drive`` once in each period, in that order."""

    tag = 0
    """Of a job that was ordered, which has an ownership map of its own."""

    def __init__(self, view: TeamView, handover: Handover, tour: Itinerary, area: Area) -> None:
        team = view.team
        assert team.floor
        self.view = view
        self.floor = team.floor
        self.tour = tour
        self.ways = tour.ways
        self.ages = tour.ages
        self.body = tour.ways.body
        self.handover = handover
        self.navigator = Navigator(self.floor, team.walls, self.tour, team.period, area.pixels)
        self.cut_off = CutOff(self.ways, self.handover)
        self.reason = "starting"
        """Why it drives as it does, or stands."""
        self._steps = 0

    @property
    def area(self) -> float:
        """Of the cells that this robot owns, or covers, each counted by its priority."""
        return self.handover.size * self.floor.cell_size**2

    @property
    @abstractmethod
    def lap_time(self) -> float:
        """The seconds that its cells take."""

    @property
    def present_lap_time(self) -> float:
        """The same at the robot's present pace."""
        return self.lap_time

    @property
    @abstractmethod
    def requesting(self) -> int:
        """The robot that it asks for cells, or NOBODY."""

    @property
    def summary(self) -> TerritorySummary:
        """The territory's summary for the next heartbeat."""
        handover, cell = self.handover, self.navigator.cell
        hashes = handover.ownership.digest, handover.ownership.territory_hash(self.view.robot)
        accepting = self.view.robot if self.view.journal_error else NOBODY
        partners = self.requesting, accepting
        return TerritorySummary(NOBODY if cell is None else cell, *hashes, *partners)

    @property
    def has_handed_over(self) -> bool:
        """Whether it may go to charge now."""
        return True

    @abstractmethod
    def trade(self, gradient: float, request_within: int) -> None:
        """Move the territory towards its goal. It asks only peers heard within some steps."""

    @abstractmethod
    def keep_to_own_side(self, peer: int, position: Point, its_position: Point) -> None:
        """This robot and a peer cannot pass each other. Give each the floor on its side."""

    def carry_on_from(self, before: "Work") -> None:
        """Keep what the robot's driver has set, and what is known of the wheels."""
        self.tour.planner = before.tour.planner
        self.navigator.least_ahead = before.navigator.least_ahead
        self.navigator.timer = before.navigator.timer
        way_out, occupancy = before.navigator.way_out, self.view.team.occupancy
        if before.floor is not self.floor and occupancy:
            way_out = WayOut(
                way_out.before if way_out else before.ways.whole_floor, self.floor, occupancy
            )
        self.navigator.way_out = way_out

    def peer_positions(self) -> dict[int, Point]:
        """Where the routes of the peers in range end."""
        cells = ((k, contact.summary.cell) for k, contact in self.view.contacts.items())
        return {k: self.floor.waypoints[cell] for k, cell in cells if cell != NOBODY}

    def prepare(self, situation: Situation) -> None:
        """Count the step and the visits, and bring the tour up to date with the territory."""
        self._steps += 1
        self.ages.now += self.view.team.period
        self.navigator.follow(situation.position)
        self._update_tour(situation)

    def drive(self, situation: Situation, intent: Intent, scan: Scan | None) -> None:
        """Carry out the arbiter's choice."""
        navigator, team, position = self.navigator, self.view.team, situation.position
        if isinstance(intent, Hold) or position is None:
            navigator.hold()
            self.reason = intent.why
            return
        if scan is not None and navigator.avoidance is None:
            navigator.avoidance = Avoidance(
                navigator.tour,
                navigator.stall,
                team.walls,
                self.view.robot,
                team.radius_of(self.body),
                team.period,
            )
        if navigator.avoidance:
            nearby = _NEARBY + 2 * team.radius_of(self.body)
            ends = self.peer_positions().items()
            near = {k: at for k, at in ends if math.dist(position, at) < nearby}
            navigator.avoidance.company = near.values()
            navigator.avoidance.giving_way.precedes = sum(k > self.view.robot for k in near)
            if self.body and scan is not None:
                navigator.speed_limit = blind_speed(
                    self.body, position, navigator.route.points, near.values(), scan, team.walls
                )
        destination, then = (intent.cell, intent.then) if isinstance(intent, GoTo) else (None, ())
        navigator.hurries = isinstance(intent, GoTo) and intent.hurries
        navigator.drive(situation.now, position, situation.speed, destination, scan, then)
        self.reason = navigator.hindrance or intent.why

    def _nearer_by(self, position: Point, other: Point) -> Floats:
        """For each cell, how much nearer one position is than another, in square metres."""
        floor = self.floor
        ways = dijkstra(floor.graph, indices=[floor.nearest(position), floor.nearest(other)])
        return np.asarray(ways[1] ** 2 - ways[0] ** 2)

    @property
    def _is_replanning(self) -> bool:
        return (self._steps + self.view.robot) % REPLAN_STEPS == 0

    def _follow_tour(self, position: Point | None) -> None:
        navigator, here = self.navigator, self.navigator.head
        if position and not (navigator.route.points or navigator.is_held):  # it has just started
            here = self.floor.nearest(position)
        self.tour.slowness = navigator.timer.slowness
        self.tour.follow(self.view.now, here, navigator.route.points, navigator.skipped)

    @abstractmethod
    def _update_tour(self, situation: Situation) -> None: ...
