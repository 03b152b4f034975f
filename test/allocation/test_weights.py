"""The weighted constraint, against scipy's solver."""

import json
import math

import numpy as np
import pytest
from scipy.optimize import minimize
from teams import prepare, simulate

from ros_dra import InputError, Limits, Quadratic, Quartic, Sampled, allocate, optimum, read_table
from ros_dra.cli.main import main
from ros_dra.report.record.recorder import Recorder
from ros_dra.simulation.json_messages import StateReader, write_state
from ros_dra.simulation.runner import Simulation
from ros_dra.team.capabilities import cost_text

TABLE = "name,a,b,c,min,max,{}\nx,1,0,0,0,50,1\ny,1,0,0,0,50,{}\n"


def problem(seed, count=6):
    """Of each kind of cost. With an odd seed, one agent supplies."""
    random = np.random.default_rng(seed)
    kinds = (
        lambda a, b: Quadratic(a, b),
        lambda a, b: Quartic(a / 20, b),
        lambda a, b: Sampled([(0, b), (4, b + a), (9, b + 12 * a)]),
    )
    costs = [kinds[k % 3](*random.uniform(0.2, 3, 2).tolist()) for k in range(count)]
    limits = [Limits(1.0, high) for high in random.uniform(5, 12, count).tolist()]
    weights = random.uniform(0.3, 3, count) * np.r_[(-1) ** seed, np.ones(count - 1)]
    return costs, limits, 4.5 * float(weights.sum()), weights.tolist()


def outside_optimum(costs, limits, demand, weights):
    found = minimize(
        lambda z: sum(cost.value(x) for cost, x in zip(costs, z, strict=True)),
        np.full(len(costs), 4.5),
        bounds=[(limit.low, limit.high) for limit in limits],
        constraints={"type": "eq", "fun": lambda z: z @ weights - demand},
        method="SLSQP",
        options={"ftol": 1e-11, "maxiter": 500},
    )
    assert found.success
    return pytest.approx(found.x.tolist(), abs=2e-3)


@pytest.mark.parametrize("seed", range(6))
def test_agents_reach_the_optimum_at_half_loss(seed):
    costs, limits, demand, weights = problem(seed)
    result = allocate(costs, demand, limits, weights=weights, graph="ring", loss=0.5, seed=seed)
    assert result.converged
    assert result.shares == outside_optimum(costs, limits, demand, weights)
    assert result.optimum == optimum(costs, limits, demand, weights)
    assert np.dot(result.shares, weights) + result.in_transit == pytest.approx(demand, rel=1e-12)


@pytest.mark.parametrize("seed", range(2))
def test_robots_do_and_their_weighted_total_is_exact_at_every_step(tmp_path, seed):
    costs, limits, demand, weights = problem(seed)
    robots = [
        {"cost": cost_text(cost), "min": limit.low, "max": limit.high, "weight": weight}
        for cost, limit, weight in zip(costs, limits, weights, strict=True)
    ]
    radio = {"range": 100, "loss": 0.5}
    prepared = prepare(
        tmp_path, demand=demand, robots=robots, radio=radio, duration=100, arena=[20, 20]
    )
    recorder = Recorder(prepared)
    for truth, states in Simulation(prepared):
        recorder.record(truth, states)
        now = recorder.sample().optimality
        assert np.dot(now.shares, weights) + now.in_transit == pytest.approx(demand, rel=1e-12)
    assert recorder.balance.worst == 0
    assert now.shares == outside_optimum(costs, limits, demand, weights)
    assert now.share_error < 1e-3
    _, heard = StateReader(costs[0]).read(write_state(0, states[2]))
    assert (heard.gradient, heard.weight) == (states[2].gradient, weights[2])


def test_a_team_that_cannot_meet_its_demand_is_short_by_the_weighted_amount(tmp_path):
    robots = [{"max": 10, "weight": 2}, {"min": 1, "max": 10, "weight": -1}]
    events = [{"at": 1, "robot": "robot1", "extra_demand": 20}]
    summary, _ = simulate(prepare(tmp_path, demand=5, robots=robots, events=events, duration=3))
    assert summary["shortfall"] == pytest.approx(6)
    assert [robot["optimal_share"] for robot in summary["robots"]] == [10, 1]


def test_a_table_has_a_column_for_them(tmp_path, capsys):
    (tmp_path / "t.csv").write_text(TABLE.format("Weight", 2))
    assert main(["allocate", str(tmp_path / "t.csv"), "--demand", "50", "--json"]) == 0
    printed = capsys.readouterr()
    assert json.loads(printed.out)["shares"] == pytest.approx({"x": 10, "y": 20}, rel=1e-5)
    assert not printed.err


def test_a_column_of_heights_is_still_only_unused(tmp_path):
    (tmp_path / "t.csv").write_text(TABLE.format("height", 2))
    table = read_table(tmp_path / "t.csv")
    assert (table.weights, table.unused) == (None, ("height",))


@pytest.mark.parametrize(
    ("heading", "cell", "message"),
    [("weight", 0, "line 3.*out of range"), ("weight", "", "line 3"), ("weights", 2, "weight'?")],
)
def test_a_table_with_a_bad_weight_is_refused(tmp_path, heading, cell, message):
    (tmp_path / "t.csv").write_text(TABLE.format(heading, cell))
    with pytest.raises(InputError, match=message):
        read_table(tmp_path / "t.csv")


def test_other_bad_weights_are_refused(tmp_path):
    for weights in ([1], [1, 0], [1, math.nan]):
        with pytest.raises(InputError, match="weight"):
            allocate([Quadratic(1)] * 2, 1, weights=weights)
    with pytest.raises(InputError, match="on a map the shares are areas"):
        prepare(tmp_path, robots=[{"weight": 2}])
