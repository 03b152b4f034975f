"""Read a scenario file, with the run options that override it."""

import math
from collections.abc import Mapping
from pathlib import Path

from ros_dra.allocation.import_path import is_import_path
from ros_dra.allocation.mappings import parse_mapping
from ros_dra.errors import InputError, faults_at
from ros_dra.passes.tool import Tool
from ros_dra.scenario.bodies import read_body
from ros_dra.scenario.bundled import SCENARIO, bundled
from ros_dra.scenario.chargers import read_chargers
from ros_dra.scenario.checkpoints import read_checkpoints
from ros_dra.scenario.events import RADIO_RANGES, read_events
from ros_dra.scenario.fields import AMOUNTS, Fields, plain_key
from ros_dra.scenario.model import FORMAT, Radio, RuleSpec, Scenario
from ros_dra.scenario.named_files import find_file
from ros_dra.scenario.robots import read_robots, read_team_name, resized
from ros_dra.scenario.units import AREA, split_label
from ros_dra.scenario.yaml_file import Data, Keys, place_of, read_yaml
from ros_dra.scenario.zones import read_polygon, read_zones
from ros_dra.territory.ownership import MAX_ROBOTS

OPTIONS = {
    "map": ("FILE", "a map_server YAML file"),
    "start": ("X,Y", "the start position"),
    "robots": ("N", "how many robots; the scenario's are cut short or repeated"),
    "range": ("M", "the radio's range"),
    "loss": ("P", "the chance that a packet is lost, in each direction"),
    "delay": ("S", "the longest that a packet takes"),
    "job": ("patrol|once|idle", "sweep the floor again and again, one time, or when told"),
    "target": ("TIME", "the longest that a place should wait, for the report"),
    "seed": ("N", "the seed of all that is random"),
    "duration": ("S", "simulated seconds"),
    "time_scale": ("X", "simulated seconds in each real one, over ROS; 0 is as fast as it goes"),
}
"""The run options, each with the word for its value and its meaning."""

RULE_KEYS = ("step", "node_mapping", "link_mapping")
"""Only the paper's rule has these."""

MAX_DURATION = 1e7
MAX_POSE_ERROR, MAX_RANGE = 0.3, 20.0  # metres
_MARGIN = 0.05  # metres beyond a body's radius, since a robot may come a pixel nearer

_KEYS = (
    *("map", "keepout", "start", "sweep_width", "robot_radius", "grid_angle", "demand", "arena"),
    *("robots", "body", "solid", "radio", "events", "rule", "rate", "retire_after", "cover"),
    *("chargers", "zones", "job", "boundary", "duration", "seed", "time_scale", "title", "format"),
    *("tool", "pose_error", "checkpoints", "target", "team", "pass_order"),
)


