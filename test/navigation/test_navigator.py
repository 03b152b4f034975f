import math
from collections import Counter

import numpy as np
import pytest
from maps import drawn_floor, drawn_walls

from ros_dra.motion.route import Route, WaypointQueue
from ros_dra.navigation.navigator import TIMEOUT, Navigator
from ros_dra.scenario.model import RobotSpec
from ros_dra.simulation.kinematics import PointBase
from ros_dra.tours.ages import Ages
from ros_dra.tours.patrol_itinerary import PatrolItinerary
from ros_dra.tours.ways import Ways

FLOOR = drawn_floor(*["......"] * 4)
ALL = frozenset(range(len(FLOOR)))


class Drive:
    def __init__(self, duty=ALL):
        self.tour = PatrolItinerary(Ways(FLOOR, None, 1.0), Ages(len(FLOOR), np.arange(len(FLOOR))))
        self.navigator, self.now, self.visits = (
            Navigator(FLOOR, drawn_walls("."), self.tour, 0.5),
            0.0,
            [],
        )
        self.base = PointBase(RobotSpec("a", "a", 1.0, None), FLOOR.start)
        self.navigator.tour.assign(duty)

    def run(self, seconds, trip=None, blocked=None):
        for _ in range(2 * seconds):
            self.tour.ages.now += 0.5
            self.navigator.follow(self.base.position)
            self.tour.follow(
                self.now, self.navigator.head, self.navigator.route.points, self.navigator.skipped
            )
            self.navigator.drive(self.now, self.base.position, 1.0, trip, None)
            self.base.waypoints.follow(self.navigator.route)
            at = self.base.position
            ahead = [point for point in self.base.waypoints.ahead if point != at]
            if ahead[:1] == [blocked] and math.dist(at, blocked) <= 0.75:
                self.now += 0.5
                continue
            for _, x, y in self.base.drive(self.now, 0.5):
                if (x, y) in FLOOR.waypoints:
                    self.visits.append(FLOOR.waypoints.index((x, y)))
            self.now += 0.5
        return self


def test_each_lap_visits_every_cell_once():
    assert set(Counter(Drive().run(73).visits[1:73]).values()) == {3}


def test_a_rendezvous_loses_no_progress():
    drive = Drive().run(12)
    seen = set(drive.run(15, trip=drive.visits[0]).visits[:13])  # its route was a cell ahead
    assert drive.base.position == FLOOR.waypoints[drive.visits[0]]
    drive.visits.clear()
    assert set(drive.run(12 + 6).visits) >= ALL - seen


def test_cells_that_have_waited_longest_stay_first_through_a_hand_over():
    drive = Drive().run(12)
    seen = set(drive.visits)
    drive.navigator.tour.assign(ALL - set(drive.visits[3:6]))
    drive.visits.clear()
    assert set(drive.run(12 + 2).visits) >= ALL - seen


def test_a_few_cells_that_are_given_away_are_swept_one_last_time():
    drive = Drive().run(30)
    given = set(drive.visits[8:10])
    drive.navigator.tour.assign(ALL - given)
    drive.visits.clear()
    assert given <= set(drive.run(24).visits)
    assert set(drive.run(10).navigator.tour.nodes) == ALL - given


def test_old_floor_that_is_gained_comes_first_unless_it_was_just_found_cut_off():
    far = FLOOR.waypoints.index((5.5, 3.5))
    gained = {far, *FLOOR.neighbours[far]}
    drive = Drive(ALL - gained).run(200)
    drive.tour.assign(ALL)
    drive.visits.clear()
    assert gained <= set(drive.run(16).visits)
    drive.tour.ways.block({(min(far, k), max(far, k)) for k in FLOOR.neighbours[far]}, ALL - {far})
    drive.run(100).tour.ways.block(set(), ALL)
    drive.visits.clear()
    assert set(drive.run(32).visits) == ALL


def test_a_waypoint_that_cannot_be_reached_is_skipped_and_reported():
    cell = FLOOR.waypoints.index((3.5, 2.5))
    drive = Drive().run(int(3 * TIMEOUT), blocked=(3.5, 2.5))
    assert list(drive.navigator.skipped) == [cell]
    assert set(drive.visits) == ALL - {cell}
    assert cell in drive.run(int(3 * TIMEOUT) + 24).visits


def test_a_robot_that_is_carried_off_gets_a_route_from_where_it_is():
    drive = Drive().run(2)
    drive.base.position = (5.2, 3.4)
    drive.navigator.drive(drive.now, drive.base.position, 1.0, None, None)
    assert drive.navigator.route.points[:2] == ((5.2, 3.4), (5.5, 3.5))


def test_a_waypoint_queue_takes_only_what_is_new_in_a_route():
    a, b, c, d = ((float(k), 0.0) for k in range(4))
    waypoints = WaypointQueue()
    waypoints.follow(Route(0, (a, b, c)))
    waypoints.ahead.popleft()
    waypoints.ahead.popleft()
    waypoints.follow(Route(1, (b, c, d)))
    assert list(waypoints.ahead) == [c, d]
    waypoints.follow(Route(9, (b, a)))
    assert list(waypoints.ahead) == [b, a]


def test_a_robot_that_is_held_short_of_its_stop_has_not_arrived():
    navigator, cell = Drive(ALL).navigator, 0
    x, y = FLOOR.waypoints[cell]
    navigator.drive(0.0, (x, y), 1.0, cell, None, then=((x + 0.3, y),))
    assert navigator.metres_to_stop == pytest.approx(0.3)
    navigator.hold()
    assert navigator.metres_to_stop == math.inf
