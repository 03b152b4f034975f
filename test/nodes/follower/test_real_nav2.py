"""Real robot processes on Nav2's real servers, with stock parameters. It skips without them."""

import json
import math
import signal
from contextlib import ExitStack

import numpy as np
import pytest
from maps import room, write_map
from ros_support import ROS_DRA, TIMEOUT, ros_bench, running
from teams import BODY

from ros_dra.scenario.prepared import prepare_scenario
from ros_dra.scenario.reader import read_scenario

pytest.importorskip("nav2_msgs", reason="Nav2 is not installed")

from nav2_base import Base
from nav2_stack import NAVIGATION, Nav2, missing_package

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(bool(missing_package()), reason=f"{missing_package()} is not installed"),
]


class Site:
    """One robot in a room of 8 by 4 m, whose lanes run along x."""

    def __init__(self, stack, folder, controller="mppi", amcl=False, speed=0.5, **keys):
        self._stack, self._folder = stack, folder
        floor = {"map": write_map(folder, 255 * room(160, 80)).name, "start": [1.25, 1.25]}
        robots = [{"name": "ash", "speed": speed}]
        self._scenario = folder / "team.yaml"
        self._scenario.write_text(
            json.dumps(floor | {"robots": robots, "body": BODY, "robot_radius": 0.3} | keys)
        )
        self.prepared = prepared = prepare_scenario(read_scenario(self._scenario))
        self.bench = bench = stack.enter_context(ros_bench())
        body = prepared.scenario.robots[0].body
        self.base = bench.add(Base(prepared.occupancy, body, (1.25, 1.25), not amcl))
        self.nav2 = Nav2(self.base, bench.executor, folder, controller)
        stack.callback(self.nav2.stop)
        if amcl:
            self.nav2.start("amcl")
            self.nav2.spin(2)
            self.base.give_initial_pose()
        self.nav2.start(*NAVIGATION)

    def run(self, command, *options):
        words = command, self._scenario, "--name=ash", f"--journal={self._folder}", *options
        return self._stack.enter_context(running(*ROS_DRA, *words))

    def doctor(self, *options):
        process = self.run("doctor", "--wait=4", *options)
        self.bench.until(lambda: process.poll() is not None)
        return process.stdout.read()

    def tell(self, verb):
        with running(*ROS_DRA, "tell", self._scenario, "ash", verb) as process:
            self.bench.until(lambda: process.poll() is not None)
        assert process.returncode == 0

    def drives(self, metres):
        """Wait for that much more. Return the rows of time, x and y."""
        first = len(self.base.track)

        def rows():
            return np.array(self.base.track[first:]).reshape(-1, 4)[:, [0, 2, 3]]

        while np.hypot(*np.diff(rows()[:, 1:], axis=0).T).sum() < metres:
            assert len(rows()) < 30 * TIMEOUT, "the base did not get on"
            self.nav2.spin(0.5)
        return rows()

    def rests(self):
        track = self.base.track
        self.bench.until(lambda: math.dist(track[-1][2:], track[-30][2:]) < 1e-3)


@pytest.fixture
def site(tmp_path):
    with ExitStack() as stack:
        yield lambda **options: Site(stack, tmp_path, **options)


def test_it_keeps_to_its_speed_through_a_restart_and_an_idle_spell_and_stops_at_sigterm(site):
    ash = site(speed=0.25)
    robot = ash.run("robot", "--drive=nav2")
    before = ash.drives(2)
    ash.nav2.stop("controller_server")
    ash.rests()
    ash.nav2.start("controller_server")
    restarted = ash.drives(2)
    ash.tell("pause")
    ash.rests()
    ash.nav2.spin(3)
    ash.tell("resume")
    for rows in (before, restarted, ash.drives(2)):
        steps = np.diff(rows[::15], axis=0)
        assert 0.2 < max(np.hypot(*steps[:, 1:].T) / steps[:, 0]) < 0.27
    robot.send_signal(signal.SIGTERM)
    told_at = ash.base.pose
    ash.rests()
    assert math.dist(told_at[:2], ash.base.pose[:2]) < 0.2
    assert robot.wait(TIMEOUT) == 0
    assert "Traceback" not in robot.stdout.read()


@pytest.mark.parametrize("controller", ["mppi", "rpp"])
def test_it_gets_round_a_crate_that_is_not_on_the_map(site, controller):
    ash = site(controller=controller)
    ash.run("robot", "--drive=nav2")
    ash.drives(0.5)
    ash.bench.until(lambda: abs(ash.base.pose.x - 2.5) < 0.2 or abs(ash.base.pose.x - 5.5) < 0.2)
    (x, y), side = ash.base.pose.position, math.copysign(1, 4 - ash.base.pose.x)
    column, row = ash.prepared.occupancy.to_pixels((4, y)).astype(int) + 1
    ash.base.walls[row - 4 : row + 4, column - 4 : column + 4] = True
    first = len(ash.base.track)
    ash.bench.until(lambda: (ash.base.pose.x - 4) * side > 1.5)
    off = np.abs(np.array(ash.base.track[first:])[:, 2:] - (4, y)) - 0.2
    assert np.hypot(*off.clip(min=0).T).min() > 0.15
    assert abs(ash.base.pose.x - x) > 2.5


def test_under_amcl_the_doctor_advises_tf_and_goals_on_a_topic_do_not_stall(site):
    ash = site(amcl=True, chargers=[[7, 3, 0]])
    words = ash.doctor("--pose=amcl_pose")
    assert "FAULT  localiser: amcl publishes on /amcl_pose only after it has moved" in words
    assert "(use --drive nav2)" in words
    words = ash.doctor("--drive=nav2")
    assert "ok     pose: comes on /tf" in words
    assert "ok     base: takes paths on /follow_path" in words
    assert "note   dock: nothing publishes detected_dock_pose" in words
    ash.run("robot", "--pose=amcl_pose")
    rows = ash.drives(15)
    print(f"goal_pose under AMCL: {15 / (rows[-1, 0] - rows[0, 0]):.2f} m/s")
