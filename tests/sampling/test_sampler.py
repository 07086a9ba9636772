import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import psacert
from psacert.runtime.options import METHODS
from psacert.sampling import sampler
from tests import oracles

palettes = st.sampled_from([None, "min", 41, 64, 65, 300, 2**32 - 1])


@given(oracles.graphs(), st.sampled_from(list(METHODS)), palettes, st.integers(0, 2**64 - 1))
def test_certificate_against_the_whole_graph(network, method, palette, seed):
    plan = psacert.plan(network, method=method, palette=palette)
    certificate = psacert.sample(network, plan, seed=seed, attempts=10_000)
    lists, order = [set(own.tolist()) for own in certificate.lists], plan.order.tolist()
    assert list(map(len, lists)) == plan.budgets.tolist()
    pairs = [sorted(edge, key=order.index) for edge in network.edges]
    expected = [[u, v] for u, v in pairs if lists[u] & lists[v]]
    assert certificate.conflict_edges.tolist() == sorted(expected, key=sorted)
    for coding in ("paper", "compact"):
        data = psacert.dumps(certificate, coding=coding)
        assert psacert.export(data) == psacert.export(certificate)
        assert psacert.decode(data) == oracles.greedy(network, order, lists)


def first_draw_failures(network, draws, **choices):
    graph = psacert.Graph(network)
    plan, failures = psacert.plan(graph, **choices), 0
    for seed in range(draws):
        try:
            psacert.sample(graph, plan, seed=seed, attempts=1)
        except psacert.RecoveryError:
            failures += 1
    return failures, plan.failure_bound


@pytest.mark.parametrize("budgets", ["paper", "exact", "tuned"])
@pytest.mark.parametrize("network", [nx.complete_graph(30), nx.barabasi_albert_graph(150, 3, 1)])
def test_failures_stay_within_the_bound(network, budgets):
    failures, bound = first_draw_failures(network, 1000, budgets=budgets, delta=0.3)
    assert bound <= 0.3
    assert stats.binomtest(failures, 1000, bound, alternative="greater").pvalue > 1e-3


def test_on_a_clique_failures_come_as_often_as_they_should():
    # Every earlier vertex takes a different color, so each term of the bound is exact.
    network = nx.complete_graph(30)
    plan = psacert.plan(network, budgets="tuned", delta=0.3)
    survival = 1.0
    for b, length in enumerate(plan.budgets[plan.order].tolist()):
        survival *= float(oracles.overlap(30 - b, length, 30))
    failures, _ = first_draw_failures(network, 1500, budgets="tuned", delta=0.3)
    assert 0.2 < 1 - survival < 0.3
    assert stats.binomtest(failures, 1500, 1 - survival).pvalue > 1e-3


def test_apst_succeeds_on_a_clique():
    assert first_draw_failures(nx.complete_graph(128), 200, method="apst")[0] <= 2


def test_a_redraw_is_the_first_that_recovers(hubs):
    plan = psacert.plan(hubs, alpha=0.5)
    drawn = [psacert.sample(hubs, plan, seed=seed, attempts=500) for seed in range(10)]
    assert max(each.attempts for each in drawn) > 1
    for each in drawn:
        psacert.verify(psacert.dumps(each, coding="compact"), hubs)
        for attempt in range(each.attempts - 1):
            with pytest.raises(psacert.RecoveryError):
                psacert.recover(sampler.draw(hubs, plan, each.seed, attempt))


def test_running_out_of_attempts_names_the_flag():
    with pytest.raises(psacert.RecoveryError, match=r"32 draws.*raise alpha="):
        psacert.encode(nx.complete_graph(50), alpha=0.01, seed=1)


def test_a_certificate_over_the_limit_is_refused_before_it_is_drawn():
    graph = psacert.Graph(nx.complete_graph(300))
    with pytest.raises(psacert.LimitError, match="max_memory="):
        psacert.sample(graph, psacert.plan(graph), max_memory="300K")
