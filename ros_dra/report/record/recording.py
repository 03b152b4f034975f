"""What every recorder keeps: evenly spaced samples, the tracks, the links and the events."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Iterable
from typing import Generic, NamedTuple, TypeVar

from ros_dra.arrays import Floats, Ints
from ros_dra.report.record.age_log import AgeLog
from ros_dra.report.record.event_log import EventLog
from ros_dra.report.record.reason_log import ReasonLog
from ros_dra.scenario.prepared import PreparedScenario
from ros_dra.simulation.radio import Pair
from ros_dra.simulation.track import Span, Track, within_spans

MAX_SAMPLES = 1200

SampleT = TypeVar("SampleT")


class Bounds(NamedTuple):
    """The most of each that is kept. The oldest go first. With None, all stay."""

    track_rows: int | None = None
    contacts: int | None = None
    """And as many changes of reason, and spans with a tool on."""
    captions: int | None = None


class Recording(ABC, Generic[SampleT]):
    """The live view and the run's folder are made from one of these."""

    def __init__(self, prepared: PreparedScenario, bounds: Bounds) -> None:
        self.prepared = prepared
        self.track = Track(bounds.track_rows)
        self.event_log = EventLog(prepared.scenario.robots, bounds.captions)
        self.reasons = ReasonLog(bounds.contacts)
        self.ages = AgeLog.of(prepared)
        self.samples: list[SampleT] = []
        """Evenly spaced. When there are too many, every other one is dropped."""
        self.ticks = 0
        self.failure: str | None = None
        """Why the run broke off, if it did."""
        self._time = 0.0
        self._stride = 1
        robots = len(prepared.team.names)
        self._most_samples = max(60, min(MAX_SAMPLES, 50 * MAX_SAMPLES // robots))
        self._linked_since: dict[Pair, float] = {}
        self._ended: deque[tuple[float, float, int, int]] = deque(maxlen=bounds.contacts)

    @property
    def zones(self) -> tuple[int, ...]:
        """Those that the proof is of, if the team has swept only in jobs that name some."""
        return ()

    @property
    def is_of_jobs(self) -> bool:
        """Whether a cell's first visit says more than its longest wait."""
        return self.prepared.scenario.once

    @abstractmethod
    def sample(self) -> SampleT:
        """The latest tick."""

    @abstractmethod
    def owners(self) -> Ints | None:
        """Each cell's owner at the latest tick, or -1. None with no map."""

    @abstractmethod
    def track_rows(self) -> Floats:
        """Rows of time, robot, x and y."""

    @abstractmethod
    def tool_spans(self) -> list[Span]:
        """When each robot's tool was on, by the times of the track."""

    def lines(self) -> Floats:
        """The rows that straight lines join. Those with different numbers are not joined."""
        return self._joined(self.track_rows())

    def working_lines(self, spans: list[Span] | None = None) -> Floats:
        """The same while a tool was on, or in some of those spans."""
        robots, spans = len(self.prepared.team.names), self.tool_spans() if spans is None else spans
        return self._joined(within_spans(self.track_rows(), spans, robots))

    def _joined(self, rows: Floats) -> Floats:
        return rows

    def contacts(self) -> list[tuple[float, float, int, int]]:
        """Each unbroken link so far: its start, its end and its two robots."""
        lasting = [(start, self._time, *pair) for pair, start in self._linked_since.items()]
        return sorted([*self._ended, *lasting])

    def _change_links(self, time: float, links: Iterable[Pair]) -> None:
        since = {pair: self._linked_since.pop(pair, time) for pair in links}
        self._ended += [(start, time, *pair) for pair, start in self._linked_since.items()]
        self._linked_since = since

    def _end_tick(self, time: float) -> None:
        self._time = time
        if self.ticks % self._stride == 0:
            self.samples.append(self.sample())
            if len(self.samples) > self._most_samples:
                self.samples, self._stride = self.samples[::2], 2 * self._stride
        self.ticks += 1
