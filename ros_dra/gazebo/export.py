"""Check a scenario for Gazebo, and write its folder."""

from collections.abc import Mapping
from itertools import product
from pathlib import Path

from ros_dra.errors import InputError, faults_at
from ros_dra.floor.parking_spots import parking_spots
from ros_dra.gazebo.chassis import MAX_ACCELERATION, Chassis
from ros_dra.gazebo.options import RUN_OPTIONS, WorldOptions
from ros_dra.gazebo.team_file import team_yaml
from ros_dra.gazebo.topics import bridge_yaml
from ros_dra.gazebo.walls import wall_boxes
from ros_dra.gazebo.world import BITS, world_sdf
from ros_dra.report.run_folder import prepare_folder, write_whole
from ros_dra.scenario.boxes import Box
from ros_dra.scenario.prepared import prepare_scenario
from ros_dra.scenario.reader import read_scenario

WORLD_FILE, BRIDGE_FILE, TEAM_FILE = "world.sdf", "bridge.yaml", "gazebo_team.yaml"


class GazeboExport:
    """A scenario as Gazebo will have it. ``options`` are as typed. Raises InputError."""

    def __init__(self, path: str | None, options: Mapping[str, str]) -> None:
        self.options = WorldOptions.read(options)
        scenario = read_scenario(path, {key: options[key] for key in RUN_OPTIONS if key in options})
        if not scenario.map:
            raise InputError(
                f"{scenario.path}: Gazebo needs a map, and this scenario has none. "
                "Give it a 'map' in place of its 'demand'."
            )
        self.prepared = prepare_scenario(scenario)
        occupancy, floor = self.prepared.occupancy, self.prepared.team.floor
        assert occupancy
        assert floor
        self._occupancy = occupancy
        self._clearance = self.prepared.team.radius_at_walls(None)
        self.robots = [Chassis.of(robot, self._clearance) for robot in scenario.robots]
        with faults_at(scenario.map):
            self.boxes = wall_boxes(occupancy.occupied)
        starts = [start or floor.start for start in self.prepared.starts]
        radii = [robot.radius for robot in self.robots]
        with faults_at(scenario.path):
            self.spots = parking_spots(occupancy, floor.free_space, starts, [(r, r) for r in radii])
        blocks = [e.value for e in scenario.events if e.key == "block" and not e.at]
        self.crates = [Box.parse(str(block)) for block in blocks]
        for crate, (spot, radius) in product(self.crates, zip(self.spots, radii, strict=True)):
            if crate.distance(spot) < radius:
                raise InputError(
                    f"{scenario.path}, events: the block {crate.text} covers a start. Move it."
                )

    @property
    def notes(self) -> list[str]:
        """What the user should be told."""
        scenario, notes = self.prepared.scenario, list(self.prepared.notes)
        widest = max(self.robots, key=lambda robot: robot.radius)
        if widest.radius > self._clearance + 1e-9:
            notes.append(
                f"warning: {widest.namespace} has a radius of {widest.radius:g} m, and routes may "
                f"pass {self._clearance:g} m from a wall. To keep it clear, set robot_radius to "
                f"{widest.radius + self._occupancy.resolution:g}."
            )
        pairs = zip(self.robots, scenario.robots, strict=True)
        if slipping := [c.namespace for c, robot in pairs if not c.grips_at(robot.speed)]:
            notes.append(
                f"warning: the limits of {slipping[0]} ask for over {MAX_ACCELERATION:g} m/s2, "
                "so its wheels may slip."
            )
        if len(self.robots) > BITS and not self.options.solid:
            notes.append(
                f"warning: Gazebo has {BITS} collision groups, so robots that are a multiple of "
                f"{BITS} apart in the list collide with each other."
            )
        if len(scenario.events) > len(self.crates):
            notes.append(
                "warning: the scenario's events do not happen in Gazebo, but for a block at 0 s."
            )
        return notes

    def write(self, out: str | None) -> Path:
        """Write the three files, and return their folder."""
        scenario = self.prepared.scenario
        texts = {
            WORLD_FILE: world_sdf(
                self._occupancy, self.boxes, self.robots, self.spots, self.options, self.crates
            ),
            BRIDGE_FILE: bridge_yaml((r.namespace for r in self.robots), self.options.lidar),
            TEAM_FILE: team_yaml(scenario),
        }
        folder = prepare_folder(out, f"{scenario.path.stem}-gazebo")
        for source in filter(None, (scenario.path, scenario.map, scenario.keepout)):
            if any((folder / name).resolve() == source.resolve() for name in texts):
                raise InputError(f"--out: {source} would be overwritten. Choose another folder.")
        for name, text in texts.items():
            write_whole(folder / name, text)
        return folder
