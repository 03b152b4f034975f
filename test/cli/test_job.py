"""``job: once`` on a real robot's processes."""

import json
import math
import signal

import numpy as np
import pytest
from maps import covered_part, room
from ros_support import ROS_DRA, TIMEOUT, ros_bench, running

# isort: split
from sensor_msgs.msg import LaserScan
from simulated_base import SimulatedBase
from std_msgs.msg import Bool
from teams import BODY, write_scenario

from ros_dra.cli.main import main
from ros_dra.floor.occupancy_grid import GridFrame
from ros_dra.floor.open_floor import PixelSet
from ros_dra.motion.pose import Pose
from ros_dra.nodes.topics import LATEST
from ros_dra.simulation.range_sensor import wall_beams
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


@pytest.mark.slow
def test_a_robot_with_a_tool_follows_the_walls_by_its_scan_though_its_pose_is_off(tmp_path):
    keys = {"robots": [{"name": "ash"}], "size": (2, 2), "start": [1, 1], "body": BODY}
    scenario = write_scenario(tmp_path, job="once", tool={"width": 0.5}, pose_error=0.1, **keys)
    command = *ROS_DRA, "robot", scenario, "--name=ash", f"--journal={tmp_path}"
    walls, states, places = PixelSet(~room(40, 40), GridFrame(0.05, (0.0, 0.0, 0.0))), [], []
    with ros_bench() as bench:
        base = SimulatedBase(bench.probe, 1.1, 0.92, rate=20)
        scans = bench.probe.create_publisher(LaserScan, "/scan", 1)

        def scan():
            truth = Pose(base.x - 0.1, base.y + 0.08, base.heading)
            ranges = np.abs(wall_beams(walls, truth)).tolist()
            scans.publish(LaserScan(angle_increment=math.tau / 90, range_max=4.0, ranges=ranges))
            places.extend([truth.position] * (states[-1:] == [True]))

        bench.probe.create_timer(0.05, scan)
        bench.probe.create_subscription(Bool, "/ash/tool", lambda m: states.append(m.data), LATEST)
        with running(*command, "--pose=/odom", "--cmd-vel=/cmd_vel", "--scan=/scan"):
            bench.until(lambda: base.travelled > 4)
            bench.until(lambda: states[-2:] == [True, False])
    assert 0.2 < np.min(places) < np.max(places) < 1.8
    assert covered_part(room(40, 40), np.array(places), 0.25, radius=0.25, start=(1, 1)) > 0.95
