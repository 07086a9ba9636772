"""Each check, made to fail by a file from the independent writer."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import psacert
from tests.conformance import writer

LABELS = ["a", "b", "c", "d", "e"]
EDGES = [(0, 1), (1, 2), (2, 3), (3, 4)]
LISTS = [[0, 1], [0, 2], [3], [1, 3], [0]]  # a-b and c-d intersect
GRAPH = nx.path_graph(LABELS)
GOOD = {"a": 1, "b": 0, "c": 3, "d": 1, "e": 0}


def file(header=(), **changes):
    content = writer.certificate(LABELS, EDGES, [2, 2, 1, 2, 1], range(5), 4, lists=LISTS) | changes
    content["header"] |= {"conflict_edges": len(content["conflict_edges"]), **dict(header)}
    return writer.draft(content, lists="packed", edges="packed").write()


def test_a_true_certificate_passes_everything():
    data = file()
    report = psacert.verify(data, GRAPH, coloring=GOOD, max_ratio=100)
    assert report["checks"] == [
        "file", "intersections", "recovery", "coloring", "graph", "max_ratio",
    ]  # fmt: skip
    assert report["ideal_ratio"] == (8 * 2 + 2 * 2 * 3) / (2 * 4 * 3)
    assert report["real_ratio"] == 8 * len(data) / (2 * 4 * 3)


@pytest.mark.parametrize(
    ("data", "witness"),
    [
        (file(conflict_edges=[(0, 1), (1, 2), (2, 3)]), r"\('b', 'c'\) joins lists that share no"),
        (file(lists=[[0, 1], [0, 2], [1], [1, 3], [0]], conflict_edges=[(3, 2)]), "vertex 'c'"),
        (
            file({"max_degree": 1, "m": 2}, conflict_edges=[(0, 1), (0, 3)]),
            "'a' has 2 conflict edges",
        ),
        (file({"seed": 5}), "vertex 'a' is not the one that the file's seed 5 gives"),
    ],
)
def test_faults_that_show_without_the_graph(data, witness):
    with pytest.raises(psacert.VerificationError, match=witness):
        psacert.verify(data)


@pytest.mark.parametrize(
    ("data", "graph", "witness"),
    [
        (file(conflict_edges=[(0, 1)]), GRAPH, r"edge \('c', 'd'\) .* lacks it"),
        (file(conflict_edges=[(0, 1), (4, 0), (2, 3)]), GRAPH, r"\('a', 'e'\) is not an edge"),
        (file({"m": 5}), GRAPH, "m is 5 in the certificate and 4 in the graph"),
        (file({"max_degree": 3}), GRAPH, "maximum degree is 3"),
        (file({"fingerprint": 1}), GRAPH, "fingerprint is 0000000000000001"),
        (file(), nx.path_graph([*LABELS, "f"]), "the graph has the vertex 'f'"),
        (file(), nx.path_graph(LABELS[:4]), "the certificate has the vertex 'e'"),
        (file(), nx.path_graph("abcdz"), "the certificate has the vertex 'e'"),
        (file(), nx.Graph(["ab", "bc", "cd", "ce"]), "maximum degree"),
    ],
)
def test_faults_that_only_the_graph_shows(data, graph, witness):
    assert "graph" not in psacert.verify(data)["checks"]
    with pytest.raises(psacert.VerificationError, match=witness):
        psacert.verify(data, graph)


def test_properness_does_not_rest_on_the_intersection_code(monkeypatch):
    def blind(graph, lists):
        return np.array([2 << 32 | 3], np.uint64)

    data = file(conflict_edges=[(2, 3)])
    monkeypatch.setattr("psacert.Graph.conflict_keys", blind)
    with pytest.raises(psacert.VerificationError, match=r"both ends of the edge \('a', 'b'\)"):
        psacert.verify(data, GRAPH)


@pytest.mark.parametrize(
    ("coloring", "witness"),
    [
        (GOOD | {"a": 0}, r"both ends of the edge \('a', 'b'\) the color 0"),
        (GOOD | {"e": 2}, "vertex 'e' the color 2, which is not in its list"),
        ({label: GOOD[label] for label in "abde"}, "vertex 'c' no color"),
        ([*GOOD.items(), ("b", 2)], "vertex 'b' more than one color"),
    ],
)
def test_faults_in_a_coloring(coloring, witness):
    with pytest.raises(psacert.VerificationError, match=witness):
        psacert.verify(file(), coloring=coloring)


def test_a_coloring_as_an_array_or_a_series():
    for coloring in (np.array(list(GOOD.values())), pd.Series(GOOD)):
        assert "coloring" in psacert.verify(file(), coloring=coloring)["checks"]


def test_max_ratio_is_held_to_the_file_as_it_is(hubs):
    data = psacert.encode(hubs, best=True, seed=1)
    real = 8 * len(data) / (2 * hubs.m * 10)
    assert psacert.verify(psacert.loads(data), max_ratio=real)["real_ratio"] == real
    with pytest.raises(psacert.VerificationError, match="above max_ratio="):
        psacert.verify(data, max_ratio=real * 0.999)
