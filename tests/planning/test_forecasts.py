import re
from statistics import mean

import networkx as nx
import pytest

import psacert
from psacert.runtime.options import METHODS


@pytest.mark.parametrize("coding", ["paper", "compact"])
@pytest.mark.parametrize("choices", [{}, {"best": True}, {"palette": "min"}, {"method": "uniform"}])
@pytest.mark.parametrize("name", ["enron", "hepth"])
def test_the_forecast_comes_true(snap, name, choices, coding):
    graph = snap[name]
    plan = psacert.plan(graph, **choices)
    found = psacert.forecast(graph, plan, coding=coding)
    drawn = (psacert.sample(graph, plan, seed=seed) for seed in range(5))
    files = [psacert.info(psacert.dumps(each, coding=coding)) for each in drawn]
    for key, tolerance in (("ideal_ratio", 0.02), ("file_bytes", 0.10)):
        real = mean(file[key] for file in files)
        assert found[f"expected_{key}"] == pytest.approx(real, rel=tolerance)
    assert found["degeneracy"] == {"enron": 43, "hepth": 31}[name]


@pytest.mark.parametrize(
    ("network", "choices", "words"),
    [
        (nx.barabasi_albert_graph(3000, 3, 1), {}, "This graph compresses"),
        (nx.grid_2d_graph(40, 40), {}, "does not compress.*best=True"),
        (nx.star_graph(3000), {"method": "apst"}, 'does not compress.*method="peel"'),
        (nx.complete_graph(40), {"palette": 10_000}, "This graph compresses"),
        (nx.empty_graph(3), {}, "no edges"),
        (nx.empty_graph(0), {"method": "lite"}, "no edges"),
    ],
)
def test_the_verdict(network, choices, words):
    assert re.search(words, psacert.forecast(network, psacert.plan(network, **choices))["verdict"])


def test_compare_has_each_method_that_fits_the_palette(hubs):
    rows = psacert.compare(hubs, budgets="exact")
    assert [row["method"] for row in rows] == list(METHODS)
    assert rows[1]["list_volume"] == psacert.plan(hubs, method="lite", budgets="exact").list_volume
    assert [row["method"] for row in psacert.compare(hubs, palette=4)] == [
        "peel",
        "select",
        "layers",
    ]


@pytest.mark.parametrize("network", [nx.empty_graph(0), nx.path_graph(2), nx.karate_club_graph()])
def test_plots(network, tmp_path):
    psacert.plot_forecast(network, tmp_path / "forecast.svg")
    psacert.plot_info(psacert.encode(network), tmp_path / "info.png")
    picture = (tmp_path / "forecast.svg").read_text()
    for title in ("Exposure profile", "List lengths", "Where the bits go", "against palette"):
        assert title in picture
    assert (tmp_path / "info.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("function", [psacert.plan, psacert.compare])
def test_planning_keeps_to_the_memory_limit(function, hubs):
    with pytest.raises(psacert.LimitError, match="lower alpha="):
        function(hubs, palette=10**8, alpha=1e9, budgets="exact", max_memory="200M")
