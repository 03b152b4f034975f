"""The follower's control laws, joined to a real robot and a base that has mass and lag."""

import math
from collections import deque

import numpy as np
import pytest
from maps import clearance
from support import LAST, usually

from ros_dra.allocation.costs import Limits
from ros_dra.floor.polylines import distance_to_line
from ros_dra.motion.body import MODEST, Body
from ros_dra.motion.corners import VISIT
from ros_dra.motion.pose import Pose, Velocity, bearing
from ros_dra.motion.route import Route
from ros_dra.motion.tracking.goal_selection import GoalSelector
from ros_dra.motion.tracking.path_tracking import PathTracker
from ros_dra.motion.tracking.short_paths import ShortPaths
from ros_dra.robot.robot import Robot
from ros_dra.scenario.bundled import bundled
from ros_dra.scenario.model import RobotSpec
from ros_dra.scenario.prepared import prepare_scenario
from ros_dra.scenario.reader import read_scenario
from ros_dra.simulation.kinematics import DifferentialBase
from ros_dra.storage.journal import MemoryJournal
from ros_dra.team.capabilities import Capabilities

TICK = 0.05
BODY = Body(1.0, 1.5, 3.2)


@pytest.fixture(scope="module")
def prepared():
    return prepare_scenario(read_scenario())


class Wheels:
    """Obeys 0.1 s late, and within 1.5 m/s^2 and 5 rad/s^2. The tracker expects otherwise."""

    body = BODY

    def __init__(self, speed, pose_every=1):
        self.law, self.speed = PathTracker(BODY), speed
        self._pose_every = pose_every
        self._coming = deque([Velocity()] * 2)
        self._now = np.zeros(2)

    def move(self, now, pose):
        if round(now / TICK) % self._pose_every == 0:
            self._measured = pose
        self._coming.append(self.law.command(now, self._measured, self.speed))
        most = np.array([1.5, 5.0]) * TICK
        self._now += np.clip(self._coming.popleft() - self._now, -most, most)
        step, turn = self._now * TICK
        x, y, heading = pose
        return Pose(x + step * math.cos(heading), y + step * math.sin(heading), heading + turn)


class Planner:
    """Heads straight for each goal, and stops short of it as Nav2 does."""

    body = MODEST

    def __init__(self, speed, tolerance, pose_after=0.0):
        self.law, self.speed, self.tolerance = GoalSelector(), speed, tolerance
        self.goals = set()
        self._pose_after = pose_after
        self._goal = self.reported = None

    def move(self, now, pose):
        if not self.reported or math.dist(pose[:2], self.reported[:2]) >= self._pose_after:
            self.reported = pose
        self._goal = self.law.goal(now, self.reported) or self._goal
        self.goals.add(self._goal)
        if not self._goal or (left := math.dist(pose[:2], self._goal[:2])) < self.tolerance:
            return pose
        x, y = pose[:2] + np.subtract(self._goal[:2], pose[:2]) * self.speed * TICK / left
        return Pose(x, y, 0.0)


def patrol(prepared, base, seconds, index=0, blocked=lambda pose: False, ahead=None):
    """One robot drives its first territory alone. Return it, and where it has been."""
    robot = Robot(
        prepared.team, index, Capabilities(base.speed, body=base.body), MemoryJournal(), 1
    )
    robot.work.rendezvous.choose = lambda *_: None  # it has nobody to look for
    robot.work.navigator.least_ahead = ahead or robot.work.navigator.least_ahead
    track = [Pose(*prepared.starts[index], 2.0)]
    for tick in range(round(seconds / TICK)):
        if tick % 10 == 0:
            robot.step(tick * TICK, (getattr(base, "reported", None) or track[-1])[:2])
            base.law.follow(robot.route)
        moved = base.move(tick * TICK, track[-1])
        track.append(track[-1]._replace(heading=moved.heading) if blocked(moved) else moved)
    return robot, np.array(track)[:, :2]


