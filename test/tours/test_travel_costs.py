import numpy as np
import pytest
from maps import office_floor

from ros_dra.motion.body import Body
from ros_dra.tours.travel_costs import TravelCosts

BODY = Body(1.0, 1.5, 3.2)


@pytest.fixture(scope="module")
def office():
    return office_floor()


def test_a_path_does_not_depend_on_what_was_asked_before(office):
    random, used = np.random.default_rng(0), TravelCosts(office, BODY, 1.0)
    goals = random.integers(len(office), size=3).tolist()
    for a in random.integers(len(office), size=60).tolist():
        b = goals[random.integers(3)]
        used.may_cost_under(a, b, random.uniform(0, 40))
        assert used.path(a, b) == TravelCosts(office, BODY, 1.0).path(a, b) != []


def test_a_link_is_ruled_out_only_above_its_cost_whether_or_not_it_is_known(office):
    costs, other = TravelCosts(office, BODY, 1.0), TravelCosts(office, BODY, 1.0)
    for a, b in np.random.default_rng(1).choice(len(office), (30, 2), replace=False).tolist():
        cost = other.links[a][b].cost
        for each in (costs, other):
            assert not each.may_cost_under(a, b, -1)
            assert not each.may_cost_under(a, b, cost / 3)
            assert each.may_cost_under(a, b, cost + 0.001)
