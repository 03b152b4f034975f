"""Where each robot goes when it has nothing left to do."""

import math
from collections import Counter
from collections.abc import Sequence

from ros_dra.charging.chargers import Chargers
from ros_dra.floor.cell_graph import Floor
from ros_dra.floor.standing_places import APART, places_near


def home_cells(floor: Floor, starts: Sequence[int], chargers: Chargers | None) -> tuple[int, ...]:
    """A place by a charger, or else its start. Robots that share one get places round it."""
    taken = list(chargers.at) if chargers else []
    wanted = [taken[k % len(taken)] for k in range(len(starts))] if taken else list(starts)
    places: dict[int, list[int]] = {}
    for cell in dict.fromkeys(wanted):
        room = all(math.dist(floor.waypoints[cell], floor.waypoints[k]) > APART / 2 for k in taken)
        places[cell] = [cell] if room else []
        taken += places[cell]
    for cell, count in Counter(wanted).items():
        if missing := count - len(places[cell]):
            more = places_near(floor, cell, taken, missing)
            places[cell] += more
            taken += more
    return tuple(places[cell].pop(0) if places[cell] else cell for cell in wanted)
