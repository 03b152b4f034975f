"""A run as JSON for the page: the setting, which never changes, and a frame for each moment."""

import base64
import json
import math
import zlib
from collections.abc import Iterable
from typing import Any

import numpy as np

from ros_dra.report.palette import PALETTE
from ros_dra.report.record.recorded_team import RecordedTeam
from ros_dra.report.record.recorder import Recorder, Sample
from ros_dra.report.record.watch_recorder import WatchRecorder, WatchSample
from ros_dra.report.results.floor_plan import FloorPlan, make_floor_plan
from ros_dra.robot.shift import WORKING
from ros_dra.simulation.radio import Pair
from ros_dra.territory.ownership import Runs

Json = dict[str, Any]

MAX_LINKS = 20_000
"""A frame holds at most this many. More would only be drawn as a blot."""

AGE_DIGITS = "0123456789abcdef"
_DIGIT_OF_LEVEL = AGE_DIGITS.encode().ljust(256, b"?")


def setting_of(recorder: Recorder | WatchRecorder) -> Json:
    """The team and its map, or its arena."""
    prepared = recorder.prepared
    scenario, floor = prepared.scenario, prepared.team.floor
    plan = None
    corners = [[0.0, 0.0], list(scenario.arena), *(list(at) for at in prepared.starts if at)]
    if prepared.occupancy and floor:
        plan = make_floor_plan(prepared.occupancy, floor, scenario.robot_radius)
        corners = plan.corners.tolist()
    setting = {
        "title": scenario.title,
        "names": prepared.team.names,
        "speeds": [robot.speed for robot in scenario.robots],
        "weights": [robot.weight for robot in scenario.robots],
        "spares": sorted(prepared.team.spares),
        "palette": PALETTE,
        "duration": scenario.duration,
        "time_scale": scenario.time_scale,
        "bounds": [*np.min(corners, axis=0).tolist(), *np.max(corners, axis=0).tolist()],
        "bodies": bool(floor) and any(robot.body for robot in scenario.robots),
        "chargers": [charger.position for charger in scenario.chargers],
        "checkpoints": [each.position for each in scenario.checkpoints],
        "zones": [
            {
                "name": zone.name,
                "priority": min(zone.priority, 1) if scenario.once else zone.priority,
                "corners": zone.corners,
                "cells": cells.tolist(),
            }
            for zone, cells in zip(scenario.zones, prepared.zone_cells, strict=True)
        ],
        "target": scenario.target,
        "once": scenario.once,
        "period": prepared.team.period,
        "cell_size": scenario.sweep_width,
        "plan": plan and _pack_plan(plan),
    }
    if isinstance(recorder, WatchRecorder):
        setting |= {
            "watched": True,
            "keyed": recorder.team.keyed,
            "recorded": isinstance(recorder, RecordedTeam),
            "duration": None,
            "time_scale": 0,
        }
    if recorder.ages:
        setting["age_unit"] = recorder.ages.seconds_in_a_level
    return setting


def frame_of(sample: Sample | WatchSample) -> Json:
    """One moment. ``owners`` is runs of cells: their lengths, then their owners.

    ``ages`` has a hexadecimal digit for each cell, in the setting's ``age_unit`` of seconds, or a
    question mark.
    """
    if isinstance(sample, WatchSample):
        return _watched_frame(sample) | _floor_keys(sample)
    truth, optimality, owners, laps, asked_speeds = sample[:5]
    activities = sample.activities
    return (
        {
            "time": truth.time,
            "positions": [[round(x, 2), round(y, 2)] for x, y in truth.positions],
            "running": [int(on) for on in truth.running],
            "active": [int(on) for on in optimality.active],
            "speeds": rounded(truth.speeds, 4),
            "asked_speeds": rounded(asked_speeds, 4),
            "laps": None if laps is None else rounded(laps, 4),
            "shares": rounded(optimality.shares, 5),
            "optimal_shares": rounded(optimality.optimal_shares, 5),
            "links": _pack_links(truth.links),
            "link_count": len(truth.links),
            "range": truth.radio.range,
            "loss": truth.radio.loss,
            "demand": optimality.demand,
            "total": rounded([optimality.total], 12)[0],
            "in_transit": rounded([optimality.in_transit], 4)[0],
            "shortfall": rounded([optimality.shortfall], 4)[0],
            "cost_gap": rounded([optimality.cost_gap], 3)[0],
            "owners": _pack_owners(owners),
        }
        | _floor_keys(sample)
        | ({"boxes_due": truth.boxes_due} if truth.boxes_due else {})
        | ({"boxes": truth.boxes} if truth.boxes else {})
        | ({"activities": activities} if set(activities) - {WORKING} else {})
        | ({"batteries": rounded(truth.batteries, 2)} if min(truth.batteries) < 1 else {})
    )


