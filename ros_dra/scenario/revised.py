"""A scenario as a later revision of a running team's: its robots keep their numbers."""

from dataclasses import replace

from ros_dra.floor.cell_graph import Floor
from ros_dra.scenario.model import Scenario
from ros_dra.team.lineage import Lineage
from ros_dra.territory.voronoi import Centres


def in_lineage_order(scenario: Scenario, lineage: Lineage) -> Scenario:
    """A robot that is no longer listed stays as a spare, like the slowest of those that are."""
    listed = {robot.name: robot for robot in scenario.robots}
    slowest = min(scenario.robots, key=lambda robot: robot.speed)
    unlisted = replace(slowest, cost=None, start=None, spare=True)
    robots = tuple(
        replace(listed.get(name, unlisted), name=name, namespace=namespace)
        for name, namespace in lineage.robots
    )
    return replace(scenario, robots=robots, events=(), later_events=())


def centres_on(floor: Floor, lineage: Lineage) -> Centres:
    """The same places, on this revision's floor."""
    cells = tuple(floor.nearest((x, y)) for _, x, y in lineage.centres)
    return Centres(cells, tuple(robot for robot, _, _ in lineage.centres))
