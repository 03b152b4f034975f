"""Read a scenario's checkpoints, and check them against its floor and its team."""

import math

import numpy as np
from scipy.sparse.csgraph import dijkstra

from ros_dra.errors import InputError
from ros_dra.floor.cell_graph import Floor
from ros_dra.floor.places import Checkpoint, stopping_point
from ros_dra.scenario.fields import Fields, as_pose
from ros_dra.scenario.model import Scenario
from ros_dra.scenario.robots import read_name
from ros_dra.team.orders import MAX_DWELL
from ros_dra.work.patrol.rounds import DETOUR, MANOEUVRE

MAX_CHECKPOINTS = 200

_KEYS = ("name", "at", "dwell", "every")
_MOST_LOAD = 0.75  # visits fall due together, and a robot must then go to some of them early
_LATE = 1.2  # times the interval


def read_checkpoints(fields: Fields) -> tuple[Checkpoint, ...]:
    """Each has an ``at`` and an ``every``, and perhaps a ``name`` and a ``dwell``."""
    found: list[Checkpoint] = []
    for number, entry in enumerate(fields.entries("checkpoints", MAX_CHECKPOINTS, _KEYS), start=1):
        names = [each.name for each in found]
        name = read_name(entry, names) if "name" in entry else f"checkpoint {number}"
        pose = as_pose(entry["at"], entry.where("at"), "write [x, y], or [x, y, heading].")
        dwell, every = (
            entry.number("dwell", 0.0, 0, MAX_DWELL),
            entry.number("every", None, 10, 1e7),
        )
        if dwell >= every:
            raise entry.fault("dwell", "it must be shorter than 'every'.")
        found.append(Checkpoint(name, *pose, dwell, every))
    if found and "map" not in fields:
        raise fields.fault("checkpoints", "they are places on a floor. Give a map.")
    return tuple(found)


def check_checkpoints(scenario: Scenario, floor: Floor) -> list[str]:
    """Return warnings. Raises InputError for one that no robot could stop at."""
    for number, each in enumerate(scenario.checkpoints, start=1):
        if stopping_point(floor, each.position) is None:
            x, y = floor.waypoints[floor.nearest(each.position)]
            raise InputError(
                f"{scenario.where('checkpoints', number)}: '{each.name}' is off the floor that "
                f"the robots can reach. The nearest good spot is [{x:g}, {y:g}]."
            )
    if not scenario.checkpoints:
        return []
    if scenario.job != "patrol":
        return ["The checkpoints are visited only while the team patrols."]
    return _short_of_capacity(scenario, floor)


def _short_of_capacity(scenario: Scenario, floor: Floor) -> list[str]:
    """An estimate, for the times when the most robots are away to charge."""
    robots, checkpoints = [r for r in scenario.robots if not r.spare], scenario.checkpoints
    charging = [r for r in robots if r.endurance and scenario.chargers]
    away = sum(r.charging_part for r in charging)
    queueing = len(robots) * max(0.0, 1 - len(scenario.chargers) / away) if away else 0.0
    at_work = len(robots) - math.ceil(max(away, queueing))
    every = np.array([each.every for each in checkpoints])
    start = "warning: the team lacks the capacity for its checkpoints, and some will be late."
    if at_work < 1 and min(r.recharge for r in charging) > (_LATE - 1) * every.min():
        return [f"{start} At times no robot is at work. Add a robot or a charger."]
    cells = [floor.nearest(each.position) for each in checkpoints]
    between = np.sort(dijkstra(floor.graph, indices=cells)[:, cells], axis=1)
    ways = between[:, : 1 + math.ceil(len(cells) / max(at_work, 1))].mean(axis=1)
    speed = sum(r.within_body(r.speed) for r in robots) / len(robots)
    seconds = np.array([each.dwell for each in checkpoints]) + MANOEUVRE + DETOUR * ways / speed
    if (needed := float((seconds / every).sum()) / _MOST_LOAD) <= max(at_work, 1):
        return []
    return [
        f"{start} They need {needed:.1f} robots at work, and it has {at_work}. "
        "Add robots, or lengthen 'every'."
    ]
