"""``ros-dra swarm``, as a user runs it."""

import json
import os
import re
import signal
import time
from pathlib import Path

import pytest
from revisions import SPILL, edited
from ros_support import ROS_DRA, TIMEOUT, rclpy, running
from support import FIRST, usually
from swarms import finish, nodes_of, read_until, run_until, summary_in
from teams import TRIO, assert_at_the_optimum, write_scenario

from ros_dra.bringup.swarm_processes import MAX_PROCESSES, SwarmPlan
from ros_dra.errors import RunError
from ros_dra.exit_watchdog import SHUTDOWN_HUNG

RADIO = {"range": 3, "loss": 0.3, "delay": 1}


def swarm(folder, *options, **keys):
    folder.mkdir(exist_ok=True)
    scenario = write_scenario(folder, **{"radio": RADIO, "time_scale": 0} | keys)
    return running(*ROS_DRA, "swarm", scenario, "--out", folder / "out", *options)


def wait_until(condition):
    deadline = time.monotonic() + TIMEOUT
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@pytest.mark.slow
@pytest.mark.long
def test_the_bundled_scenario(tmp_path):
    options = "--time-scale", 0, "--duration", 1200, "--out", tmp_path
    with running(*ROS_DRA, "swarm", *options) as process:
        assert "8 robots in 8 processes" in finish(process)
    summary = summary_in(tmp_path)
    assert summary["balance_error_max"] == summary["unowned_cells_max"] == 0
    assert (summary["duration"], summary["balance_checked"]) == (1200, 1)
    # Over DDS no two runs are alike, and one may end while a border moves.
    for robot in summary["robots"]:
        assert robot["area"] == pytest.approx(robot["optimal_share"], rel=0.1), robot
    area = {robot["name"]: robot["area"] for robot in summary["robots"]}
    assert area["scout"] < area["badger"], "it claims twice the speed, and is slower"
    assert summary["connected_fraction"] < 0.5


@pytest.mark.long
@pytest.mark.slow
def test_two_at_once_with_the_same_names_do_not_disturb_each_other(tmp_path):
    events = [
        {"at": 40, "robot": "mule", "action": "crash"},
        {"at": 60, "robot": "mule", "action": "wipe"},
        {"at": 80, "robot": "fox", "action": "leave"},
    ]
    with (
        swarm(tmp_path / "a", duration=300, events=events) as first,
        swarm(tmp_path / "b", "--processes", 1, duration=400, rule="paper", demand=32) as second,
    ):
        outputs = finish(first) + finish(second)
    assert len(set(re.findall(r"ROS_DOMAIN_ID=(\d+)", outputs))) == 2
    assert len(set(re.findall(r"http://127.0.0.1:\d+", outputs))) == 2
    one, other = (summary_in(tmp_path / name / "out") for name in "ab")
    assert_at_the_optimum(one)
    assert_at_the_optimum(other)
    assert [robot["active"] for robot in one["robots"]] == [True, True, False]
    assert other["rule"]["name"] == "paper"


