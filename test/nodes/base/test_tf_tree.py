"""The pose from transforms. It needs only ``geometry_msgs``; ``test_tf_input.py`` has the rest."""

import math

import pytest

pytest.importorskip("geometry_msgs", reason="there is no ROS 2 here")

from transforms import link

from ros_dra.motion.pose import Pose
from ros_dra.nodes.base.tf_tree import TfTree


@pytest.mark.parametrize("prefix", ["", "ash/", "/"])
def test_the_pose_is_composed_and_ages_with_the_wheels_or_a_silent_localiser(prefix):
    tree = TfTree("map", "base_link", "ash")
    odom, footprint, base = (prefix + name for name in ("odom", "base_footprint", "base_link"))
    assert "has no frame 'base_link'" in tree.gap()
    tree.add([link(footprint, base, Pose(0.5, 0.0, 0.0), 0.0)])
    tree.add([link(odom, footprint, Pose(1.0, 0.0, 0.0), 1.0)], 100.0)
    assert tree.pose() == (None, None)
    assert f"does not join '{odom.lstrip('/')}' to 'map'" in tree.gap()
    tree.add([link("map", odom, Pose(2.0, 3.0, math.pi / 2), 2.0)], 100.0)
    assert tree.pose()[0] == pytest.approx((2.0, 4.5, math.pi / 2))
    assert tree.is_shared == (prefix == "ash/")
    for now, age in [(104.0, 0.0), (106.0, 6.0)]:
        tree.add([link(odom, footprint, Pose(1.0, 0.0, 0.0), now)], now)
        assert tree.age(now) == age
    tree.add([link(odom, footprint, Pose(math.nan, 0.0, 0.0), 107.0)], 107.0)
    assert tree.pose() == (None, "is not finite")


def test_a_transform_that_was_overtaken_is_dropped_but_a_clock_may_be_set_back():
    tree = TfTree("map", "base_link")
    for stamp, x, expected in [(50.0, 1.0, 1.0), (49.9, 2.0, 1.0), (3.0, 4.0, 4.0)]:
        tree.add([link("map", "base_link", Pose(x, 0.0, 0.0), stamp)], 0.0)
        assert tree.pose()[0].x == expected


def test_a_map_on_another_branch_is_reached():
    tree = TfTree("map", "base_link")
    tree.add([link("earth", "site", Pose(7.0, 7.0, 1.0), 0.0)])
    tree.add([link("site", "map", Pose(1.0, 0.0, math.pi / 2), 0.0)])
    tree.add([link("site", "base_link", Pose(1.0, 2.0, math.pi), 1.0)], 0.0)
    assert tree.pose()[0] == pytest.approx((2.0, 0.0, math.pi / 2))


def test_a_scanner_is_placed_on_the_base_and_one_that_hangs_upside_down_is_mirrored():
    tree, under = TfTree("map", "base_link"), link("base_link", "under", Pose(0.3, 0.0, 0.0), 0.0)
    under.transform.rotation.x, under.transform.rotation.w = 1.0, 0.0
    tree.add([link("base_link", "shell", Pose(0.1, 0.0, math.pi / 2), 0.0), under])
    tree.add([link("shell", "laser", Pose(0.2, 0.0, 0.0), 0.0)])
    assert tree.mount_of("/laser") == (pytest.approx((0.1, 0.2, math.pi / 2)), 1)
    assert tree.mount_of("under") == (pytest.approx((0.3, 0.0, 0.0)), -1)
    assert tree.mount_of("unknown") == ((0.0, 0.0, 0.0), 1)


def test_an_earlier_pose_is_dated_by_the_wheels_and_not_by_the_localiser():
    tree = TfTree("map", "base_link")
    for time, x in [(10.0, 1.0), (10.2, 1.2)]:
        wheels = link("odom", "base_link", Pose(x, 0.0, 0.0), time)
        tree.add([wheels, link("map", "odom", Pose(2.0, 3.0, 0.0), time + 1)], time)
    assert tree.pose_at(10.05) == pytest.approx((3.05, 3.0, 0.0))
