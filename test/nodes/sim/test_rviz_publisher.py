"""RViz's messages, over real rclpy. RViz itself is not run."""

import math

import numpy as np
import pytest
import yaml
from ros_support import ros_bench
from support import ROOT
from watching import Run

from ros_dra.floor.occupancy_grid import GridFrame
from ros_dra.motion.route import Route
from ros_dra.nodes.conversions import to_path, to_time
from ros_dra.nodes.sim.rviz_publisher import LAYERS, MAP, RvizPublisher
from ros_dra.nodes.topics import FRAME, LATEST
from ros_dra.scenario.model import Event

nav_msgs = pytest.importorskip("nav_msgs.msg")
visualization_msgs = pytest.importorskip("visualization_msgs.msg")
Marker, MarkerArray = visualization_msgs.Marker, visualization_msgs.MarkerArray


@pytest.fixture
def bench():
    with ros_bench() as bench:
        yield bench


def show(bench, run):
    """Returns a function that keeps the display up to date until a condition holds."""
    display = RvizPublisher(bench.probe, run.recorder)
    return lambda condition: bench.until(lambda: display.update() or condition())


def frame_of(pose, resolution=1.0):
    yaw = 2 * math.atan2(pose.orientation.z, pose.orientation.w)
    return GridFrame(resolution, (pose.position.x, pose.position.y, yaw))


def points_of(marker):
    return frame_of(marker.pose).to_world([(point.x, point.y) for point in marker.points])


@pytest.mark.parametrize("grid_angle", [0, 20])
def test_the_layers_show_the_run_where_it_is_on_a_turned_map(bench, tmp_path, grid_angle):
    run = Run(tmp_path, yaw=1.0, grid_angle=grid_angle).step(60)
    until, recorder, occupancy = show(bench, run), run.recorder, run.prepared.occupancy
    maps = bench.collect(nav_msgs.OccupancyGrid, MAP, LATEST)
    tiles, links, robots = (
        bench.collect(MarkerArray, LAYERS[name], LATEST)
        for name in ("territories", "links", "robots")
    )
    until(lambda: maps and tiles and links and robots)

    info = maps[0].info
    values = np.reshape(maps[0].data, (info.height, info.width))
    assert np.array_equal(values, np.where(occupancy.free, 0, 100))
    placed = frame_of(info.origin, info.resolution).to_world((160, 80))
    assert placed == pytest.approx(occupancy.to_world((160, 80)))
    assert [marker.id for marker in tiles[0].markers] == [0, 1, 2]
    for marker in tiles[0].markers:
        owned = run.prepared.team.floor.points[recorder.duty.owners == marker.id]
        assert points_of(marker) == pytest.approx(owned)
        assert frame_of(marker.pose).origin[2] == pytest.approx(1 + math.radians(grid_angle))
    positions = np.array(recorder.truth.positions)
    assert points_of(links[0].markers[0]) == pytest.approx(
        positions[np.ravel(recorder.truth.links)]
    )
    discs, names = robots[0].markers[::2], robots[0].markers[1::2]
    assert [frame_of(disc.pose).origin[:2] for disc in discs] == recorder.truth.positions
    assert [name.text for name in names] == ["scout", "mule", "fox"]
    everything = [maps[0], *tiles[0].markers, *links[0].markers, *robots[0].markers]
    assert {message.header.frame_id for message in everything} == {FRAME}

    late = bench.collect(nav_msgs.OccupancyGrid, MAP, LATEST)
    run.simulation.world.inject(Event(0, None, "range", 0.0))
    run.simulation.world.inject(Event(0, 1, "action", "crash"))
    run.step()
    until(lambda: late and len(links) == len(tiles) == 2)
    assert links[1].markers[0].action == Marker.DELETE
    assert tiles[1].markers[1].color.a < tiles[0].markers[1].color.a
    assert len(maps) == 1


def test_tours_are_heard_only_while_their_markers_are_wanted(bench, tmp_path):
    until = show(bench, Run(tmp_path).step())
    mule = bench.probe.create_publisher(nav_msgs.Path, "/mule/tour", LATEST)
    mule.publish(to_path(Route(0, ((4, -7), (5, -7), (5, -6))), to_time(0)))
    robots = bench.collect(MarkerArray, LAYERS["robots"], LATEST)
    until(lambda: robots)
    assert mule.get_subscription_count() == 0

    for _ in range(2):
        tours = []
        viewer = bench.probe.create_subscription(MarkerArray, LAYERS["tours"], tours.append, LATEST)
        until(lambda tours=tours: tours and tours[-1].markers and mule.get_subscription_count())
        (marker,) = tours[-1].markers
        assert (marker.id, points_of(marker).tolist()) == (1, [[4, -7], [5, -7], [5, -6]])
        bench.probe.destroy_subscription(viewer)
        until(lambda: mule.get_subscription_count() == 0)


def test_a_run_with_no_map_shows_its_robots(bench, tmp_path):
    until = show(bench, Run(tmp_path, demand=60).step())
    robots = bench.collect(MarkerArray, LAYERS["robots"], LATEST)
    assert len(until(lambda: robots)[0].markers) == 6
    assert bench.probe.count_publishers(MAP) == 0


def test_the_config_shows_each_topic_that_is_published():
    config = yaml.safe_load((ROOT / "config" / "swarm.rviz").read_text())["Visualization Manager"]
    shown = {entry["Topic"]["Value"]: entry["Class"] for entry in config["Displays"]}
    layers = dict.fromkeys(LAYERS.values(), "rviz_default_plugins/MarkerArray")
    assert shown == {MAP: "rviz_default_plugins/Map"} | layers
    assert {e["Topic"]["Durability Policy"] for e in config["Displays"]} == {"Transient Local"}
    assert config["Global Options"]["Fixed Frame"] == FRAME
