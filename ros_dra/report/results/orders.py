"""A run's jobs, calls and checkpoints: their keys of ``summary.json``."""

from itertools import pairwise
from typing import Any

from ros_dra.report.record.order_log import LoggedOrder
from ros_dra.report.record.recorded_team import RecordedTeam
from ros_dra.report.record.recorder import Recorder
from ros_dra.report.results.proof import Proof
from ros_dra.scenario.model import Scenario
from ros_dra.scenario.orders import names_in
from ros_dra.simulation.track import Span
from ros_dra.team.orders import Order, Outcome

Row = dict[str, Any]


def order_keys(recorder: Recorder, proof: Proof | None) -> dict[str, list[Row]]:
    """With no map all are empty."""
    scenario, log, end = recorder.prepared.scenario, recorder.orders, recorder.truth.time
    checkpoints = []
    for each in scenario.checkpoints:
        times = log.arrivals[each.name]
        longest = max(b - a for a, b in pairwise([0.0, *times, end]))
        checkpoints.append(
            {"name": each.name, "every": each.every, "visits": len(times), "longest_wait": longest}
        )
    return {
        "jobs": [
            _job_row(scenario, proof, job.order, job.started_at, job.tools.spans(end))
            for job in log.jobs.values()
            if proof
        ],
        "calls": [_call_row(scenario, call) for call in log.calls.values()],
        "checkpoints": checkpoints,
    }


def record_keys(team: RecordedTeam, proof: Proof) -> dict[str, list[Row]]:
    """Of a proof from the robots' records."""
    scenario = team.prepared.scenario
    return {
        "jobs": [
            _job_row(scenario, proof, job, team.began_job(job), team.tool_spans(job))
            for job in team.jobs
        ],
        "doubts": [
            {"robot": robot.name, "problem": problem}
            for k, robot in enumerate(scenario.robots)
            for problem in team.problems_of(k)
        ],
    }


def _job_row(
    scenario: Scenario, proof: Proof, job: Order, started_at: float | None, spans: list[Span]
) -> Row:
    """``spans`` are those in which a tool was on for it."""
    last = max((span.end for span in spans), default=started_at)
    return {
        "id": job.id,
        "zones": names_in(job, scenario.zones),
        "outcome": job.outcome.name.lower(),
        "started_at": started_at,
        "finished_at": last if job.outcome == Outcome.DONE else None,
        "covered": proof.covered(job.zones, spans),
    }


def _call_row(scenario: Scenario, call: LoggedOrder) -> Row:
    order = call.order
    return {
        "place": list(order.place),
        "outcome": order.outcome.name.lower(),
        "called_at": call.given_at,
        "robot": scenario.robots[order.bid.robot].name if order.bid.has_arrived else None,
        "arrived_at": call.started_at,
    }
