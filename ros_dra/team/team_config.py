"""The configuration that the whole team shares from the start."""

import hashlib
import zlib
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from ros_dra.allocation.agent import Agent, Auto, Paper, Rule
from ros_dra.allocation.costs import Limits, Quadratic
from ros_dra.allocation.ledger import Ledger
from ros_dra.arrays import Ints
from ros_dra.charging.chargers import Chargers
from ros_dra.charging.homes import home_cells
from ros_dra.floor.cell_graph import Floor
from ros_dra.floor.driving_graph import DrivingGraph, make_driving_graph
from ros_dra.floor.occupancy_grid import Occupancy
from ros_dra.floor.open_floor import PixelSet, open_floor
from ros_dra.floor.places import Checkpoint
from ros_dra.floor.start_position import reachable_from
from ros_dra.floor.wall_distance import WallDistance
from ros_dra.floor.zones import Zone, zone_key
from ros_dra.motion.body import Body
from ros_dra.motion.scan_matching import WallFaces
from ros_dra.passes.area import Area
from ros_dra.passes.footprint import Footprint
from ros_dra.passes.plan import Margins, plan_passes
from ros_dra.passes.roadmap import Roadmap, make_roadmap
from ros_dra.passes.tool import Tool
from ros_dra.team.lineage import Version
from ros_dra.territory.ownership import OwnershipMap
from ros_dra.territory.voronoi import Centres, first_centres
from ros_dra.tours.ages import Ages
from ros_dra.tours.own_order import PassOrder

PARTNERS = 4
"""A robot's radio traffic has room for every packet to this many peers."""

_AFTER_MATCHING = 1 / 2  # of a pose's error, for which routes keep further from the walls


