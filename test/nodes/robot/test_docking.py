"""Docking, against small action servers of our own. A goal is a Fibonacci action.

Its result's one number stands for Create 3's ``is_docked``, or for Nav2's ``error_code``.
"""

from importlib import import_module
from importlib.util import find_spec
from types import SimpleNamespace

import pytest
from ros_support import ros_bench
from teams import prepare

# isort: split
from action_server import Fibonacci, Server
from geometry_msgs.msg import PoseStamped
from rclpy.node import Node
from std_msgs.msg import Bool

from ros_dra.bringup.robot_options import BaseOptions
from ros_dra.errors import InputError
from ros_dra.nodes.base.base_topics import BaseTopics
from ros_dra.nodes.base.dock_kinds import CREATE3, create3, dock_kind, nav2
from ros_dra.nodes.robot import docking

AWAY, AT_THE_CHARGER = (5.0, 2.0), (2.0, 1.1)


def as_real(end):
    (number,) = end.sequence
    return SimpleNamespace(is_docked=bool(number), error_code=number, error_msg="", success=True)


class Base:
    """Steps a Docking as the robot's node does."""

    def __init__(self, bench, tmp_path, position, choice="auto"):
        chargers = prepare(tmp_path, chargers=[[2, 1, 1.0]]).team.chargers
        (self.charger,) = chargers.at.values()
        self.wanted, self.paused, self.failures, self.poses = None, False, 0, []
        self.position = position
        node = bench.add(Node("robot", namespace="ash"))
        topics = BaseTopics(node, BaseOptions(dock=choice))
        self.docking = docking.Docking(topics, chargers, self._kind)
        node.create_timer(0.05, self._step)

    def says(self, words):
        return any(words in problem for problem in self.docking.problems)

    def _kind(self, name):
        kind = create3(Fibonacci, Fibonacci, Bool) if name == CREATE3 else nav2(*[Fibonacci] * 2)
        return kind._replace(
            dock_goal=self._goal,
            dock_failure=lambda end: kind.dock_failure(as_real(end)),
            undock_failure=lambda end: kind.undock_failure(as_real(end)),
            says_docked=lambda status: status.data,
        )

    def _goal(self, pose):
        self.poses.append(pose)
        return Fibonacci.Goal(order=1)

    def _step(self):
        self.docking.refresh()
        if not self.docking.step(self.wanted, self.position, self.paused):
            self.failures, self.wanted = self.failures + 1, None


@pytest.fixture
def bench(monkeypatch):
    for name, seconds in {
        "_SETTLE": 0.1,
        "_RETRY": 0.1,
        "_KEEP_TRYING": 1,
        "_DISCOVERY": 1,
    }.items():
        monkeypatch.setattr(docking, name, seconds)
    with ros_bench() as bench:
        yield bench


def servers(bench, name):
    namespace, _, name = name.rpartition("/")
    return Server(bench, f"{namespace}/{name}"), Server(bench, f"{namespace}/un{name}")


def report_status(bench, is_docked):
    publisher = bench.probe.create_publisher(Bool, "/dock_status", 1)
    bench.probe.create_timer(0.05, lambda: publisher.publish(Bool(data=is_docked())))


@pytest.mark.parametrize(("name", "docked", "off"), [("/dock", 1, 0), ("/ash/dock_robot", 0, 0.7)])
def test_it_docks_stops_for_a_pause_and_drives_only_after_it_has_undocked(
    bench, tmp_path, name, docked, off
):
    dock, undock = servers(bench, name)
    base = Base(bench, tmp_path, AWAY)
    bench.until(lambda: base.docking.may_drive and base.docking.stand_off == off)
    base.wanted = base.charger
    bench.until(lambda: dock.running)
    assert not base.docking.may_drive
    assert (base.poses[0].header.frame_id, base.poses[0].pose.position.x) == ("map", 2)
    base.paused = True
    bench.until(lambda: dock.cancelled and not dock.running)
    base.paused = False
    bench.until(lambda: dock.running)
    dock.end("succeed", docked)
    bench.until(lambda: not base.docking.is_under_way)
    assert not undock.goals
    base.wanted = None
    bench.until(lambda: undock.running)
    assert not base.docking.may_drive
    undock.end("succeed")
    bench.until(lambda: base.docking.may_drive)
    assert (base.failures, base.docking.problems) == (0, [])


