"""The robot node with its hardware driver, over real rclpy."""

import copy
import json
import math
from array import array
from itertools import pairwise

import pytest
from maps import clearance, room, write_map
from ros_support import ros_bench
from teams import prepare

# isort: split
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path
from rclpy.parameter import Parameter
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import BatteryState
from std_msgs.msg import Float64MultiArray

from ros_dra.bringup.robot_options import BaseOptions
from ros_dra.nodes.conversions import to_pose, to_time
from ros_dra.nodes.executor import steady_clock
from ros_dra.nodes.radio.peer_transport import to_array
from ros_dra.nodes.robot.hardware_driver import HardwareDriver
from ros_dra.nodes.robot.node import RobotNode
from ros_dra.nodes.topics import COMMANDS, LATEST, RADIO
from ros_dra.robot.robot import Robot
from ros_dra.scenario.prepared import prepare_scenario
from ros_dra.scenario.reader import read_scenario
from ros_dra.storage.journal import MemoryJournal
from ros_dra.team.member_status import Status
from ros_dra.team.packets import Command
from ros_dra.wire.codec import Codec

KEY = bytes(range(32))


@pytest.fixture
def prepared(tmp_path):
    floor = {"map": write_map(tmp_path, 255 * room(120, 60)).name, "start": [1, 1]}
    (tmp_path / "team.yaml").write_text(json.dumps(floor | {"robots": ["ash", "elm"], "rate": 10}))
    return prepare_scenario(read_scenario(tmp_path / "team.yaml"))


def test_with_a_key_unsound_messages_and_parameters_change_nothing(prepared):
    with ros_bench() as bench:
        node = bench.add(RobotNode(prepared, 0))
        robot = HardwareDriver(node, MemoryJournal(), KEY).robot
        reports = bench.collect(DiagnosticArray, "/diagnostics", 10)
        commands = bench.probe.create_publisher(Float64MultiArray, COMMANDS, RADIO)
        ledger, retire = robot.state.ledger, Command("retire", 1, 0, 0)

        def tagged(packet, key=KEY, numbers=lambda data: data):
            message = to_array(Codec(prepared.team, key).encode(packet))
            message.data = array("d", numbers(list(message.data)))
            return message

        def counted(reason):
            values = {v.key: v.value for report in reports[-1:] for v in report.status[0].values}
            return int(values.get(f"rejected: {reason}", 0))

        elm = Robot(prepared.team, 1, node.capabilities, MemoryJournal(), 1)
        unsound = {
            "forged": tagged(retire, bytes(32)),
            "replayed": tagged(elm.step(0.0)[0].packet),
            "malformed": tagged(retire, numbers=lambda data: data[:-1]),
            "oversized": tagged(retire, numbers=lambda data: data * 50),
            "not finite": tagged(retire, numbers=lambda data: [*data[:-1], math.nan]),
        }
        timer = bench.probe.create_timer(0.1, lambda: [*map(commands.publish, unsound.values())])
        bench.until(lambda: all(map(counted, unsound)))
        timer.cancel()
        assert not node.set_parameters([Parameter("speed", value=2.0)])[0].successful
        assert (robot.state.ledger, robot.capabilities) == (ledger, node.capabilities)

        bench.until(lambda: commands.publish(tagged(retire)) or robot.membership.retired)
        assert robot.membership.records[1].status == Status.RETIRED


def test_a_robot_has_a_route_only_while_its_pose_is_on_the_floor(prepared):
    with ros_bench() as bench:
        driver = HardwareDriver(bench.add(RobotNode(prepared, 0)), MemoryJournal(), None)
        routes = bench.collect(Path, "/ash/route", LATEST)
        poses = bench.probe.create_publisher(PoseStamped, "/ash/pose", LATEST)
        assert not bench.until(lambda: routes)[0].poses
        poses.publish(to_pose((1.0, 1.0), 0.0, to_time(1)))
        bench.until(lambda: routes[-1].poses)
        assert not driver.warnings
        poses.publish(to_pose((40.0, 1.0), 0.0, to_time(2)))
        bench.until(lambda: not routes[-1].poses)
        assert driver.warnings == ["the pose on /ash/pose is off the floor"]


@pytest.mark.parametrize(
    ("drive", "jump", "replans"),
    [
        ("twist", (0.1, 0.0), False),
        ("twist", (0.4, 0.0), True),
        ("goal_pose", (0.4, 0.0), False),
        ("goal_pose", (0.0, -0.55), True),
    ],
)
def test_a_pose_that_jumps_away_or_across_a_wall_gets_a_new_route(tmp_path, drive, jump, replans):
    free = room(120, 60)
    free[38:40, :100] = False  # from y = 1 to 1.1
    floor = {"map": write_map(tmp_path, 255 * free).name, "start": [1.25, 1.35]}
    (tmp_path / "team.yaml").write_text(json.dumps(floor | {"robots": ["ash"], "rate": 10}))
    prepared = prepare_scenario(read_scenario(tmp_path / "team.yaml"))
    with ros_bench() as bench:
        node = bench.add(RobotNode(prepared, 0))
        driver = HardwareDriver(node, MemoryJournal(), None, BaseOptions(drive))
        robot = driver.robot
        poses = bench.probe.create_publisher(PoseStamped, "/ash/pose", LATEST)
        poses.publish(to_pose((1.25, 1.35), 0.0, to_time(1)))
        before = bench.until(lambda: robot.work.tour.next_nodes(1) and robot.route.points)
        assert max(y for _, y in before[:2]) < 1.4, "the route runs along the wall"

        poses.publish(to_pose(there := (1.25 + jump[0], 1.35 + jump[1]), 0.0, to_time(2)))
        bench.until(lambda: node.telemetry["pose"][:2] == pytest.approx(there))
        serial = robot.serial
        bench.until(lambda: robot.serial > serial + 5)  # it doubts one pose for some steps
        assert robot.route.points[0] in ([there] if replans else before[:2])
        assert clearance(prepared.occupancy, pairwise(robot.route.points)) >= 0.15

        poses.publish(to_pose((1.25, 1.05), 0.0, to_time(3)))
        bench.until(lambda: not robot.route.points)
        assert driver.warnings == ["the pose on /ash/pose is in or behind a wall"]


