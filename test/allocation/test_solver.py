import math

import pytest

from ros_dra import Infeasible, InputError, Limits, Quadratic, Quartic, optimum
from ros_dra.allocation.costs import PowerPenalty, SoftplusPenalty, load_cost

BOX = Limits(0, 10)


@pytest.mark.parametrize(
    ("costs", "limits", "demand", "shares", "price"),
    [
        ([Quadratic(1), Quadratic(4)], [Limits()] * 2, 10, (8, 2), 16),
        ([Quadratic(1), Quadratic(4)], [BOX] * 2, 15, (10, 5), 40),
        ([Quadratic(0, 1), Quadratic(0, 2), Quadratic(0, 2)], [BOX] * 3, 16, (10, 3, 3), 2),
        ([Quadratic(0), Quadratic(1)], [Limits(4, 4), BOX], 7, (4, 3), 6),
        ([Quadratic(1), Quadratic(2)], [BOX] * 2, 20, (10, 10), 40),
        ([Quartic(1), Quartic(8)], [Limits()] * 2, -3, (-2, -1), -32),
    ],
)
def test_optima_worked_out_by_hand(costs, limits, demand, shares, price):
    best = optimum(costs, limits, demand)
    assert (*best.shares, best.price) == pytest.approx((*shares, price))


@pytest.mark.parametrize(("demand", "shortfall"), [(23, 3), (-2, -2)])
def test_an_impossible_demand_gives_the_shortfall(demand, shortfall):
    with pytest.raises(Infeasible) as caught:
        optimum([Quadratic(1)] * 2, [BOX] * 2, demand)
    assert caught.value.shortfall == shortfall


def test_a_cost_that_falls_without_end_is_refused():
    with pytest.raises(InputError, match="no optimum"):
        optimum([Quadratic(0, 1), Quadratic(0, 2)], [Limits()] * 2, 1)


@pytest.mark.parametrize("x", [-2.0, 0.3, 11.5])
@pytest.mark.parametrize(
    "cost",
    [
        Quadratic(2, 3, 4),
        Quartic(0.5, 1),
        PowerPenalty(Quadratic(1), BOX, 20),
        PowerPenalty(Quadratic(1), BOX, 20, power=3),
        SoftplusPenalty(Quadratic(1), BOX, 5),
    ],
)
def test_derivatives_match_differences(cost, x):
    for function, derivative in ((cost.value, cost.gradient), (cost.gradient, cost.curvature)):
        slope = (function(x + 1e-5) - function(x - 1e-5)) / 2e-5
        assert math.isclose(derivative(x), slope, rel_tol=1e-6)


@pytest.mark.parametrize(
    ("path", "cause"),
    [("math", "not an import path"), ("no_such:cost", "PYTHONPATH"), ("math:pi", "not a cost")],
)
def test_a_bad_import_path_is_explained(path, cause):
    with pytest.raises(InputError, match=cause):
        load_cost(path)


def test_each_cost_needs_its_limits():
    with pytest.raises(InputError, match="There are 3 costs"):
        optimum([Quadratic(1)] * 3, [Limits(0, 50)], 100)
