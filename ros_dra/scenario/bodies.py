"""Read a scenario's ``body``: a robot's name, or limits on acceleration and turning."""

import re

from ros_dra.errors import suggest
from ros_dra.motion.body import NAMED, Body
from ros_dra.scenario.fields import Fields

_LIMITS = {"acceleration": (0.01, 100), "turn_rate": (0.05, 20), "turn_acceleration": (0.05, 1000)}
_POINT = "point"


def read_body(fields: Fields, default: Body | None) -> Body | None:
    """The team's body, or one robot's. None is a point."""
    if "body" not in fields:
        return default
    if not isinstance(fields["body"], str):
        limits = Fields(fields["body"], fields.where("body"), [*_LIMITS, "radius"])
        forward, turn, spin_up = (limits.number(k, None, *bounds) for k, bounds in _LIMITS.items())
        return Body(forward, turn, spin_up, radius=limits.optional("radius", 0.01, 1e3))
    typed = fields.text("body")
    for name in (*NAMED, _POINT):
        if _letters(name) == _letters(typed):
            return NAMED.get(name)
    models = [name for name in NAMED if _letters(name).startswith(_letters(typed))]
    hint = f"Choose from: {', '.join(models)}." if models else suggest(typed, (*NAMED, _POINT))
    raise fields.fault(
        "body",
        f"'{typed[:40]}' is no known robot. {hint} "
        f"Or give limits: {{{', '.join(f'{key}: ...' for key in _LIMITS)}}}.",
    )


def _letters(name: str) -> str:
    return re.sub(r"[\s_-]", "", name.lower())
