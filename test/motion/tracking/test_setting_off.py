"""A base that is given a detour, which begins where it stands."""

import cmath
from random import Random

from teams import BODY, prepare

from ros_dra.floor.polylines import distance_to_line
from ros_dra.motion.pose import Velocity
from ros_dra.motion.route import Route
from ros_dra.simulation.kinematics import DifferentialBase


def test_it_strays_from_a_detour_by_less_than_a_pixel(tmp_path):
    random, spec = Random(1), prepare(tmp_path, body=BODY).scenario.robots[0]
    for _ in range(60):
        base = DifferentialBase(spec, spec.body, (0, 0))
        base.follow(Route(0, ((-1, 0), (0, 0))))
        base.heading, base.velocity = random.uniform(-3, 3), Velocity(random.uniform(0, 0.1), 0)
        first, onward = random.uniform(0.01, 0.3), cmath.rect(1, random.uniform(-1, 1))
        points = (0, 0), (first, 0), (first + onward.real, onward.imag)
        base.follow(Route(10, points))
        for step in range(160):
            base.drive(step / 20, 1 / 20)
            assert distance_to_line(base.position, points) < 0.025
        assert abs(complex(*base.position) - first - onward) < 0.03
