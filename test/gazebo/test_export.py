"""The files, read back with no Gazebo."""

import math
import re
from dataclasses import replace
from itertools import combinations
from xml.etree import ElementTree

import numpy as np
import pytest
import yaml
from maps import clearance, room, write_map
from scipy import ndimage
from teams import write_scenario

from ros_dra.errors import InputError
from ros_dra.gazebo.export import GazeboExport
from ros_dra.motion.body import MODEST, NAMED
from ros_dra.scenario.prepared import prepare_scenario
from ros_dra.scenario.reader import read_scenario


def export(folder, options=None, **keys):
    made = GazeboExport(str(write_scenario(folder, **keys)), options or {})
    return made, ElementTree.parse(made.write(str(folder / "out")) / "world.sdf").find("world")


def numbers(element, path):
    return [float(word) for word in element.findtext(path).split()]


def robots_in(world):
    return [model for model in world.findall("model") if model.find("static") is None]


def radius_of(model):
    return numbers(model, "link/collision/geometry/cylinder/radius")[0]


def askew_map(folder):
    """A room whose walls are 20 degrees off the image's rows."""
    free = ndimage.rotate(room(160, 100), 20, order=0)
    return write_map(folder, 255 * np.pad(free, 1)).name


def assert_the_team_file_reads_back(made, folder):
    path, before = folder / "out" / "gazebo_team.yaml", made.prepared
    assert not re.search(r"\b(inf|nan)$", path.read_text(), re.MULTILINE)
    after = prepare_scenario(read_scenario(path))
    assert after.scenario == replace(before.scenario, path=path, events=())
    assert after.starts == before.starts
    assert after.team.fingerprints == before.team.fingerprints
    assert np.array_equal(after.team.floor.points, before.team.floor.points)


def test_walls_lie_on_the_occupied_pixels_of_a_turned_map_and_not_on_its_keepout(tmp_path):
    pixels = 255 * room(80, 60)
    pixels[5:9, 50:70], pixels[20:25, 60:70] = 0, 205  # a shelf, and a patch that is unknown
    shut = np.full((60, 80), 255)
    shut[40:50, 50:60] = 0
    origin = [3, -2, 0.6]
    plan = write_map(tmp_path, pixels, origin=origin)
    mask = write_map(tmp_path, shut, "mask.png", origin=origin)
    _, world = export(tmp_path, map=plan.name, keepout=mask.name)
    building = world.find("model[static]")
    x, y, _, _, _, yaw = numbers(building, "pose")
    rows, columns = np.indices(pixels.shape)
    centres = complex(3, -2) + 0.05 * (columns + 0.5 + 1j * (59.5 - rows)) * np.exp(0.6j)
    local = (centres - complex(x, y)) * np.exp(-1j * yaw)
    for kind in ("collision", "visual"):
        inside = np.zeros(pixels.shape, bool)
        for wall in building.findall(f"link[@name='walls']/{kind}"):
            offset = local - complex(*numbers(wall, "pose")[:2])
            width, depth, _ = numbers(wall, "geometry/box/size")
            within = (abs(offset.real) < width / 2) & (abs(offset.imag) < depth / 2)
            assert width * depth == pytest.approx(within.sum() * 0.05**2)
            inside |= within
        assert (inside == (pixels == 0)).all()
    assert world.find(".//uri") is None


def test_each_model_has_its_own_body(tmp_path):
    body = {"acceleration": 1, "turn_rate": 2, "turn_acceleration": 3}
    robots = [
        {"name": "plain"},
        {"name": "tired", "body": body, "actual_speed": 0.3},
        {"name": "named", "body": "turtlebot4", "actual_speed": 3},
    ]
    made, world = export(tmp_path, robots=robots, robot_radius=0.2)
    kinds = ("linear_acceleration", "angular_velocity", "angular_acceleration", "linear_velocity")
    found = []
    for model in robots_in(world):
        drive = model.find("plugin[@filename='gz-sim-diff-drive-system']")
        highs = [float(drive.findtext(f"max_{kind}", "inf")) for kind in kinds]
        assert [-float(drive.findtext(f"min_{kind}", "-inf")) for kind in kinds] == highs
        found.append((*highs, radius_of(model)))
    assert found == [
        (MODEST.acceleration, MODEST.turn_rate, MODEST.turn_acceleration, math.inf, 0.15),
        (1, 2, 3, 0.3, 0.15),
        (0.9, 1.9, 7.725, 0.46, 0.175),
    ]
    assert "set robot_radius to 0.225" in "".join(made.notes)


@pytest.mark.parametrize("name", NAMED)
def test_a_named_body_fits_the_routes_if_no_robot_radius_is_given(tmp_path, name):
    made, world = export(tmp_path, body=name, robots=[{"speed": 0.2}] * 2)
    assert {radius_of(model) for model in robots_in(world)} == {NAMED[name].radius}
    assert not made.notes


