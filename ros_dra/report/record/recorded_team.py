"""A real team's past, from the robots' own records, with nobody having watched."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ros_dra.arrays import Floats, Mask
from ros_dra.errors import RunError
from ros_dra.report.record.heard_team import HeardRobot
from ros_dra.report.record.recording import Bounds
from ros_dra.report.record.robot_record import CLOCKS_AGREE, RobotRecord, Wanted
from ros_dra.report.record.watch_recorder import WatchRecorder, WatchSample, date_of
from ros_dra.scenario.prepared import PreparedScenario
from ros_dra.simulation.track import GAP, Span
from ros_dra.team.orders import Order, Outcome, zones_of_all
from ros_dra.territory.ownership import OwnershipMap

_FRAMES = 400
_SHOWN_FOR = 15.0  # seconds after a pose


class RecordedTeam(WatchRecorder):
    """Times count from the first pose. Raises RunError if the records hold none that is wanted."""

    def __init__(
        self, prepared: PreparedScenario, records: Mapping[int, RobotRecord], wanted: Wanted
    ) -> None:
        jobs: dict[str, Order] = {}
        for order in (order for record in records.values() for order in record.jobs.values()):
            jobs[order.id] = jobs.get(order.id, order).merged(order)
        name = wanted.job
        if name == "" and jobs:
            name = max(jobs.values(), key=lambda order: order.rank).id
        self._records = records
        self._chosen = {k: _chosen(each, name, wanted) for k, each in records.items()}
        if not any(chosen.any() for chosen in self._chosen.values()):
            what = (
                "of that time" if name is None else f"of the job {name}" if name else "of any job"
            )
            raise RunError(f"No robot has a record {what}.")
        began = min(records[k].times[at].min(initial=np.inf) for k, at in self._chosen.items())
        day = f"{date_of(began):%Y-%m-%d %H:%M}"
        title = ", ".join([prepared.scenario.title, *[f"job {name}"] * bool(name), day])
        scenario = replace(
            prepared.scenario, title=title, once=bool(name) or prepared.scenario.once
        )
        super().__init__(replace(prepared, scenario=scenario), False, Bounds(), began)
        self._began, self.ages = began, None
        self.job = jobs[name] if name else None
        self.jobs = [job for job in jobs.values() if self.began_job(job) is not None]
        self._rows = np.concatenate([self._rows_of(k) for k in sorted(records)])
        self._rows = self._rows[np.argsort(self._rows[:, 0], kind="stable")]
        self._replay()

    @property
    def zones(self) -> tuple[int, ...]:
        of_jobs = sorted(span for job in self.jobs for span in self.tool_spans(job))
        return zones_of_all(self.jobs) if of_jobs == self.tool_spans() else ()

    @property
    def has_proof(self) -> bool:
        return True

    @property
    def is_job_complete(self) -> bool:
        return bool(self.job and self.job.outcome == Outcome.DONE)

    def track_rows(self) -> Floats:
        return self._rows

    def tool_spans(self, job: Order | None = None) -> list[Span]:
        """Or only those of one job."""
        spans = []
        for robot, record in self._records.items():
            chosen = self._chosen[robot] & (record.on_job.get(job.id, False) if job else True)
            times, on = record.times[chosen] - self._began, record.tool_on[chosen]
            on = on[:-1] & (np.diff(times) <= GAP * self.prepared.team.period)
            ends = np.flatnonzero(np.diff(on, prepend=False, append=False)).reshape(-1, 2)
            spans += [Span(robot, *pair) for pair in times[ends].tolist()]
        return sorted(spans)

    def began_job(self, job: Order) -> float | None:
        """When the first robot did, within this proof."""
        times = (
            record.times[self._chosen[k] & record.on_job.get(job.id, False)]
            for k, record in self._records.items()
        )
        return min((float(each[0]) - self._began for each in times if len(each)), default=None)

    def problems_of(self, robot: int) -> list[str]:
        """Why its record is missing or doubtful."""
        if (record := self._records.get(robot)) is None:
            return ["its record is missing"] * (robot in self.prepared.team.regulars)
        if not len(times := record.times[self._chosen[robot]]):
            return [
                f"its record has nothing of this {'job' if self.job else 'time'}",
                *record.problems,
            ]
        early = self.job.issued - times[0] if self.job else 0.0
        doubt = f"by its clock, it began {early:.0f} s before the job was given"
        return [*record.problems, *[doubt] * bool(early > CLOCKS_AGREE)]

    def _rows_of(self, robot: int) -> Floats:
        record, chosen = self._records[robot], self._chosen[robot]
        times = record.times[chosen] - self._began
        return np.column_stack((times, np.full(len(times), robot), record.places[chosen]))

    def _replay(self) -> None:
        team = self.prepared.team
        tracks = [self._rows[self._rows[:, 1] == k] for k in range(len(team.names))]
        unknown = None if (owners := self.owners()) is None else OwnershipMap(owners).runs
        for time in np.linspace(0, self.seconds, _FRAMES).round(2).tolist():
            robots = tuple(
                _as_heard(rows[: np.searchsorted(rows[:, 0], time, "right")], time)
                for rows in tracks
            )
            self._latest = WatchSample(self.ticks, time, robots, [], unknown, team.demand)
            self._end_tick(time)


def _chosen(record: RobotRecord, job: str | None, wanted: Wanted) -> Mask:
    during = (record.times >= wanted.since) & (record.times <= wanted.until)
    return np.asarray(record.is_pose & (during if job is None else record.on_job.get(job, False)))


def _as_heard(rows: Floats, time: float) -> HeardRobot:
    if not len(rows):
        return HeardRobot(None, None, None, None, None, None, None, None, None, None)
    at, _, x, y = rows[-1].tolist()
    heard = "directly" if time < at + _SHOWN_FOR else "silent"
    return HeardRobot("member", heard, time - at, None, None, (x, y), None, None, None, None)
