"""The revisions of a simulated team, from its scenario's ``update`` events.

All are prepared before the run. The world and the report have every robot that will ever be
listed, and the last revision's floor.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ros_dra.errors import InputError
from ros_dra.robot.carry_over import nearest_cells
from ros_dra.robot.state import State
from ros_dra.scenario.events import read_event
from ros_dra.scenario.fields import Fields
from ros_dra.scenario.model import UPDATE, Event, RobotSpec
from ros_dra.scenario.named_files import find_file
from ros_dra.scenario.prepared import PreparedScenario, check_timed_orders, prepare_scenario
from ros_dra.scenario.reader import read_scenario
from ros_dra.team.team_config import TeamConfig
from ros_dra.territory.ownership import OwnershipMap, Runs, superseding
from ros_dra.updates.revision import Revision
from ros_dra.updates.succession import next_revision, revision_of

MAX_UPDATES = 50


class Stage(NamedTuple):
    """One revision, ready to run. Its place in a run's list is its number."""

    revision: Revision
    team: TeamConfig
    robots: Sequence[RobotSpec]


@dataclass(frozen=True, eq=False)
class UpdatedScenario(PreparedScenario):
    """Its robots are as they are first listed. One that an update adds is a spare until then."""

    stages: tuple[Stage, ...] = ()


def stages_of(prepared: PreparedScenario) -> tuple[Stage, ...]:
    """There are none without an update."""
    return prepared.stages if isinstance(prepared, UpdatedScenario) else ()


@lru_cache(maxsize=1)
def with_updates(first: PreparedScenario) -> PreparedScenario:
    """A scenario as it is simulated. Raises InputError."""
    scenario = first.scenario
    if not scenario.later_events:
        return first
    last, events, notes = first, [*scenario.events], [*first.notes]
    robots, starts = [*scenario.robots], [*first.starts]
    stages = [Stage(revision_of(first), first.team, scenario.robots)]
    for entry in scenario.later_events:
        team, specs = last.team, last.scenario.robots
        if UPDATE not in entry:
            new = read_event(entry, specs, bool(team.floor), team.names, team.zones)
            check_timed_orders(scenario, team, new)
            events += new
            continue
        if len(stages) > MAX_UPDATES:
            raise entry.fault(UPDATE, f"a simulation has at most {MAX_UPDATES} updates.")
        revision, last = _updated(first, stages[-1], entry)
        at, specs = entry.number("at", None), last.scenario.robots
        joining = [k for k in last.team.regulars if k >= len(robots)]
        events.append(Event(at, None, UPDATE, len(stages)))
        events += [Event(at, k, "action", "join") for k in joining]
        starts += last.starts[len(robots) :]
        robots += [replace(spec, spare=True) for spec in specs[len(robots) :]]
        notes += [note for note in last.notes if note not in notes]
        stages.append(Stage(revision, last.team, specs))
    run = {key: getattr(scenario, key) for key in _OF_THE_RUN}
    whole = replace(last.scenario, robots=tuple(robots), events=tuple(events), **run)
    parts = last.occupancy, tuple(starts), tuple(notes), last.zone_cells, tuple(stages)
    return UpdatedScenario(whole, last.team, *parts)


_OF_THE_RUN = "path", "title", "radio", "rate", "duration", "seed", "time_scale", "solid", "arena"


def _updated(
    first: PreparedScenario, before: Stage, entry: Fields
) -> tuple[Revision, PreparedScenario]:
    run = first.scenario
    path, _ = find_file(run.path.parent, entry.text(UPDATE))
    scenario = replace(read_scenario(path), radio=run.radio, rate=run.rate, later_events=())
    bodies = {robot.name: bool(robot.body) for robot in before.robots}
    if scenario.once != run.once or any(
        bodies.get(robot.name, bool(robot.body)) != bool(robot.body) for robot in scenario.robots
    ):
        raise InputError(
            f"{entry.where(UPDATE)}: in a simulation, a robot cannot gain or lose its body, and "
            "'job: once' is in every revision or in none."
        )
    revision = next_revision(before.revision, prepare_scenario(scenario), entry.number("at", None))
    return revision, prepare_scenario(scenario, revision.lineage, revision.version)


class OnLastFloor:
    """Shows each robot's state as it would be under the last revision, so that all add up."""

    def __init__(self, stages: Sequence[Stage]) -> None:
        self._teams = [stage.team for stage in stages]
        self._territories: dict[int, tuple[Runs, Runs]] = {}

    def __call__(self, states: Sequence[State | None]) -> Sequence[State | None]:
        """With no updates they stay as they are."""
        if not self._teams:
            return states
        return [state and self._moved(robot, state) for robot, state in enumerate(states)]

    def _moved(self, robot: int, state: State) -> State:
        teams = self._teams[state.revision :]
        if len(teams) == 1:
            return state
        unknown = range(len(teams[0].names), len(teams[-1].names))
        ledger = state.ledger._replace(retired=state.ledger.retired.union(unknown))
        if (runs := state.territory) is None:
            return state._replace(ledger=ledger)
        if self._territories.get(robot, (None,))[0] is not runs:
            self._territories[robot] = runs, _on_last_floor(runs, teams)
        return state._replace(ledger=ledger, territory=self._territories[robot][1], unreachable=())


def _on_last_floor(runs: Runs, teams: Sequence[TeamConfig]) -> Runs:
    entries = np.full(len(teams[0].floor or ()), -1)
    entries[runs.cells()] = runs.entries.repeat(runs.lengths)
    for old, new in pairwise(teams):
        entries = entries[nearest_cells(old, new)]
        entries = np.where(entries < 0, -1, superseding(entries))
    moved = OwnershipMap(entries).runs
    return moved[moved.entries >= 0]
