"""Read a scenario's events."""

import math
from collections.abc import Sequence
from dataclasses import replace

from ros_dra.errors import InputError, faults_at, suggest
from ros_dra.floor.zones import Zone
from ros_dra.motion.body import Body
from ros_dra.scenario.boxes import MAX_BOXES, Box, read_box
from ros_dra.scenario.fields import Fields
from ros_dra.scenario.model import BOX_KEYS, UPDATE, Event, RobotSpec
from ros_dra.scenario.orders import KEYS as ORDER_KEYS
from ros_dra.scenario.orders import order_text, read_order
from ros_dra.scenario.robots import read_cost, read_robot
from ros_dra.team.capabilities import MAX_SPEED, Capabilities, is_built_in
from ros_dra.team.order_check import check_order
from ros_dra.team.orders import Order
from ros_dra.team.packets import PAUSE_VERBS
from ros_dra.team.team_config import TeamConfig
from ros_dra.territory.ownership import MAX_ROBOTS

MAX_EVENTS = 10_000
ACTIONS = ("crash", "restart", "wipe", "leave", "join", "retire", *PAUSE_VERBS)
RADIO_RANGES = {"range": (0.0, 1e6), "loss": (0.0, 1.0), "delay": (0.0, 60.0)}

_ROBOT_RANGES = {
    "speed": (1e-3, MAX_SPEED),
    "actual_speed": (1e-3, MAX_SPEED),
    "battery": (0.0, 1.0),
    "extra_demand": (-1e30, 1e30),
}
_ROBOT_KEYS = ("action", *_ROBOT_RANGES, "cost", "min", "max", "max_area")
KEYS = ("at", "robot", *_ROBOT_KEYS, *RADIO_RANGES, *BOX_KEYS, *ORDER_KEYS, UPDATE)


def read_events(
    fields: Fields,
    robots: list[RobotSpec],
    on_map: bool,
    team_body: Body | None,
    zones: Sequence[Zone],
) -> tuple[list[Event], list[Fields]]:
    """The events in order of time, and the entries from the first update on, which are not read.

    A robot whose first action is to join becomes a spare.
    """
    entries = fields.entries("events", MAX_EVENTS, KEYS)
    entries.sort(key=lambda entry: entry.number("at", None, 0, 1e9))
    updates = [place for place, entry in enumerate(entries) if UPDATE in entry]
    for entry in (entries[place] for place in updates):
        if other := next((key for key in KEYS[1:-1] if key in entry), None):
            raise entry.fault(other, "an update is an event by itself. Put this in another.")
    first_update = min(updates, default=len(entries))
    entries, later = entries[:first_update], entries[first_update:]
    for entry in entries:
        joins = "action" in entry and entry.choice("action", ACTIONS) == "join"
        if joins and entry.text("robot") not in (robot.name for robot in robots):
            if len(robots) == MAX_ROBOTS:
                raise entry.fault("robot", f"the team is full. Keep it to {MAX_ROBOTS:,} robots.")
            newcomer = Fields({"name": entry.text("robot")}, entry.place, ["name"])
            robots.append(read_robot(newcomer, robots, on_map, team_body))

    names = [robot.name for robot in robots]
    capabilities = [Capabilities(robot.speed, robot.limits) for robot in robots]
    events: list[Event] = []
    acted: set[int] = set()
    boxes: list[Box] = []
    for entry in entries:
        for event in read_event(entry, robots, on_map, names, zones):
            events.append(event)
            if event.key in BOX_KEYS:
                boxes = _boxes_after(entry, event, boxes)
            if (robot := event.robot) is None:
                continue
            if event.key == "action" and event.value not in PAUSE_VERBS and robot not in acted:
                acted.add(robot)
                if event.value == "join":
                    robots[robot] = replace(robots[robot], spare=True)
            elif event.key in ("min", "max"):
                with faults_at(entry.place):
                    capabilities[robot] = capabilities[robot].changed(event.key, event.value)
    return events, later


def _boxes_after(entry: Fields, event: Event, boxes: list[Box]) -> list[Box]:
    box = Box.parse(str(event.value))
    if event.key == "block":
        if len(boxes) == MAX_BOXES:
            raise entry.fault("block", f"there are {MAX_BOXES} boxes already. Unblock some first.")
        return [*boxes, box]
    left = [other for other in boxes if not box.holds_centre_of(other)]
    if left == boxes:
        raise entry.fault("unblock", "no box is there by then. Give the corners of a 'block'.")
    return left


def read_event(
    entry: Fields,
    robots: Sequence[RobotSpec],
    on_map: bool,
    names: Sequence[str],
    zones: Sequence[Zone] = (),
) -> list[Event]:
    """One event for each thing that an entry changes."""
    at = entry.number("at", None, 0, 1e9)
    if UPDATE in entry:
        raise entry.fault(UPDATE, "a simulation prepares it before it starts. Put it in the file.")
    events = [
        Event(at, None, key, entry.number(key, None, *bounds))
        for key, bounds in RADIO_RANGES.items()
        if key in entry
    ]
    for key in BOX_KEYS:
        if key in entry:
            if not (on_map and any(robot.body for robot in robots)):
                raise entry.fault(key, "only a body on a map meets a box. Give a map and a 'body'.")
            events.append(Event(at, None, key, read_box(entry, key).text))
    if order := read_order(entry, zones):
        if not on_map:
            raise InputError(f"{entry.place}: a team takes orders only on a floor. Give a map.")
        events.append(Event(at, None, "order", order_text(order, zones), order.numbers()))
    keys = [key for key in _ROBOT_KEYS if key in entry]
    if "action" in entry and (action := entry.choice("action", ACTIONS)) in PAUSE_VERBS:
        if not on_map:
            raise entry.fault("action", "only a patrol can be paused. Give a map.")
        if "robot" not in entry:
            events.append(Event(at, None, keys.pop(0), action))
    if not keys and not events:
        raise InputError(f"{entry.place}: nothing changes. Add an action, or a speed or the like.")
    if "robot" in entry and not keys:
        raise entry.fault("robot", "this changes for the whole team. Name no robot.")
    if keys:
        name = entry.text("robot")
        if name not in names:
            raise entry.fault("robot", f"no robot is named '{name[:70]}'. {suggest(name, names)}")
        changes = [(key.removesuffix("_area"), _value(entry, key, on_map)) for key in keys]
        if "min" in entry and len({"max", "max_area"} & {*keys}):
            # Lift the old maximum first: the new minimum may lie above it.
            changes.insert(0, ("max", math.inf))
        events += [Event(at, names.index(name), key, value) for key, value in changes]
    return events


def check_orders(team: TeamConfig, events: Sequence[Event]) -> None:
    """Raise InputError if the team would refuse an order among some events."""
    for event in filter(lambda event: event.order, events):
        check_order(team, Order.from_numbers(event.order))


def _value(entry: Fields, key: str, on_map: bool) -> float | str:
    if key == "action":
        return entry.choice(key, ACTIONS)
    if key == "cost":
        if not is_built_in(text := read_cost(entry)):
            raise entry.fault(key, "an import path is read only at the start. Give it in 'robots'.")
        return text
    if key == "extra_demand" and on_map:
        raise entry.fault(key, "on a map the demand is the floor. Remove this, or the map.")
    if key in _ROBOT_RANGES:
        return entry.number(key, None, *_ROBOT_RANGES[key])
    return entry.number(key, None, 0) if on_map and key == "min" else entry.limit(key, 0.0)
