"""The fewest places from which a tool covers what is left: greedy set cover.

A place's gain only falls as others are chosen, so it is worked out again only when it seems to be
the best (Minoux, "Accelerated greedy algorithms", 1978).
"""

from heapq import heapify, heappop, heappush

import numpy as np

from ros_dra.arrays import Floats, Mask
from ros_dra.passes.footprint import Footprint


def stops(footprint: Footprint, wanted: Mask, candidates: Floats, least: int) -> Floats:
    """Some of the candidates, which are in pixels. Each alone covers over the ``least`` pixels."""
    counts, chosen = (~wanted).astype(np.int16), []  # how many stops cover each pixel
    heap = [(-int(wanted[footprint.window(s)[0]].sum()), k) for k, s in enumerate(candidates)]
    heapify(heap)
    while heap and -heap[0][0] > least:
        _, number = heappop(heap)
        spot = candidates[number]
        gain = np.count_nonzero(counts[footprint.window(spot)[0]] == 0)
        rival = max(-heap[0][0] if heap else 0, least + 1)
        if gain >= rival:
            window, view = footprint.view(spot)
            gain = np.count_nonzero(view & (counts[window] == 0))
        if gain >= rival:
            counts[window] += view
            chosen.append(number)
        else:
            heappush(heap, (-int(gain), number))
    for number in chosen[::-1]:  # later ones may have made it needless
        window, view = footprint.view(candidates[number])
        if np.count_nonzero(view & (counts[window] == 1)) <= least:
            counts[window] -= view
            chosen.remove(number)
    return np.asarray(candidates[chosen])