def read_scenario(path: str | Path | None = None, options: Mapping[str, str] = {}) -> Scenario:
    """Read a scenario, or with no path the bundled one. ``options`` are as typed."""
    file = Path(path).expanduser() if path else bundled(SCENARIO)
    data = read_yaml(file)
    if isinstance(data, dict) and "resolution" in data:
        raise InputError(f"{file}: this is a map, not a scenario. Give it with --map.")
    if not path and "map" in options and isinstance(data, dict):
        del data["start"], data["title"], data["events"]  # they belong to the bundled map
    if not path and options.get("job", "").lower() == "once" and isinstance(data, dict):
        del data["duration"]
    fields = Fields(
        data, str(file), _KEYS, {k: v for k, v in options.items() if k not in ("robots", "rule")}
    )
    if (version := fields.whole("format", FORMAT, 1, 10**6)) != FORMAT:
        raise fields.fault(
            "format", f"this release reads {FORMAT}, not {version}. Upgrade ros_dra."
        )

    on_map = _check_kind(fields)
    _check_amounts(fields, data, on_map)
    body = read_body(fields, None)
    robots = read_robots(fields, on_map, body, options)
    zones, keepout_zones = read_zones(fields)
    events, later_events = read_events(fields, robots, on_map, body, zones)
    if "robots" in options:
        asked = Fields(None, "", ["robots"], options)
        count = asked.whole("robots", None, 1, MAX_ROBOTS)
        robots = resized(robots or read_robots(asked, on_map, body, options), count)
        events = [event for event in events if (event.robot or 0) < count]
    if all(robot.spare for robot in robots):
        raise fields.fault(
            "robots", "nobody starts in the team. List some robots, or give a count."
        )

    radio = _radio(Fields(fields["radio"], fields.where("radio"), [*vars(Radio())], options))
    side = max(1.5 * radio.range, 1.0) * math.sqrt(len(robots))
    arena = fields.point("arena") or (side, side)
    if min(arena) < 1:
        raise fields.fault("arena", "it is too small. Give a width and a height of 1 m or more.")
    warnings: list[str] = []
    floor_plan = _file(fields, "map", None if "map" in options else file.parent, warnings)
    radii = [robot.body.radius + _MARGIN for robot in robots if robot.body and robot.body.radius]
    tool, width = _tool(fields), fields.number("sweep_width", 0.5, 1e-3, 1e3)
    return Scenario(
        path=file,
        title=fields.text("title")[:200] if "title" in fields else (floor_plan or file).stem,
        robots=tuple(robots),
        events=tuple(events),
        later_events=tuple(later_events),
        radio=radio,
        rule=_rule(fields, options),
        map=floor_plan,
        keepout=_file(fields, "keepout", file.parent, warnings),
        start=fields.point("start"),
        sweep_width=2 * tool.reach if tool and not tool.is_sensor else width,
        robot_radius=fields.number("robot_radius", max([0.2, *radii]), 0, 1e3),
        demand=fields.number("demand", 0.0),
        arena=arena,
        duration=fields.optional("duration", 0.1, MAX_DURATION),
        seed=fields.whole("seed", 1, 0, 2**53),
        time_scale=fields.number("time_scale", 15.0, 0, 1e6),
        rate=fields.number("rate", 2.0, 0.1, 50),
        retire_after=fields.optional("retire_after", 10, 1e9),
        grid_angle=read_grid_angle(fields, None if any(robot.body for robot in robots) else 0.0),
        solid=fields.flag("solid") or "solid" not in fields,
        cover=fields.flag("cover") or "cover" not in fields,
        chargers=read_chargers(fields),
        zones=zones,
        keepout_zones=keepout_zones,
        checkpoints=read_checkpoints(fields),
        once=_job(fields) == "once",
        idle=_job(fields) == "idle",
        boundary=read_polygon(fields, "boundary") if "boundary" in fields else (),
        tool=tool,
        pose_error=fields.number("pose_error", 0.0, 0, MAX_POSE_ERROR),
        target=fields.optional("target", 1, MAX_DURATION),
        team=read_team_name(fields),
        pass_order=fields.text("pass_order") if "pass_order" in fields else None,
        warnings=tuple(warnings),
        places=_places(fields),
    )


def read_grid_angle(fields: Fields, default: float | None) -> float | None:
    """Degrees, or None for ``auto``."""
    if "grid_angle" not in fields:
        return default
    auto = fields.text("grid_angle").lower() == "auto"
    return None if auto else fields.number("grid_angle", None, -90, 90)


def _tool(scenario: Fields) -> Tool | None:
    if "tool" not in scenario:
        return None
    if "map" not in scenario:
        raise scenario.fault("tool", "it works on a floor. Give a map, or remove it.")
    fields = Fields(scenario["tool"], scenario.where("tool"), ("width", "range"))
    if ("width" in fields) == ("range" in fields):
        raise scenario.fault("tool", "give its 'width', or a sensor's 'range', and not both.")
    if "range" in fields:
        return Tool(fields.number("range", None, 0.1, MAX_RANGE), is_sensor=True)
    return Tool(fields.number("width", None, 0.05, MAX_RANGE) / 2)


def _job(fields: Fields) -> str:
    job = fields.choice("job", ("patrol", "once", "idle")) if "job" in fields else "patrol"
    if job != "patrol" and "map" not in fields:
        raise fields.fault("job", f"'{job}' needs a floor. Give a map.")
    return job


