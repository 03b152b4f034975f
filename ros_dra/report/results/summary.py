"""A run's figures: those of ``summary.json``."""

import math
from dataclasses import asdict
from itertools import takewhile
from typing import Any

import numpy as np
from scipy.sparse.csgraph import dijkstra

from ros_dra.allocation.agent import Paper
from ros_dra.analysis.window import connectivity_window
from ros_dra.arrays import Floats, Ints
from ros_dra.floor.cell_graph import Floor
from ros_dra.report.record.age_log import PLACES_APART
from ros_dra.report.record.recorded_team import RecordedTeam
from ros_dra.report.record.recorder import Recorder
from ros_dra.report.record.watch_recorder import WatchRecorder
from ros_dra.report.results.orders import order_keys, record_keys
from ros_dra.report.results.proof import NO_PROOF, Proof, proof_of
from ros_dra.report.results.watch_summary import summarise_watch
from ros_dra.scenario.model import Scenario
from ros_dra.simulation.visits import all_waits, driven_laps, longest_waits_of, visits
from ros_dra.team.member_status import Status
from ros_dra.territory.connectivity import count_strays

FORMAT = 1

_SOONEST = 0.001  # seconds; a heat of 0 means cut off, -1 only crossed, and NaN missed
_CONVERGED = 0.01
_PLACES = 5
_NEAR_HOME = 2.5  # metres; a queue for a charger is no longer


def results(recorder: Recorder | WatchRecorder) -> tuple[dict[str, Any], Floats | None]:
    """The summary, and each cell's heat: its revisit time, or in a job that of its first visit."""
    proof = proof_of(recorder)
    if isinstance(recorder, WatchRecorder):
        waits = proof.cells.longest_wait if proof else None
        summary = {"format": FORMAT} | summarise_watch(recorder) | _proof_keys(recorder, waits)
        summary["revisit_worst"] = None if waits is None else float(waits.max())
        if proof and isinstance(recorder, RecordedTeam):
            summary |= record_keys(recorder, proof)
    else:
        summary = summarise(recorder, waits := revisit_times(recorder))
    if proof is None or waits is None:
        return summary, None
    cells = proof.cells
    heat = np.maximum(cells.first_visit if recorder.is_of_jobs else waits, _SOONEST)
    heat[~cells.reachable & (np.isnan(heat) | (waits == 0))] = 0.0
    heat[cells.missed] = np.nan
    heat[cells.crossed] = -1.0
    return summary, heat


def revisit_times(recorder: Recorder) -> Floats | None:
    """Each cell's longest wait in the last third of the run, or 0 if no robot can get there."""
    proof, end = proof_of(recorder), recorder.truth.time
    if proof is None:
        return None
    waits = longest_waits_of(proof.visits, len(proof.cells.visits), 2 * end / 3, end)
    waits[~proof.due] = 0.0
    return waits


def summarise(recorder: Recorder, waits: Floats | None) -> dict[str, Any]:
    """The content of ``summary.json``. What needs a map is None without one."""
    scenario, team, truth = recorder.prepared.scenario, recorder.prepared.team, recorder.truth
    optimality, floor, duty = recorder.sample().optimality, team.floor, recorder.duty
    active = [robot for robot, on in enumerate(optimality.active) if on]
    speed = sum(truth.speeds[robot] for robot in active)
    areas: list[float | None] = [None] * len(team.names)
    laps, swept = areas.copy(), areas.copy()
    contiguous = longest = None
    unreachable = recorder.unreachable()
    if floor and duty and (proof := proof_of(recorder)):
        sweepers = recorder.sweepers()
        areas, swept = (
            (np.bincount(robots + 1, minlength=len(areas) + 1)[1:] * floor.cell_size**2).tolist()
            for robots in (duty.owners, sweepers)
        )
        if not scenario.once:
            laps = _laps(floor, recorder, proof, sweepers)
            longest = None if scenario.idle else _worst_places(floor, recorder, proof)
        contiguous = 1 - count_strays(floor, sweepers + 1) / len(floor)
    rule: dict[str, object] = {"name": scenario.rule.name}
    if isinstance(team.rule, Paper):
        rule = asdict(scenario.rule) | {"step": team.rule.step}
    return {
        "format": FORMAT,
        "title": scenario.title,
        "seed": scenario.seed,
        "duration": truth.time,
        "period": team.period,
        "pace": recorder.pace,
        "failure": recorder.failure,
        "radio": asdict(truth.radio),
        "rule": rule,
        "demand": optimality.demand,
        "robots": [
            {
                "name": name,
                "active": optimality.active[k],
                "share": optimality.shares[k],
                "optimal_share": optimality.optimal_shares[k],
                "area": areas[k],
                "sweeps": swept[k],
                "lap": laps[k],
                "speed": truth.speeds[k],
                "heard": state.heard if state else 0,
                "weight": state.weight if state else scenario.robots[k].weight,
                "curvature": float(state.cost.curvature(state.share)) / state.weight**2
                if state
                else 0.0,
            }
            for k, (name, state) in enumerate(zip(team.names, recorder.states, strict=True))
        ],
        "in_transit": optimality.in_transit,
        "shortfall": optimality.shortfall,
        "cost_gap": float(optimality.cost_gap),
        "converged_at": _converged_at(recorder),
        "balance_error_max": recorder.balance.worst * team.quantum,
        "balance_checked": recorder.balanced_ticks / recorder.ticks,
        "unowned_cells_max": duty.worst if duty else 0,
        "contiguous_fraction": contiguous,
        "connected_fraction": recorder.connected_ticks / recorder.ticks,
        "window": connectivity_window(recorder.contacts(), active, 0.0, truth.time),
        "revisit_worst": None if waits is None else float(waits.max()),
        "revisit_ideal": int(np.delete(team.area().cells, unreachable).sum())
        * floor.cell_size
        / speed
        if floor and speed
        else None,
        "collisions": truth.collisions,
        "flat_batteries": truth.flat_batteries,
        "unreachable": len(unreachable) * floor.cell_size**2 if floor else None,
        "absences": recorder.shift.absences(),
        "longest_waits": longest,
        "not_home": _not_home(recorder),
        **order_keys(recorder, proof_of(recorder)),
        **_proof_keys(recorder, waits),
    }