def test_the_first_charge_that_is_heard_does_not_look_like_a_battery_that_drains_fast(tmp_path):
    prepared = prepare(tmp_path, chargers=[[7, 3]], rate=10)
    with ros_bench() as bench:
        robot = HardwareDriver(bench.add(RobotNode(prepared, 0)), MemoryJournal(), None).robot
        poses = bench.probe.create_publisher(PoseStamped, f"/{robot.team.names[0]}/pose", 1)
        battery = bench.probe.create_publisher(
            BatteryState, f"/{robot.team.names[0]}/battery_state", 1
        )
        started = []

        def tell():
            x = 1 + 0.02 * len(started)
            poses.publish(to_pose((x, 1.0), 0.0, to_time(0)))
            if robot.route.points or started:
                started.append(robot.shift.activity)
            if len(started) > 10:
                battery.publish(BatteryState(percentage=0.96))

        bench.probe.create_timer(0.1, tell)
        bench.until(lambda: len(started) > 40)
    assert set(started) == {"working"}
    assert robot.shift.cycle.plan.endurance > 3600


@pytest.mark.parametrize("copied", [False, True])
def test_of_two_computers_with_one_name_both_say_so_and_one_stands_by(prepared, copied):
    journals = [MemoryJournal() for _ in range(3)]
    if copied:
        Robot(prepared.team, 0, prepared.scenario.robots[0].capabilities(), journals[0], 7).step(0)
        journals[2] = copy.deepcopy(journals[0])
    with ros_bench() as bench:

        def start(index, journal, speed):
            driver = HardwareDriver(bench.add(RobotNode(prepared, index)), journal, KEY)
            driver.adjust("speed", speed)
            return driver

        def says(driver, words):
            return any(words in warning for warning in driver.warnings)

        def in_balance(ash):
            held = [driver.robot.state.ledger.held for driver in (ash, elm)]
            ratio = ash.robot.capabilities.speed / 0.5
            exact = sum(held) == sum(prepared.team.initial_shares)
            return exact and held[0] == pytest.approx(ratio * held[1], rel=0.01)

        first, elm = start(0, journals[0], 1.0), start(1, journals[1], 0.5)
        bench.until(lambda: in_balance(first))
        assert not says(first, "two computers")

        twins = first, start(0, journals[2], 0.25)
        bench.until(lambda: all(says(twin, "two computers run as ash") for twin in twins))
        bench.until(lambda: any(says(twin, "stands by") for twin in twins))
        active, idle = sorted(twins, key=lambda twin: says(twin, "stands by"))
        bench.until(lambda: in_balance(active))
        serial, until = idle.robot.own.serial, active.robot.own.serial + 20
        bench.until(lambda: active.robot.own.serial > until)
        assert idle.robot.own.serial == serial
        assert not says(elm, "two computers")


def test_a_large_team_trades_through_inboxes_and_names_a_robot_with_another_key(tmp_path):
    speeds = [0.2, 0.4, 0.6, 0.8, 1.0, 1.0]
    robots = [{"name": f"r{k}", "speed": speed} for k, speed in enumerate([*speeds, 1.0])]
    robots[-1]["spare"] = True
    (tmp_path / "team.yaml").write_text(json.dumps({"demand": 400, "robots": robots, "rate": 3}))
    prepared = prepare_scenario(read_scenario(tmp_path / "team.yaml"))
    with ros_bench() as bench:
        nodes = [bench.add(RobotNode(prepared, k)) for k in range(7)]
        keys = [KEY] * 6 + [bytes(32)]
        drivers = [HardwareDriver(n, MemoryJournal(), k) for n, k in zip(nodes, keys, strict=True)]
        best = pytest.approx([100 * speed for speed in speeds], rel=0.001)
        bench.until(lambda: [driver.robot.state.share for driver in drivers[:6]] == best)
        assert "another key" in bench.until(lambda: nodes[0].channel.mismatched.get(6))
        assert bench.probe.count_subscribers("/r0/gradient") == 1


def test_with_use_sim_time_a_robot_steps_only_as_the_clock_does(prepared):
    with ros_bench("--ros-args", "-p", "use_sim_time:=true") as bench:
        robot = HardwareDriver(bench.add(RobotNode(prepared, 0)), MemoryJournal(), None).robot
        first, waits = robot.serial, []
        bench.probe.create_timer(0.1, lambda: waits.append(None), clock=steady_clock())
        bench.until(lambda: len(waits) > 5)
        assert robot.serial == first
        clock = bench.probe.create_publisher(Clock, "/clock", 1)
        bench.until(lambda: clock.publish(Clock(clock=to_time(len(waits)))) or robot.serial > first)