def worst_miss(prepared, robot, track):
    points = prepared.team.floor.points[robot.state.territory.cells()]
    return max(np.linalg.norm(track - point, axis=1).min() for point in points)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("speed", "pose_every", "index"), usually(LAST, [(0.3, 10, 0), (0.6, 2, 3), (1.0, 1, 6)])
)
def test_wheels_pass_every_waypoint_and_keep_to_the_route(prepared, speed, pose_every, index):
    robot, track = patrol(prepared, Wheels(speed, pose_every), 800, index)
    assert not robot.work.navigator.skipped
    assert worst_miss(prepared, robot, track) < VISIT * 0.5
    assert clearance(prepared.occupancy, [track[::4]]) > prepared.scenario.robot_radius - 0.05


@pytest.mark.parametrize(("tolerance", "index"), [(0.05, 0), (0.25, 3), (0.25, 6)])
def test_a_planner_that_stops_short_of_its_goals_never_stalls(prepared, tolerance, index):
    robot, track = patrol(prepared, Planner(0.4, tolerance), 500, index)
    assert not robot.work.navigator.skipped
    assert worst_miss(prepared, robot, track) < tolerance + 0.15


def test_goals_are_few_and_lead_on_with_a_pose_as_rare_as_amcls(prepared):
    base = Planner(0.4, 0.25, pose_after=0.25)
    robot, track = patrol(prepared, base, 300, ahead=3.0)
    driven = np.hypot(*np.diff(track, axis=0).T).sum()
    assert not robot.work.navigator.skipped
    assert driven > 0.5 * 0.4 * 300
    assert len(base.goals) < 0.85 * driven / 0.5, "fewer than one for each cell"


class PurePursuit:
    """Curves towards the end of each short path, or turns on the spot if that is far round."""

    body = BODY

    def __init__(self, speed):
        self.law, self.speed, self.lengths = ShortPaths(), speed, []

    def move(self, now, pose):
        if not (path := self.law.path(now, pose)):
            return pose
        self.lengths.append(apart := math.dist(pose[:2], path[-1][:2]))
        angle = math.remainder(bearing(pose[:2], path[-1][:2]) - pose.heading, math.tau)
        if abs(angle) > math.pi / 4:
            return pose.moved(0.0, math.copysign(1.5 * TICK, angle))
        return pose.moved(self.speed * TICK, self.speed * TICK * 2 * math.sin(angle) / apart)


@pytest.mark.slow
def test_short_paths_lead_past_the_waypoints_and_the_robot_knows_which_it_missed(prepared):
    base, floor = PurePursuit(0.3), prepared.team.floor
    robot, track = patrol(prepared, base, 600, ahead=1.4)
    cells = robot.state.territory.cells()
    misses = np.array([np.linalg.norm(track - floor.points[k], axis=1).min() for k in cells])
    assert (misses < VISIT * 0.5).mean() >= 0.95
    assert set(cells[misses > VISIT * 0.5]) <= robot.work.navigator.visits.missed
    assert 0.35 < min(base.lengths) < max(base.lengths) < 1


@pytest.mark.parametrize("aside", [0.5, 1.0, 1.9])
def test_a_short_path_leads_back_to_the_route_after_a_detour(aside):
    paths = ShortPaths()
    paths.follow(Route(0, ((0.0, 0.0), (4.0, 0.0))))
    assert paths.path(0.0, Pose(1.0, aside, 0.0))[-1] == pytest.approx(
        (1, aside - 0.45, -math.pi / 2)
    )


