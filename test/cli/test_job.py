"""``job: once`` on a real robot's processes, with a watcher that comes late."""

import json
import signal

import pytest
from ros_support import ROS_DRA, TIMEOUT, ros_bench, running

# isort: split
from simulated_base import SimulatedBase
from teams import write_scenario

from ros_dra.cli.main import main
from ros_dra.storage.key_file import write_key


@pytest.mark.slow
def test_the_robot_ends_by_itself_and_the_watch_proves_what_it_never_saw(tmp_path):
    write_key(key := tmp_path / "team.key")
    keys = {"robots": [{"name": "ash"}], "size": (2, 2), "start": [0.75, 0.75], "rate": 4}
    team = write_scenario(tmp_path, job="once", **keys), f"--key={key}"
    command = *ROS_DRA, "robot", *team, "--name=ash", f"--journal={tmp_path}"
    command += "--pose=/odom", "--cmd-vel=/cmd_vel"
    with ros_bench() as bench:
        base = SimulatedBase(bench.probe, 0.75, 0.75, rate=20)
        with running(*command) as robot:
            bench.until(lambda: base.travelled > 1.5)
            robot.terminate()
            bench.until(lambda: robot.poll() is not None)
            assert robot.returncode == 1
            assert "The job is not complete" in robot.communicate(timeout=TIMEOUT)[0]
        watching = running(*ROS_DRA, "watch", *team, "--port=0", f"--out={tmp_path / 'out'}")
        with running(*command) as robot, watching as watch:
            bench.until(lambda: robot.poll() is not None)
            assert (
                "The job is complete: 16 cells done, 0 missed"
                in robot.communicate(timeout=TIMEOUT)[0]
            )
            assert robot.returncode == 0
            watch.send_signal(signal.SIGINT)
            assert "job       finished at" in watch.communicate(timeout=TIMEOUT)[0]
    assert base.travelled < 12
    assert json.loads((tmp_path / "out/summary.json").read_text())["finished_at"]
    assert main(["export", str(tmp_path / "out"), "--coverage"]) == 0
    assert (tmp_path / "out/coverage.csv").read_text().count(",swept,") == 16
