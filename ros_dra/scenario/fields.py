"""Take checked values from one mapping of a scenario, and name the place of each fault."""

import math
import re
from collections.abc import Collection, Mapping

from ros_dra.arrays import Point
from ros_dra.errors import InputError, suggest
from ros_dra.scenario import units
from ros_dra.scenario.yaml_file import Data, Items, Keys, as_flag, as_number, as_text, at_line

_FAR = 1e7

AMOUNTS = ("demand", "extra_demand", "min", "max", "max_area")
"""These are areas on a map, and else in whatever the team counts in."""

# A key measures the same wherever it stands.
_QUANTITIES = {
    key: quantity
    for quantity, keys in (
        (units.LENGTH, "range sweep_width robot_radius radius width pose_error"),
        (
            units.TIME,
            "at delay duration endurance recharge retire_after timeout dwell every target",
        ),
        (units.SPEED, "speed actual_speed"),
        (units.ACCELERATION, "acceleration"),
        (units.TURN_RATE, "turn_rate"),
        (units.TURN_ACCELERATION, "turn_acceleration"),
        (units.DEGREES, "grid_angle"),
        (units.FRACTION, "loss battery wall_factor part"),
        (units.FREQUENCY, "rate"),
        (units.FACTOR, "time_scale priority"),
        (units.AREA, " ".join(AMOUNTS)),
    )
    for key in keys.split()
}


def plain_key(typed: str) -> str:
    """In lower case, with underscores."""
    return re.sub(r"[ -]+", "_", typed.strip().lower())


