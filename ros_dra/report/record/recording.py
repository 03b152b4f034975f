"""What every recorder keeps: evenly spaced samples, the tracks, the links and the events."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Iterable
from typing import Generic, NamedTuple, TypeVar

from ros_dra.arrays import Floats, Ints
from ros_dra.report.record.event_log import EventLog
from ros_dra.report.record.reason_log import ReasonLog
from ros_dra.scenario.prepared import PreparedScenario
from ros_dra.simulation.radio import Pair
from ros_dra.simulation.track import Track, Visits, visits

MAX_SAMPLES = 1200

SampleT = TypeVar("SampleT")


class Bounds(NamedTuple):
    """The most of each that is kept. The oldest go first. With None, all stay."""

    track_rows: int | None = None
    contacts: int | None = None
    """And as many changes of reason."""
    captions: int | None = None


class Recording(ABC, Generic[SampleT]):
    """The live view and the run's folder are made from one of these."""

    def __init__(self, prepared: PreparedScenario, bounds: Bounds) -> None:
        self.prepared = prepared
        self.track = Track(bounds.track_rows)
        self.event_log = EventLog(prepared.scenario.robots, bounds.captions)
        self.reasons = ReasonLog(bounds.contacts)
        self.samples: list[SampleT] = []
        """Evenly spaced. When there are too many, every other one is dropped."""
        self.ticks = 0
        self._time = 0.0
        self._visits: tuple[int, Visits] | None = None
        self._stride = 1
        robots = len(prepared.team.names)
        self._most_samples = max(60, min(MAX_SAMPLES, 50 * MAX_SAMPLES // robots))
        self._linked_since: dict[Pair, float] = {}
        self._ended: deque[tuple[float, float, int, int]] = deque(maxlen=bounds.contacts)

    @abstractmethod
    def sample(self) -> SampleT:
        """The latest tick."""

    @abstractmethod
    def owners(self) -> Ints | None:
        """Each cell's owner at the latest tick, or -1. None with no map."""

    @abstractmethod
    def track_rows(self) -> Floats:
        """Rows of time, robot, x and y."""

    def visits(self) -> Visits:
        """All that the track shows. It needs a map."""
        assert self.prepared.team.floor
        if self._visits is None or self._visits[0] != self.ticks:
            self._visits = self.ticks, visits(self.prepared.team.floor, self._lines())
        return self._visits[1]

    def _lines(self) -> Floats:
        """The rows that straight lines join. Those with different numbers are not joined."""
        return self.track_rows()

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
