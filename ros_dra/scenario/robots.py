"""Read a scenario's robots."""

import math
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from ros_dra.allocation.costs import Limits
from ros_dra.allocation.import_path import is_import_path
from ros_dra.allocation.sampled_cost import MAX_SAMPLES
from ros_dra.allocation.weights import check_weight
from ros_dra.errors import InputError, faults_at
from ros_dra.motion.body import Body
from ros_dra.scenario.bodies import read_body
from ros_dra.scenario.fields import Fields
from ros_dra.scenario.model import RobotSpec
from ros_dra.scenario.yaml_file import Data, as_number
from ros_dra.team.capabilities import MAX_SPEED, Capabilities, is_built_in, parse_cost
from ros_dra.territory.ownership import MAX_ROBOTS

MAX_NAME = 64
DEFAULT_SPEED = 0.5
TEAM_WIDE = ("speed", "actual_speed", "endurance", "recharge")
"""The keys that an option can set for every robot."""

_KEYS = (
    *("name", "speed", "start", "max_area", "min", "max", "cost"),
    *("spare", "endurance", "recharge", "body", "actual_speed", "weight"),
)
_COST_KEYS = {"quadratic": ("a", "b", "c"), "quartic": ("weight", "centre")}


def read_robots(
    fields: Fields, on_map: bool, team_body: Body | None, options: Mapping[str, str] = {}
) -> list[RobotSpec]:
    """A list of robots, or a count of them with speeds spread from 0.3 to 1 m/s."""
    if not isinstance(fields["robots"], str):
        entries = fields.items("robots", MAX_ROBOTS)
    else:
        count = fields.whole("robots", None, 1, MAX_ROBOTS)
        speeds = (
            [0.3 + 0.7 * k / (count - 1) for k in range(count)] if count > 1 else [DEFAULT_SPEED]
        )
        entries = [{"speed": f"{speed:.4g}"} for speed in speeds]
    robots: list[RobotSpec] = []
    for_all = {key: options[key] for key in TEAM_WIDE if key in options}
    for number, entry in enumerate(entries, start=1):
        entry = {"name": entry} if isinstance(entry, str) else entry
        place = fields.where_entry("robots", number)
        robots.append(read_robot(Fields(entry, place, _KEYS, for_all), robots, on_map, team_body))
    return robots


def read_robot(
    fields: Fields, others: Sequence[RobotSpec], on_map: bool, team_body: Body | None
) -> RobotSpec:
    """One robot, whose name differs from the others'."""
    name = read_name(fields, (r.name for r in others)) if "name" in fields else _free_name(others)
    cost = read_cost(fields) if "cost" in fields else None
    if "max" in fields and "max_area" in fields:
        raise fields.fault("max_area", "this is another word for max. Keep one.")
    low = (
        fields.number("min", 0.0, 0.0) if on_map else fields.limit("min", -math.inf if cost else 0)
    )
    limits = Limits(low, fields.limit("max", fields.limit("max_area", math.inf)))
    body = read_body(fields, team_body)
    usual = body.top_speed if body and body.top_speed < math.inf else DEFAULT_SPEED
    speed = fields.number("speed", usual, 1e-3, MAX_SPEED)
    if on_map and "weight" in fields:
        raise fields.fault("weight", "on a map the shares are areas. Remove this, or the map.")
    weight = fields.number("weight", 1.0)
    with faults_at(fields.place):
        check_weight(weight)
        Capabilities(speed, limits)
    endurance = fields.optional("endurance", 1, 1e9)
    return RobotSpec(
        name=name,
        namespace=namespace_for(name, [other.namespace for other in others]),
        speed=speed,
        limits=limits,
        cost=cost,
        start=fields.point("start"),
        spare=fields.flag("spare"),
        endurance=endurance,
        recharge=fields.number("recharge", (endurance or 0.0) / 4, 0, 1e9),
        body=body,
        actual_speed=fields.number("actual_speed", math.inf, 1e-3, MAX_SPEED),
        weight=weight,
    )


def read_cost(fields: Fields) -> str:
    """A cost as text: a built-in one, from its numbers, or an import path."""
    value: Data = fields["cost"]
    if isinstance(value, dict) and "gradients" in map(str.lower, value):
        text = _sampled_cost(Fields(value, fields.where("cost"), ["gradients"]))
    elif isinstance(value, dict):
        kind = "quartic" if "weight" in map(str.lower, value) else "quadratic"
        numbers = Fields(value, fields.where("cost"), _COST_KEYS[kind])
        text = f"{kind}:{','.join(repr(numbers.number(key, 0.0)) for key in _COST_KEYS[kind])}"
    else:
        text = fields.text("cost")
    if is_built_in(text) or not is_import_path(text):
        with faults_at(fields.where("cost")):
            parse_cost(text)
    return text


def _sampled_cost(fields: Fields) -> str:
    numbers = []
    for number, pair in enumerate(fields.items("gradients", MAX_SAMPLES), start=1):
        place = fields.where_entry("gradients", number)
        if not (isinstance(pair, list) and len(pair) == 2):
            raise InputError(f"{place}: write each sample as [share, gradient].")
        numbers += [as_number(each, place) for each in pair]
    return f"sampled:{','.join(map(repr, numbers))}"


def read_team_name(fields: Fields) -> str:
    """The key ``team``, which becomes a part of topics and paths. It may be absent."""
    name = fields.text("team") if "team" in fields else ""
    if name and (name != namespace_for(name, ()) or len(name) > MAX_NAME):
        like = namespace_for(name[:MAX_NAME], ())
        raise fields.fault("team", f"it must serve in a topic's name. Write, say, {like}.")
    return name


def resized(robots: Sequence[RobotSpec], count: int) -> list[RobotSpec]:
    """The first ``count`` robots. If there are too few, they are repeated under new names."""
    team = list(robots[:count])
    while len(team) < count:
        name = _free_name(team)
        like = robots[len(team) % len(robots)]
        namespace = namespace_for(name, [other.namespace for other in team])
        team.append(replace(like, name=name, namespace=namespace, spare=False))
    return team


def read_name(fields: Fields, others: Iterable[str]) -> str:
    """One line of text that no other entry has."""
    name = fields.text("name")
    if len(name) > MAX_NAME or {*map(unicodedata.category, name)} & {"Cc", "Cs", "Zl", "Zp"}:
        raise fields.fault("name", f"give one line of at most {MAX_NAME} printable characters.")
    if name[0] in "=+-@":
        raise fields.fault(
            "name", f"a spreadsheet would run '{name}' as a formula. Begin it with a letter."
        )
    for number, other in enumerate(others, start=1):
        if other == name:
            raise InputError(f"{fields.place}: entry {number} is named '{name}' too. Rename one.")
    return name


def _free_name(others: Sequence[RobotSpec]) -> str:
    return _unused(f"robot{len(others) + 1}", {other.name for other in others})


def namespace_for(name: str, taken: Sequence[str]) -> str:
    """ROS allows ASCII letters, digits and single underscores, with a letter first."""
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    word = "_".join(re.findall(r"[A-Za-z0-9]+", plain))
    if not word[:1].isalpha():
        word = f"robot_{word or len(taken) + 1}"
    return _unused(word, set(taken))


def _unused(word: str, taken: set[str]) -> str:
    found, count = word, 1
    while found in taken:
        count += 1
        found = f"{word}_{count}"
    return found
