import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import rustworkx

import psacert
from tests.oracles import content, content_of, is_proper

EDGES = [(0, 1), (1, 2), (2, 0), (2, 3)]
NETWORK = nx.Graph(EDGES)
NETWORK.add_node(4)


def as_rustworkx():
    graph = rustworkx.PyGraph()
    graph.add_nodes_from(range(5))
    graph.add_edges_from_no_data(EDGES)
    return graph


@pytest.mark.parametrize(
    ("source", "isolated"),
    [
        (NETWORK, [4]),
        (nx.MultiDiGraph(NETWORK), [4]),
        (igraph.Graph(5, EDGES), [4]),
        (as_rustworkx(), [4]),
        (nx.to_scipy_sparse_array(NETWORK), [4]),
        (nx.to_scipy_sparse_array(NETWORK, format="lil"), [4]),
        (pd.DataFrame([(9, v, u) for u, v in EDGES], columns=["weight", "target", "source"]), []),
        (pd.DataFrame(EDGES), []),
        (pd.DataFrame(EDGES).itertuples(), []),
        (pd.DataFrame(EDGES, columns=["p", "q"]).assign(w=9).set_index("p"), []),
        (
            pd.DataFrame(EDGES, columns=["from", "to"]).assign(a=8, b=9).set_index(["from", "to"]),
            [],
        ),
        (np.array(EDGES, np.uint8), []),
        (np.array(EDGES, float).T, []),
        (NETWORK.edges(data=True), []),
        (NETWORK.edges, []),
        (set(EDGES), []),
        (NETWORK.adj, [4]),
        (nx.to_pandas_adjacency(NETWORK), [4]),
        (nx.to_pandas_adjacency(NETWORK.subgraph(range(4))), []),
        (nx.to_pandas_adjacency(NETWORK).iloc[::-1], [4]),
    ],
)
def test_objects(source, isolated):
    assert content(psacert.Graph(source)) == content_of(EDGES, isolated)


@pytest.mark.parametrize(
    "network",
    [
        nx.grid_2d_graph(4, 5),
        nx.path_graph([1, "1", (1,), ("1", (2, ())), -(2**70), "", np.int64(7)]),
        nx.les_miserables_graph(),
    ],
)
def test_labels_come_back_and_go_into_networkx(network):
    nx.set_node_attributes(network, psacert.decode(psacert.encode(network)), "color")
    colors = {node: data["color"] for node, data in network.nodes(data=True)}
    assert all(type(color) is int for color in colors.values())
    assert is_proper(network.edges, colors)


@pytest.mark.parametrize("nodes", [[1, 2, 3, 4], ["a", "b", "c", "d"], [1, 2, "c", (4,)]])
def test_labels_and_lists_slice_as_lists_do(nodes):
    certificate = psacert.loads(psacert.encode(nx.path_graph(nodes)))
    for span in (slice(1, 3), slice(3, 1), slice(None, None, -2), -1):
        assert certificate.labels[span] == nodes[span]
    assert np.array_equal(certificate.lists[1:][0], certificate.lists[1])


def test_igraph_names_are_labels():
    assert content(psacert.Graph(igraph.Graph.TupleList(["ab", "bc"]))) == content_of(["ab", "bc"])


@pytest.mark.parametrize("label", [1.5, None, True, b"x", frozenset(), "\ud800", float("nan")])
def test_a_label_that_cannot_be_stored(label):
    with pytest.raises(psacert.GraphError, match="cannot be stored"):
        psacert.Graph([(label, "a")])


@pytest.mark.parametrize(
    "source",
    [
        7,
        {1: [2]},
        NETWORK.degree,
        nx.grid_2d_graph(2, 2).nodes,
        pd.DataFrame({"a": [1], "b": [2.0**53]}),
        [("a", 2.0**53)],
        [(1,)],
        np.eye(3),
        b"1 2\n",
        [[0, 1, 1], [1, 0, 0], [1, 0, 0]],
        np.ma.masked_equal(EDGES, 3),
        np.array(EDGES, "M8[ns]"),
    ],
)
def test_what_is_no_graph(source):
    with pytest.raises(psacert.GraphError):
        psacert.Graph(source)


def test_integers_beside_floats_stay_exact():
    frame = pd.DataFrame({"a": [2**53 + 1, 2**53 + 3], "b": [1.0, 2.0]})
    assert content(psacert.Graph(frame)) == content_of([(2**53 + 1, 1), (2**53 + 3, 2)])


def test_the_adjacency_of_tuple_nodes():
    grid = nx.grid_2d_graph(3, 3)
    assert content(psacert.Graph(grid.adj)) == content_of(grid.edges)


def test_two_rows_of_three_stay_weighted_pairs():
    with pytest.warns(psacert.GraphWarning, match="sources and targets"):
        assert content(psacert.Graph([[0, 1, 2], [3, 4, 5]])) == content_of([(0, 1), (3, 4)])


def test_lists_of_neighbors_by_key():
    lists = {"a": ["b", "c"], "d": []}
    for source in (lists, pd.Series(lists)):
        assert content(psacert.Graph(source, format="adjlist")) == content_of(["ab", "ac"], "d")
