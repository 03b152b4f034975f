"""The keys that a study can vary, and the scenario that one combination of values gives."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product

from ros_dra.charging.chargers import MAX_CHARGERS, Charger, ChargerWithoutHeading
from ros_dra.errors import InputError, suggest
from ros_dra.floor.standing_places import places_near
from ros_dra.scenario.fields import Fields, plain_key
from ros_dra.scenario.model import Scenario
from ros_dra.scenario.reader import RULE_KEYS, read_scenario
from ros_dra.scenario.robots import TEAM_WIDE
from ros_dra.scenario.site import read_site

Values = dict[str, str]
"""One for each key, as typed."""

KEYS = (
    *("robots", "chargers", *TEAM_WIDE, "body", "rule", *RULE_KEYS),
    *("range", "loss", "delay", "wall_factor", "neighbours"),
    *("map", "keepout", "sweep_width", "robot_radius", "grid_angle", "pose_error", "demand"),
    *("job", "rate", "cover", "solid", "retire_after", "duration", "seed"),
)

_CYCLES, _TARGETS = 2, 6  # with a target, a run is as long as so many of each


def read_variations(words: Sequence[str]) -> dict[str, list[str]]:
    """From ``KEY=A,B,...``. Raises InputError."""
    varied: dict[str, list[str]] = {}
    for word in words:
        key, _, text = word.partition("=")
        if plain_key(key) in varied:
            raise InputError(f"--vary: '{key}' is given twice. List its values in one place.")
        varied[plain_key(key)] = [value.strip() for value in text.split(",") if value.strip()]
    return varied


def check_variations(varied: Mapping[str, Sequence[str]]) -> None:
    """Raises InputError."""
    for key, values in varied.items():
        if key not in KEYS:
            raise InputError(f"--vary: '{key[:40]}' cannot be varied. {suggest(key, KEYS)}")
        if not values:
            raise InputError(f"--vary: {key} has no values. Write {key}=A,B.")


def combinations(varied: Mapping[str, Sequence[str]]) -> list[Values]:
    """Each once. Where the rule varies too, only the paper's has a step and mappings."""
    found = {}
    for values in product(*varied.values()):
        one = dict(zip(varied, values, strict=True))
        if one.get("rule", "paper").lower() != "paper":
            one = {key: value for key, value in one.items() if key not in RULE_KEYS}
        found[tuple(one.items())] = one
    return [*found.values()]


def variant(path: str | None, values: Mapping[str, str]) -> Scenario:
    """Raises InputError, which names the key."""
    try:
        scenario = read_scenario(path, {k: v for k, v in values.items() if k != "chargers"})
        if "chargers" in values:
            count = _charger_count(values["chargers"], len(scenario.robots))
            scenario = replace(scenario, chargers=_chargers(scenario, count))
    except InputError as error:
        option, colon, rest = str(error).partition(":")
        if (key := plain_key(option.removeprefix("--"))) in KEYS and key in values:
            raise InputError(f"--vary {key}{colon}{rest}") from error
        raise
    if scenario.target and "target" in values and "duration" not in values:
        return replace(scenario, duration=_long_enough(scenario, scenario.target))
    return scenario


def _long_enough(scenario: Scenario, target: float) -> float:
    """Waits count in a run's last third, in which robots must come and go."""
    cycle = max(
        robot.endurance + robot.recharge if robot.endurance else 0 for robot in scenario.robots
    )
    return max(scenario.duration or 0.0, _CYCLES * cycle, _TARGETS * target)


def _charger_count(text: str, robots: int) -> int:
    """A number, or ``robots/N`` for one to each N robots."""
    if ratio := re.fullmatch(r"robots\s*/\s*([1-9]\d{0,3})", text.lower()):
        text = str(math.ceil(robots / int(ratio[1])))
    return Fields(None, "", ["chargers"], {"chargers": text}).whole(
        "chargers", None, 0, MAX_CHARGERS
    )


def _chargers(scenario: Scenario, count: int) -> tuple[Charger, ...]:
    """The scenario's first ones. Any more go beside those, or else by the start."""
    listed = scenario.chargers[:count]
    if len(listed) == count:
        return listed
    if scenario.map is None:
        raise InputError("--chargers: robots can drive to one only on a map. Give a map.")
    floor = read_site(scenario)[1]
    taken = [floor.nearest(charger.position) for charger in listed]
    start = floor.nearest(scenario.start or floor.start)
    cells = places_near(floor, taken[0] if taken else start, [*taken, start], count - len(listed))
    if len(listed) + len(cells) < count:
        raise InputError(f"--chargers: the floor has room for only {len(listed) + len(cells)}.")
    return listed + tuple(ChargerWithoutHeading(floor.waypoints[cell]) for cell in cells)
