"""What a real robot's ``state`` tells a watcher beyond its heartbeats."""

import json
import re
from typing import Any, NamedTuple

import numpy as np

from ros_dra.motion.pose import Pose
from ros_dra.robot.robot import Robot
from ros_dra.scenario.map_file import FARTHEST
from ros_dra.team.team_config import TeamConfig
from ros_dra.territory.ownership import Runs, author_of, owner_of

_REASON = re.compile("[a-z ]{1,40}")


class Telemetry(NamedTuple):
    """A robot of the first release gives only its incarnation and its territory."""

    incarnation: int
    territory: Runs | None
    located: bool | None = None
    """Whether it has a pose. None if it does not say."""
    pose: Pose | None = None
    battery: float | None = None
    speed: float | None = None
    in_range: frozenset[int] = frozenset()
    left: bool = False
    reason: str = ""
    covering: tuple[int, ...] = ()
    unreachable: tuple[int, ...] = ()


def telemetry_of(robot: Robot, pose: Pose | None, battery: float | None) -> dict[str, Any]:
    """The key ``telemetry`` of ``state``. The base's own topics may never leave its machine."""
    return {
        "pose": pose and [round(float(x), 3) for x in pose],
        "battery": battery and round(battery, 3),
        "speed": robot.capabilities.speed,
        "in_range": sorted(robot.peers.near),
        "left": robot.released,
    }


def read_telemetry(text: str, team: TeamConfig) -> Telemetry | None:
    """From the text of ``state``. Anyone can publish that, so None is for what makes no sense."""
    try:
        fields = json.loads(text)
        known = Telemetry(int(fields["books"]["incarnation"]), _runs(fields["territory"], team))
        if (told := fields.get("telemetry")) is None:
            return known
        pose, battery = told["pose"], told["battery"]
        return known._replace(
            located=pose is not None,
            pose=None if pose is None else Pose(*(_within(x, -FARTHEST, FARTHEST) for x in pose)),
            battery=None if battery is None else _within(battery, 0, 1),
            speed=_within(told["speed"], 0, FARTHEST),
            in_range=frozenset(_indices(told["in_range"], len(team.names))),
            left=told["left"] is True,
            reason=reason if _REASON.fullmatch(reason := fields.get("reason", "")) else "",
            covering=_indices(fields.get("covering", ()), len(team.names)),
            unreachable=_indices(fields.get("unreachable", ()), len(team.floor or ())),
        )
    except (ValueError, TypeError, KeyError, OverflowError, RecursionError):
        return None


def _runs(columns: Any, team: TeamConfig) -> Runs | None:
    if columns is None or team.floor is None:
        return None
    table = np.array([columns[key] for key in ("starts", "lengths", "entries")], np.int64)
    if table.ndim != 2 or (table < 0).any() or (table[:2] > len(team.floor)).any():
        raise ValueError
    runs = Runs(*table)
    _within(
        max(runs.lengths.sum(), (runs.starts + runs.lengths).max(initial=0)), 0, len(team.floor)
    )
    named = np.maximum(owner_of(runs.entries), author_of(runs.entries))
    _within(named.max(initial=0), 0, len(team.names) - 1)
    return runs


def _indices(numbers: Any, count: int) -> tuple[int, ...]:
    return tuple(int(_within(number, 0, count - 1)) for number in numbers)


def _within(number: Any, low: float, high: float) -> float:
    if not low <= number <= high:
        raise ValueError
    return float(number)
