"""``ros-dra robot`` and the operator's commands, as processes on loopback."""

import argparse
import json
import os
import signal
import subprocess
import time
from contextlib import ExitStack, closing
from pathlib import Path

import pytest
from maps import room, write_map
from ros_support import ROS_DRA, TIMEOUT, Bench, loopback, ros_bench, running

# isort: split
from geometry_msgs.msg import Twist, TwistStamped
from simulated_base import SimulatedBase
from std_msgs.msg import String
from support import ROOT

from ros_dra.bringup.robot_options import ROBOT_OPTIONS, robot_process
from ros_dra.cli.main import main
from ros_dra.cli.robot import add_arguments
from ros_dra.cli.team_options import team_options
from ros_dra.nodes.executor import ros
from ros_dra.storage.key_file import write_key

ROBOTS = [{"name": "ash", "speed": 0.6}, {"name": "birch", "speed": 0.3}]


@pytest.fixture
def site(tmp_path, monkeypatch):
    """A folder with team.yaml and team.key, which is the working one."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("ROS_HOME", str(tmp_path))
    write_key(tmp_path / "team.key")
    floor = {"map": write_map(tmp_path, 255 * room(120, 60)).name, "start": [1, 1]}
    robots = [*ROBOTS, {"name": "cedar", "speed": 0.3, "spare": True}]
    scenario = floor | {"robots": robots, "rate": 5, "radio": {"range": 50}}
    (tmp_path / "team.yaml").write_text(json.dumps(scenario))
    (tmp_path / "other.yaml").write_text(json.dumps(scenario | {"sweep_width": 0.6}))
    return tmp_path


def robot(name, *options, scenario="team.yaml"):
    return running(*ROS_DRA, "robot", scenario, f"--name={name}", *options)


def ask(command, *words):
    done = subprocess.run(
        [*ROS_DRA, command, "team.yaml", *words], capture_output=True, text=True, timeout=TIMEOUT
    )
    return done.returncode, done.stdout + done.stderr


def follower_of(process):
    return int(Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text() or 0)


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_the_base_is_stopped_however_the_robot_ends(site, ending):
    with ros_bench() as bench, robot("ash", "--pose=/odom", "--cmd-vel=/cmd_vel") as process:
        base = SimulatedBase(bench.probe, 1.0, 1.0, TwistStamped)
        bench.until(lambda: base.travelled > 0.3 and base.commands[-1][0] > 0.2)
        process.send_signal(ending)
        bench.until(lambda: process.poll() is not None and base.commands[-1] == (0, 0))
        log = process.communicate(timeout=TIMEOUT)[0]  # it ends when the follower does
    assert process.returncode == (0 if ending == signal.SIGINT else -ending)
    assert "no team key" in log
    assert "Traceback" not in log


@pytest.mark.slow
@pytest.mark.parametrize(
    "fault", [signal.SIGSTOP, pytest.param(signal.SIGKILL, marks=pytest.mark.long)]
)
def test_a_follower_that_dies_or_hangs_has_its_base_stopped_and_is_replaced(site, fault):
    with ros_bench() as bench, robot("ash", "--pose=/odom", "--cmd-vel=/cmd_vel") as process:
        base = SimulatedBase(bench.probe, 1.0, 1.0)
        bench.until(lambda: base.travelled > 0.5 and base.commands[-1][0] > 0.2)
        os.kill(first := follower_of(process), fault)
        since = time.monotonic()
        bench.until(lambda: base.commands[-1] == (0, 0))
        print(f"the base was stopped after {time.monotonic() - since:.2f} s")
        assert fault == signal.SIGKILL or follower_of(process) == first
        bench.until(lambda: follower_of(process) not in (0, first) and base.commands[-1][0] > 0.2)


@pytest.mark.slow
def test_a_base_that_restarts_with_the_other_twist_is_driven_again(site):
    with loopback(), robot("ash", "--pose=/odom", "--cmd-vel=/cmd_vel") as process:
        followers = set()
        for kind in (Twist, TwistStamped, Twist):
            with ros(), closing(Bench()) as bench:
                base = SimulatedBase(bench.probe, 1.0, 1.0, kind)
                bench.until(lambda base=base: base.travelled > 0.05 or process.poll())
            followers.add(follower_of(process))
        assert process.poll() is None
        assert len(followers) == 1


@pytest.mark.slow
def test_status_shows_two_computers_with_one_name(site):
    with (
        loopback(),
        robot("ash", "--drive=route") as one,
        robot("ash", "--drive=route", "--journal=other.journal") as other,
    ):
        for process in (one, other):
            assert any("two computers run as ash" in line for line in process.stdout)
        assert "ash: two computers run as ash" in ask("status", "--wait=4")[1]


@pytest.mark.slow
def test_an_operator_changes_the_team_and_sees_it(site):
    key = "--key=team.key"

    def settles_at(**parts):
        for _ in range(20):
            team = json.loads(ask("status", key, "--json", "--wait=2.5")[1])
            shares = {r["name"]: r["share"] / team["demand"] for r in team["robots"] if r["share"]}
            if shares == pytest.approx(parts, rel=0.01):
                break
        assert shares == pytest.approx(parts, rel=0.01)
        return {row["name"]: row for row in team["robots"]}

    with loopback(), ExitStack() as stack:
        _, birch = (stack.enter_context(robot(n, key, "--drive=route")) for n in ("ash", "birch"))
        assert settles_at(ash=2 / 3, birch=1 / 3)["cedar"]["standing"] == "spare"
        stack.enter_context(robot("cedar", key, "--drive=route"))
        assert ask("tell", "ash", "speed", "0.3", key) == (0, "ash has speed 0.3.\n")
        assert ask("tell", "ash", "max", "inf", key) == (0, "ash has no max.\n")
        settles_at(ash=1 / 3, birch=1 / 3, cedar=1 / 3)

        status, words = ask("tell", "birch", "retire", key)
        assert (status, "Tell it to leave" in words) == (2, True)
        birch.kill()
        assert ask("tell", "birch", "retire", key)[0] == 0
        assert settles_at(ash=1 / 2, cedar=1 / 2)["birch"]["standing"] == "retired"

        status, words = ask("tell", "cedar", "leave", "--wait=7")
        assert (status, "cedar has another key" in words) == (1, True)
        assert ask("tell", "cedar", "leave", key)[0] == 0
        assert any(settles_at(ash=1)["cedar"]["standing"] == "left" for _ in range(10))
        assert ask("tell", "cedar", "join", key) == (0, "cedar is a member.\n")
        settles_at(ash=1 / 2, cedar=1 / 2)


@pytest.mark.slow
def test_the_doctor_names_another_map_no_pose_and_the_wrong_twist(site):
    with (
        ros_bench() as bench,
        robot("ash", "--drive=twist") as ash,
        robot("birch", "--drive=route", scenario="other.yaml"),
    ):
        bench.collect(TwistStamped, "/ash/cmd_vel", 1)
        next(line for line in ash.stdout if "birch has another map" in line)
        status, words = ask("doctor", "--name=ash")
        twice = ask("robot", "--name=ash")
    assert status == 1
    assert "FAULT  birch: has another map" in words
    assert "no pose: nothing publishes /ash/pose" in words
    assert "the base takes geometry_msgs/msg/TwistStamped on /ash/cmd_vel" in words
    assert "ok     cedar: is not in the team now" in words
    assert twice[0] == 2
    assert "a running robot has this journal" in twice[1]


@pytest.mark.slow
def test_the_doctor_looks_at_a_robot_that_is_not_running(site):
    with ros_bench() as bench:
        bench.collect(TwistStamped, "/ash/cmd_vel", 1)
        options = "--name=ash", "--drive=twist", "--journal=team.yaml/journal"
        status, words = ask("doctor", *options)
    assert status == 1
    for subject in ("journal: team.yaml/journal", "ash: is not heard", "pose: no", "base: the"):
        assert f"FAULT  {subject}" in words


def test_every_launch_argument_reaches_the_command_and_is_in_the_manual():
    options = {name: f"-{name} 123E5" for name in ROBOT_OPTIONS}
    parser = argparse.ArgumentParser()
    add_arguments(parser)
    args = parser.parse_args([*robot_process("/t.yaml", "007", options).command[4:], "--ros-args"])
    assert (args.scenario, args.name, team_options(args)) == ("/t.yaml", "007", options)
    manual = (ROOT / "docs" / "deployment.md").read_text()
    assert all(f"`--{name.replace('_', '-')} " in manual for name in ROBOT_OPTIONS)


@pytest.mark.parametrize(
    ("words", "fault"),
    [
        ("robot team.yaml --name asj", "Did you mean 'ash'"),
        ("robot team.yaml --name ash --key none.key", "ros-dra keygen"),
        ("robot team.yaml --name ash --journal team.key/journal", "the journal cannot be used"),
        ("robot team.yaml --name ash --ros-args -r nonsense", "--ros-args"),
        ("tell team.yaml ash speed", "give a number"),
        ("tell team.yaml ash speed 900", "out of range"),
        ("tell team.yaml ash max -1", "no share lies between"),
        ("tell team.yaml ash extra_demand 5", "the demand is the floor"),
        ("status team.yaml --wait soon", "--wait"),
    ],
)
def test_bad_input_gets_one_message(site, capfd, words, fault):
    with loopback():
        if words.startswith("robot"):  # it keeps the signals for itself
            status = subprocess.run([*ROS_DRA, *words.split()], timeout=TIMEOUT).returncode
        else:
            status = main(words.split())
    error = capfd.readouterr().err
    assert status == 2
    assert fault in error
    assert "Traceback" not in error


@pytest.mark.slow
def test_a_pause_stops_the_base_outlives_a_restart_and_is_ended_by_a_resume(site):
    options = "--pose=/odom", "--cmd-vel=/cmd_vel", "--key=team.key"

    def tell(*words):
        with running(*ROS_DRA, "tell", "team.yaml", *words, "--key=team.key") as process:
            bench.until(lambda: process.poll() is not None)
            return process.returncode, process.stdout.read()

    with ros_bench() as bench:
        base = SimulatedBase(bench.probe, 1.0, 1.0)
        states = bench.collect(String, "/ash/state", 10)
        with robot("ash", *options):
            bench.until(lambda: base.travelled > 0.3)
            code, words = tell("team", "pause")
            assert (code, "not yet told: birch." in words) == (0, True), words
            bench.until(lambda: base.commands[-1] == (0, 0))
        stopped_at = base.travelled
        states.clear()
        with robot("ash", *options):
            bench.until(lambda: len(states) > 20)
            assert json.loads(states[-1].data)["activity"] == "paused"
            assert base.travelled == stopped_at
            assert tell("ash", "resume") == (0, "ash has resumed.\n")
            bench.until(lambda: base.travelled > stopped_at + 0.3)