@dataclass(frozen=True, eq=False)
class TeamConfig:
    """The same on every robot. A robot is known by its place in ``names``."""

    names: tuple[str, ...]
    spares: frozenset[int]
    """These start outside the team, with nothing, and can join it."""
    initial_shares: tuple[int, ...]
    """Each robot's first share, in quanta."""
    quantum: float
    rule: Rule | None
    """With None, nothing is transferred, and the members have equal shares."""
    period: float
    radio_range: float
    retire_after: float | None = None
    floor: Floor | None = None
    ownership: OwnershipMap | None = None
    occupancy: Occupancy | None = None
    robot_radius: float = 0.0
    cover: bool = True
    """Whether robots sweep the floor of one that is silent."""
    chargers: Chargers | None = None
    job: str = "patrol"
    """What the team does until it is told otherwise: ``patrol``, ``idle`` or ``once``."""
    starts: tuple[int, ...] = ()
    """Each robot's cell."""
    zones: tuple[Zone, ...] = ()
    checkpoints: tuple[Checkpoint, ...] = ()
    tool: Tool | None = None
    pose_error: float = 0.0
    """95% of poses are this near the truth."""
    widest_body: float = 0.0
    """The largest radius that the scenario gives a body."""
    name: str = ""
    pass_order: PassOrder | None = None
    version: Version = Version()  # noqa: RUF009 (it is a tuple)
    """That of an update. The rest of these are set only after one."""
    first_lineage: int | None = None
    kept_centres: Centres | None = None
    joiners: frozenset[int] = frozenset()
    """The spares that an update has added as members."""
    removed: frozenset[int] = frozenset()
    """The robots that are no longer listed. They keep their numbers, and are retired."""

    @property
    def lineage(self) -> int:
        """The same for all the revisions of one team."""
        return sum(self.fingerprints) if self.first_lineage is None else self.first_lineage

    @property
    def regulars(self) -> list[int]:
        """The robots that are listed as members."""
        out = self.spares - self.joiners | self.removed
        return [robot for robot in range(len(self.names)) if robot not in out]

    @cached_property
    def demand(self) -> float:
        """What there is to share out, before any robot is told of more."""
        return sum(self.initial_shares) * self.quantum

    @property
    def once(self) -> bool:
        """Whether it sweeps the floor one time and stops. Such a team takes no job by order."""
        return self.job == "once"

    @cached_property
    def homes(self) -> tuple[int, ...]:
        """Each robot's cell to go to when it has nothing to do."""
        assert self.floor
        return home_cells(self.floor, self.starts, self.chargers)

    @property
    def is_large(self) -> bool:
        """Whether its robots address their packets, since a broadcast would cost too much."""
        return len(self.names) > PARTNERS + 1

    @property
    def grid_turn(self) -> float:
        """The degrees from the map's rows to the grid of cells."""
        if self.floor is None or self.occupancy is None:
            return 0.0
        return self.floor.free_space.frame.turn_from(self.occupancy)

    def floor_for(self, body: Body | None) -> Floor | DrivingGraph:
        """With no tool, a body drives on the driving graph, and a point on the floor itself."""
        assert self.floor
        return self.roadmap if self.tool else self.driving_graph if body else self.floor

    def zones_named(self, keys: tuple[int, ...]) -> list[Zone]:
        """Those that the site has, of an order's."""
        return [zone for zone in self.zones if zone_key(zone.name) in keys]

    def has_zones(self, keys: tuple[int, ...]) -> bool:
        """Whether the site has all that an order names."""
        return len(self.zones_named(keys)) >= len(keys)

    def area(self, zones: tuple[int, ...] = ()) -> Area:
        """What a job on these zones sweeps. With none, also what a patrol does."""
        return _area(self, zones)

    def work_in(self, zones: tuple[int, ...] = ()) -> Ints:
        """For each node that robots drive to, the cell whose owner sweeps it there, or -1."""
        return _work_in(self, zones)

    def job_ages(self, zones: tuple[int, ...]) -> Ages:
        """Of a job on these zones that has not begun."""
        assert self.floor
        return Ages(len(self.floor), self.work_in(zones))

    def patrol_ages(self) -> Ages:
        """Of a patrol that has not begun. The checkpoints are numbered after the cells."""
        assert self.floor
        checkpoints = len(self.floor) + np.arange(len(self.checkpoints))
        return Ages(len(self.floor) + len(checkpoints), np.r_[self.work_in(), checkpoints])

    @cached_property
    def centres(self) -> Centres:
        """Of the robots' territories on a patrol."""
        assert self.floor
        assert self.ownership
        return self.kept_centres or first_centres(self.floor, self.ownership, len(self.names))

    def radius_of(self, body: Body | None) -> float:
        """What others must keep clear of. With none of its own, it is ``robot_radius``."""
        return (body and body.radius) or self.robot_radius or self.radius_at_walls(None)

    def radius_at_walls(self, body: Body | None) -> float:
        """At a wall, a body with no radius of its own is as large as the routes allow.

        They keep ``robot_radius`` less a pixel from a wall, and on a coarse map half of it.
        """
        wanted, pixel = self.robot_radius, self.occupancy.resolution if self.occupancy else 0.0
        return (body and body.radius) or max(wanted - pixel, min(wanted, pixel) / 2)

    @cached_property
    def walls(self) -> PixelSet:
        """What a range sensor cannot see through."""
        assert self.occupancy
        return PixelSet(self.occupancy.occupied, self.occupancy)

    @cached_property
    def solid(self) -> PixelSet:
        """What a scan is matched to: the walls, and what is unknown behind and between them."""
        assert self.occupancy
        return PixelSet(~self.occupancy.as_mapped().free, self.occupancy)

    @cached_property
    def wall_faces(self) -> WallFaces:
        """Of the same."""
        return WallFaces(self.solid)

    @cached_property
    def open_floor(self) -> PixelSet:
        """Where a point of a scan is an obstacle. After an update, a robot may be in a keep-out."""
        assert self.occupancy
        return open_floor(self.occupancy if self.version.is_first else self.occupancy.as_mapped())

    @cached_property
    def signal_size(self) -> int:
        """How many numbers an agent sends under this rule."""
        agent = Agent(0, Quadratic(1.0), Limits(), Ledger(), self.quantum, self.rule or Auto())
        return len(agent.step().signal)

    @cached_property
    def driving_graph(self) -> DrivingGraph:
        """The floor as robots with a body drive it."""
        if self.floor is None or self.occupancy is None:
            raise ValueError("This team has no map.")
        walls, radius = WallDistance(self.occupancy), self.robot_radius
        body, more = min(self.widest_body, radius), _AFTER_MATCHING * self.pose_error
        return make_driving_graph(self.floor, walls, radius, body, more)

    @cached_property
    def roadmap(self) -> Roadmap:
        """The driving graph with the tool's passes."""
        floor, occupancy, tool, radius = self.floor, self.occupancy, self.tool, self.robot_radius
        if floor is None or occupancy is None or tool is None:
            raise ValueError("This team has no tool.")
        _, reachable = reachable_from(occupancy, floor.start, radius)
        margins = Margins(radius, self.driving_graph.clearance, self.pose_error)
        passes = plan_passes(occupancy, reachable, tool, floor.cell_size, margins)
        return make_roadmap(floor, self.driving_graph, tool, passes, min(self.widest_body, radius))

    @cached_property
    def fingerprints(self) -> tuple[int, int]:
        """Hashes of the map and of the rest. Robots that differ in either ignore each other."""
        # The first release had no equal shares after a retirement, so its total would differ.
        return self._fingerprints(True if self.rule else "equal shares")

    @cached_property
    def older_fingerprints(self) -> set[tuple[int, int]]:
        """The first release's for this scenario, where a robot of it cannot be in this team.

        It hashed whether the scenario was free of ``cost`` and ``min``.
        """
        return {self._fingerprints(True), self._fingerprints(False)} - {self.fingerprints}

    def _fingerprints(self, variant: bool | str) -> tuple[int, int]:
        rule, zones = self.rule, self.floor.priorities if self.floor else None
        terms = (
            self.names,
            sorted(self.spares),
            self.initial_shares,
            self.quantum,
            type(rule).__name__,
            f"{rule.step} {rule.node_mapping} {rule.link_mapping}"
            if isinstance(rule, Paper)
            else "",
            self.period,
            variant,
            self.ownership.digest if self.ownership else 0,
            *([self.homes] if self.once else ()),
            *(
                [tuple(self.tool), self.pose_error, self.robot_radius, self.widest_body]
                if self.tool
                else ()
            ),
            *([zlib.crc32(zones.astype("<i8").tobytes())] if zones is not None else ()),
            *(zone.corners for zone in self.zones if not zone.priority),
            *map(tuple, self.checkpoints),
            *filter(None, [self.name, self.version.digest]),
        )
        digest = hashlib.sha256(ascii(terms).encode()).digest()
        return self.floor.fingerprint if self.floor else 0, int.from_bytes(digest[:6], "big")


@lru_cache(maxsize=4)
def _area(team: TeamConfig, zones: tuple[int, ...]) -> Area:
    assert team.floor
    assert team.occupancy
    if zones:
        return Area.of_zones(team.floor, team.occupancy, team.zones_named(zones))
    if all(zone.priority for zone in team.zones):
        return Area.whole(team.floor)
    return Area.usual(team.floor, team.occupancy, team.zones)


@lru_cache(maxsize=4)
def _work_in(team: TeamConfig, zones: tuple[int, ...]) -> Ints:
    if not (team.tool and team.occupancy):
        return team.area(zones).work_of_cells()
    footprint = Footprint(team.occupancy, team.tool.reach, team.robot_radius)
    return team.area(zones).work_of_stations(team.roadmap, footprint)
