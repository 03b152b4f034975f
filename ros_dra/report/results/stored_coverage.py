"""The proof of coverage, read from a run's folder, and written for other programs."""

import base64
import csv
import io
import math
import zlib
from pathlib import Path
from typing import NamedTuple

import numpy as np
import yaml
from numpy.typing import NDArray
from PIL import Image

from ros_dra.arrays import Floats, Ints
from ros_dra.errors import InputError
from ros_dra.report.results.coverage import Coverage, coverage_of
from ros_dra.report.results.floor_pixels import Patch
from ros_dra.report.results.frames import Json, unpack_plan
from ros_dra.report.results.spreadsheet import as_cell, csv_bytes
from ros_dra.report.results.text import covered_text, part_text
from ros_dra.simulation.track import unbroken
from ros_dra.simulation.visits import Waypoints, visits

# The values of a map in the mode "raw". RViz draws the first 98 as a ramp.
_LATEST, _MISSED, _NO_FLOOR = 98, 100, 255


class StoredCoverage(NamedTuple):
    """A run's cells, and what its track shows of them."""

    points: Floats
    coverage: Coverage
    once: bool
    patches: NDArray[np.uint8]
    """What became of each of the plan's pixels."""
    headline: str

    @property
    def heat(self) -> Floats:
        """In seconds. NaN for a cell that was never visited, or that a patrol is cut off from."""
        coverage = self.coverage
        if self.once:
            return coverage.first_visit
        return np.where((coverage.visits > 0) & coverage.reachable, coverage.longest_wait, np.nan)

    @property
    def hottest(self) -> float:
        """The top of its scale."""
        return float(np.nanmax([1.0, *self.heat]))

    @property
    def meaning(self) -> str:
        """Of the heat."""
        return "Time of the first visit" if self.once else "Longest wait for a visit"


def read_coverage(folder: Path, replay: Json) -> StoredCoverage:
    """Raises InputError."""
    setting, summary = replay["setting"], replay["summary"]
    if not setting["plan"]:
        raise InputError(f"{folder}: this run had no map, so it covered no floor.")
    if setting.get("watched") and not summary.get("coverage"):
        raise InputError(f"{folder}: no robot gave this watch its poses, so there is no proof.")
    points, shape = _columns(folder / "cells.csv", ("x", "y"), {}), setting["plan"]["shape"]
    unreachable = np.array(replay.get("unreachable", []), int)
    once = bool(setting.get("first_visits", setting.get("once")))
    if not (proof := replay.get("proof")):
        coverage = _from_track(folder, replay, points, unreachable)
        swept = np.count_nonzero(coverage.visits)
        part = part_text(swept / (swept + coverage.missed.sum() or 1))
        headline = f"Visited {part} of the reachable cells; this run did not record its tool"
        return StoredCoverage(points, coverage, once, np.zeros(shape, np.uint8), headline)
    counts = np.array(proof["visits"]).reshape(len(points))
    first_visit = np.where(counts, proof["first_visit"], np.nan)
    reachable = ~np.isin(np.arange(len(points)), unreachable)
    crossed = np.isin(np.arange(len(points)), proof.get("crossed", []))
    coverage = Coverage(counts, first_visit, np.array(proof["longest_wait"]), reachable, crossed)
    patches = zlib.decompressobj().decompress(base64.b64decode(proof["patches"]), math.prod(shape))
    headline = f"Covered {covered_text(summary['covered'])}"
    return StoredCoverage(
        points, coverage, once, np.frombuffer(patches, np.uint8).reshape(shape), headline
    )


def _from_track(folder: Path, replay: Json, points: Floats, unreachable: Ints) -> Coverage:
    """An earlier release stored no proof, nor enough of the map to measure areas."""
    setting, end = replay["setting"], replay["summary"]["duration"]
    numbers = {name: float(k) for k, name in enumerate(setting["names"])}
    rows = _columns(folder / "track.csv", ("t", "robot", "x", "y"), numbers)
    if setting.get("watched"):
        rows = unbroken(rows, setting["period"], rows[:, 0].min())
        end = rows[:, 0].max()
    seen = visits(Waypoints(points, _cell_size(replay, len(points))), rows)
    return coverage_of(seen, len(points), end, unreachable)


def _cell_size(replay: Json, cells: int) -> float:
    """The first release did not store it."""
    return float(
        replay["setting"].get("cell_size") or math.sqrt(replay["summary"]["demand"] / cells)
    )


def _columns(path: Path, names: tuple[str, ...], robots: dict[str, float]) -> Floats:
    try:
        with open(path, encoding="utf-8", newline="") as file:
            numbers = (
                robots[row[name]] if name == "robot" else float(row[name])
                for row in csv.DictReader(file)
                for name in names
            )
            return np.fromiter(numbers, float).reshape(-1, len(names))
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Give the run's whole folder.") from error
    except (KeyError, ValueError, TypeError, csv.Error) as error:
        raise InputError(f"{path}: this is not as the run wrote it. Copy it again.") from error


def coverage_csv(stored: StoredCoverage, replay: Json, excel: bool = False) -> bytes:
    """A row for each cell."""
    zones: list[list[str]] = [[] for _ in stored.points]
    for zone in replay["setting"].get("zones", ()):
        for cell in zone["cells"]:
            zones[cell].append(zone["name"])
    rows = (
        (
            *point,
            "crossed" if crossed else "swept" if count else "missed" if reachable else "blocked",
            count,
            round(first, 2) if count else "",
            round(wait, 2),
            as_cell(" | ".join(names), excel),
        )
        for point, count, first, wait, reachable, crossed, names in zip(
            stored.points.tolist(),
            *(column.tolist() for column in stored.coverage),
            zones,
            strict=True,
        )
    )
    return csv_bytes(
        ("x", "y", "state", "visits", "first_visit", "longest_wait", "zones"), rows, excel
    )


def coverage_map(stored: StoredCoverage, replay: Json, image: str) -> tuple[str, bytes]:
    """A map_server file, and the PGM image that it names."""
    plan, heat = unpack_plan(replay["setting"]["plan"]), stored.heat
    most = stored.hottest
    values = np.where(np.isnan(heat), _MISSED, np.round(_LATEST * heat / most))
    values[np.isnan(heat) & ~stored.coverage.reachable | stored.coverage.crossed] = _NO_FLOOR
    pixels = np.append(values, [_NO_FLOOR] * 3).astype(np.uint8)[plan.pixels]
    pixels[stored.patches > Patch.MISSED] = _NO_FLOOR
    pixels[stored.patches == Patch.MISSED] = _MISSED
    file = io.BytesIO()
    Image.fromarray(pixels[::-1]).save(file, "PPM")
    keys = {"image": image, "mode": "raw", "resolution": plan.resolution, "origin": [*plan.origin]}
    keys |= {"negate": 0, "occupied_thresh": 0.995, "free_thresh": 0.985}
    legend = f"# {stored.meaning}: 0 to {_LATEST} is 0 to {most:.0f} s. {_MISSED} is missed.\n"
    text = yaml.safe_dump(keys, sort_keys=False, default_flow_style=None, allow_unicode=True)
    return f"# {stored.headline}\n{legend}{text}", file.getvalue()


def is_coverage_map(path: Path) -> bool:
    """Whether ``coverage_map`` wrote a file."""
    return path.is_file() and f"{_MISSED} is missed.\n".encode() in path.read_bytes()[:300]
