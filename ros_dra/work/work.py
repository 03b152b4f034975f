"""What a patrol and a job have in common: a territory, and a route over it."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping

from ros_dra.arrays import Point
from ros_dra.motion.body import Body
from ros_dra.motion.range_scan import Scan
from ros_dra.navigation.avoidance import Avoidance
from ros_dra.navigation.navigator import Navigator
from ros_dra.team.membership import Membership
from ros_dra.team.team_config import TeamConfig
from ros_dra.territory.handover import FRESH, NOBODY, Contact, Handover, TerritorySummary
from ros_dra.territory.ownership import OwnershipMap, Runs, owner_of
from ros_dra.territory.ownership_sync import OwnershipDelta, OwnershipSync
from ros_dra.tours.itinerary import Itinerary
from ros_dra.work.cut_off import CutOff

REPLAN_STEPS = 4

_CROWD = 4  # other robots
_NEARBY = 3.0  # metres


class Work(ABC):
    """Call ``hear`` with each delta, then ``update_territory`` and ``drive`` once a period."""

    def __init__(
        self,
        team: TeamConfig,
        robot: int,
        ownership: OwnershipMap,
        body: Body | None,
        tour: Itinerary,
    ) -> None:
        assert team.floor
        self.patrol = Navigator(tour, body, team.period)
        self.away: frozenset[int] = frozenset()
        """The robots that have said that they are going to charge. This one may be among them."""
        self.paused: frozenset[int] = frozenset()
        self.errand: int | None = None
        """A cell to drive to and stop at, whatever else there is to do."""
        self.lossy = False
        """Whether most packets are lost, so that robots may pass each other unheard."""
        self.request_within = FRESH
        """A hand-over is requested only of a peer that was heard within this many steps."""
        self._team = team
        self._body = body
        self._floor = team.floor
        self._robot = robot
        self._period = team.period
        self._handover = Handover(team.floor, robot, ownership)
        self._cut_off = CutOff(tour, self._handover)
        self._sync = OwnershipSync()
        self._steps = 0
        self._now = 0.0  # it stands still during a pause
        self._accepted_for: object = None
        self._contacts: Mapping[int, Contact] = {}

    @property
    def ownership(self) -> OwnershipMap:
        """Who owns each cell, as far as this robot knows."""
        return self._handover.ownership

    @property
    def territory(self) -> Runs:
        """The entries of the cells to sweep."""
        return self._handover.territory

    @property
    def area(self) -> float:
        """Of the cells that this robot owns, or covers, each counted by its priority."""
        return self._handover.size * self._floor.cell_size**2

    @property
    def absent(self) -> frozenset[int]:
        """The robots whose floor others cover."""
        return self._handover.absent

    @property
    def silent(self) -> frozenset[int]:
        """Those of them that have given no reason."""
        return frozenset()

    @property
    @abstractmethod
    def not_found(self) -> frozenset[int]:
        """The robots that it has looked for in vain."""

    @property
    def covering(self) -> tuple[int, ...]:
        """The absent robots whose cells this robot sweeps."""
        if not self.absent or self._robot in self.absent:
            return ()
        return tuple(sorted(self.absent.intersection(owner_of(self.territory.entries).tolist())))

    @property
    @abstractmethod
    def has_handed_over(self) -> bool:
        """Whether it may go to charge now."""

    @property
    def unreachable(self) -> tuple[int, ...]:
        """The cells of its territory that obstacles cut off from it."""
        return self._cut_off.cells

    def room(self, membership: Membership) -> float:
        """The most cells that it can hold."""
        return math.inf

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
        ownership, handover = self.ownership, self._handover
        cell = NOBODY if self.patrol.cell is None else self.patrol.cell
        return TerritorySummary(
            cell,
            ownership.digest,
            ownership.territory_hash(self._robot),
            handover.requesting,
            handover.accepting,
        )

    def hear(self, peer: int, delta: OwnershipDelta) -> None:
        """Merge part of a peer's ownership map."""
        self._sync.hear(peer, delta)
        self._handover.ownership = self.ownership.merged(delta.runs)

    def update_territory(
        self, contacts: Mapping[int, Contact], membership: Membership, gradient: float
    ) -> OwnershipDelta | None:
        """Move the territory towards its goal. Return the delta that the peers in range need."""
        self._contacts = contacts
        self._hand_over(contacts, membership, gradient)
        digests = {peer: c.summary.digest for peer, c in contacts.items() if c.age <= REPLAN_STEPS}
        return self._sync.next_delta(self.ownership, digests, (self._robot, self._handover.partner))

    def drive(self, position: Point | None, speed: float, scan: Scan | None = None) -> None:
        """Extend the route. This ends a step."""
        now = self._now
        self._steps += 1
        self._now += 0.0 if self._robot in self.paused else self._period
        contacts, self._contacts = self._contacts, {}
        self._update_tour(now, position, speed)
        if scan is not None and self.patrol.avoidance is None:
            radius = self._team.radius_of(self._body)
            self.patrol.avoidance = Avoidance(
                self.patrol.tour, self._team.walls, self._robot, radius, self._period
            )
        if self.patrol.avoidance and position:
            self.patrol.avoidance.crowded = self._is_crowded(position, contacts)
        self.patrol.drive(now, position, speed, self._destination(now, speed, contacts), scan)

    @property
    def _is_replanning(self) -> bool:
        return (self._steps + self._robot) % REPLAN_STEPS == 0

    def _is_crowded(self, position: Point, contacts: Mapping[int, Contact]) -> bool:
        cells = [c.summary.cell for c in contacts.values() if c.summary.cell != NOBODY]
        return sum(math.dist(position, self._floor.waypoints[k]) < _NEARBY for k in cells) >= _CROWD

    def _accept_cells(self, retired: frozenset[int]) -> None:
        if self._accepted_for != (self.ownership, retired, self.absent):
            self._handover.accept_cells(retired)
            self._accepted_for = self.ownership, retired, self.absent

    @abstractmethod
    def _hand_over(
        self, contacts: Mapping[int, Contact], membership: Membership, gradient: float
    ) -> None: ...

    @abstractmethod
    def _update_tour(self, now: float, position: Point | None, speed: float) -> None: ...

    @abstractmethod
    def _destination(self, now: float, speed: float, contacts: Mapping[int, Contact]) -> int | None:
        """The cell to drive to and stop at, or None to follow the tour."""