def _floor_keys(sample: Sample | WatchSample) -> Json:
    keys: Json = {
        "unreachable": sample.unreachable,
        "sweepers": _pack_owners(sample.sweepers),
        "reasons": any(sample.reasons) and sample.reasons,
    }
    keys = {key: value for key, value in keys.items() if value}
    if ages := sample.ages:
        keys["ages"] = zlib.decompress(ages.levels).translate(_DIGIT_OF_LEVEL).decode()
        keys |= {"oldest": ages.oldest, "within": ages.within_target, "unknown": ages.unknown}
    return keys


def _watched_frame(sample: WatchSample) -> Json:
    """What a watcher does not know of a robot is None."""
    robots = sample.robots
    return {
        "time": sample.time,
        "positions": [r.position and [round(x, 2) for x in r.position] for r in robots],
        "headings": rounded((r.heading for r in robots), 3),
        "running": [int(r.heard == "directly") for r in robots],
        "active": [int(r.active) for r in robots],
        "standings": [r.standing for r in robots],
        "activities": [r.activity for r in robots],
        "heard": [r.heard for r in robots],
        "silences": [None if r.silence is None else int(r.silence) for r in robots],
        "problems": [r.problem for r in robots],
        "refusal": sample.refusal,
        "speeds": rounded((r.speed for r in robots), 4),
        "batteries": rounded((r.battery for r in robots), 3),
        "laps": None if sample.owners is None else rounded((r.lap for r in robots), 4),
        "shares": rounded((r.share for r in robots), 5),
        "links": _pack_links(sample.links),
        "link_count": len(sample.links),
        "demand": sample.demand,
        "total": rounded([sample.total], 6)[0],
        "owners": _pack_owners(sample.owners),
    }


def _pack_links(links: list[Pair]) -> list[list[int]]:
    return [[int(a), int(b)] for a, b in links[:: math.ceil(len(links) / MAX_LINKS) or 1]]


def _pack_owners(owners: Runs | None) -> list[list[int]] | None:
    return None if owners is None else [owners.lengths.tolist(), owners.entries.tolist()]


def rounded(numbers: Iterable[float | None], digits: int) -> list[float | None]:
    """To so many significant digits. JSON has no word for what is not finite, so that is None."""
    return [
        None if x is None or not math.isfinite(x) else float(f"{x:.{digits}g}") for x in numbers
    ]


def to_json(data: object) -> bytes:
    """With no spaces, on one line, in ASCII."""
    return json.dumps(data, separators=(",", ":")).encode()


def _pack_plan(plan: FloorPlan) -> Json:
    # Less the row below it, a row is nearly all zeros.
    rises = np.diff(plan.pixels, axis=0, prepend=0).astype("<i4")
    return {
        "resolution": plan.resolution,
        "origin": plan.origin,
        "dock": plan.start,
        "shape": plan.pixels.shape,
        "rises": base64.b64encode(zlib.compress(rises.tobytes())).decode(),
    }


def unpack_plan(data: Json) -> FloorPlan:
    """The plan in a setting."""
    height, width = data["shape"]
    rises = zlib.decompressobj().decompress(base64.b64decode(data["rises"]), 4 * height * width)
    pixels = np.frombuffer(rises, "<i4").reshape(height, width).cumsum(axis=0, dtype=np.int32)
    return FloorPlan(data["resolution"], tuple(data["origin"]), pixels, tuple(data["dock"]))
