"""One study: which runs it makes, and what it writes."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path

from joblib import effective_n_jobs

from ros_dra.errors import InputError
from ros_dra.report.run_folder import prepare_folder
from ros_dra.scenario.model import Scenario
from ros_dra.scenario.prepared import prepare_scenario
from ros_dra.simulation.runner import DEFAULT_DURATION
from ros_dra.study.results import write_results
from ros_dra.study.runs import Row, Run, run_all
from ros_dra.study.sizing import first_guess, search
from ros_dra.study.variants import Values, check_variations, combinations, variant

MAX_RUNS = 1000

_ROBOT_HOUR = {True: 10.0, False: 2.0}  # seconds of a core, with a map and without


def compare(
    scenario: str | Path | None,
    vary: Mapping[str, Sequence[object]],
    out: str | Path,
    seeds: int = 1,
    target: str | float | None = None,
    part: float = 0.99,
    jobs: int = -1,
    max_runs: int = MAX_RUNS,
) -> list[Row]:
    """Run each combination for each seed, write the results to ``out``, and return their rows.

    With a ``target``, and one value for each key, it searches for the fleet unless that is given.
    Raises InputError before anything is run.
    """
    varied = {key: [*map(str, values)] for key, values in vary.items()}
    check_variations(varied)
    if "seed" in varied and seeds > 1:
        raise InputError("--seeds: the seed is varied already. Keep one of the two.")
    path = str(Path(scenario).expanduser().absolute()) if scenario else None
    fixed = {} if target is None else {"target": str(target)}
    first = {key: values[0] for key, values in varied.items()}
    usual = variant(path, fixed | combinations({key: [value] for key, value in first.items()})[0])
    count = math.prod(map(len, varied.values()))
    _check_size(usual, count * seeds, jobs, max_runs)
    if target is not None and (usual.map is None or usual.job != "patrol"):
        raise InputError("--target: only a patrol of a map has waits. Leave it out.")

    def for_each_seed(values: Values) -> list[Run]:
        more = [{"seed": str(usual.seed + k)} | values for k in range(seeds)]
        return [Run(path, fixed, each) for each in more]

    def try_fleets(sizes: list[int]) -> list[list[Row]]:
        runs = [run for size in sizes for run in for_each_seed({"robots": str(size)} | first)]
        rows = run_all(runs, folder, jobs)
        return [rows[k : k + seeds] for k in range(0, len(rows), seeds)]

    if usual.target and target is not None and count == 1 and "robots" not in varied:
        guess = first_guess(prepare_scenario(usual), usual.target)
        folder, keys = prepare_folder(out, ""), ["robots", *varied]
        rows = search(try_fleets, guess, part)
    else:
        runs = [run for values in combinations(varied) for run in for_each_seed(values)]
        for run in runs[::seeds]:
            run.scenario()
        folder, keys = prepare_folder(out, ""), [*varied]
        rows = run_all(runs, folder, jobs)
    write_results(folder, [key for key in keys if key != "seed"], rows, usual.title)
    return rows


def _check_size(scenario: Scenario, runs: int, jobs: int, most: int) -> None:
    if runs > most:
        robot_hours = runs * len(scenario.robots) * (scenario.duration or DEFAULT_DURATION) / 3600
        cores = effective_n_jobs(jobs)
        hours = robot_hours * _ROBOT_HOUR[scenario.map is not None] / cores / 3600
        raise InputError(
            f"this study has {runs:,} runs, and would take roughly {hours:,.1f} hours on {cores} "
            f"cores. The limit is {most:,}: give fewer values, or raise --max-runs."
        )
