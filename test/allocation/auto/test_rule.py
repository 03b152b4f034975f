"""The auto rule as robots meet it: coarse quanta, short contacts, crashes and changes."""

import math
import random
from itertools import combinations

import pytest
from support import FIRST, usually

from ros_dra import Agent, Auto, Ledger, Limits, Quadratic, optimum
from ros_dra.static_allocation.network import StaticNetwork

QUANTUM = 50 / 2**20
RATES = (0.15, 0.5, 0.3, 0.2, 0.45, 0.35)
LINE = [(i, i + 1) for i in range(5)]
COMPLETE = list(combinations(range(6), 2))


def robots(balances=(50,) * 6, highs=(400,) * 6):
    return [
        Agent(
            i, Quadratic(0.5 / rate), Limits(0, high), Ledger(round(x / QUANTUM)), QUANTUM, Auto()
        )
        for i, (rate, x, high) in enumerate(zip(RATES, balances, highs, strict=False))
    ]


def run(agents, links, rounds, **faults):
    network = StaticNetwork(agents, links, **faults)
    for _ in range(rounds):
        network.step()
    return network


def come_to_rest(network, within=1500):
    """Run until no ledger has changed for 150 rounds, which is longer than any memory."""
    last, still = None, 0
    for _ in range(within):
        network.step()
        changes = sum(agent.ledger.changes for agent in network.agents)
        last, still = changes, still + 1 if changes == last else 0
        if still == 150:
            return
    pytest.fail("the ledgers never came to rest")


def assert_optimal(agents, within=0.005):
    demand = sum(agent.ledger.base for agent in agents) * QUANTUM
    best = optimum([agent.cost for agent in agents], [agent.limits for agent in agents], demand)
    assert [agent.share for agent in agents] == pytest.approx(best.shares, abs=within)


@pytest.mark.parametrize("balances", [(50, 50), (100, 0), (0, 100)])
def test_a_pair_is_within_2_percent_of_the_total_in_six_steps(balances):
    pair = robots(balances)
    run(pair, [(0, 1)], 6)
    assert_optimal(pair, within=2)


@pytest.mark.parametrize("links", [LINE, COMPLETE])
@pytest.mark.parametrize("faults", [{}, {"loss": 0.3, "delay": 2}])
@pytest.mark.parametrize(
    "team",
    [
        {},
        {"highs": (400, 30, 10, 0, 400, 400)},
        {"balances": (-50, 150, 50, 50, 50, 50)},
        {"highs": (math.inf,) * 6, "balances": (0, 0, 0, 0, 0, 300)},
    ],
)
def test_a_team_comes_to_rest_at_the_optimum(links, faults, team):
    agents = robots(**team)
    come_to_rest(StaticNetwork(agents, links, **faults))
    assert_optimal(agents)


@pytest.mark.parametrize("links", [LINE, COMPLETE])
def test_linear_costs_come_to_rest(links):
    agents = robots(highs=(80,) * 6)
    for agent, price in zip(agents, (3, 0, 9, 3.1, 1, 7), strict=True):
        agent.cost = Quadratic(0, price)
    come_to_rest(StaticNetwork(agents, links, loss=0.3))
    assert_optimal(agents)


@pytest.mark.parametrize("links", [LINE, COMPLETE])
def test_those_who_leave_give_up_the_last_quantum(links):
    agents = robots(highs=(0, 0, 400, 400, 400, 400))
    come_to_rest(StaticNetwork(agents, links, loss=0.3))
    assert [agent.ledger.held for agent in agents[:2]] == [0, 0]


def test_an_excess_moves_where_everything_is_free():
    agents = robots((100, 0, 0), highs=(10, 0, 400))
    for agent in agents:
        agent.cost = Quadratic(0)
    come_to_rest(StaticNetwork(agents, LINE[:2]))
    assert sum(agent.share for agent in agents) == pytest.approx(100, abs=0.001)


@pytest.mark.parametrize("high", [0, 30])
def test_an_impossible_demand_rests_and_is_met_once_it_can_be(high):
    agents = robots(highs=(high,) * 6)
    network = StaticNetwork(agents, LINE, loss=0.3)
    come_to_rest(network)
    assert [agent.share for agent in agents] == pytest.approx([high] * 6, abs=0.005)
    agents[0].limits = Limits(0, 400)
    come_to_rest(network, within=600)
    assert_optimal(agents)


def test_costs_limits_and_demand_change_while_running():
    agents = robots()
    network = run(agents, LINE, 100, loss=0.3)
    for agent, field, value in [
        (agents[0], "cost", Quadratic(0.01)),
        (agents[2], "limits", Limits(70, 80)),
        (agents[5].ledger, "base", 5 * agents[5].ledger.base),
        (agents[0], "cost", Quadratic(1e12)),
        (agents[0], "cost", Quadratic(2)),
    ]:
        setattr(agent, field, value)
        come_to_rest(network, within=500)
        assert_optimal(agents)


def test_a_restart_from_the_ledger_is_heard_though_its_stamps_begin_again():
    agents = robots()
    run(agents, LINE, 500)
    saved = agents[2].ledger
    agents[2] = Agent(2, Quadratic(9), Limits(), Ledger(saved.base, saved.links), QUANTUM, Auto())
    run(agents, LINE, 80)
    assert_optimal(agents)


