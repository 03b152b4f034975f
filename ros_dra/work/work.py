"""What a patrol and a job have in common: a territory, and a route over it."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping

from ros_dra.motion.body import Body
from ros_dra.motion.range_scan import Scan
from ros_dra.navigation.avoidance import Avoidance
from ros_dra.navigation.navigator import Navigator
from ros_dra.team.membership import Membership
from ros_dra.team.roster import Roster
from ros_dra.team.team_config import TeamConfig
from ros_dra.territory.handover import FRESH, NOBODY, Contact, Handover, TerritorySummary
from ros_dra.territory.ownership import OwnershipMap, Runs, owner_of
from ros_dra.tours.itinerary import Itinerary
from ros_dra.work.cut_off import CutOff
from ros_dra.work.intent import GoTo, Hold, Intent, Situation

REPLAN_STEPS = 4

_CROWD = 4  # other robots
_NEARBY = 3.0  # metres


class Work(ABC):
    """Call ``trade``, ``prepare`` and ``drive`` once in each period, in that order."""

    def __init__(
        self,
        team: TeamConfig,
        robot: int,
        roster: Roster,
        ownership: OwnershipMap,
        body: Body | None,
        tour: Itinerary,
    ) -> None:
        assert team.floor
        self.navigator = Navigator(team.floor, tour, body, team.period)
        self.reason = "starting"
        """Why it drives as it does, or stands."""
        self.lossy = False
        """Whether most packets are lost, so that robots may pass each other unheard."""
        self.request_within = FRESH
        """A hand-over is requested only of a peer that was heard within this many steps."""
        self.can_save = True
        """Whether the journal can be written. If not, it takes part in no hand-over."""
        self._team = team
        self._body = body
        self._floor = team.floor
        self._robot = robot
        self._roster = roster
        self._handover = Handover(team.floor, robot, ownership)
        self._cut_off = CutOff(tour, self._handover)
        self._steps = 0
        self._accepted_for: object = None

    @property
    def ownership(self) -> OwnershipMap:
        """Who owns each cell, as far as this robot knows."""
        return self._handover.ownership

    @property
    def territory(self) -> Runs:
        """The entries of the cells to sweep."""
        return self._handover.territory

    @property
    def partner(self) -> int:
        """The other robot of its hand-over, or NOBODY."""
        return self._handover.partner

    @property
    def area(self) -> float:
        """Of the cells that this robot owns, or covers, each counted by its priority."""
        return self._handover.size * self._floor.cell_size**2

    @property
    def absent(self) -> frozenset[int]:
        """The robots whose floor others cover. In a job there are none."""
        return self._handover.absent

    @property
    def covering(self) -> tuple[int, ...]:
        """The absent robots whose cells this robot sweeps."""
        if not self.absent or self._robot in self.absent:
            return ()
        return tuple(sorted(self.absent.intersection(owner_of(self.territory.entries).tolist())))

    @property
    def unreachable(self) -> tuple[int, ...]:
        """The cells of its territory that obstacles cut off from it."""
        return self._cut_off.cells

    @property
    def room(self) -> float:
        """The most cells that it can hold. It is finite only while a patrol is shut in."""
        return self._cut_off.room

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
        ownership, handover, cell = self.ownership, self._handover, self.navigator.cell
        return TerritorySummary(
            NOBODY if cell is None else cell,
            ownership.digest,
            ownership.territory_hash(self._robot),
            handover.requesting,
            handover.accepting,
        )

    def has_handed_over(self, now: float) -> bool:
        """Whether it may go to charge now."""
        return True

    def hear(self, runs: Runs) -> None:
        """Merge part of a peer's ownership map."""
        self._handover.ownership = self.ownership.merged(runs)

    @abstractmethod
    def trade(
        self, now: float, contacts: Mapping[int, Contact], membership: Membership, gradient: float
    ) -> None:
        """Move the territory towards its goal."""

    def prepare(self, situation: Situation) -> None:
        """Count the step and the visits, and bring the tour up to date with the territory."""
        self._steps += 1
        self.navigator.follow(situation.now, situation.position)
        self._update_tour(situation)

    def drive(self, situation: Situation, intent: Intent, scan: Scan | None) -> None:
        """Carry out the arbiter's choice."""
        navigator, (now, position, _, speed, _, contacts) = self.navigator, situation
        if isinstance(intent, Hold):
            navigator.hold()
            self.reason = intent.why
            return
        assert position
        if scan is not None and navigator.avoidance is None:
            team, radius = self._team, self._team.radius_of(self._body)
            navigator.avoidance = Avoidance(
                navigator.tour, team.walls, self._robot, radius, team.period
            )
        if navigator.avoidance:
            cells = [c.summary.cell for c in contacts.values() if c.summary.cell != NOBODY]
            near = sum(math.dist(position, self._floor.waypoints[k]) < _NEARBY for k in cells)
            navigator.avoidance.crowded = near >= _CROWD
        destination = intent.cell if isinstance(intent, GoTo) else None
        navigator.drive(now, position, speed, destination, scan)
        self.reason = navigator.hindrance or intent.why

    @property
    def _is_replanning(self) -> bool:
        return (self._steps + self._robot) % REPLAN_STEPS == 0

    @abstractmethod
    def _update_tour(self, situation: Situation) -> None: ...

    def _accept_cells(self, retired: frozenset[int]) -> None:
        if self._accepted_for != (self.ownership, retired, self.absent):
            self._handover.accept_cells(retired)
            self._accepted_for = self.ownership, retired, self.absent