def _check_kind(fields: Fields) -> bool:
    """Whether there is a map."""
    if "map" in fields:
        for key in ("demand", "arena"):
            if key in fields:
                raise fields.fault(key, "the map's floor sets this. Remove it, or the map.")
    elif "demand" not in fields:
        raise InputError(f"{fields.place}: there is nothing to share out. Give a map or a demand.")
    elif "boundary" in fields:
        raise fields.fault("boundary", "it bounds a floor. Give a map, or an 'arena'.")
    elif "pass_order" in fields:
        raise fields.fault("pass_order", "only a floor has passes. Give a map, or remove it.")
    return "map" in fields


def _file(fields: Fields, key: str, folder: Path | None, warnings: list[str]) -> Path | None:
    """With no folder it is an option, which is taken as it was typed."""
    if key not in fields:
        return None
    if folder is None:
        return Path(fields.text(key)).expanduser().absolute()
    path, note = find_file(folder, fields.text(key))
    if note:
        warnings.append(f"{fields.where(key)}: {note}")
    return path.absolute()


def _places(fields: Fields) -> dict[tuple[str, int | None], str]:
    places: dict[tuple[str, int | None], str] = {
        (k, None): fields.where(k) for k in _KEYS if k in fields
    }
    for key in ("robots", "chargers", "checkpoints"):
        if isinstance(entries := fields[key], list):
            places |= {(key, n): fields.where_entry(key, n) for n in range(1, len(entries) + 1)}
    return places


def _check_amounts(fields: Fields, whole: Data, on_map: bool) -> None:
    """On a map they are areas. With none, any unit serves, if it is the same for all."""
    first = None
    for data in (*(fields[key] for key in ("robots", "events")), [whole]):
        for entry in data if isinstance(data, list) else ():
            if not isinstance(entry, Keys):
                continue
            for typed, value in entry.items():
                if plain_key(typed) in AMOUNTS and (unit := split_label(str(value))[1]):
                    where, first = place_of(entry, fields.place, typed), first or unit
                    if on_map and unit not in AREA.units:
                        raise InputError(
                            f"{where}: on a map this is an area, and not in {unit}. Use m2."
                        )
                    if not on_map and unit != first:
                        raise InputError(f"{where}: both {first} and {unit} are used. Keep to one.")


def _radio(fields: Fields) -> Radio:
    usual = Radio()
    return Radio(
        range=fields.number("range", usual.range, *RADIO_RANGES["range"]),
        loss=fields.number("loss", usual.loss, *RADIO_RANGES["loss"]),
        delay=fields.number("delay", usual.delay, *RADIO_RANGES["delay"]),
        wall_factor=fields.number("wall_factor", usual.wall_factor, 0, 1),
        neighbours=fields.whole("neighbours", usual.neighbours, 1, MAX_ROBOTS),
    )


def _rule_name(fields: Fields, key: str) -> str:
    is_own = is_import_path(text := fields.text(key))
    return text if is_own else fields.choice(key, ("auto", "paper", "none"))


def _rule(scenario: Fields, options: Mapping[str, str]) -> RuleSpec:
    data = scenario["rule"] or "auto"
    data = {"name": data} if isinstance(data, str) else data
    fields = Fields(data, scenario.where("rule"), ("name", *RULE_KEYS), options)
    name = _rule_name(fields, "name")
    if (
        "rule" in options
        and (name := _rule_name(Fields(None, "", ["rule"], options), "rule")) != "paper"
    ):
        return RuleSpec(name)
    for key in RULE_KEYS:
        if key in fields and name != "paper":
            raise fields.fault(key, "only the rule 'paper' has this. Remove it, or choose that.")
    mappings = []
    for key in ("node_mapping", "link_mapping"):
        text = fields.text(key) if key in fields else "linear"
        with faults_at(fields.where(key)):
            mappings.append(str(parse_mapping(text)))
    return RuleSpec(name, fields.optional("step", 1e-30, 1e30), *mappings)