@pytest.mark.parametrize(
    "number", usually(slice(0, 3, 2), [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
)
def test_a_signal_keeps_the_results_and_leaves_nothing_running(tmp_path, number):
    with swarm(tmp_path, demand=10, robots=TRIO[:2]) as process:
        read_until(process, "worst share")
        assert set(nodes_of(process)) == {"mobility", "monitor", "scout", "mule"}
        os.killpg(process.pid, number)
        output = process.stdout.read()
        wait_until(lambda: not nodes_of(process))
        finish(process, -number if number == signal.SIGKILL else 0)
    assert "Traceback" not in output
    assert summary_in(tmp_path / "out")["balance_error_max"] == 0


@pytest.mark.slow
def test_an_update_adds_a_robot_and_a_keep_out(tmp_path):
    robots = [*TRIO, {"name": "elm", "speed": 0.6}]
    write_scenario(tmp_path)
    edited(tmp_path, robots=robots, zones=[SPILL])
    with swarm(tmp_path, duration=250, events=[{"at": 20, "update": "new.yaml"}]) as process:
        assert "4 robots in 4 processes" in finish(process)
    summary = summary_in(tmp_path / "out")
    assert [robot["active"] for robot in summary["robots"]] == [True] * 4
    assert summary["demand"] < 32
    assert_at_the_optimum(summary, share=0.05, cells=4)


def test_ctrl_c_while_the_nodes_are_starting_leaves_no_traceback(tmp_path):
    with swarm(tmp_path, demand=10) as process:
        wait_until(lambda: nodes_of(process))
        os.killpg(process.pid, signal.SIGINT)
        finish(process)


@pytest.mark.slow
def test_a_node_that_dies_at_the_start_fails_the_run(tmp_path, monkeypatch):
    (tmp_path / "flaky.py").write_text(
        "import sys, ros_dra\ncost = ros_dra.Quadratic(1.0)\nassert 'fox' not in sys.argv"
    )
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    with swarm(
        tmp_path, demand=10, robots=[*TRIO[:2], TRIO[2] | {"cost": "flaky:cost"}]
    ) as process:
        output = finish(process, 1)
    assert "The cost 'flaky:cost' cannot be loaded" in output
    assert "The robot fox process ended with exit code 2, so the run has failed." in output


@pytest.mark.long
@pytest.mark.slow
def test_the_run_goes_on_without_the_monitor(tmp_path):
    with swarm(tmp_path, demand=10, duration=100, time_scale=40) as process:
        read_until(process, "worst share")
        os.kill(nodes_of(process)["monitor"], signal.SIGKILL)
        assert "The monitor process was killed. The run goes on" in finish(process)


@pytest.mark.long
@pytest.mark.slow
def test_a_robot_whose_process_is_killed_counts_as_crashed(tmp_path):
    with swarm(tmp_path, duration=200, time_scale=40) as process:
        read_until(process, "worst share")
        os.kill(nodes_of(process)["mule"], signal.SIGKILL)
        assert "No answer from mule" in finish(process)
    summary = summary_in(tmp_path / "out")
    assert [robot["active"] for robot in summary["robots"]] == [True, False, True]
    assert summary["balance_error_max"] == summary["unowned_cells_max"] == 0


@pytest.mark.long
@pytest.mark.slow
def test_a_machine_that_cannot_keep_up_slows_time_and_says_so(tmp_path):
    with swarm(tmp_path, demand=10, time_scale=1e6) as process:
        read_until(process, "slowed to")
        process.terminate()
        assert "could not keep up" in finish(process)
    assert summary_in(tmp_path / "out")["balance_error_max"] == 0


def test_a_node_that_hung_after_its_work_does_not_change_the_verdict(tmp_path):
    plan = SwarmPlan(str(write_scenario(tmp_path, demand=10)), {}, str(tmp_path))
    mobility, monitor, *_ = plan.processes
    job = {"job": "once", "finished_at": 9, "duration": 10, "uncovered": {"missed": 1}}
    (tmp_path / "summary.json").write_text(json.dumps(job))
    assert [plan.ended(each, SHUTDOWN_HUNG) for each in (mobility, monitor)] == [None, None]
    assert plan.over
    (tmp_path / "summary.json").write_text(json.dumps(job | {"finished_at": None}))
    with pytest.raises(RunError, match="Not all the floor was swept"):
        plan.ended(monitor, SHUTDOWN_HUNG)


def test_robots_share_processes_past_the_discovery_limit(tmp_path, monkeypatch):
    monkeypatch.setenv("ROS_STATIC_PEERS", "somewhere")
    scenario = str(write_scenario(tmp_path, demand=10))
    small, large = (
        SwarmPlan(scenario, {"robots": str(count)}, str(tmp_path)) for count in (MAX_PROCESSES, 40)
    )
    assert len(small.processes) == MAX_PROCESSES + 2
    assert len(large.processes) <= 10
    words = [word for process in large.processes for word in process.arguments]
    assert all(words.count(name) == 1 for name in ["scout", *(f"robot{k}" for k in range(4, 41))])
    assert "--lean" not in words
    assert "--lean" in SwarmPlan(scenario, {"robots": "51"}, str(tmp_path)).processes[-1].arguments
    assert small.loopback.domain != large.loopback.domain
    assert small.environment["ROS_AUTOMATIC_DISCOVERY_RANGE"] == "LOCALHOST"
    assert small.environment["FASTDDS_DEFAULT_PROFILES_FILE"].endswith("fastdds_swarm.xml")
    assert "ROS_STATIC_PEERS" not in small.environment


@pytest.mark.slow
def test_a_crowd_in_two_processes_has_room_in_shared_memory_and_nobody_is_deaf(tmp_path):
    with swarm(tmp_path, "--robots", 18, "--processes", 2, demand=18, duration=1e4) as process:
        read_until(process, "worst share")
        maps = Path(f"/proc/{nodes_of(process)['scout']}/maps").read_text()
        run_until(process, 60)  # one robot has nobody in range for the first 15 s
        process.terminate()
        output = finish(process)
    spans = re.findall(r"^(\w+)-(\w+) .* /dev/shm/fast", maps, re.MULTILINE)
    if "fastrtps" in rclpy.utilities.get_rmw_implementation_identifier():
        assert max(int(end, 16) - int(start, 16) for start, end in spans) >= 4 * 2**20
    assert "Error" not in output
    summary = summary_in(tmp_path / "out")
    assert summary["balance_error_max"] == 0
    assert all(robot["heard"] for robot in summary["robots"])


@pytest.mark.slow
@pytest.mark.parametrize(("duration", "status"), usually(FIRST, [(None, 0), (5, 1)]))
def test_a_job_ends_by_itself_and_its_exit_code_says_if_all_was_swept(tmp_path, duration, status):
    keys = {"robots": TRIO[:2], "size": (4, 3), "duration": duration, "time_scale": 0}
    with swarm(tmp_path, job="once", **keys) as process:
        output = finish(process, status)
    assert ("The job is not complete" in output) == bool(status)
    assert (summary_in(tmp_path / "out")["finished_at"] is None) == bool(status)
