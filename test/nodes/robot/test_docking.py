"""Docking, against small action servers of our own. A goal is a Fibonacci action."""

from importlib.util import find_spec

import pytest
from ros_support import ros_bench
from teams import prepare

# isort: split
from action_server import Fibonacci, Server
from geometry_msgs.msg import PoseStamped
from rclpy.node import Node

from ros_dra.bringup.robot_options import BaseOptions
from ros_dra.errors import InputError
from ros_dra.motion.pose import Pose
from ros_dra.nodes.base.base_topics import BaseTopics
from ros_dra.nodes.base.nav2_interfaces import DockInterfaces, dock_interfaces
from ros_dra.nodes.robot import docking


class Base:
    """Steps a Docking as the robot's node does."""

    def __init__(self, bench, tmp_path, pose):
        chargers = prepare(tmp_path, chargers=[[2, 1, 1.0]]).team.chargers
        (self.charger,) = chargers.at.values()
        self.wanted, self.paused, self.failures, self.poses = None, False, 0, []
        kinds = DockInterfaces(Fibonacci, self._goal, lambda _: True, Fibonacci)
        node = bench.add(Node("robot", namespace="ash"))
        self.docking = docking.Docking(BaseTopics(node, BaseOptions()), chargers, lambda _: kinds)
        node.create_timer(0.05, lambda: self._step(pose))

    def _goal(self, pose):
        self.poses.append(pose)
        return Fibonacci.Goal(order=len(self.poses))

    def _step(self, pose):
        self.docking.refresh()
        if not self.docking.step(self.wanted, pose, self.paused):
            self.failures, self.wanted = self.failures + 1, None


@pytest.fixture
def bench(monkeypatch):
    monkeypatch.setattr(docking, "_SETTLE", 0.1)
    with ros_bench() as bench:
        yield bench


@pytest.mark.parametrize("names", [("/dock", "/undock"), ("/ash/dock_robot", "/ash/undock_robot")])
def test_it_docks_stops_for_a_pause_and_drives_only_after_it_has_undocked(bench, tmp_path, names):
    dock, undock = (Server(bench, name) for name in names)
    base = Base(bench, tmp_path, Pose(5.0, 2.0, 0.0))
    bench.until(lambda: base.docking.may_drive)
    base.wanted = base.charger
    bench.until(lambda: dock.running)
    assert not base.docking.may_drive
    assert (base.poses[0].header.frame_id, base.poses[0].pose.position.x) == ("map", 2)
    base.paused = True
    bench.until(lambda: dock.cancelled and not dock.running)
    base.paused = False
    bench.until(lambda: dock.running)
    dock.end("succeed")
    bench.until(lambda: base.docking._place.name == "DOCKED")
    assert not undock.goals
    base.wanted = None
    bench.until(lambda: undock.running)
    assert not base.docking.may_drive
    undock.end("succeed")
    bench.until(lambda: base.docking.may_drive)
    assert not base.failures


def test_a_base_that_starts_on_its_dock_undocks_and_a_failure_to_dock_is_told(bench, tmp_path):
    dock, undock = Server(bench, "/dock"), Server(bench, "/undock")
    base = Base(bench, tmp_path, Pose(2.0, 1.1, 0.0))
    bench.until(lambda: undock.running)
    undock.end("succeed")
    bench.until(lambda: base.docking.may_drive)
    base.wanted, undock.active = base.charger, False
    bench.until(lambda: dock.running)
    dock.end("abort")
    bench.until(lambda: base.failures and base.docking.may_drive)
    assert base.docking.problem == "/dock failed to dock"


@pytest.mark.parametrize(
    ("action", "package"), [("dock", "irobot_create_msgs"), ("dock_robot", "nav2_msgs")]
)
def test_the_real_types_take_the_goals_or_else_it_says_what_to_install(action, package):
    if find_spec(package):
        kinds = dock_interfaces(action)
        assert isinstance(kinds.dock_goal(PoseStamped()), kinds.dock.Goal)
        assert isinstance(kinds.is_docked(kinds.dock.Result()), bool)
    else:
        with pytest.raises(InputError, match=f"docking needs {package}"):
            dock_interfaces(action)