def test_robots_and_spares_stand_apart_near_their_starts_on_their_side_of_a_wall(tmp_path):
    free = room(160, 80)
    free[10:, 30] = False
    robots = [{"name": f"r{k}", "spare": k > 5} for k in range(8)]
    robots += [{"name": "wide", "body": "turtlebot3_waffle"}, {"name": "own", "start": [1, 1]}]
    plan = write_map(tmp_path, 255 * free)
    made, world = export(tmp_path, map=plan.name, start=[1.2, 1], robots=robots, robot_radius=0.2)
    discs = [(numbers(model, "pose")[:2], radius_of(model)) for model in robots_in(world)]
    assert len(discs) == 10
    assert discs[-1][0] == [1, 1]
    for spot, radius in discs:
        assert spot[0] < 1.5
        assert math.dist(spot, (1.2, 1)) < 1.5
        assert clearance(made.prepared.occupancy, [[spot, spot]]) > radius
    for (a, radius_a), (b, radius_b) in combinations(discs, 2):
        assert math.dist(a, b) > radius_a + radius_b + 0.099


def test_a_floor_with_no_room_for_the_team_is_refused(tmp_path):
    with pytest.raises(InputError, match="no room for 30 robots"):
        export(tmp_path, size=(2, 2), robots=30)


@pytest.mark.parametrize("solid", [False, True])
def test_robots_share_a_collision_bit_only_if_solid(tmp_path, solid):
    made, world = export(tmp_path, {"solid": str(solid)}, robots=17)
    masks = [{int(m.text) for m in model.iter("collide_bitmask")} for model in robots_in(world)]
    assert {bool(a & b) for (a,), (b,) in combinations(masks[:16], 2)} == {solid}
    assert ("collide with each other" in "".join(made.notes)) != solid


@pytest.mark.parametrize("lidar", [True, False])
def test_the_bridge_lists_the_topics_of_the_world_whatever_the_names(tmp_path, lidar):
    names = ["</model>&", "a: b #", "123E5", "the-building", "Zoë", "world", "a b", "__root__"]
    made, world = export(tmp_path, {"lidar": str(lidar)}, robots=[{"name": n} for n in names])
    namespaces = [robot.namespace for robot in made.prepared.scenario.robots]
    models = [model.get("name") for model in world.findall("model")]
    assert len(set(models) - {"world"}) == len(names) + 1  # SDFormat reserves that name
    kinds = {
        "pose": ("nav_msgs/msg/Odometry", "gz.msgs.Odometry", "GZ_TO_ROS"),
        "cmd_vel": ("geometry_msgs/msg/Twist", "gz.msgs.Twist", "ROS_TO_GZ"),
    } | ({"scan": ("sensor_msgs/msg/LaserScan", "gz.msgs.LaserScan", "GZ_TO_ROS")} if lidar else {})
    entries = yaml.safe_load((tmp_path / "out" / "bridge.yaml").read_text())
    assert {
        e["ros_topic_name"]: (e["ros_type_name"], e["gz_type_name"], e["direction"])
        for e in entries
    } == {"/clock": ("rosgraph_msgs/msg/Clock", "gz.msgs.Clock", "GZ_TO_ROS")} | {
        f"/{namespace}/{name}": kind for namespace in namespaces for name, kind in kinds.items()
    }
    offered = {element.text for tag in ("topic", "odom_topic") for element in world.iter(tag)}
    assert {entry["gz_topic_name"] for entry in entries} - offered == {"/clock"}
    assert (world.find("plugin[@filename='gz-sim-sensors-system']") is not None) == lidar


@pytest.mark.parametrize("options", [{}, {"robots": "7", "start": "3,2", "range": "40"}])
def test_the_team_file_is_the_scenario_with_its_options_applied(tmp_path, options):
    robots = [
        {"name": "null", "speed": 0.7, "max_area": 20, "start": [2, 2], "body": "point"},
        {"name": "1e3", "body": "turtlebot4", "endurance": 600, "actual_speed": 0.2},
        {"name": "Zoë: #1", "cost": {"a": 2, "b": 1}, "min": 1},
        {"name": "reserve", "spare": True},
    ]
    keys = {
        "Sweep Width": 0.4,
        "body": {"acceleration": 1, "turn_rate": 2, "turn_acceleration": 3},
        "events": [{"at": 5, "loss": 0.5}],
    }
    made, _ = export(tmp_path, options, robots=robots, **keys)
    assert "events do not happen" in "".join(made.notes)
    assert_the_team_file_reads_back(made, tmp_path)


@pytest.mark.parametrize(
    ("keys", "options", "turned"),
    [
        ({}, {}, False),
        ({"Grid Angle": "auto"}, {}, True),
        ({"grid_angle": 20}, {}, True),
        ({"body": "turtlebot3_waffle"}, {"robots": "5"}, True),
        ({"body": "turtlebot3_waffle", "grid_angle": 0}, {}, False),
        ({"robots": ["plain", {"body": "turtlebot4"}]}, {}, True),
        ({"robots": ["plain", {"body": "turtlebot4"}]}, {"robots": "1"}, False),
    ],
)
def test_on_an_askew_map_the_team_keeps_its_grid_and_bodies(tmp_path, keys, options, turned):
    made, world = export(tmp_path, options, map=askew_map(tmp_path), **keys)
    assert_the_team_file_reads_back(made, tmp_path)
    floor = made.prepared.team.floor
    steps = np.diff(floor.points, axis=0)
    angle = np.median(np.degrees(np.arctan2(steps[:, 1], steps[:, 0])) % 90)
    assert angle == pytest.approx(20 if turned else 0, abs=2)
    for model in robots_in(world):
        spot = numbers(model, "pose")[:2]
        assert clearance(made.prepared.occupancy, [[spot, spot]]) > radius_of(model)
