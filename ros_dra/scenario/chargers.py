"""Read a scenario's chargers, and check them against its floor and its team."""

import math
from itertools import combinations

from ros_dra.arrays import Point
from ros_dra.charging.chargers import MAX_CHARGERS, Charger, ChargerWithoutHeading
from ros_dra.charging.cycle import least_endurance
from ros_dra.errors import InputError
from ros_dra.floor.free_space import nearest_pixel
from ros_dra.floor.parking_spots import GAP
from ros_dra.scenario.fields import Fields, as_pose
from ros_dra.scenario.model import RobotSpec, Scenario
from ros_dra.team.team_config import TeamConfig

_FURTHEST = 1.0  # metres, or cells if those are larger, from a charger to the floor


def read_chargers(fields: Fields) -> tuple[Charger, ...]:
    """Each is ``[x, y]`` or ``[x, y, heading]``."""
    chargers = []
    for number, entry in enumerate(fields.items("chargers", MAX_CHARGERS), start=1):
        where = fields.where_entry("chargers", number)
        remedy = "this is no charger. Write a list, such as [[2, 1], [3, 1]]."
        at, heading = as_pose(entry, where, remedy)
        chargers.append(ChargerWithoutHeading(at) if heading is None else Charger(at, heading))
    if chargers and "map" not in fields:
        raise fields.fault("chargers", "robots can drive to one only on a map. Give a map.")
    return tuple(chargers)


def check_chargers(scenario: Scenario, team: TeamConfig) -> list[str]:
    """Return warnings. Raises InputError for a charger that no robot could use."""
    floor, place = team.floor, scenario.where("chargers")
    if floor is None or not scenario.chargers:
        return []
    stops = [floor.waypoints[floor.nearest(charger.position)] for charger in scenario.chargers]
    for number, (charger, (x, y)) in enumerate(zip(scenario.chargers, stops, strict=True), start=1):
        too_far = math.dist(charger.position, (x, y)) > _FURTHEST * max(1.0, floor.cell_size)
        if too_far or _is_behind_a_wall(team, charger.position, (x, y)):
            raise InputError(
                f"{scenario.where('chargers', number)}: it cannot be reached from the start. "
                f"The nearest good spot is [{x:g}, {y:g}]."
            )
    room = 2 * max(team.radius_at_walls(robot.body) for robot in scenario.robots) + GAP
    for (first, a), (second, b) in combinations(enumerate(stops, start=1), 2):
        if math.dist(a, b) < room:
            raise InputError(
                f"{place}: entries {first} and {second} have no room for a robot each. "
                f"Put them {room + floor.cell_size:.2g} m apart."
            )
    robots = [robot for k, robot in enumerate(scenario.robots) if k not in team.removed]
    busy = sum(robot.charging_part for robot in robots)
    too_few = (
        f"warning: there are too few chargers. These robots need {math.ceil(busy)}, and with "
        f"{len(stops)} they will spend some of their time in a queue."
    )
    return [too_few] * (busy > len(stops)) + _short_batteries(robots, team)


def _short_batteries(robots: list[RobotSpec], team: TeamConfig) -> list[str]:
    assert team.chargers
    metres = team.chargers.furthest
    for robot in robots:
        if robot.endurance and robot.endurance < (least := least_endurance(metres, robot.speed)):
            return [
                f"warning: {robot.name} must turn back for a charger before it reaches the far end "
                f"of the floor. That takes an endurance of {least:.0f} s, and it has "
                f"{robot.endurance:g}. Give it more, or put the chargers nearer."
            ]
    return []


def _is_behind_a_wall(team: TeamConfig, charger: Point, stop: Point) -> bool:
    """One that a robot can touch is not, nor one on a wall: the map may show the dock itself."""
    assert team.floor
    assert team.occupancy
    space, walls_between = team.floor.free_space, team.occupancy.walls_between
    spot = space.spot(charger)
    apart = math.dist(spot, nearest_pixel(space.mask, spot)) * space.frame.resolution
    on_wall = walls_between(charger, charger)
    return apart > 1.5 * team.robot_radius and walls_between(charger, stop) > on_wall
