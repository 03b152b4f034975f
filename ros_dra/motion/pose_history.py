"""Where a base was a moment ago, so that a scan can be placed by the pose at its stamp."""

from bisect import bisect_right
from collections import deque
from collections.abc import Callable
from typing import Generic, TypeVar

from ros_dra.motion.pose import Pose

Sample = TypeVar("Sample")

_SPAN = 1.0  # seconds; a stamp from further back is by another clock
_MAX_SAMPLES = 500


class PoseHistory(Generic[Sample]):
    """Poses may come 100 times a second, so only the samples that are needed go to ``decode``."""

    def __init__(self, decode: Callable[[Sample], Pose | None]) -> None:
        self._decode = decode
        self._samples: deque[tuple[float, Sample]] = deque(maxlen=_MAX_SAMPLES)

    def add(self, stamp: float, sample: Sample) -> None:
        """It replaces those that are no older, as after the clock was set back."""
        samples = self._samples
        while samples and samples[-1][0] >= stamp:
            samples.pop()
        while len(samples) > 1 and samples[1][0] < stamp - _SPAN:
            samples.popleft()
        samples.append((stamp, sample))

    def clear(self) -> None:
        """Forget all, when the poses' source changes."""
        self._samples.clear()

    def at(self, stamp: float) -> Pose | None:
        """The pose between two recent samples that are sound. Otherwise None."""
        samples = self._samples
        after = bisect_right(samples, stamp, key=lambda sample: sample[0])
        if not 0 < after < len(samples) or stamp < samples[-1][0] - _SPAN:
            return None
        (start, first), (end, second) = samples[after - 1], samples[after]
        earlier, later = self._decode(first), self._decode(second)
        if earlier is None or later is None:
            return None
        return earlier.towards(later, (stamp - start) / (end - start))
