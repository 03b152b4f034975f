"""Run simulations side by side. Each stores its own figures, so a study can resume."""

import hashlib
import json
import os
from collections.abc import Sequence
from concurrent.futures import BrokenExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path
from threading import Event
from typing import Any, NamedTuple

from joblib import Parallel, delayed
from tqdm import tqdm

from ros_dra.errors import InputError
from ros_dra.progress_line import showing
from ros_dra.report.record.recorder import Recorder
from ros_dra.report.results.summary import revisit_times, summarise
from ros_dra.report.run_folder import write_whole
from ros_dra.scenario.map_file import read_map
from ros_dra.scenario.model import Scenario
from ros_dra.scenario.prepared import prepare_scenario
from ros_dra.simulation.runner import Simulation, check_costs
from ros_dra.study.variants import Values, variant

Row = dict[str, Any]
"""A run's values, its ``seed``, and its plain figures or its ``error``."""

_KILLED = "its process was killed, perhaps for want of memory"


class Run(NamedTuple):
    """``fixed`` are options that the whole study shares."""

    path: str | None
    fixed: Values
    values: Values

    def scenario(self) -> Scenario:
        """Raises InputError."""
        return variant(self.path, self.fixed | self.values)


def run_all(runs: Sequence[Run], folder: Path, jobs: int) -> list[Row]:
    """Those that the folder has already are not run again, unless they failed."""
    store = folder.absolute() / "runs"
    store.mkdir(exist_ok=True)
    scenarios = [run.scenario() for run in runs]
    files = [store / f"{_fingerprint(scenario)}.json" for scenario in scenarios]
    for file in files:
        if "error" in _stored(file):
            file.unlink(missing_ok=True)
    to_do = {file: run for file, run in zip(files, runs, strict=True) if not file.exists()}
    with showing(partial(_show_count, set(files))):
        try:
            Parallel(jobs, batch_size=1)(delayed(_run)(run, file) for file, run in to_do.items())
        except BrokenExecutor:  # it takes the others with it, so find out which it was
            for file, run in to_do.items():
                _run_alone(run, file, jobs)
    return [
        {**run.values, "seed": scenario.seed}
        | {key: value for key, value in _stored(file).items() if key not in run.values}
        for run, scenario, file in zip(runs, scenarios, files, strict=True)
    ]


def _run(run: Run, file: Path) -> None:
    try:
        prepared = prepare_scenario(run.scenario())
        check_costs(prepared)
        recorder = Recorder(prepared)
        for truth, states in Simulation(prepared):
            recorder.record(truth, states)
        summary = summarise(recorder, revisit_times(recorder))
        figures = {k: v for k, v in summary.items() if not isinstance(v, dict | list)}
        figures["covered_fraction"] = (summary["covered"] or {}).get("fraction")
    except Exception as error:  # a user's own cost can raise anything
        figures = {"error": str(error) if isinstance(error, InputError) else repr(error)}
    write_whole(file, json.dumps(figures))


def _run_alone(run: Run, file: Path, jobs: int) -> None:
    try:
        if not file.exists():
            Parallel(jobs)([delayed(_run)(run, file)])
    except BrokenExecutor:
        write_whole(file, json.dumps({"error": _KILLED}))


def _stored(file: Path) -> Row:
    try:
        return dict(json.loads(file.read_bytes()))
    except (OSError, ValueError):
        return {"error": f"{file} was not written (every worker must see that folder)"}


def _fingerprint(scenario: Scenario) -> str:
    """Of all that a run's figures depend on. Where its file has each key is not."""
    digest = hashlib.sha256(repr(replace(scenario, places={}, later_events=())).encode())
    for path in filter(None, (scenario.map, scenario.keepout)):
        grid = read_map(path)
        digest.update(path.read_bytes() + grid.free.tobytes() + grid.occupied.tobytes())
    if scenario.later_events:  # its updates are in other files, so it is always run again
        digest.update(os.urandom(8))
    return digest.hexdigest()[:20]


def _show_count(files: set[Path], ended: Event) -> None:
    """Humble's joblib tells of no run until the last, so this counts the files."""
    done = sum(map(Path.exists, files))
    with tqdm(total=len(files), initial=done, unit="run", disable=None, leave=False) as bar:
        while not ended.wait(0.5):
            bar.update(sum(map(Path.exists, files)) - bar.n)
