"""Small random teams: most on a floor of two rooms, the rest with a plain demand and limits."""

import math
from dataclasses import replace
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

_ZONE, _JOB = "a patrol with a zone", "a job"
_RADIUS = 0.2
_QUANTA = 840 * 2**12  # divides evenly among up to eight robots


def random_team(random: Random) -> tuple[TeamConfig, list[RobotSpec], list[str]]:
    """Two to eight members, and perhaps a spare. The words say what was drawn."""
    members, spares = random.choice((2, 2, 3, 3, 4, 4, 5, 6, 8)), random.randint(0, 1)
    corridor, work = random.random() < 0.3, random.choice(("a patrol", "a patrol", _ZONE, _JOB))
    floor = _floor(corridor) if random.random() < 0.8 else None
    if floor and work == _ZONE:
        corner = floor.points[random.randrange(len(floor))]
        in_zone = (np.abs(floor.points - corner) < 0.8).all(axis=1)
        floor = replace(floor, priorities=np.where(in_zone, 3, 1))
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
    demand = floor.total_weight * floor.cell_size**2 if floor else 100.0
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
        ownership=OwnershipMap.from_owners(equal_partition(floor, [0] * members))
        if floor
        else None,
        occupancy=_rooms(corridor) if floor else None,
        robot_radius=_RADIUS,
        job="once" if floor and work == _JOB else "patrol",
        starts=(floor.nearest(floor.start),) * len(specs) if floor else (),
    )
    words = [
        f"{members} {'bodies' if body and floor else 'points'}",
        f"a range of {team.radio_range:g} m",
    ]
    words += [work, "a corridor" if corridor else "a door"] if floor else ["no map"]
    return team, specs, words


def random_box(random: Random) -> Box:
    """A crate somewhere in the rooms."""
    x, y = random.uniform(0, ARENA[0] - 1), random.uniform(0, ARENA[1] - 1)
    return Box(x, y, x + random.uniform(0.3, 1.2), y + random.uniform(0.3, 1.2))


@cache
def _rooms(corridor: bool) -> Occupancy:
    """Joined by a door, or by a corridor that is 2 m long and one robot wide."""
    wall = np.ones((44, 64), bool)
    wall[2:-2, 2:-2] = False
    wall[:30, 31:33] = True
    if corridor:
        wall[:36, 22:42] = True
    wall = wall.repeat(2, axis=0).repeat(2, axis=1)
    return Occupancy(0.05, (-0.2, -0.2, 0.0), ~wall, wall)


@cache
def _floor(corridor: bool) -> Floor:
    return make_floor(_rooms(corridor), (1.0, 1.0), 0.5, _RADIUS)
