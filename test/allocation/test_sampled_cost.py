import math

import pytest
from scipy.integrate import quad
from teams import prepare

from ros_dra import InputError, Sampled
from ros_dra.team.capabilities import cost_text, is_built_in, parse_cost

COST = Sampled([(4, 3), (0, 1), (6, 9)])


@pytest.mark.parametrize(("x", "gradient"), [(-2, 0), (0, 1), (2, 2), (4, 3), (5, 6), (7, 12)])
def test_the_gradient_runs_straight_and_the_cost_is_its_integral(x, gradient):
    assert COST.gradient(x) == gradient
    assert COST.value(x) == pytest.approx(quad(COST.gradient, 0, x)[0])


def test_a_scenario_and_a_text_give_the_same(tmp_path):
    robots = [{"cost": {"gradients": [[0, 1], [4, 3], [6, 9]]}}]
    spec = prepare(tmp_path, demand=1, robots=robots).scenario.robots[0]
    assert spec.capabilities().cost == parse_cost(cost_text(COST)) == COST
    assert not is_built_in("sampled:OwnCost")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0,1", "2 to 50"),
        (",".join(map(str, range(102))), "2 to 50"),
        ("0,1,0,2", "two gradients"),
        ("0,2,1,1", "not convex"),
        ("0,1,2", "is not a cost"),
        (f"0,1,2,{math.inf}", "is not a cost"),
    ],
)
def test_bad_samples_are_refused(text, message):
    with pytest.raises(InputError, match=message):
        parse_cost(f"sampled:{text}")