class Fields:
    """Keys match in any letter case, with spaces or hyphens for underscores.

    ``options`` are run options, as typed. They override the keys of the same name.
    """

    def __init__(
        self, data: Data, place: str, known: Collection[str], options: Mapping[str, str] = {}
    ) -> None:
        if not isinstance(data, dict | None):
            raise InputError(
                f"{place}: expected keys with values, such as '{next(iter(known))}: '."
            )
        self._file, self._lines = "", dict[str, int]()
        if isinstance(data, Keys):
            self._file, self._lines = data.file, {plain_key(k): n for k, n in data.lines.items()}
            place = place if place == data.file else at_line(place, data.file, data.line)
        self.place = place
        self._options = {key: text for key, text in options.items() if key in known}
        self._values: dict[str, Data] = {}
        for typed, value in (data or {}).items():
            key = plain_key(typed)
            here = at_line(place, self._file, self._lines.get(key))
            if key not in known:
                remedy = suggest(key, known)
                if ":" in key or (value is None and key.isdigit()):
                    remedy = "Put a space after each colon, and write numbers with decimal points."
                raise InputError(f"{here}: '{typed[:40]}' is not a key here. {remedy}")
            if key in self._values:
                raise InputError(f"{here}: '{key}' is given twice. Keep one.")
            self._values[key] = value
        self._values.update(self._options)

    def __contains__(self, key: str) -> bool:
        return self._values.get(key) is not None

    def __getitem__(self, key: str) -> Data:
        return self._values.get(key)

    def where(self, key: str) -> str:
        """The start of a message about a key."""
        if key in self._options:
            return f"--{key.replace('_', '-')}"
        return at_line(f"{self.place}, {key}", self._file, self._lines.get(key))

    def where_entry(self, key: str, number: int) -> str:
        """The same about an entry of a key's list, counted from 1."""
        items = self[key]
        line = items.lines[number - 1] if isinstance(items, Items) else None
        return at_line(f"{self.where(key)}, entry {number}", self._file, line)

    def fault(self, key: str, message: str) -> InputError:
        """An error about a key."""
        return InputError(f"{self.where(key)}: {message}")

    def text(self, key: str) -> str:
        """Text that must be there."""
        return as_text(self[key], self.where(key))

    def choice(self, key: str, choices: Collection[str]) -> str:
        """One of some words."""
        word = self.text(key).lower()
        if word not in choices:
            raise self.fault(key, f"'{word[:40]}' is unknown. {suggest(word, choices)}")
        return word

    def flag(self, key: str) -> bool:
        """False if absent."""
        return key in self and as_flag(self[key], self.where(key))

    def number(
        self, key: str, default: float | None, low: float = -1e30, high: float = 1e30
    ) -> float:
        """A number from ``low`` to ``high``. With no default, it must be there."""
        if key not in self and default is not None:
            return default
        value, quantity = self[key], _QUANTITIES.get(key)
        if key in AMOUNTS and isinstance(value, str):
            amount, unit = units.split_label(value)
            value = amount if unit and unit not in units.AREA.units else value
        number = as_number(value, self.where(key), quantity)
        if not low <= number <= high:
            raise self.fault(key, f"{number:g} is out of range. Give {low:g} to {high:g}.")
        return number

    def optional(self, key: str, low: float, high: float) -> float | None:
        """A number, or None if absent."""
        return self.number(key, None, low, high) if key in self else None

    def limit(self, key: str, default: float) -> float:
        """A number, or an infinity as YAML or Python spells it."""
        word = self.text(key).lower().replace(".", "") if key in self else ""
        if word.lstrip("+-") in ("inf", "infinity"):
            return -math.inf if word[0] == "-" else math.inf
        return self.number(key, default)

    def whole(self, key: str, default: int | None, low: int, high: int) -> int:
        """A whole number."""
        if key in self and isinstance(word := self[key], str) and word.isalpha():
            raise self.fault(key, f"'{word[:40]}' is no number. Give a whole one, {low} to {high}.")
        number = self.number(key, default, low, high)
        if number % 1:
            raise self.fault(key, f"{number:g} has a fraction. Give a whole number.")
        return int(number)

    def point(self, key: str) -> Point | None:
        """``[x, y]`` or ``x,y``, or None if absent."""
        return as_point(self[key], self.where(key)) if key in self else None

    def items(self, key: str, most: int) -> list[Data]:
        """A list, empty if absent."""
        value = self[key] or []
        if not isinstance(value, list):
            raise self.fault(key, "expected a list. Start each entry with '- '.")
        if len(value) > most:
            raise self.fault(key, f"there are {len(value):,} entries. Give at most {most:,}.")
        return value

    def entries(self, key: str, most: int, known: Collection[str]) -> list["Fields"]:
        """A list of mappings, empty if absent."""
        return [
            Fields(entry, self.where_entry(key, number), known)
            for number, entry in enumerate(self.items(key, most), start=1)
        ]


def as_items(value: Data) -> list[Data]:
    """A list, or text with commas between. Anything else has none."""
    if isinstance(value, str):
        return [*value.strip("()[] ").split(",")]
    return value if isinstance(value, list) else []


def as_point(value: Data, where: str) -> Point:
    """Two numbers, as a list or with a comma between."""
    words = as_items(value)
    if len(words) != 2:
        what = f"'{value[:40]}'" if isinstance(value, str) else "this"
        form = "X,Y, such as 3.5,-8" if where.startswith("--") else "[x, y], such as [3.5, -8]"
        raise InputError(f"{where}: {what} is not a point. Write {form}.")
    x, y = (as_number(word, where, units.LENGTH) for word in words)
    if max(abs(x), abs(y)) > _FAR:
        raise InputError(f"{where}: the point is too far away. Keep within {_FAR:g} m.")
    return x, y


def as_pose(value: Data, where: str, remedy: str) -> tuple[Point, float | None]:
    """A point, and perhaps a heading as its third number."""
    words = as_items(value)
    if len(words) not in (2, 3):
        raise InputError(f"{where}: {remedy}")
    heading = as_number(words[2], where, units.RADIANS) if words[2:] else None
    if heading is not None and not abs(heading) <= math.tau:
        raise InputError(f"{where}: a heading of {heading:g} is out of range. Give radians.")
    return as_point([*words[:2]], where), heading
