"""The scenario with its run options applied, since ``ros-dra robot`` takes only a file."""

import json
import math
from dataclasses import asdict

import yaml

from ros_dra.motion.body import NAMED, Body
from ros_dra.scenario.fields import plain_key
from ros_dra.scenario.model import RobotSpec, Scenario
from ros_dra.scenario.yaml_file import read_yaml


def team_yaml(scenario: Scenario) -> str:
    """The file's text. It has no events, which only a simulator plays."""
    typed = json.loads(json.dumps(read_yaml(scenario.path)))  # plain lists and dicts
    assert isinstance(typed, dict)
    keys: dict[str, object] = {plain_key(key): value for key, value in typed.items()}
    keys |= {
        "title": scenario.title,
        "map": str(scenario.map),
        "keepout": scenario.keepout and str(scenario.keepout),
        "start": scenario.start,
        "robot_radius": scenario.robot_radius,
        "grid_angle": "auto" if scenario.grid_angle is None else scenario.grid_angle,
        "radio": asdict(scenario.radio),
        "robots": [_entry(robot) for robot in scenario.robots],
        "body": None,
        "events": None,
        "job": None if scenario.job == "patrol" else scenario.job,
    }
    return yaml.safe_dump(_given(keys), sort_keys=False)


def _entry(robot: RobotSpec) -> dict[str, object]:
    keys = dict(vars(robot))
    del keys["namespace"], keys["limits"], keys["weight"]
    body = robot.body and _body(robot.body)
    return _given(keys | {"min": robot.limits.low, "max": robot.limits.high, "body": body})


def _body(body: Body) -> object:
    for name, named in NAMED.items():
        if body == named:
            return name
    keys = "acceleration", "turn_rate", "turn_acceleration", "radius"
    return _given({key: getattr(body, key) for key in keys})


def _given(keys: dict[str, object]) -> dict[str, object]:
    """A scenario leaves out what is absent or has no limit."""
    return {key: value for key, value in keys.items() if value not in (None, math.inf)}
