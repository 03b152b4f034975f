"""Write a run's folder."""

import csv
import json
import os
import tempfile
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any

from ros_dra.errors import InputError
from ros_dra.report.page.html_document import report_page
from ros_dra.report.record.recorder import Recorder
from ros_dra.report.record.watch_recorder import WatchRecorder
from ros_dra.report.results import replay
from ros_dra.report.results.spreadsheet import as_cell, csv_bytes
from ros_dra.report.results.summary import results

TABLES = ("cells.csv", "track.csv", "links.csv")
LATER_TABLES = ("reasons.csv", "tool.csv")
"""A folder of an earlier release has none of these."""
_FAILURE = ".failure"
_NAME_COLUMNS = ("owner", "robot", "a", "b")


def prepare_folder(given: str | Path | None, stem: str) -> Path:
    """Make the folder before the run, so that no run is lost for want of one.

    With none given, it is the first of ``runs/STEM-1``, ``runs/STEM-2``... that is not taken.
    """
    names = [given] if given else (f"runs/{stem}-{number}" for number in count(1))
    for name in names:
        folder = Path(name).expanduser()
        try:
            folder.mkdir(parents=True, exist_ok=bool(given))
            tempfile.TemporaryFile(dir=folder).close()
            break
        except OSError as error:
            if given or not folder.exists():
                raise _unwritable(folder, error) from error
    return folder


def write_folder(folder: Path, recorder: Recorder | WatchRecorder) -> dict[str, Any]:
    """Write the files, ``summary.json`` last, and return the summary."""
    team = recorder.prepared.team
    names = [*team.names, ""]  # a cell with no owner has the number -1
    summary, waits = results(recorder)
    cells: Iterable[Sequence[object]] = []
    if team.floor and (last := recorder.owners()) is not None:
        owners = zip(team.floor.waypoints, last.tolist(), strict=True)
        cells = ((round(x, 4), round(y, 4), names[owner]) for (x, y), owner in owners)
    track = (
        (round(t, 3), names[int(robot)], round(x, 4), round(y, 4))
        for t, robot, x, y in map(tuple, recorder.track_rows().tolist())
    )
    links = ((start, end, names[a], names[b]) for start, end, a, b in recorder.contacts())
    write_whole(folder / "cells.csv", csv_bytes(("x", "y", "owner"), cells))
    write_whole(folder / "track.csv", csv_bytes(("t", "robot", "x", "y"), track))
    write_whole(folder / "links.csv", csv_bytes(("start", "end", "a", "b"), links))
    reasons = ((t, names[robot], why) for t, robot, why in recorder.reasons.rows())
    write_whole(folder / "reasons.csv", csv_bytes(("t", "robot", "reason"), reasons))
    spans = ((names[k], round(start, 3), round(end, 3)) for k, start, end in recorder.tool_spans())
    write_whole(folder / "tool.csv", csv_bytes(("robot", "from", "to"), spans))
    packed = replay.pack_replay(recorder, summary, waits)
    write_whole(folder / replay.FILE, packed)
    write_whole(folder / "report.html", report_page(packed))
    write_whole(folder / "summary.json", json.dumps(summary, indent=2) + "\n")
    return summary


def leave_failure(folder: Path, cause: str) -> None:
    """Tell the process that writes a folder why it is about to be stopped."""
    with suppress(OSError):
        (folder / _FAILURE).write_text(cause)


def take_failure(folder: Path) -> str | None:
    """What was left there, if anything. It is then gone."""
    with suppress(OSError):
        cause = (folder / _FAILURE).read_text()
        (folder / _FAILURE).unlink()
        return cause
    return None


def for_excel(folder: Path) -> dict[Path, bytes]:
    """Copies of a run's tables, in its subfolder ``excel``."""
    copies = {}
    for table in (*TABLES, *(name for name in LATER_TABLES if (folder / name).exists())):
        try:
            with open(folder / table, encoding="utf-8", newline="") as file:
                header, *rows = csv.reader(file)
        except (OSError, ValueError, csv.Error) as error:
            raise InputError(
                f"{folder / table} cannot be read. Give a run's whole folder."
            ) from error
        named = [column in _NAME_COLUMNS for column in header]
        marked = (
            [as_cell(x, True) if name else x for x, name in zip(row, named, strict=False)]
            for row in rows
        )
        copies[folder / "excel" / table] = csv_bytes(header, marked, excel=True)
    return copies


def write_whole(path: Path, content: str | bytes) -> None:
    """A file appears whole or not at all."""
    partial = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        partial.write_bytes(content.encode() if isinstance(content, str) else content)
        partial.replace(path)
    except OSError as error:
        partial.unlink(missing_ok=True)
        raise _unwritable(path, error) from error


def _unwritable(path: Path, error: OSError) -> InputError:
    return InputError(f"--out: {path} cannot be written ({error.strerror}). Choose another folder.")
