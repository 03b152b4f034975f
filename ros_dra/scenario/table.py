"""Read a table of agents: ``name,a,b,c,min,max`` and perhaps ``initial`` and ``weight``."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ros_dra.allocation.costs import Limits, Quadratic
from ros_dra.allocation.weights import check_weight
from ros_dra.errors import InputError, faults_at
from ros_dra.scenario.csv_file import Row, read_csv
from ros_dra.scenario.units import split_label

MAX_ROWS = 20_000
LARGEST = 1e30
"""Above this a number is a mistake, and its square times a coefficient would near overflow."""

_COLUMNS = ("name", "a", "b", "c", "min", "max", "initial", "weight")
_TOTAL = re.compile(r"\b(totals?|sum|summe|gesamt|all)\b", re.IGNORECASE)


@dataclass(frozen=True)
class Table:
    """Each row costs ``a x^2 + b x + c`` for a share ``x`` from ``min`` to ``max``."""

    names: tuple[str, ...]
    costs: tuple[Quadratic, ...]
    limits: tuple[Limits, ...]
    initial: tuple[float, ...] | None
    unit: str | None = field(default=None, compare=False)
    """Of the shares, if the file gives one."""
    unused: tuple[str, ...] = field(default=(), compare=False)
    """The headings of the columns that were not read."""
    weights: tuple[float, ...] | None = None
    """How many times each share counts in the sum that must meet the demand."""


def read_table(path: str | Path) -> Table:
    """Read a CSV file as a spreadsheet saved it. A limit of ``inf`` or ``-inf`` is no limit."""
    rows = read_csv(path, _COLUMNS[:1], _COLUMNS[1:-2], _COLUMNS[-2:])
    if len(rows) > MAX_ROWS:
        raise InputError(
            f"{path}: there are {len(rows):,} rows, and the limit is {MAX_ROWS:,}. Merge some."
        )
    places: dict[str, str] = {}
    for row in rows:
        name = row.text("name")
        if name in places:
            raise row.error(f"the name '{name}' is a duplicate of {places[name]}. Rename one.")
        places[name] = row.place.rpartition(", ")[2]
    unit = _one_unit(rows, ("min", "max", "initial"))
    for column in (*"abc", "weight"):
        _one_unit(rows, [column])
    limits = tuple(_limits(row) for row in rows)
    *others, last = (limit.high for limit in limits)
    if _TOTAL.search(name) and math.isclose(last, sum(others), rel_tol=1e-3):
        raise row.error(f"'{name}' looks like the sum of the rows above. Remove or rename it.")
    started, weighted = (any(row.cells.get(key) for row in rows) for key in _COLUMNS[-2:])
    return Table(
        names=tuple(places),
        costs=tuple(_cost(row) for row in rows),
        limits=limits,
        initial=tuple(_number(row, "initial") for row in rows) if started else None,
        unit=unit,
        unused=tuple(typed for key, typed in row.headings.items() if typed and key not in _COLUMNS),
        weights=tuple(map(_weight, rows)) if weighted else None,
    )


def _one_unit(rows: Sequence[Row], columns: Sequence[str]) -> str | None:
    """Nothing is converted, since the costs' coefficients do not say what they are per."""
    typed = [(row, c) for row in rows for c in columns if split_label(row.cells.get(c, ""))[1]]
    headed = [(rows[0], column) for column in columns]
    units = [(unit, row, column) for row, column in typed or headed for unit in row.units(column)]
    for unit, row, column in units if typed else ():
        if unit != units[0][0]:
            raise InputError(
                f"{row.place}, column '{column}': both {units[0][0]} and {unit} are used. "
                "Give them all in one unit."
            )
    return units[0][0] if units else None


def _cost(row: Row) -> Quadratic:
    a, b, c = (_number(row, column) for column in "abc")
    if a < 0:
        raise row.error(f"the cost of '{row.text('name')}' is concave (a = {a:g}). Make a >= 0.")
    return Quadratic(a, b, c)


def _weight(row: Row) -> float:
    weight = row.number("weight")
    with faults_at(row.place):
        return check_weight(weight)


def _limits(row: Row) -> Limits:
    low = -math.inf if row.text("min").lower() == "-inf" else _number(row, "min")
    high = math.inf if row.text("max").lower() in ("inf", "+inf") else _number(row, "max")
    if low > high:
        raise row.error(f"'{row.text('name')}' has min {low:g} above max {high:g}. Correct one.")
    return Limits(low, high)


def _number(row: Row, column: str) -> float:
    number = row.number(column)
    if abs(number) > LARGEST:
        raise row.error(f"'{column}' is {number:g}, and the limit is {LARGEST:g}. Use other units.")
    return number
