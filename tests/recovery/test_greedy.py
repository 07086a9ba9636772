import itertools

import networkx as nx
import pytest

import psacert
from tests import oracles


@pytest.fixture(scope="module")
def certificate(hubs):
    return psacert.sample(hubs, psacert.plan(hubs), seed=1)


def test_the_invariant_by_brute_force():
    network = nx.gnp_random_graph(7, 0.6, seed=1)
    content = psacert.export(psacert.encode(network, palette=12, alpha=0.6, seed=1))
    assert 0 < len(content["conflict_edges"]) < network.number_of_edges()
    for colors in itertools.product(*content["lists"]):
        on_conflicts = oracles.is_proper(content["conflict_edges"], colors)
        assert on_conflicts == oracles.is_proper(network.edges, colors)


def test_random_picks_are_proper_varied_and_repeatable(hubs, certificate):
    colorings = [psacert.recover(certificate, pick="random", seed=seed) for seed in (1, 2, 3, 1)]
    assert colorings[0] == colorings[3]
    assert len({each.array.tobytes() for each in colorings}) == 3
    for coloring in colorings:
        assert oracles.is_proper(hubs.edges.tolist(), coloring)
        assert all(coloring[v] in certificate.lists[v] for v in range(hubs.n))


def test_avoided_colors_are_not_used(hubs, certificate):
    usual = psacert.recover(certificate)
    avoid = {v: usual[v] for v in range(300, 340)}
    coloring = psacert.recover(certificate, avoid=avoid)
    assert all(coloring[v] != color for v, color in avoid.items())
    assert oracles.is_proper(hubs.edges.tolist(), coloring)
    assert psacert.recover(certificate, avoid=avoid.items()) == coloring


def test_stuck_names_the_vertex(certificate):
    with pytest.raises(psacert.RecoveryError, match="stuck at vertex 17:"):
        psacert.recover(certificate, avoid={17: certificate.lists[17].tolist()})


@pytest.mark.parametrize("avoid", [{"17": 1}, {17: -1}, {17: 1.5}, [17]])
def test_bad_rows_to_avoid(certificate, avoid):
    with pytest.raises(psacert.ColoringError):
        psacert.recover(certificate, avoid=avoid)
