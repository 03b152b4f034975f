"""Make a team's first revision, and each next one from the last."""

import numpy as np
from scipy.sparse.csgraph import dijkstra

from ros_dra.errors import InputError
from ros_dra.floor.cell_graph import Floor
from ros_dra.scenario.model import Scenario
from ros_dra.scenario.prepared import PreparedScenario
from ros_dra.scenario.robots import namespace_for
from ros_dra.team.lineage import Lineage, Version
from ros_dra.team.team_config import TeamConfig
from ros_dra.territory.ownership import MAX_ROBOTS
from ros_dra.updates.revision import PreparedRevision, Revision, pack


def first_lineage(team: TeamConfig, namespaces: list[str]) -> Lineage:
    """Of a team that was never updated."""
    shares = tuple(row for row in enumerate(team.initial_shares) if row[0] not in team.spares)
    centres: tuple[tuple[int, float, float], ...] = ()
    if floor := team.floor:
        centres = tuple((k, *floor.waypoints[at]) for at, k in zip(*team.centres, strict=True))
    return Lineage(team.lineage, tuple(zip(team.names, namespaces, strict=True)), shares, centres)


def revision_of(prepared: PreparedScenario) -> Revision:
    """The one that it came from, or else its files as a team's first. Raises InputError."""
    if isinstance(prepared, PreparedRevision) and prepared.revision:
        return prepared.revision
    robots = prepared.scenario.robots
    namespaces = [robot.namespace for robot in robots]
    paths = ((x.name, x.cost_path) for x in robots if x.cost_path)
    lineage = first_lineage(prepared.team, namespaces)
    return pack(prepared.scenario, Version(), lineage._replace(import_paths=tuple(paths)))


def next_revision(last: Revision, prepared: PreparedScenario, issued: float) -> Revision:
    """An operator's update, at some seconds since 1970. Raises InputError."""
    scenario = prepared.scenario
    _check_update(last, scenario)
    names = [robot.name for robot in scenario.robots]
    version = Version(last.version.number + 1, round(1000 * issued))
    return pack(scenario, version, with_robots(last.lineage, names, prepared.team.floor))


def joined(last: Revision, name: str, floor: Floor | None) -> Revision:
    """With one more robot. Nothing is known of it, so it is like the slowest of the team."""
    robots, entries = last.scenario.robots, last.keys.get("robots")
    slowest = min(robots, key=lambda robot: robot.speed)
    if not isinstance(entries, list):
        entries = [{"name": robot.name, "speed": repr(robot.speed)} for robot in robots]
    entry = {"name": name, "speed": repr(slowest.speed)}
    version = last.version._replace(joins=last.version.joins + 1)
    lineage = with_robots(last.lineage, [name], floor)
    return last.changed(version, lineage, robots=[*entries, entry])


def _check_update(last: Revision, new: Scenario) -> None:
    """Raise InputError for a change that a running team cannot make."""
    old, known = last.scenario, dict(last.lineage.import_paths).values()
    if bool(old.map) != bool(new.map) or np.sign(old.demand) != np.sign(new.demand):
        raise InputError(
            f"{new.path}: an update cannot give a team its first map, take its map away, or change "
            "the sign of its demand. Start the robots anew with this file."
        )
    if old.team != new.team:
        raise InputError(f"{new.where('team')}: an update cannot rename a team.")
    for path in new.shared_code - old.shared_code:
        raise InputError(
            f"{new.path}: the import path {path} is new, and an update never brings in code. "
            "Start the robots anew with this file."
        )
    for number, robot in enumerate(new.robots, start=1):
        if robot.cost_path and robot.cost_path not in known:
            raise InputError(
                f"{new.where('robots', number)}: the import path {robot.cost} is new, and an "
                "update never brings in code. Start the robot with --ros-args -p cost:=PATH."
            )


def with_robots(lineage: Lineage, names: list[str], floor: Floor | None) -> Lineage:
    """Each new robot gets the next number, and the centre that is furthest from all others."""
    robots, centres = list(lineage.robots), list(lineage.centres)
    for name in (name for name in names if name not in lineage.names):
        if floor:
            cells = [floor.nearest((x, y)) for _, x, y in centres]
            metres, _, nearest = dijkstra(
                floor.graph, indices=cells, min_only=True, return_predecessors=True
            )
            cell = int(metres.argmax())
            centres.insert(cells.index(nearest[cell]) + 1, (len(robots), *floor.waypoints[cell]))
        robots.append((name, namespace_for(name, [namespace for _, namespace in robots])))
    if len(robots) > MAX_ROBOTS:
        raise InputError(f"A team can have had {MAX_ROBOTS:,} names. Use an earlier one again.")
    return lineage._replace(robots=tuple(robots), centres=tuple(centres))
