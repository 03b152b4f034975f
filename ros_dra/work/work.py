"""What a patrol and a job have in common: a territory, and a route over it."""

import math
from abc import ABC, abstractmethod

from ros_dra.motion.body import Body
from ros_dra.motion.range_scan import Scan
from ros_dra.navigation.avoidance import Avoidance
from ros_dra.navigation.navigator import Navigator
from ros_dra.team.view import TeamView
from ros_dra.territory.handover import NOBODY, Handover, TerritorySummary
from ros_dra.territory.ownership import OwnershipMap
from ros_dra.tours.itinerary import Itinerary
from ros_dra.work.cut_off import CutOff
from ros_dra.work.intent import GoTo, Hold, Intent, Situation

REPLAN_STEPS = 4

_NEARBY = 3.0  # metres


class Work(ABC):
    """Call ``trade``, ``prepare`` and ``drive`` once in each period, in that order."""

    def __init__(
        self, view: TeamView, cells: OwnershipMap, body: Body | None, tour: Itinerary
    ) -> None:
        assert view.team.floor
        self.view = view
        self.floor = view.team.floor
        self.body = body
        self.handover = Handover(self.floor, view.robot, cells)
        self.navigator = Navigator(self.floor, view.team.walls, tour, body, view.team.period)
        self.cut_off = CutOff(tour, self.handover)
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
    def summary(self) -> TerritorySummary:
        """The territory's summary for the next heartbeat."""
        handover, cell = self.handover, self.navigator.cell
        hashes = handover.ownership.digest, handover.ownership.territory_hash(self.view.robot)
        accepting = self.view.robot if self.view.journal_error else handover.accepting
        partners = handover.requesting, accepting
        return TerritorySummary(NOBODY if cell is None else cell, *hashes, *partners)

    @property
    def has_handed_over(self) -> bool:
        """Whether it may go to charge now."""
        return True

    @abstractmethod
    def trade(self, gradient: float, request_within: int) -> None:
        """Move the territory towards its goal. It asks only peers heard within some steps."""

    def prepare(self, situation: Situation) -> None:
        """Count the step and the visits, and bring the tour up to date with the territory."""
        self._steps += 1
        self.navigator.follow(situation.now, situation.position)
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
            near = [
                k
                for k, (summary, _, _) in self.view.contacts.items()
                if summary.cell != NOBODY
                and math.dist(position, self.floor.waypoints[summary.cell]) < _NEARBY
            ]
            navigator.avoidance.in_company = bool(near)
            navigator.avoidance.giving_way.precedes = sum(k > self.view.robot for k in near)
        destination = intent.cell if isinstance(intent, GoTo) else None
        navigator.drive(situation.now, position, situation.speed, destination, scan)
        self.reason = navigator.hindrance or intent.why

    @property
    def _is_replanning(self) -> bool:
        return (self._steps + self.view.robot) % REPLAN_STEPS == 0

    @abstractmethod
    def _update_tour(self, situation: Situation) -> None: ...
