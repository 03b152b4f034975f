"""The launch files under the real ``ros2 launch``."""

import os
import shutil
import signal

import pytest
from ros_support import loopback, running
from support import ROOT
from swarms import finish, nodes_of, read_until, summary_in
from teams import assert_at_the_optimum, write_scenario

pytest.importorskip("launch_ros", reason="launch_ros has no wheel; source a ROS 2 installation")
if not shutil.which("ros2"):
    pytest.skip("the ros2 command is not on the PATH", allow_module_level=True)

LAUNCH = ("ros2", "launch", ROOT / "launch" / "swarm.launch.py")


def test_a_run_with_a_duration_ends_by_itself(tmp_path):
    scenario, out = write_scenario(tmp_path), tmp_path / "a b: 1e3"
    options = ("duration:=200", "loss:=0.3", "range:=3", "time_scale:=0", "start:=2,2", "seed:=007")
    with running(*LAUNCH, f"scenario:={scenario}", f"out:={out}", *options) as process:
        assert "ERROR" not in finish(process)
    summary = summary_in(out)
    assert_at_the_optimum(summary)
    assert (summary["duration"], summary["radio"]["loss"], summary["seed"]) == (200, 0.3, 7)


@pytest.mark.parametrize(("options", "status"), [((), 0), (("duration:=5",), 1)])
def test_a_job_ends_the_launch_and_fails_it_if_floor_is_left(tmp_path, options, status):
    words = f"scenario:={write_scenario(tmp_path)}", "job:=once", "time_scale:=0", *options
    with running(*LAUNCH, *words, cwd=tmp_path) as process:
        assert ("finished at" in finish(process, status)) != bool(status)


def test_with_no_arguments_the_bundled_scenario_runs_until_ctrl_c(tmp_path):
    with running(*LAUNCH, cwd=tmp_path) as process:
        read_until(process, "worst share")
        assert len(nodes_of(process)) == 10
        os.killpg(process.pid, signal.SIGINT)
        assert "ERROR" not in finish(process)
    assert len(summary_in(tmp_path / "runs" / "swarm-1")["robots"]) == 8


def test_a_node_that_dies_fails_the_launch(tmp_path):
    with running(*LAUNCH, "robots:=2", cwd=tmp_path) as process:
        read_until(process, "worst share")
        os.kill(nodes_of(process)["mobility"], signal.SIGKILL)
        assert "The mobility process ended by SIGKILL" in finish(process, 1)


def test_the_example_shares_two_budgets_at_the_costs_of_its_own_node(tmp_path):
    share = tmp_path / "share"
    (share / "ament_index/resource_index/packages").mkdir(parents=True)
    (share / "ament_index/resource_index/packages/ros_dra").touch()
    (share / "ros_dra").symlink_to(ROOT)
    example, options = ROOT / "examples/budgets/budgets.launch.py", ["duration:=300"]
    with loopback():
        os.environ["AMENT_PREFIX_PATH"] = f"{tmp_path}:{os.environ.get('AMENT_PREFIX_PATH', '')}"
        with running(*LAUNCH[:2], example, *options, cwd=tmp_path) as process:
            output = finish(process)
    assert "Mbit/s" in output
    assert "ERROR" not in output
    for team, demand in (("power", 400), ("bandwidth", 60)):
        summary = summary_in(tmp_path / "runs" / f"{team}-1")
        assert (summary["demand"], summary["balance_error_max"]) == (pytest.approx(demand), 0)
        # With no cost from the node, the curvature would be that of each robot's speed.
        ash = summary["robots"][0]
        assert ash["curvature"] * ash["weight"] ** 2 != pytest.approx(1 / ash["speed"])


def test_bad_input_gets_one_message(tmp_path):
    with running(*LAUNCH, "loss:=3", cwd=tmp_path) as process:
        assert "3 is out of range" in finish(process, 2)


def test_one_real_robot_starts_with_its_follower_and_stops_cleanly(tmp_path):
    words = (f"scenario:={write_scenario(tmp_path)}", "name:=mule", f"journal:={tmp_path}")
    with loopback(), running(*LAUNCH[:2], ROOT / "launch" / "robot.launch.py", *words) as process:
        assert "no team key" in read_until(process, "no pose")
        os.killpg(process.pid, signal.SIGINT)
        assert "ERROR" not in finish(process)
    assert (tmp_path / "mule.journal").exists()
