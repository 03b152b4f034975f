"""Read back from a finished run's folder who met whom, and under what conditions."""

import csv
import json
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from ros_dra.allocation.mappings import parse_mapping
from ros_dra.analysis.findings import Conditions
from ros_dra.analysis.motion import Motion
from ros_dra.analysis.spectrum import check_size
from ros_dra.errors import InputError
from ros_dra.scenario.text import read_text

MAX_BYTES = 200_000_000
_HEADER = ["start", "end", "a", "b"]
_REMEDY = "Give the folder as 'ros-dra simulate --out' or 'ros-dra swarm --out' wrote it."


class FinishedRun(NamedTuple):
    """The robots that were active at the end, their contacts, and the run's settings."""

    names: list[str]
    motion: Motion
    conditions: Conditions


def read_run(folder: Path) -> FinishedRun:
    """Read ``summary.json`` and ``links.csv``."""
    path = folder / "summary.json"
    text = read_text(path)
    try:
        summary = json.loads(text)
        if summary["format"] != 1:
            raise ValueError(f"it has format {summary['format']}, and this release reads 1")
        if summary.get("watched"):
            raise InputError(f"a watch knows too little of the radio to be analysed. {_REMEDY}")
        active = [robot for robot in summary["robots"] if robot["active"]]
        if len(active) < 2:
            raise InputError("under two robots were active at the end, so there is no network.")
        check_size(len(active))
        names = [str(robot["name"]) for robot in active]
        duration, period = _positive(summary, "duration"), _positive(summary, "period")
        radio, rule = summary["radio"], summary["rule"]
        conditions = Conditions(
            loss=float(radio["loss"]),
            delay=math.ceil(radio["delay"] / period),
            curvature=max(float(robot["curvature"]) for robot in active),
            step=_positive(rule, "step") if rule["name"] == "paper" else None,
            node_mapping=parse_mapping(rule.get("node_mapping") or "linear"),
            link_mapping=parse_mapping(rule.get("link_mapping") or "linear"),
            trading=rule["name"] != "none",
        )
    except KeyError as error:
        raise InputError(f"{path}: the key {error} is missing. {_REMEDY}") from error
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    except (ValueError, TypeError, AttributeError, OverflowError) as error:
        raise InputError(f"{path}: {error}. {_REMEDY}") from error
    index = {name: i for i, name in enumerate(names)}
    contacts = [
        (start, end, index[a], index[b])
        for start, end, a, b in _read_contacts(folder / "links.csv")
        if a in index and b in index
    ]
    return FinishedRun(names, Motion(len(names), contacts, duration, period), conditions)


def _positive(table: Any, key: str) -> float:
    if not 0 < table[key] < math.inf:
        raise ValueError(f"'{key}' is {table[key]}, not a number above 0")
    return float(table[key])


def _read_contacts(path: Path) -> Iterator[tuple[float, float, str, str]]:
    reader = csv.reader(read_text(path, MAX_BYTES).splitlines())
    rows = (row for row in reader if any(row))
    try:
        if next(rows, None) != _HEADER:
            raise ValueError
        for start, end, a, b in rows:
            if a == b or not float(start) <= float(end):
                raise ValueError
            yield float(start), float(end), a, b
    except (ValueError, csv.Error):
        raise InputError(
            f"{path}, line {max(1, reader.line_num)}: expected the header {','.join(_HEADER)} and "
            f"then rows of two times in order and two robots. {_REMEDY}"
        ) from None
