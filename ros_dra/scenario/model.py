"""A scenario, as read from its file."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from ros_dra.allocation.costs import Limits, load_cost
from ros_dra.allocation.import_path import is_import_path
from ros_dra.arrays import Point
from ros_dra.charging.chargers import Charger
from ros_dra.floor.places import Checkpoint
from ros_dra.floor.zones import Zone as Zone
from ros_dra.motion.body import Body
from ros_dra.passes.tool import Tool
from ros_dra.scenario.fields import Fields
from ros_dra.team.capabilities import Capabilities, is_built_in, parse_cost

FORMAT = 1
BOX_KEYS = ("block", "unblock")
UPDATE = "update"


def within_team(namespace: str, team: str) -> str:
    """The namespace of a robot's node in a team, which may have no name."""
    return f"{namespace}/{team}" if team else namespace


@dataclass(frozen=True)
class RobotSpec:
    """One robot's entry."""

    name: str
    namespace: str
    """The name as ROS allows it."""
    speed: float
    limits: Limits
    cost: str | None = None
    start: Point | None = None
    spare: bool = False
    endurance: float | None = None
    recharge: float = 0.0
    body: Body | None = None
    actual_speed: float = math.inf
    """In simulation, the most that the wheels deliver. The robot is not told."""
    weight: float = 1.0

    @property
    def cost_path(self) -> str | None:
        """Its cost, if that is an import path."""
        return None if not self.cost or is_built_in(self.cost) else self.cost

    @property
    def charging_part(self) -> float:
        """The part of its time that it needs on a charger."""
        return self.recharge / (self.recharge + self.endurance) if self.endurance else 0.0

    def within_body(self, speed: float) -> float:
        """A speed, or its body's top speed if that is less."""
        return min(speed, self.body.top_speed) if self.body else speed

    def capabilities(self) -> Capabilities:
        """What the robot knows of itself. A user's own cost is imported here."""
        read = load_cost if self.cost_path else parse_cost
        cost = read(self.cost) if self.cost else None
        return Capabilities(self.speed, self.limits, cost, self.body, self.weight)


@dataclass(frozen=True)
class Radio:
    """Loss is per packet and per direction, and ``delay`` is the longest."""

    range: float = 6.0
    loss: float = 0.0
    delay: float = 0.0
    wall_factor: float = 1.0
    """Each wall in the way multiplies the range by this."""
    neighbours: int = 12
    """With more robots than this in range, a robot has links only with some of the nearest."""


@dataclass(frozen=True)
class RuleSpec:
    """``auto``, ``paper``, ``none`` or an import path. The rest is for ``paper``."""

    name: str = "auto"
    step: float | None = None
    node_mapping: str = "linear"
    link_mapping: str = "linear"


class Event(NamedTuple):
    """One change at one time: to a robot, or with none to the radio or the floor."""

    at: float
    robot: int | None
    key: str
    value: float | str
    order: Sequence[float] = ()
    """With the key ``order``, its numbers. The value then has it in words."""
    reaches: Sequence[int] = ()
    """The robots that the simulated operator gives that order to."""


@dataclass(frozen=True)
class Scenario:
    """With a map the demand is its floor. Without, the robots roam an empty arena."""

    path: Path
    title: str
    robots: tuple[RobotSpec, ...]
    events: tuple[Event, ...]
    radio: Radio
    rule: RuleSpec
    map: Path | None
    keepout: Path | None
    start: Point | None
    sweep_width: float
    robot_radius: float
    demand: float
    arena: Point
    duration: float | None
    seed: int
    time_scale: float
    rate: float
    retire_after: float | None
    grid_angle: float | None
    """Degrees from the map's rows to the grid of cells. None is to follow the walls."""
    solid: bool = True
    """Whether simulated bodies collide with each other."""
    cover: bool = True
    chargers: tuple[Charger, ...] = ()
    zones: tuple[Zone, ...] = ()
    once: bool = False
    """Whether the team sweeps the floor one time, and goes home."""
    boundary: tuple[Point, ...] = ()
    tool: Tool | None = None
    """With none, the lanes are ``sweep_width`` apart, and the proof takes that for its width."""
    pose_error: float = 0.0
    warnings: tuple[str, ...] = ()
    places: Mapping[tuple[str, int | None], str] = field(default_factory=dict, compare=False)
    idle: bool = False
    """Whether it waits at home for orders. With neither this nor ``once``, it patrols."""
    keepout_zones: tuple[Zone, ...] = ()
    checkpoints: tuple[Checkpoint, ...] = ()
    later_events: tuple[Fields, ...] = field(default=(), compare=False)
    """From the first ``update`` on. They may name what it adds, so only a simulation reads them."""
    target: float | None = None
    """The longest that a place should wait. Only reports use it."""
    team: str = ""
    """A name that keeps its topics and journals apart from those of other teams."""
    pass_order: str | None = None
    """The import path of a user's own."""

    @property
    def namespaces(self) -> list[str]:
        """Of the robots' nodes."""
        return [within_team(robot.namespace, self.team) for robot in self.robots]

    @property
    def shared_code(self) -> set[str]:
        """The import paths that every robot loads."""
        return {path for path in (self.rule.name, self.pass_order) if path and is_import_path(path)}

    @property
    def job(self) -> str:
        """As the file says it."""
        return "once" if self.once else "idle" if self.idle else "patrol"

    @property
    def widest_body(self) -> float:
        """The largest radius that a body is given, or 0."""
        return max(robot.body.radius or 0.0 if robot.body else 0.0 for robot in self.robots)

    def where(self, key: str, entry: int | None = None) -> str:
        """The start of a message about a key of the file, or an entry of its list."""
        return (
            self.places.get((key, entry)) or self.places.get((key, None)) or f"{self.path}, {key}"
        )
