"""How one revision's scenario differs from another's, in words."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from ros_dra.scenario.model import Scenario
from ros_dra.updates.revision import Revision

_OF_A_ROBOT = (
    *("speed", "limits", "cost", "weight", "start", "spare", "endurance", "recharge", "body"),
)
_SETTINGS = (
    *("job", "tool", "sweep_width", "robot_radius", "pose_error", "grid_angle", "start"),
    *("boundary", "demand", "rule", "rate", "retire_after", "cover", "pass_order"),
)


def changes(old: Revision, new: Revision) -> list[str]:
    """Phrases such as "adds the robot fir". What only a simulation reads is left out."""
    before, after = old.scenario, new.scenario
    found = [*_robots(before, after)]
    for kind, named in _NAMED.items():
        found += _among(kind, named(before), named(after))
    for key, noun in (("map", "map"), ("keepout", "keep-out mask")):
        a, b = ({"": x.maps[key][:2]} if key in x.maps else {} for x in (old, new))
        found += _among(f"the {noun}", a, b)
    for key in _SETTINGS:
        found += _changed(f"'{key}'", getattr(before, key), getattr(after, key))
    found += _changed("the radio's range", before.radio.range, after.radio.range)
    return found


def _robots(before: Scenario, after: Scenario) -> Iterator[str]:
    old, new = ({robot.name: robot for robot in x.robots} for x in (before, after))
    yield from _among("the robot", dict.fromkeys(old), dict.fromkeys(new))
    for name in filter(old.__contains__, new):
        for key in _OF_A_ROBOT:
            yield from _changed(f"{name}'s {key}", getattr(old[name], key), getattr(new[name], key))


def _among(kind: str, old: Mapping[str, object], new: Mapping[str, object]) -> list[str]:
    verbs = (
        *(("removes", name) for name in old if name not in new),
        *(("adds", name) for name in new if name not in old),
        *(("changes", name) for name in new if old.get(name, new[name]) != new[name]),
    )
    return [f"{verb} {kind} {name}".rstrip() for verb, name in verbs]


def _changed(what: str, old: Any, new: Any) -> list[str]:
    if old == new:
        return []
    if isinstance(old, float) and isinstance(new, float):
        return [f"changes {what} from {old:g} to {new:g}"]
    return [f"changes {what} from {old} to {new}" if isinstance(new, str) else f"changes {what}"]


_NAMED: dict[str, Callable[[Scenario], Mapping[str, object]]] = {
    "the zone": lambda x: {zone.name: zone[1:3] for zone in x.zones},
    "the keep-out": lambda x: {zone.name: zone.corners for zone in x.keepout_zones},
    "the charger at": lambda x: {"{:g},{:g}".format(*c.position): c for c in x.chargers},
    "the checkpoint": lambda x: {each.name: each for each in x.checkpoints},
}