def test_the_team_recovers_when_one_is_gone_for_good():
    agents = robots()
    run(agents, COMPLETE, 4)
    *agents, gone = agents
    for agent in agents:
        agent.forget(gone.name)
    agents[0].ledger.base += gone.ledger.base
    come_to_rest(StaticNetwork(agents, combinations(range(5), 2)))
    assert_optimal(agents)


def test_nothing_is_given_to_a_peer_that_is_silent_or_deaf():
    dear, cheap = robots((100, 0))
    for _ in range(200):
        dear.receive(cheap.step())
        dear.step()
    assert dear.ledger.changes == 0
    run([dear, cheap], [(0, 1)], 3)
    dear.step()  # This uses up the last message heard.
    given = dear.ledger.links[1].sent
    run([dear], [], 200)
    assert dear.ledger.links[1].sent == given > 0


@pytest.mark.parametrize("pause", [0, 20, 200])
def test_a_contact_cut_short_does_not_spoil_the_next(pause):
    agents = robots((100, 10, 60))
    run(agents, [(0, 1)], 4)
    run(agents, [], pause)
    run(agents, [(0, 2)], 40)
    assert agents[0].gradient == pytest.approx(agents[2].gradient, rel=1e-3)


def mingle(agents, rendezvous, steps, loss):
    """Each set of links lasts for a random time, and nobody hears anybody for a while after."""
    draw = random.Random(0)
    while steps > 0:
        together, apart = draw.randint(4, 40), draw.randint(0, 60)
        run(agents, rendezvous(draw), together, loss=loss, seed=steps)
        run(agents, [], apart)
        steps -= together + apart


@pytest.mark.slow
@pytest.mark.parametrize("loss", [0, 0.3])
@pytest.mark.parametrize(
    ("middle", "limits"),
    usually(
        FIRST,
        [
            (Quadratic(0), Limits(0, 50)),
            (Quadratic(0, 999), Limits(50, 400)),
            (Quadratic(1), Limits(50, 50)),
        ],
    ),
    ids=["at its max", "at its min", "fixed"],
)
def test_an_agent_at_a_limit_carries_resource_between_two_that_it_meets_in_turn(
    middle, limits, loss
):
    agents = robots((50, 50, 50))
    agents[0].cost, agents[2].cost = Quadratic(3), Quadratic(1)
    agents[1].cost, agents[1].limits = middle, limits
    mingle(agents, lambda draw: [draw.choice(LINE[:2])], 12_000, loss)
    assert [agent.share for agent in agents] == pytest.approx([25, 50, 75], abs=0.05)


@pytest.mark.slow
@pytest.mark.parametrize("loss", usually(FIRST, [0, 0.3]))
def test_a_team_at_its_limits_comes_to_the_optimum_through_short_contacts(loss):
    agents = robots(highs=(80, 80, 50, 400, 60, 400))
    costs = [(0, 3), (0.01, 1), (0, 9), (0.03, 2), (0, 1), (0.01, 7.5)]
    for agent, (a, b) in zip(agents, costs, strict=True):
        agent.cost = Quadratic(a, b)
    mingle(agents, lambda draw: draw.sample(COMPLETE, 4), 8000, loss)
    assert_optimal(agents, within=0.05)


@pytest.mark.slow
@pytest.mark.parametrize(
    "highs",
    usually(FIRST, [[400, 30, 10, 0, 400, 400], [0, 0, 400, 400, 400, 400], [30] * 6]),
    ids=["limits bind", "two leave", "impossible"],
)
def test_a_team_that_keeps_moving_stops_changing_its_ledgers(highs):
    agents = robots(highs=highs)
    changes = []
    for steps in (6000, 2000):
        mingle(agents, lambda draw: draw.sample(COMPLETE, 4), steps, 0.3)
        changes.append(sum(agent.ledger.changes for agent in agents))
    assert 0 < changes[0] == changes[1]


def test_large_buffers_do_not_hold_back_the_price():
    agents = robots((10, 10, 70, 70, 70, 70))
    for agent in agents[2:]:
        agent.cost, agent.limits = Quadratic(0, 60), Limits(70, 400)
    agents[0].cost, agents[1].cost = Quadratic(1), Quadratic(1)
    mingle(agents, lambda draw: draw.sample(COMPLETE, 4), 500, 0.3)
    agents[0].cost, agents[1].cost = Quadratic(2), Quadratic(2)
    mingle(agents, lambda draw: draw.sample(COMPLETE, 4), 2000, 0.3)
    assert [agent.share for agent in agents[:2]] == pytest.approx([10, 10], rel=0.01)


def test_a_team_at_its_limits_comes_to_rest_though_a_peer_never_returns():
    *agents, gone = robots(highs=(400, 30, 10, 0, 400, 400))
    run([*agents, gone], COMPLETE, 200)
    agents[0].cost = Quadratic(0.2)
    come_to_rest(StaticNetwork(agents, combinations(range(5), 2), loss=0.3))
    left = 300 - gone.share
    best = optimum([agent.cost for agent in agents], [agent.limits for agent in agents], left)
    assert [agent.share for agent in agents] == pytest.approx(best.shares, abs=0.005)


def test_a_frozen_agent_gives_nothing():
    pair = robots((50, 50))
    pair[0].frozen = True
    run(pair, [(0, 1)], 50)
    assert pair[0].ledger.held >= pair[0].ledger.base
    pair[0].frozen = False
    run(pair, [(0, 1)], 40)
    assert_optimal(pair)
