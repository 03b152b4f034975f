"""The paper's findings over several seeds, as they come out. docs/paper.md sets them beside it."""

import numpy as np
import pytest
from support import FIRST, long_cases, usually

from ros_dra.allocation.mappings import LogQuantizer
from ros_dra.allocation.reference.network import IdealNetwork
from ros_dra.analysis.spectrum import spectrum
from ros_dra.paper import experiments, one_way, unions
from ros_dra.paper.comparison import LADDER, comparison
from ros_dra.paper.experiments import COARSE, FAILURES, FINE, LINEAR, SIGNUM, update
from ros_dra.paper.problems import dispatch, quartic, quartic_where
from ros_dra.paper.results import STATED
from ros_dra.paper.trace import Trace, follow

pytestmark = pytest.mark.slow

seeds = pytest.mark.parametrize("seed", [0, *long_cases([1, 2])])


def rounds(runs):
    """Each run's rounds to the target. Every run must keep its total, even as it diverges."""
    assert max(run.drift for run in runs.values()) < 1e-13
    return {label: run.rounds_to() for label, run in runs.items()}


@seeds
@pytest.mark.parametrize("softplus", usually(FIRST, [False, True]))
def test_switching_graphs_converge_but_quantised_links_stop_short(seed, softplus):
    runs = experiments.switching(seed, softplus)
    assert rounds(runs)["linear-linear"]
    assert runs["linear-linear"].gaps[-1] < 1e-9
    for label in ("linear-log", "log-log"):
        assert 1e-5 < runs[label].gaps[-1] < 1e-2
        assert np.array_equal(runs[label].shares[-1], runs[label].shares[-200])


@seeds
def test_a_finer_quantiser_stops_nearer_the_optimum(seed):
    problem = quartic_where(seed, at_limit=False)
    coarse, fine = (
        follow(problem, update(problem, IdealNetwork(problem.links), 0.5, LINEAR, link), 2000)
        for link in (COARSE, FINE)
    )
    assert 1e-10 < fine.gaps[-1] < coarse.gaps[-1] / 1000


def test_lemma_2_fails_for_gradients_in_one_bin():
    links, gradients = quartic(0).links, np.linspace(0.97, 1.03, 50)
    assert gradients @ links.laplacian @ gradients > 1e-3
    assert abs(gradients @ links.laplacian @ LogQuantizer(1 / 8)(gradients)) < 1e-12


@seeds
def test_failures_slow_convergence_by_the_part_of_links_lost(seed):
    taken = np.array(list(rounds(experiments.failures(seed)).values()), dtype=float)
    assert taken * (1 - np.array(FAILURES)) == pytest.approx(taken[0], rel=0.1)


@seeds
def test_step_2_bears_a_short_random_delay_and_not_a_long_one_and_step_half_bears_all(seed):
    runs = experiments.delays(seed, longest=(2, 4, 6, 20))
    # The paper has step 2 diverge from a delay of 4. With random delays that comes much later.
    assert [label for label, taken in rounds(runs).items() if not taken] == ["step 2, delay 20"]
    assert runs["step 2, delay 20"].diverged


@seeds
def test_step_2_diverges_as_in_the_paper_if_every_message_waits_for_the_largest_delay(seed):
    runs = experiments.delays(seed, "longest")
    assert [label for label, run in runs.items() if run.diverged] == [
        "step 2, delay 4",
        "step 2, delay 6",
    ]
    assert all(taken for label, taken in rounds(runs).items() if label.startswith("step 0.5"))


@seeds
def test_with_a_share_at_its_limit_step_half_is_too_large_and_our_stable_step_is_not(seed):
    problem = quartic_where(seed, at_limit=True)
    network = IdealNetwork(problem.links, delay=6, seed=seed)
    assert problem.bounds.curvature > 40
    runs = {
        "paper's": follow(problem, update(problem, network, 0.5), 2_000),
        "ours": follow(
            problem, update(problem, network, problem.bounds.stable_step(6)), 20_000, floor=5e-7
        ),
    }
    assert [label for label, taken in rounds(runs).items() if taken] == ["ours"]


def test_the_papers_own_figures_allow_less_delay_than_it_says():
    assert STATED.paper_delay(2) == pytest.approx(0.645, abs=1e-3)
    assert STATED.paper_delay(0.5) == pytest.approx(5.58, abs=1e-2)


def test_our_link_weights_give_the_papers_eigenvalues():
    spectra = [spectrum(quartic(seed).links) for seed in range(30)]
    assert np.median(spectra, axis=0) == pytest.approx(STATED.spectrum, rel=0.1)


def test_graphs_below_the_papers_threshold_are_often_not_connected():
    trials = unions.break_many(0)
    chances = [trials.connected_chance(*case) for case in unions.CASES]
    # A graph is nearly always split by a lone agent, and the count of those is nearly Poisson.
    kept = np.array([0.2 * (1 - case.failure ** (case.window + 1)) for case in unions.CASES])
    assert chances == pytest.approx(np.exp(-50 * (1 - kept) ** 49), abs=0.05)
    assert 0.85 < np.median(trials.collapse) < 0.9


@seeds
def test_dispatch_converges_under_every_failure_rate_and_delay(seed):
    assert all(rounds(experiments.dispatch_faults(seed)).values())


@seeds
def test_signum_nodes_beat_linear_ones_at_the_same_small_step(seed):
    problem = dispatch(seed)
    network, step = IdealNetwork(problem.links), problem.bounds.stable_step() / 30
    signum, linear = (
        follow(problem, update(problem, network, step, node), 6_000, floor=1e-7).rounds_to()
        for node in (SIGNUM, LINEAR)
    )
    assert signum < linear / 2


@pytest.mark.parametrize("seed", long_cases([2, 4]))
def test_once_all_are_tuned_momentum_wins_and_the_rest_are_alike(seed):
    runs, ladder = comparison(seed), dispatch(seed).bounds.stable_step() * LADDER
    assert all(ladder.min() < run.settings["step"] < ladder.max() for run in runs.values())
    taken = rounds(runs)
    assert 2 * taken.pop("momentum") < min(taken.values())
    assert max(taken.values()) < 1.5 * min(taken.values())


@seeds
def test_one_way_loss_moves_the_total_unless_the_ledger_carries_it(seed):
    problem = dispatch(seed)
    assert np.abs(one_way.as_written(problem, 0.0, seed, 300)).max() < 1e-14
    assert abs(one_way.as_written(problem, 0.5, seed, 3000)[-1]) > 1e-6
    totals = one_way.through_ledger(problem, 0.5, seed, 300)
    assert totals.held.min() < -1e-6
    assert totals.held.max() <= 0
    assert not totals.with_transit.any()


def test_a_run_that_dips_to_the_target_at_its_end_has_not_converged():
    def trace(gaps):
        return Trace(np.ones((len(gaps), 2)), np.array(gaps), diverged=False)

    assert trace([1, 0, 1] + [0] * 60).rounds_to() == 3
    assert trace([1] * 60 + [0] * 3).rounds_to() is None