def _proof_keys(recorder: Recorder | WatchRecorder, waits: Floats | None) -> dict[str, Any]:
    proof, job = proof_of(recorder), recorder.prepared.scenario.job
    spread = _spread(
        recorder.prepared.scenario, waits[proof.due] if proof and waits is not None else None
    )
    return (
        {"job": job} | spread | (proof.summary(waits) if proof and waits is not None else NO_PROOF)
    )


def _spread(scenario: Scenario, waits: Floats | None) -> dict[str, float | None]:
    """How a patrol's waits are spread over the floor."""
    half = nearly_all = within = None
    if scenario.job == "patrol" and waits is not None and len(waits):
        half, nearly_all = (
            float(np.sort(waits)[math.ceil(p * len(waits)) - 1]) for p in (0.5, 0.99)
        )
        within = float(np.mean(waits <= scenario.target)) if scenario.target else None
    return {
        "revisit_median": half,
        "revisit_99": nearly_all,
        "target": scenario.target,
        "within_target": within,
    }


def _converged_at(recorder: Recorder) -> float | None:
    latest_first = reversed([*recorder.samples, recorder.sample()])
    near = takewhile(lambda sample: sample.optimality.share_error <= _CONVERGED, latest_first)
    return min((sample.truth.time for sample in near), default=None)


def _not_home(recorder: Recorder) -> list[str]:
    """The robots that a job has ended without: they are running, and far from home."""
    team, truth = recorder.prepared.team, recorder.truth
    if not (team.floor and team.once and recorder.is_job_complete):
        return []
    metres = dijkstra(team.floor.graph, indices=[team.floor.nearest(at) for at in truth.positions])
    chargers, robots = (
        [*(team.chargers.at if team.chargers else ())],
        recorder.prepared.scenario.robots,
    )
    return [
        name
        for k, (name, state) in enumerate(zip(team.names, recorder.states, strict=True))
        if truth.running[k] and state and state.ledger.status != Status.RETIRED
        if metres[k, [team.homes[k], *chargers]].min()
        > _NEAR_HOME + 4 * team.radius_of(robots[k].body)
    ]


def _laps(floor: Floor, recorder: Recorder, proof: Proof, sweepers: Ints) -> list[float | None]:
    """A tool may touch a cell several times in a lap, so its laps are timed at its stations."""
    team = recorder.prepared.team
    if not team.tool:
        return driven_laps(floor, proof.visits, sweepers, len(team.names))
    roadmap, robots = team.roadmap, len(team.names)
    seen = visits(roadmap.floor, recorder.working_lines())
    owners = np.where(roadmap.pass_of < 0, -1, sweepers[roadmap.belongs_to])
    return driven_laps(roadmap.floor, seen._replace(robots=seen.robots % robots), owners, robots)


def _worst_places(floor: Floor, recorder: Recorder, proof: Proof) -> list[dict[str, Any]]:
    """The longest waits of the whole run, in different parts of the floor."""
    cells, lengths, ends = all_waits(proof.visits, len(floor), recorder.truth.time)
    names = recorder.prepared.team.names
    left, found = proof.due[cells], []
    for _ in range(_PLACES):
        if left.any():
            worst = np.flatnonzero(left)[lengths[left].argmax()]
            x, y = point = floor.points[cells[worst]]
            row = {"x": x, "y": y, "from": ends[worst] - lengths[worst], "to": ends[worst]}
            place: dict[str, Any] = {key: round(float(value), 2) for key, value in row.items()}
            doings = recorder.reasons.while_waiting(cells[worst], place["from"], place["to"])
            place["why"] = [
                {"robot": names[k], "reason": reason, "seconds": round(seconds, 2)}
                for k, reason, seconds in doings
            ]
            found.append(place)
            left &= (np.hypot(*(floor.points - point).T) > PLACES_APART * floor.cell_size)[cells]
    return found
