"""Two updates for a trial. Each moves a keep-out, and the first may add a robot."""

from collections.abc import Sequence
from dataclasses import replace
from random import Random

import numpy as np

from ros_dra.charging.chargers import Chargers
from ros_dra.floor.build import make_floor
from ros_dra.floor.polygons import pixels_under
from ros_dra.robot.carry_over import nearest_cells
from ros_dra.scenario.model import RobotSpec
from ros_dra.scenario.revised import centres_on
from ros_dra.simulation.revisions import Stage
from ros_dra.simulation.simulated_robot import SimulatedRobot
from ros_dra.team.lineage import Version
from ros_dra.team.team_config import TeamConfig
from ros_dra.territory.ownership import OwnershipMap
from ros_dra.updates.revision import MapFile, digest_of, make_revision
from ros_dra.updates.succession import first_lineage

_CORNERS = (None, (-0.2, 1.8), (5.0, 1.4), (5.0, 3.0))  # clear of the door and the chargers
_SIDE = 1.2
_IMAGE_BYTES = 5000
_RATE = 0.015  # updates in a step


def three_stages(team: TeamConfig, specs: Sequence[RobotSpec], random: Random) -> list[Stage]:
    """The team under three revisions. Its spare, if it has one, is not listed in the first."""
    lineage, stages = first_lineage(team, [*team.names]), []
    for number, corner in enumerate(random.sample(_CORNERS, 3)):
        count = len(team.names) - len(team.spares) * (number == 0)
        its = lineage._replace(
            robots=lineage.robots[:count],
            centres=tuple(row for row in lineage.centres if row[0] < count),
        )
        image = random.randbytes(_IMAGE_BYTES)
        site = {"map": MapFile({}, "", digest_of(image), len(image))}
        revision = make_revision(Version(number), its, {}, site, {digest_of(image): image})
        revised = _kept_out(team, corner)
        assert revised.floor
        revised = replace(
            revised,
            names=team.names[:count],
            spares=team.spares.intersection(range(count)),
            initial_shares=team.initial_shares[:count],
            starts=revised.starts[:count],
            version=revision.version,
            first_lineage=lineage.identity,
            kept_centres=centres_on(revised.floor, its),
        )
        stages.append(Stage(revision, revised, specs[:count]))
    return stages


def _kept_out(team: TeamConfig, corner: tuple[float, float] | None) -> TeamConfig:
    occupancy, before = team.occupancy, team.floor
    if not (corner and occupancy and before and team.ownership):
        return team
    square = np.add(corner, _SIDE * np.array([(0, 0), (1, 0), (1, 1), (0, 1)])).tolist()
    occupancy = occupancy.without(pixels_under(square, occupancy, occupancy.free.shape))
    floor = make_floor(occupancy, before.start, before.cell_size, team.robot_radius)
    old = nearest_cells(team, replace(team, floor=floor))
    floor = (
        floor if before.priorities is None else replace(floor, priorities=before.priorities[old])
    )
    return replace(
        team,
        quantum=team.quantum * floor.total_weight / before.total_weight,
        floor=floor,
        ownership=OwnershipMap(team.ownership.entries[old]),
        occupancy=occupancy,
        chargers=team.chargers and Chargers(floor, [*team.chargers.at.values()]),
        starts=(floor.nearest(floor.start),) * len(team.names),
    )


class UpdateFaults:
    """Call ``inflict`` at each faulty step, and ``unmet`` once healed."""

    def __init__(self, machines: Sequence[SimulatedRobot], last: int, random: Random) -> None:
        self._machines = machines
        self._last = last
        self._random = random

    def inflict(self) -> str | None:
        """Give any revision to any robot. Return that in words, if it happens."""
        if self._random.random() > _RATE:
            return None
        machine, number = self._random.choice(self._machines), self._random.randint(1, self._last)
        assert machine.updates
        machine.updates.given = number
        return f"update: robot {machine.robot.index} is given revision {number}"

    def unmet(self) -> str | None:
        """The operator gives the last revision to one robot. It must reach all."""
        running = [machine for machine in self._machines if machine.running]
        if running[0].updates and all(machine.revision < self._last for machine in running):
            running[0].updates.given = self._last
        behind = [machine.robot.index for machine in running if machine.revision < self._last]
        return f"robots {behind} do not have the last revision" if behind else None
