"""Within the spare, nothing that an adversary does gets recovery stuck."""

import random
from collections import Counter, defaultdict

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import psacert
from tests import oracles
from tests.processes import error, report, run


def same_colored_pairs(coloring, rng, rounds, most=None):
    """Pairs of one color, with no vertex in more than `rounds` of them."""
    classes, pairs = defaultdict(list), []
    for label, color in coloring.items():
        classes[color].append(label)
    for members in list(classes.values()) * rounds:
        rng.shuffle(members)
        pairs += zip(members[::2], members[1::2], strict=False)
    return rng.sample(pairs, most) if most else pairs


def attack(certificate, edges, spare, rng):
    first = coloring = psacert.recover(certificate)
    denied = defaultdict(list)
    for _ in range(spare):
        for label, color in coloring.items():
            denied[label].append(color)
        coloring = psacert.recover(certificate, avoid=denied, pick="random", seed=1)
        assert oracles.is_proper(edges, coloring)
        assert not any(coloring[label] in colors for label, colors in denied.items())

    commonest = [color for color, _ in Counter(first.values()).most_common(spare)]
    coloring = psacert.recover(certificate, withdraw=commonest, pick="balanced")
    assert oracles.is_proper(edges, coloring) and not set(commonest) & set(coloring.values())

    added = same_colored_pairs(first, rng, spare)
    for keep in (None, first):
        assert oracles.is_proper(
            [*edges, *added], psacert.recover(certificate, add_edges=added, keep=keep)
        )

    if spare >= 3 and first:
        added = same_colored_pairs(first, rng, 1)
        coloring = psacert.recover(
            certificate, avoid=first, withdraw=commonest[0], add_edges=added, keep=first
        )
        assert oracles.is_proper([*edges, *added], coloring) and coloring.changed == len(first)
        assert commonest[0] not in coloring.values()


@given(oracles.graphs(), st.integers(0, 3), st.sampled_from([None, "min", 300]), st.integers(0, 99))
def test_an_adversary(network, spare, palette, seed):
    certificate = psacert.loads(psacert.encode(network, spare=spare, palette=palette, seed=seed))
    attack(certificate, list(network.edges), spare, random.Random(seed))


@pytest.mark.parametrize(
    ("name", "palette", "spare"),
    [("enron", None, 1), ("enron", 64, 3), ("hepth", 36, 3), ("hepth", 40, 1)],
)
def test_an_adversary_on_snap(snap, name, palette, spare):
    graph, rng = snap[name], random.Random(1)
    certificate = psacert.loads(psacert.encode(graph, spare=spare, palette=palette, seed=1))
    edges = graph.labels.values[graph.edges].tolist()
    attack(certificate, edges, spare, rng)
    first = psacert.recover(certificate)
    added = same_colored_pairs(first, rng, 1, 200)
    second = psacert.recover(certificate, add_edges=added, keep=first)
    assert oracles.is_proper(edges + added, second)
    assert 200 <= second.changed == (first.array != second.array).sum() <= 600


@given(oracles.graphs(), st.sampled_from([{}, {"best": True}, {"zones": True}, {"spare": 2}]))
def test_spare_is_what_the_content_says(network, choices):
    data = psacert.encode(network, seed=1, **choices)
    content = psacert.export(data)
    later = Counter(v for _, v in content["conflict_edges"])
    spare = min((len(own) - 1 - later[v] for v, own in enumerate(content["lists"])), default=None)
    assert psacert.verify(data)["spare"] == psacert.loads(data).spare == spare
    if network:
        assert "min_spare" in psacert.verify(data, min_spare=spare)["checks"]
        with pytest.raises(
            psacert.VerificationError, match=rf"spare is {spare}, .* vertex \d+ has"
        ):
            psacert.verify(data, min_spare=spare + 1)


def test_keeping_moves_the_hub_and_not_its_new_neighbors():
    certificate = psacert.loads(psacert.encode(nx.empty_graph(6), spare=1))
    first = psacert.recover(certificate)
    for hub in (0, 5):
        second = psacert.recover(certificate, keep=first, add_edges=[(hub, v) for v in range(6)])
        assert [v for v in range(6) if first[v] != second[v]] == [hub]


def test_a_valid_coloring_is_kept_whole_or_in_part(hubs):
    certificate = psacert.loads(psacert.encode(hubs, spare=1, seed=1))
    other = psacert.recover(certificate, pick="random", seed=1)
    assert dict(psacert.recover(certificate, keep=other)) == dict(other)
    assert psacert.recover(certificate, keep=dict(list(other.items())[::2])).changed == 0
    with pytest.raises(psacert.ColoringError, match="vertex 1 two colors"):
        psacert.recover(certificate, keep=[(1, 1), (1, 2)])


@pytest.mark.parametrize(
    ("nodes", "text", "pair"),
    [
        ([1, 2, 3], "1 3\n", (1, 3)),
        (["1", "2.0", "2", "x"], "1 2.0\n", ("1", "2.0")),
        ([(0, 1), 7, "7"], "7\t[0, 1]\n", (7, (0, 1))),
    ],
)
def test_a_file_of_new_edges_is_read_as_the_labels_are(here, nodes, text, pair):
    (here / "new.txt").write_text(text)
    data = psacert.encode(nx.empty_graph(nodes), spare=1)
    coloring = psacert.decode(data, add_edges="new.txt")
    assert [label for label in nodes if coloring[label]] in ([pair[0]], [pair[1]])
    assert coloring[pair[0]] != coloring[pair[1]]


def test_the_command_line(edge_file):
    assert report("encode", edge_file, "--spare", 2, "--seed", 1)["spare"] >= 2
    run("decode", "graph.psac", "-o", "first.tsv")
    edge_file.with_name("new.csv").write_text("w,a,b\n0.5,1,2\n0.5,3,4\n")
    flags = ("--keep", "first.tsv", "--withdraw", "0", "--add-edges", "new.csv", "--columns", "a,b")
    found = report("decode", "graph.psac", "-o", "second.tsv", *flags)
    rows = [
        set(edge_file.with_name(name).read_text().splitlines())
        for name in ("first.tsv", "second.tsv")
    ]
    assert found["changed"] == len(rows[0] - rows[1]) > 0 and found["input"]["rows"] == 2
    run("verify", "graph.psac", "--coloring", "second.tsv", "--min-spare", 2)
    assert "has a list of length" in error("verify", "graph.psac", "--min-spare", 9)
    refused = run("decode", "graph.psac", "--add-edges", "-", input=b"1 2\n2 zed\n", status=1)
    assert b"'zed', which the certificate does not have" in refused.stderr
    assert "--withdraw must be" in error("decode", "graph.psac", "--withdraw", "1,9999", status=2)
    stuck = error("decode", "graph.psac", "--withdraw", "0,1,2,3,4,5,6,7,8")
    assert "stuck at vertex" in stuck and "--palette" in stuck
