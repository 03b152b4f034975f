"""The fewest places from which a tool covers what is left: greedy set cover.

A place's gain only falls as others are chosen, so it is worked out again only when it seems to be
the best (Minoux, "Accelerated greedy algorithms", 1978).
"""

from collections.abc import Iterator
from heapq import heappop, heappush

import numpy as np
from numpy.typing import NDArray

from ros_dra.arrays import Floats, Mask
from ros_dra.passes.footprint import Footprint


def stops(footprint: Footprint, wanted: Mask, rounds: list[Floats], least: int) -> Floats:
    """Some of each round's candidates, in pixels. Each alone covers over the ``least`` pixels."""
    counts = (~wanted).astype(np.int16)  # how many stops cover each pixel
    chosen = [spot for each in rounds for spot in _choose(footprint, counts, each, least)]
    kept = []
    for spot in reversed(chosen):  # later ones may have made it needless
        window, view = footprint.view(spot)
        if np.count_nonzero(view & (counts[window] == 1)) > least:
            kept.append(spot)
        else:
            counts[window] -= view
    return np.reshape(kept, (-1, 2))


def _choose(
    footprint: Footprint, counts: NDArray[np.int16], candidates: Floats, least: int
) -> Iterator[Floats]:
    heap = [(-counts.size, number) for number in range(len(candidates))]
    while heap and -heap[0][0] > least:
        _, number = heappop(heap)
        spot, rival = candidates[number], max(-heap[0][0] if heap else 0, least + 1)
        if (gain := np.count_nonzero(counts[footprint.window(spot)[0]] == 0)) >= rival:
            window, view = footprint.view(spot)
            gain = np.count_nonzero(view & (counts[window] == 0))
        if gain >= rival:
            counts[window] += view
            yield spot
        else:
            heappush(heap, (-int(gain), number))
