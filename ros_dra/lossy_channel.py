"""The one model of a lossy link, for static allocation, the simulator and the fault simulation."""

from collections import defaultdict
from random import Random
from typing import Generic, TypeVar

T = TypeVar("T")


class LossyChannel(Generic[T]):
    """Packets on their way. Each is lost, or delayed, independently of the others."""

    def __init__(self, random: Random) -> None:
        self._random = random.random
        self._due: dict[int, list[T]] = defaultdict(list)

    def send(self, packet: T, tick: int, loss: float, delay: float) -> None:
        """Unless lost, the packet arrives at the next tick, or up to ``delay`` ticks later."""
        if loss and self._random() < loss:
            return
        late = int(self._random() * (delay + 1)) if delay else 0
        self._due[tick + 1 + late].append(packet)

    def arrivals(self, tick: int) -> list[T]:
        """The packets that have come by now."""
        ticks = sorted(due for due in self._due if due <= tick)
        return [packet for due in ticks for packet in self._due.pop(due)]

    def clear(self) -> None:
        """Lose all that is on its way."""
        self._due.clear()
