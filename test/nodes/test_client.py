"""Two teams on the same two robots, with costs from a node of the user's own."""

import pytest
from ros_support import ROS_DRA, ros_bench, running
from teams import prepare

# isort: split
from ros_dra import InputError, Limits, Quadratic, Sampled
from ros_dra.allocation.costs import PowerPenalty
from ros_dra.nodes.client import RobotClient
from ros_dra.nodes.robot.hardware_driver import HardwareDriver
from ros_dra.nodes.robot.node import RobotNode
from ros_dra.storage.journal import MemoryJournal
from ros_dra.storage.key_file import read_key, write_key

ROBOTS = [{"name": "ash", "cost": {"a": 1}, "weight": 2}, {"name": "elm", "cost": {"a": 1}}]


def start(bench, folder, team, demand, robots=(0, 1)):
    prepared = prepare(folder, team=team, demand=demand, robots=ROBOTS, rate=20)
    nodes = [bench.add(RobotNode(prepared, k)) for k in robots]
    key = read_key(folder / "key")
    return nodes, [HardwareDriver(node, MemoryJournal(), key).robot for node in nodes]


def test_each_team_takes_its_own_costs_under_a_key_and_again_after_a_restart(tmp_path):
    write_key(key := tmp_path / "key")
    write_key(other_key := tmp_path / "other")
    with ros_bench() as bench:
        nodes, robots = start(bench, tmp_path, "power", 100)
        more_nodes, more_robots = start(bench, tmp_path, "data", 10)
        power, data = (RobotClient(bench.probe, "ash", team, key) for team in ("power", "data"))
        stranger = RobotClient(bench.probe, "elm", "power", other_key)
        stranger.set(limits=Limits(0, 0))
        bench.until(lambda: (power.share, data.share) == pytest.approx((40, 4), rel=1e-3))

        power.set(Sampled([(0, 0), (10, 40)]), Limits(35))
        data.set(limits=Limits(0, 1))
        bench.until(lambda: power.is_applied and data.is_applied)
        wanted = pytest.approx([35, 30, 1, 8], rel=1e-3)
        bench.until(lambda: [robot.state.share for robot in (*robots, *more_robots)] == wanted)
        assert not stranger.is_applied
        assert not any(node.channel.rejected for node in (*nodes, *more_nodes))

        bench.executor.remove_node(nodes[0])
        _, (again,) = start(bench, tmp_path, "power", 100, [0])
        bench.until(lambda: again.capabilities == robots[0].capabilities)
        with pytest.raises(InputError, match="Code is never sent"):
            power.set(PowerPenalty(Quadratic(1), Limits(), 1))


@pytest.mark.slow
def test_an_operator_tells_a_robot_of_a_named_team_its_cost(tmp_path):
    write_key(tmp_path / "key")
    with ros_bench() as bench:
        _, (ash,) = start(bench, tmp_path, "power", 100, [0])
        words = (
            tmp_path / "scenario.yaml",
            "ash",
            "cost",
            "quadratic:3,1",
            "--key",
            tmp_path / "key",
        )
        with running(*ROS_DRA, "tell", *words) as tell:
            bench.until(lambda: tell.poll() is not None)
            assert tell.stdout.read() == "ash has the cost quadratic:3.0,1.0,0.0.\n"
        assert ash.capabilities.cost == Quadratic(3, 1)