def test_cells_whose_corner_a_planner_cuts_are_missed_until_it_passes_them(prepared):
    base, floor = Planner(0.4, 0.35), prepared.team.floor
    robot, track = patrol(prepared, base, 500)
    cells, visits = robot.state.territory.cells(), robot.work.navigator.visits
    unseen = {k for k in cells if np.linalg.norm(track - floor.points[k], axis=1).min() > 0.13}
    assert 5 < len(unseen) <= len(visits.missed) < 0.6 * len(cells)
    assert unseen <= visits.missed
    cell = unseen.pop()
    assert cell in visits.follow(floor.waypoints[cell], (), 0.2)
    assert cell not in visits.missed


@pytest.mark.slow
def test_a_planner_at_rest_where_the_route_doubles_back_is_not_taken_for_stuck():
    prepared = prepare_scenario(read_scenario(bundled("robots.yaml")))
    for index in range(3):
        robot, _ = patrol(prepared, Planner(0.3, 0.25), 100, index)
        assert not robot.work.navigator.skipped


def test_a_waypoint_under_a_box_is_skipped_and_the_rest_is_swept(prepared):
    floor = prepared.team.floor
    cells = prepared.team.ownership.owned(0)
    covered = next(cell for cell in cells[40:] if len(floor.neighbours[cell]) == 8)
    box = floor.waypoints[covered]
    _, track = patrol(prepared, Wheels(0.5), 700, 0, lambda p: math.dist(p[:2], box) < 0.2)
    misses = [np.linalg.norm(track - floor.points[cell], axis=1).min() for cell in cells]
    assert [cell for cell, miss in zip(cells, misses, strict=True) if miss > VISIT * 0.5] == [
        covered
    ]


def test_a_follower_that_starts_late_does_not_go_back_to_the_point_behind():
    law = PathTracker(BODY)
    law.follow(Route(7, ((0.0, 0.0), (2.0, 0.0))))
    commands = [law.command(k * TICK, Pose(1.0 + k * 0.02, 0.0, 0.0), 0.4) for k in range(10)]
    assert commands[0] == pytest.approx((BODY.acceleration * TICK, 0.0))
    assert commands[-1] == (0.4, 0.0)
    assert law.command(0.5, Pose(1.2, 0.0, 2.0), 0.4) == (0.0, -BODY.turn_rate)
    law.follow(Route(9, ()))
    assert law.command(0.55, Pose(1.2, 0.0, 0.0), 0.4) == (0.0, 0.0)


def test_a_base_that_has_overshot_a_new_route_comes_back_the_way_it_went():
    """The route begins with a short leg at an angle, whose line leads into a wall behind it."""
    law, pose = PathTracker(BODY), Pose(0.5, 0.0, 0.0)
    law.follow(Route(0, ((0.0, 0.0), (-0.02, 0.012), (-1.0, 0.012))))
    track = []
    for k in range(200):
        forward, turn = law.command(k * TICK, pose, 1.0)
        track.append(pose := pose.moved(forward * TICK, turn * TICK))
    assert pose.x == pytest.approx(-1.0, abs=0.02)
    assert max(abs(at.y) for at in track) < 0.04


def test_a_base_does_not_swing_wide_out_of_a_tight_bend_and_into_a_gentle_one():
    """Such a line leads round a wall's corner in the bundled office, with 0.025 m to spare."""
    tight = (0.5, 1.0), (0.0, 0.5), (0.0, 0.0), (0.5, 0.0)
    points = *tight, (0.93, -0.15), (1.47, -0.17), (3.0, -0.17)
    route = Route(0, points, (0.0, 0.25, 0.23, 0.23, 0.23, 0.25, 0.0))
    base = DifferentialBase(RobotSpec("a", "a", 1.0, Limits(0.0), body=BODY), BODY, points[0])
    base.follow(route)
    base.heading, errors = bearing(*points[:2]), []
    for k in range(200):
        base.drive(k * TICK, TICK)
        if base.position[0] > 0.7:
            errors.append(distance_to_line(base.position, points))
    assert base.position == pytest.approx(points[-1], abs=0.02)
    assert max(errors) < 0.04  # the arc itself cuts the corner by 0.02
