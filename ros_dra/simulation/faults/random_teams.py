"""Small random teams: most on a floor of two rooms, the rest with a plain demand and limits."""

import math
from functools import cache
from random import Random

import numpy as np

from ros_dra.allocation.agent import Auto
from ros_dra.allocation.costs import Limits
from ros_dra.floor.build import make_floor
from ros_dra.floor.cell_graph import Floor
from ros_dra.floor.occupancy_grid import Occupancy
from ros_dra.motion.body import Body
from ros_dra.scenario.boxes import Box
from ros_dra.scenario.model import RobotSpec
from ros_dra.team.team_config import TeamConfig
from ros_dra.territory.bisection import equal_partition
from ros_dra.territory.ownership import OwnershipMap

ARENA = (6.0, 4.0)
"""Where a team with no map roams. The two rooms are as large."""
DOOR = Box(2.8, 2.7, 3.2, 4.1)
"""It shuts the way between them."""

_RADIUS = 0.2
_QUANTA = 60 * 2**16  # divides evenly among up to six robots


def random_team(random: Random) -> tuple[TeamConfig, list[RobotSpec]]:
    """Two to five members, and perhaps a spare."""
    members, spares = random.randint(2, 5), random.randint(0, 1)
    floor = _floor() if random.random() < 0.75 else None
    body = random.choice((None, Body(1.0, 1.5, 3.2)))
    specs = []
    for index in range(members + spares):
        name, speed = f"robot{index}", random.uniform(0.3, 1.0)
        cost, limits = None, Limits(0.0)
        if floor is None:
            cost = f"quadratic:{random.uniform(0.02, 0.2)},{random.uniform(0, 3)}"
            limits = Limits(random.choice((0.0, 3.0)), random.choice((math.inf, 20.0, 50.0)))
        spare = index >= members
        specs.append(RobotSpec(name, name, speed, limits, cost, spare=spare, body=body))
    demand = len(floor) * floor.cell_size**2 if floor else 100.0
    team = TeamConfig(
        names=tuple(spec.name for spec in specs),
        spares=frozenset(range(members, members + spares)),
        initial_shares=(_QUANTA // members,) * members + (0,) * spares,
        quantum=demand / _QUANTA,
        rule=Auto(),
        period=0.5,
        radio_range=random.choice((2.0, 4.0, 20.0)),
        retire_after=random.choice((None, None, 30.0)),
        floor=floor,
        ownership=_first_ownership(members) if floor else None,
        occupancy=_rooms() if floor else None,
        robot_radius=_RADIUS,
    )
    return team, specs


def random_box(random: Random) -> Box:
    """A crate somewhere in the rooms."""
    x, y = random.uniform(0, ARENA[0] - 1), random.uniform(0, ARENA[1] - 1)
    return Box(x, y, x + random.uniform(0.3, 1.2), y + random.uniform(0.3, 1.2))


@cache
def _rooms() -> Occupancy:
    wall = np.ones((44, 64), bool)
    wall[2:-2, 2:-2] = False
    wall[:30, 31:33] = True
    return Occupancy(0.1, (-0.2, -0.2, 0.0), ~wall, wall)


@cache
def _floor() -> Floor:
    return make_floor(_rooms(), (1.0, 1.0), 0.5, _RADIUS)


@cache
def _first_ownership(members: int) -> OwnershipMap:
    return OwnershipMap.from_owners(equal_partition(_floor(), [0] * members))
