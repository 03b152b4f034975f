"""A finished run as one small file, from which the report and the pictures are drawn.

It is JSON under gzip, with these keys. ``frames.py`` has those of the setting and of a frame.

- ``format``: 1.
- ``setting``: The title, the robots' names, the zones and the floor plan.
- ``frames``: For each moment: positions, links, shares, optima, totals and the cells' owners.
  ``laps`` and ``asked_speeds`` may be absent. ``laps`` is null with no map, and has null for a
  robot that is not at work. A watch's frames have no optima, and null for what was not heard.
- ``captions``: Each event's time, and the event in words.
- ``waits``: Each cell's longest wait, or in a job the time of its first visit. It is 0 for a cell
  that is cut off, -1 for one that is only crossed, and null for one that was missed. Null with no
  map.
- ``proof``: Each cell's ``visits``, ``first_visit`` and ``longest_wait``, any ``crossed`` cells,
  and ``patches``, a deflated byte for each of the plan's pixels. Null with no proof.
- ``unreachable``: The cells that were cut off at the end.
- ``summary``: The same as ``summary.json``.
"""

import base64
import gzip
import io
import json
import math
import zlib
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ros_dra.arrays import Floats
from ros_dra.errors import InputError
from ros_dra.floor.occupancy_grid import GridFrame
from ros_dra.passes.footprint import at, centres
from ros_dra.report.record.recorder import Recorder, Sample
from ros_dra.report.record.watch_recorder import WatchRecorder, WatchSample
from ros_dra.report.results.frames import Json, frame_of, setting_of, to_json
from ros_dra.report.results.proof import Proof, proof_of

FORMAT = 1
FILE = "replay.json.gz"
MAX_BYTES = 3_500_000
"""A third more as Base64, this keeps the report under 5 MB."""

_MAX_UNPACKED = 100_000_000


def pack_replay(recorder: Recorder | WatchRecorder, summary: Json, waits: Floats | None) -> bytes:
    """JSON under gzip. Frames are dropped evenly until it fits; the first and the last stay."""
    last = recorder.sample()
    samples: Sequence[Sample | WatchSample] = recorder.samples
    frames = [frame_of(s) for s in samples if s.tick < last.tick]
    setting, proof = setting_of(recorder), proof_of(recorder)
    setting["first_visits"] = recorder.is_of_jobs
    replay = {
        "format": FORMAT,
        "setting": setting,
        "captions": recorder.event_log.captions,
        "waits": None
        if waits is None
        else [None if math.isnan(x) else round(x, 3) for x in waits.tolist()],
        "unreachable": recorder.unreachable().tolist(),
        "proof": proof and _packed_proof(proof, setting["plan"]),
        "summary": json.loads(to_json(summary), parse_constant=lambda _: None),
    }
    while True:
        text = to_json(replay | {"frames": [*frames, frame_of(last)]})
        packed = gzip.compress(text, compresslevel=5, mtime=0)
        excess = max(len(packed) / MAX_BYTES, len(text) / _MAX_UNPACKED)
        if excess <= 1 or len(frames) <= 1:
            return packed
        frames = frames[:: int(excess) + 1]


def _packed_proof(proof: Proof, plan: Json) -> Json:
    """Each cell's visits, and a byte for what became of each of the plan's pixels."""
    shown = GridFrame(plan["resolution"], plan["origin"])
    points = shown.to_world(centres(np.ones(plan["shape"], bool)))
    patches = at(np.pad(proof.patches, 1), proof.pixels.map.to_pixels(points) + 1)
    visits, first_visit, longest_wait, _, crossed = proof.cells
    return {
        "patches": base64.b64encode(zlib.compress(patches.tobytes())).decode(),
        "visits": visits.tolist(),
        "first_visit": np.nan_to_num(first_visit).round(2).tolist(),
        "longest_wait": longest_wait.round(2).tolist(),
    } | ({"crossed": np.flatnonzero(crossed).tolist()} if crossed.any() else {})


def read_replay(folder: Path) -> Json:
    """The replay in a run's folder."""
    path = folder / FILE
    try:
        packed = path.read_bytes()
    except OSError as error:
        raise InputError(
            f"{path}: {error.strerror}. Give the folder that simulate, swarm or watch wrote."
        ) from error
    try:
        replay: Json = json.loads(gzip.GzipFile(fileobj=io.BytesIO(packed)).read(_MAX_UNPACKED))
        version = replay["format"]
    except (OSError, EOFError, zlib.error, ValueError, LookupError, TypeError) as error:
        raise damaged(folder) from error
    if version != FORMAT:
        raise InputError(f"{path}: this release reads format {FORMAT} only. Upgrade ros_dra.")
    return replay


def damaged(folder: Path) -> InputError:
    """The error for a replay that is not as it was written."""
    return InputError(f"{folder / FILE}: the file is damaged. Copy it again, or repeat the run.")
