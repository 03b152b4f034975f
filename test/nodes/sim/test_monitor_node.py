"""The monitor node on real rclpy, with the test in the place of the simulator and the robots."""

import json
import re
from itertools import islice
from urllib.request import ProxyHandler, Request, build_opener

import pytest
from ros_support import ros_bench
from teams import prepare

# isort: split
from std_msgs.msg import String

from ros_dra.nodes.sim.monitor_node import MonitorNode
from ros_dra.nodes.topics import BACKLOG, EVENTS, WORLD
from ros_dra.report.results.replay import read_replay
from ros_dra.simulation.json_messages import write_state, write_truth
from ros_dra.simulation.runner import Simulation


def test_laps_and_events_reach_the_replay_though_a_tick_is_missed(tmp_path):
    prepared = prepare(tmp_path, events=[{"at": 2, "robot": "scout", "actual_speed": 0.2}])
    ticks, finished = list(islice(Simulation(prepared), 30)), []
    with ros_bench() as bench:
        world = bench.probe.create_publisher(String, WORLD, BACKLOG)
        robots = [
            bench.probe.create_publisher(String, f"/{name}/state", BACKLOG)
            for name in prepared.team.names
        ]
        monitor = MonitorNode(prepared, tmp_path, 0, lambda: finished.append(True))
        bench.add(monitor)
        bench.until(lambda: all(robot.get_subscription_count() for robot in robots))
        for truth, states in ticks:
            for robot, state in zip(robots, states, strict=True):
                if truth.time != 2:
                    robot.publish(String(data=write_state(truth.tick, state)))
        bench.until(world.get_subscription_count)
        for truth, _ in ticks:
            world.publish(String(data=write_truth(truth, [], truth is ticks[-1][0])))
        bench.until(lambda: finished)
        monitor.conclude()
    replay = read_replay(tmp_path)
    sent = [[state.lap for state in states] for truth, states in ticks if truth.time != 2]
    assert min(map(min, sent)) > 0
    assert [f["laps"] for f in replay["frames"]] == [pytest.approx(x, rel=1e-3) for x in sent]
    assert replay["captions"] == [[2, "scout: wheels slow to 0.2 m/s, and no robot is told"]]


def test_a_control_of_the_wheels_goes_on_to_the_simulator(tmp_path, capsys):
    control, opener = {"robot": "mule", "actual_speed": 0.1}, build_opener(ProxyHandler({}))
    with ros_bench() as bench:
        events = bench.collect(String, EVENTS, 10)
        monitor = MonitorNode(prepare(tmp_path), tmp_path, 0, lambda: None)
        bench.add(monitor)
        bench.until(
            lambda: all(
                p.get_subscription_count() for p in monitor.publishers if p.topic_name == EVENTS
            )
        )
        url = re.search(r"http://127\.0\.0\.1:\d+/", capsys.readouterr().out)[0]
        with opener.open(url, timeout=30) as page:
            token = re.search('data-token="(.+)"', page.read().decode())[1]
        body, headers = json.dumps(control).encode(), {"Content-Type": "application/json"}
        opener.open(Request(f"{url}control?token={token}", body, headers), timeout=30).close()
        bench.until(lambda: events)
        monitor.conclude()
    assert json.loads(events[0].data) == control


def test_it_ends_once_the_simulator_is_gone(tmp_path, monkeypatch):
    monkeypatch.setattr("ros_dra.nodes.sim.monitor_node._LONGEST_ALONE", 0)
    finished = []
    with ros_bench() as bench:
        monitor = MonitorNode(prepare(tmp_path, demand=10), tmp_path, 0, lambda: finished.append(1))
        bench.add(monitor)
        bench.until(lambda: finished)
        assert monitor.conclude() is None