@pytest.mark.parametrize("has_status", [True, False])
def test_a_create_3_with_no_pose_undocks_and_drives_only_once_it_is_off(
    bench, tmp_path, has_status
):
    _, undock = servers(bench, "/dock")
    base, on_the_dock = Base(bench, tmp_path, None), [True]
    if has_status:
        report_status(bench, lambda: bool(on_the_dock))
    bench.until(lambda: undock.running)
    undock.end("abort", 1)
    bench.until(lambda: base.says("/undock failed: it is still on the dock") and undock.running)
    assert not base.docking.may_drive
    on_the_dock.clear()
    undock.end("succeed", 0)
    undock.active = False
    bench.until(lambda: base.docking.may_drive and not base.docking.problems)


def test_a_create_3_refuses_because_it_is_busy_or_has_done_it_or_sees_no_dock(bench, tmp_path):
    dock, undock = servers(bench, "/dock")
    dock.active = undock.active = False
    base, on_the_dock = Base(bench, tmp_path, AT_THE_CHARGER), [True]
    report_status(bench, lambda: bool(on_the_dock))
    bench.until(lambda: base.says("refused (it is busy)"))
    assert not base.docking.may_drive
    base.wanted = base.charger
    bench.until(lambda: dock.refused and not base.docking.is_under_way)
    assert not base.failures
    base.wanted = None
    on_the_dock.clear()
    bench.until(lambda: base.docking.may_drive)
    base.wanted, dock.refused = base.charger, 0
    bench.until(lambda: base.failures and base.docking.may_drive)
    assert base.docking.problems == [
        "/dock failed: the goal was refused (it does not see its dock)"
    ]


def test_nav2_is_waited_for_while_late_inactive_or_failing_and_its_codes_are_told(bench, tmp_path):
    base = Base(bench, tmp_path, AT_THE_CHARGER)
    bench.until(lambda: base.docking.may_drive)
    dock, undock = servers(bench, "/dock_robot")
    undock.active = False
    bench.until(lambda: undock.refused > 4 and base.says("is Nav2 active?"))
    assert not base.docking.may_drive
    undock.active = True
    bench.until(lambda: undock.end("abort", 905) or base.says("error 905, control failed"))
    assert not base.docking.may_drive
    bench.until(lambda: undock.end("abort", 0) or base.docking.may_drive)
    base.wanted = base.charger
    bench.until(lambda: dock.end("abort", 904) or base.failures)
    assert base.docking.problems == ["/dock_robot failed: error 904, the dock was not detected"]


@pytest.mark.parametrize(("choice", "stand_off"), [("auto", None), ("dock_robot", 0.7)])
def test_a_stock_nav2_is_not_asked_to_dock_until_it_has_a_detector(
    bench, tmp_path, choice, stand_off
):
    bench.collect(PoseStamped, "/detected_dock_pose", 1)
    dock, undock = servers(bench, "/dock_robot")
    base = Base(bench, tmp_path, AT_THE_CHARGER, choice)
    bench.until(lambda: undock.running)
    assert base.docking.stand_off == stand_off
    base.wanted = base.charger
    bench.probe.create_publisher(PoseStamped, "/detected_dock_pose", 1)
    bench.until(lambda: dock.running)


@pytest.mark.parametrize(("choice", "stand_off"), [("auto", 0.0), ("dock_robot", 0.7)])
def test_create_3s_action_is_preferred_though_it_comes_later(bench, tmp_path, choice, stand_off):
    servers(bench, "/dock_robot")
    base = Base(bench, tmp_path, AWAY, choice)
    bench.until(lambda: base.docking.stand_off == 0.7)
    servers(bench, "/dock")
    bench.until(lambda: bench.probe.count_publishers("/dock/_action/status"))
    base.docking.refresh()
    assert base.docking.stand_off == stand_off


@pytest.mark.parametrize(
    ("action", "package"), [("dock", "irobot_create_msgs"), ("dock_robot", "nav2_msgs")]
)
def test_the_real_types_take_the_goals_or_else_it_says_what_to_install(action, package):
    if not find_spec(package):
        with pytest.raises(InputError, match=f"docking needs {package}"):
            dock_kind(action)
    elif package == "nav2_msgs" and not hasattr(import_module("nav2_msgs.action"), "DockRobot"):
        with pytest.raises(InputError, match="Jazzy or later"):
            dock_kind(action)
    else:
        kind = dock_kind(action)
        assert isinstance(kind.dock_goal(PoseStamped()), kind.dock.Goal)
        assert kind.undock_failure(kind.undock.Result()) is None
