"""Prepare a scenario to run: build its floor, its initial shares and its team configuration."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from ros_dra.allocation.agent import Auto, Paper, Rule, load_rule
from ros_dra.allocation.import_path import is_import_path
from ros_dra.allocation.mappings import caveats, parse_mapping
from ros_dra.allocation.solver import FAR, Infeasible, equal_split
from ros_dra.allocation.weights import weighted_limits
from ros_dra.arrays import Ints, Mask, Point
from ros_dra.charging.chargers import Chargers
from ros_dra.errors import InputError, faults_at, suggest
from ros_dra.floor.cell_graph import Floor
from ros_dra.floor.occupancy_grid import Occupancy
from ros_dra.floor.zones import priorities_of
from ros_dra.scenario.body_notes import body_warnings, point_note
from ros_dra.scenario.chargers import check_chargers
from ros_dra.scenario.checkpoints import check_checkpoints
from ros_dra.scenario.events import check_orders
from ros_dra.scenario.model import Event, Scenario
from ros_dra.scenario.revised import centres_on, in_lineage_order
from ros_dra.scenario.site import read_site
from ros_dra.scenario.zones import with_priorities, zone_cells
from ros_dra.team.lineage import Lineage, Version
from ros_dra.team.team_config import TeamConfig
from ros_dra.territory.bisection import equal_partition
from ros_dra.territory.ownership import OwnershipMap
from ros_dra.tours.own_order import load_pass_order
from ros_dra.work.job.first_parts import first_parts

_QUANTA = 2**20  # in a mean share: a millionth is fine enough, and lets transfers come to rest
_SUSPECT = 0.15  # of the free area: less suggests a start in a closet, or a wrong 'negate'


@dataclass(frozen=True, eq=False)
class PreparedScenario:
    """A scenario, ready to run."""

    scenario: Scenario
    team: TeamConfig
    occupancy: Occupancy | None
    starts: tuple[Point | None, ...]
    """Where each robot starts. None is anywhere in the arena."""
    notes: tuple[str, ...]
    """What the user should be told before the run."""
    zone_cells: tuple[Ints, ...] = ()

    @property
    def simulation_notes(self) -> tuple[str, ...]:
        """The notes, and what else holds if the robots are simulated."""
        scenario = self.scenario
        late = [event.at for event in scenario.events if event.at > (scenario.duration or math.inf)]
        ends = [f"warning: a simulation ends before the events from {at:g} s on." for at in late]
        return *self.notes, *ends[:1], *point_note(scenario)

    def index_of(self, name: str) -> int:
        """The robot with this name, or this namespace."""
        for names in (self.team.names, [robot.namespace for robot in self.scenario.robots]):
            if name in names:
                return names.index(name)
        remedy = suggest(name, self.team.names)
        raise InputError(f"{self.scenario.path}: no robot is named '{name[:70]}'. {remedy}")


def prepare_scenario(
    scenario: Scenario, lineage: Lineage | None = None, version: Version | None = None
) -> PreparedScenario:
    """Read the map, if there is one, and assign equal shares and territories.

    With a ``lineage`` it is an update of that team's scenario, and keeps what the team has.
    """
    listed = {robot.name for robot in scenario.robots}
    scenario = in_lineage_order(scenario, lineage) if lineage else scenario
    robots = scenario.robots
    members = [k for k, robot in enumerate(robots) if not robot.spare]
    members = [*dict(lineage.shares)] if lineage else members
    occupancy = floor = ownership = None
    in_zones: tuple[Ints, ...] = ()
    starts: list[int] = []
    chargers = None
    notes = body_warnings(scenario)
    demand, start = scenario.demand, scenario.start
    quanta = len(members) * _QUANTA
    if scenario.map:
        occupancy, floor, _, warnings = read_site(scenario)
        notes += [f"warning: {warning}" for warning in warnings]
        _check_starts(scenario, floor)
        in_zones = zone_cells(scenario.zones, floor)
        floor = with_priorities(scenario, floor)
        notes += check_checkpoints(scenario, floor)
        wanted = priorities_of(floor, scenario.zones) > 0
        _check_work(scenario, wanted)
        if start is None:
            start = floor.start
            notes.append(f"The start is at {start[0]:g},{start[1]:g}. Choose another with 'start'.")
        if floor.reachable_area < _SUSPECT * occupancy.free_area:
            notes.append(
                f"warning: only {floor.reachable_area:.3g} m2 of the map's "
                f"{occupancy.free_area:.0f} free can be reached from the start. "
                "Check 'ros-dra map'."
            )
        chargers = Chargers(floor, scenario.chargers) if scenario.chargers else None
        starts = [floor.nearest(robot.start or start) for robot in robots]
        terms = floor, [starts[k] for k in members]
        parts = (
            first_parts(*terms, scenario.tool, wanted) if scenario.once else equal_partition(*terms)
        )
        owners = np.array(members)[parts]
        ownership = OwnershipMap.from_owners(owners)
        demand = floor.total_weight * floor.cell_size**2
        _check_least_shares(scenario, demand)
        quanta = floor.total_weight << max(0, (quanta // floor.total_weight).bit_length() - 1)
    quanta = abs(sum(dict(lineage.shares).values())) if lineage else quanta
    quantum = abs(demand) / quanta if abs(demand) > 1e-30 else 1 / _QUANTA
    rule = _rule(scenario, demand / len(members), notes)
    with faults_at(scenario.where("pass_order")):
        pass_order = load_pass_order(scenario.pass_order) if scenario.pass_order else None
    team = TeamConfig(
        names=tuple(robot.name for robot in robots),
        spares=frozenset(range(len(robots))) - frozenset(members),
        initial_shares=tuple(dict(lineage.shares).get(k, 0) for k in range(len(robots)))
        if lineage
        else _initial_shares(scenario, members, demand, quantum),
        quantum=quantum,
        rule=rule,
        period=1 / scenario.rate,
        radio_range=scenario.radio.range,
        retire_after=scenario.retire_after,
        floor=floor,
        ownership=ownership,
        occupancy=occupancy,
        robot_radius=scenario.robot_radius,
        cover=scenario.cover,
        chargers=chargers,
        job=scenario.job,
        starts=tuple(starts),
        zones=scenario.zones,
        checkpoints=scenario.checkpoints,
        tool=scenario.tool,
        pose_error=scenario.pose_error,
        widest_body=scenario.widest_body,
        name=scenario.team,
        pass_order=pass_order,
    )
    if lineage and version:
        team = replace(
            team,
            version=version,
            first_lineage=lineage.identity,
            kept_centres=centres_on(floor, lineage) if floor else None,
            joiners=frozenset(k for k in team.spares if not robots[k].spare),
            removed=frozenset(k for k, name in enumerate(team.names) if name not in listed),
        )
    notes += check_chargers(scenario, team)
    check_timed_orders(scenario, team, scenario.events)
    if turn := team.grid_turn:
        notes.append(f"The grid of cells is turned by {turn:.3g} degrees; see 'grid_angle'.")
    elif floor and scenario.grid_angle:
        notes.append("warning: turning the grid would shut a narrow gap, so it is not turned.")
    return PreparedScenario(
        scenario, team, occupancy, tuple(r.start or start for r in robots), tuple(notes), in_zones
    )


def check_timed_orders(scenario: Scenario, team: TeamConfig, events: Iterable[Event]) -> None:
    """Raise InputError if the team would refuse an order among some events, naming its time."""
    for event in events:
        with faults_at(f"{scenario.where('events')}, at {event.at:g} s"):
            check_orders(team, [event])


def _check_work(scenario: Scenario, wanted: Mask) -> None:
    if not (wanted.any() or scenario.idle or (scenario.checkpoints and not scenario.once)):
        raise InputError(
            f"{scenario.where('zones')}: the whole floor has priority 0, so there is nothing to "
            "do. Raise a priority, or use 'job: idle'."
        )


def _check_starts(scenario: Scenario, floor: Floor) -> None:
    for number, robot in enumerate(scenario.robots, start=1):
        if robot.start and not floor.clear(robot.start, robot.start):
            x, y = floor.waypoints[floor.nearest(robot.start)]
            raise InputError(
                f"{scenario.where('robots', number)}, {robot.name}: its start cannot be reached "
                f"from the team's start. The nearest good spot is [{x:g}, {y:g}]."
            )


def _check_least_shares(scenario: Scenario, demand: float) -> None:
    for at, robot, key, value, *_ in scenario.events:
        if key == "min" and robot is not None and float(value) > demand:
            raise InputError(
                f"{scenario.where('events')}: at {at:g} s the min of {scenario.robots[robot].name} "
                f"is more than the whole floor. Give 0 to {demand:g}."
            )


def _initial_shares(
    scenario: Scenario, members: list[int], demand: float, quantum: float
) -> tuple[int, ...]:
    """Shares as equal as the limits allow, in quanta that add up to the demand exactly."""
    limits = [weighted_limits(robot.limits, robot.weight) for robot in scenario.robots]
    low, high = (np.clip([getattr(x, side) for x in limits], -FAR, FAR) for side in ("low", "high"))
    nearest = min(max(demand, math.fsum(low[members])), math.fsum(high))
    if not math.isclose(nearest, demand, rel_tol=1e-12):
        whole = " On a map the demand is the floor, in whole cells." if scenario.map else ""
        where = scenario.where("robots" if scenario.map else "demand")
        raise InputError(f"{where}: {Infeasible(demand, nearest)}{whole}")
    shares = equal_split(low[members], high[members], demand)
    if np.abs(shares).sum() > 2**48 * quantum:
        raise InputError(f"{scenario.path}: the limits dwarf the demand. Rescale one of them.")
    marks = np.round(np.cumsum(shares / quantum)).astype(np.int64)
    marks[-1] = round(demand / quantum)
    initial_shares = dict(zip(members, np.diff(marks, prepend=0).tolist(), strict=True))
    return tuple(initial_shares.get(k, 0) for k in range(len(limits)))


def _rule(scenario: Scenario, share: float, notes: list[str]) -> Rule | None:
    """``share`` is an equal one. Its warnings are added to the ``notes``."""
    rule = scenario.rule
    mappings = parse_mapping(rule.node_mapping), parse_mapping(rule.link_mapping)
    notes += [f"warning: {caveat}" for caveat in caveats(*mappings)]
    if rule.name == "paper":
        return Paper(rule.step or _safe_step(scenario, share), *mappings)
    if is_import_path(rule.name):
        with faults_at(scenario.where("rule")):
            return load_rule(rule.name)
    return Auto() if rule.name == "auto" else None


def _safe_step(scenario: Scenario, share: float) -> float:
    """A step for the paper's rule that holds when all hear each other, at the first shares."""
    width = scenario.sweep_width if scenario.map else 1.0
    capabilities = [robot.capabilities() for robot in scenario.robots]
    steepest = max(
        (p.cost.curvature(share / p.weight) if p.cost else 1 / (p.speed * width)) / p.weight**2
        for p in capabilities
    )
    if not 0 < steepest < math.inf:
        raise InputError(f"{scenario.where('rule')}: these costs suggest no step. Give one.")
    return float(f"{1 / (2 * steepest * min(len(capabilities), scenario.radio.neighbours)):.2g}")
