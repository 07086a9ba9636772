"""The paper's figures, and sizes that must not regress. Each is a mean over ten seeds."""

from statistics import mean

import networkx as nx
import pytest

import psacert
from tools import generators


def means(graph, seeds=10, **choices):
    plan = psacert.plan(graph, **choices)
    coding = "compact" if choices.get("best") else choices.get("coding", "paper")
    drawn = (psacert.sample(graph, plan, seed=seed) for seed in range(seeds))
    reports = [psacert.info(psacert.dumps(each, coding=coding)) for each in drawn]
    keys = ("list_volume", "conflict_edges", "ideal_ratio", "real_ratio", "file_bytes")
    return {key: mean(report[key] for report in reports) for key in keys}


@pytest.mark.parametrize(
    ("name", "method", "mean_list", "kept", "ideal", "noise"),
    [
        ("enron", "peel", 2.69, 0.009, 0.1935, 0.0008),
        ("enron", "lite", 2.69, 0.009, 0.1935, 0.0008),
        ("hepth", "peel", 3.94, 0.307, 0.682, 0.003),
        ("hepth", "lite", 3.90, 0.278, 0.649, 0.003),
        ("enron", "apst", 76.51, 0.564, 5.814, 0.03),  # one random order against another
        ("hepth", "apst", 33.19, 0.998, 4.154, 0.003),
    ],
)
def test_the_papers_snap_table(snap, name, method, mean_list, kept, ideal, noise):
    graph = snap[name]
    found = means(graph, method=method)
    assert round(found["list_volume"] / graph.n, 2) == mean_list
    assert found["conflict_edges"] / graph.m == pytest.approx(kept, abs=noise)
    assert found["ideal_ratio"] == pytest.approx(ideal, abs=noise)
    if method != "apst":
        assert found["real_ratio"] - found["ideal_ratio"] <= {"enron": 0.011, "hepth": 0.105}[name]


@pytest.mark.parametrize(
    ("name", "choices", "key", "most"),
    [
        ("enron", {}, "file_bytes", 149_000),
        ("hepth", {}, "file_bytes", 70_500),
        ("enron", {"coding": "compact"}, "file_bytes", 7_700),
        ("hepth", {"coding": "compact"}, "file_bytes", 21_500),
        ("enron", {"best": True}, "file_bytes", 2_070),
        ("hepth", {"best": True}, "file_bytes", 15_000),
        ("enron", {"method": "select", "budgets": "tuned"}, "ideal_ratio", 0.165),
        ("hepth", {"method": "select", "budgets": "tuned"}, "ideal_ratio", 0.46),
    ],
)
def test_snap_sizes(snap, name, choices, key, most):
    assert means(snap[name], **choices)[key] <= most


@pytest.mark.parametrize(
    ("edges", "most"),
    [
        (lambda: generators.erdos_renyi(50_000, 250_000, 1), 0.34),
        (lambda: generators.nearly_regular(50_000, 8, 1), 0.44),
        (lambda: generators.grid(225, 225), 0.085),
        (lambda: next(generators.shuffled(generators.grid(225, 225), 1)), 0.47),
    ],
)
def test_best_compresses_what_the_paper_cannot(edges, most):
    graph = psacert.Graph(edges())
    assert means(graph, seeds=1)["ideal_ratio"] > 1
    assert means(graph, seeds=1, best=True)["real_ratio"] < most


@pytest.mark.parametrize(
    "network",
    [
        nx.path_graph(2), nx.cycle_graph(3), nx.complete_graph(8),
        nx.complete_graph(100), nx.star_graph(500), nx.karate_club_graph(), nx.path_graph(300),
        nx.complete_bipartite_graph(40, 40), nx.gnp_random_graph(200, 0.5, 1),
        nx.les_miserables_graph(),
    ],
)  # fmt: skip
def test_best_never_loses_to_the_default(network):
    graph = psacert.Graph(network)
    assert means(graph, best=True)["file_bytes"] <= means(graph)["file_bytes"]
