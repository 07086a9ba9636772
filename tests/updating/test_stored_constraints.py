"""The constraints that a certificate carries hold in every coloring that a receiver gets."""

import random
import warnings
from collections import Counter

import networkx as nx
import pytest

import psacert
from tests.processes import error, report, run

NAMES = [f"ch{number}" for number in range(1, 15)]
NETWORK = nx.random_geometric_graph(120, 0.13, seed=3)
FORBIDDEN = [(v, random.Random(v).choice(NAMES[:6])) for v in range(0, 120, 2)]
WEIGHTS = {v: 1 + v % 3 / 2 for v in NETWORK}
RULES = {"colors": NAMES, "avoid": FORBIDDEN, "withdraw": "ch3", "capacity": 22, "weights": WEIGHTS}


@pytest.fixture(scope="module")
def towers():
    return psacert.encode(NETWORK, seed=1, effort=0.1, **RULES)


def assert_meets_the_rules(coloring):
    assert all(coloring[u] != coloring[v] for u, v in NETWORK.edges)
    assert not any(coloring[v] == name for v, name in FORBIDDEN)
    loads = Counter()
    for v, name in coloring.items():
        loads[name] += WEIGHTS.get(v, 1)
    assert "ch3" not in loads and max(loads.values()) <= 22


def test_a_plain_decode_meets_them_in_numbers(towers):
    numbers = psacert.decode(towers)
    named = psacert.decode(towers, names=True)
    assert {v: NAMES[color] for v, color in numbers.items()} == dict(named)
    assert_meets_the_rules(named)


@pytest.mark.parametrize("version", ["1.0", "1.2"])
def test_an_earlier_reader_meets_them(towers, release, version):
    result = release(version)("decode", "-", data=psacert.dumps(psacert.loads(towers)))
    rows = [map(int, line.split()) for line in result.stdout.splitlines()]
    assert_meets_the_rules({v: NAMES[color] for v, color in rows})


def test_names_are_matched_in_any_order(towers):
    expected = dict(psacert.decode(towers, names=True))
    assert dict(psacert.decode(towers, colors=NAMES[::-1])) == expected


def test_other_names_rename_by_position(towers):
    others = [name.upper() for name in NAMES]
    expected = {v: name.upper() for v, name in psacert.decode(towers, names=True).items()}
    assert dict(psacert.decode(towers, colors=others)) == expected


def test_a_name_that_is_left_out_is_withdrawn(towers):
    coloring = psacert.decode(towers, colors=NAMES[:0:-1], palette=len(NAMES) - 1)
    assert "ch1" not in coloring.values()
    assert_meets_the_rules(coloring)


@pytest.mark.parametrize("lost", ["ch1", "ch2,ch5"])
def test_a_repair_obeys_them(towers, lost):
    before = psacert.decode(towers, names=True)
    after = psacert.decode(towers, names=True, keep=before, withdraw=lost, palette=len(NAMES))
    assert not set(lost.split(",")) & set(after.values())
    assert_meets_the_rules(after)


def test_a_repair_passes_over_an_idle_color_that_is_avoided():
    data = psacert.encode([("a", "b")], palette=4, keep={"a": 0, "b": 1}, avoid={"a": 2})
    assert dict(psacert.decode(data, withdraw=[0], palette=4)) == {"a": 3, "b": 1}
    assert dict(psacert.decode(data, withdraw=[1], palette=4)) == {"a": 0, "b": 2}


def test_a_new_vertex_needs_a_weight(towers):
    change = {"add_edges": [(0, 500)], "palette": len(NAMES), "names": True}
    with pytest.raises(psacert.ColoringError, match="the new vertex 500 has none"):
        psacert.decode(towers, **change)
    coloring = psacert.decode(towers, weights={500: 1}, **change)
    assert coloring[500] != coloring[0]
    assert_meets_the_rules(coloring)


def test_random_picks_obey_them():
    avoid = {v: [v % 7, 7 + v % 5] for v in NETWORK}
    data = psacert.encode(NETWORK, spare=1, palette=40, avoid=avoid, withdraw=[12], seed=1)
    colorings = [psacert.decode(data, pick="random", seed=seed) for seed in range(5)]
    assert len({tuple(each.array) for each in colorings}) == 5
    assert not any(each[v] in [*avoid[v], 12] for each in colorings for v in NETWORK)


@pytest.mark.parametrize(
    ("rules", "change", "obstacle"),
    [
        ({"avoid": {"a": 2, "b": 2}}, {"withdraw": [0]}, "forbidden colors"),
        ({"withdraw": [2]}, {"withdraw": [0]}, "withdrawn colors"),
    ],
)
def test_a_stuck_repair_names_the_rule_that_stops_it(rules, change, obstacle):
    data = psacert.encode([("a", "b")], palette=3, keep={"a": 0, "b": 1}, **rules)
    with pytest.raises(psacert.RecoveryError, match=f"the certificate's {obstacle}"):
        psacert.decode(data, palette=3, **change)


def test_a_stuck_repair_names_the_capacity():
    data = psacert.encode(nx.empty_graph(4), palette=2, capacity=2)
    with pytest.raises(psacert.RecoveryError, match="the certificate's capacity of 2"):
        psacert.decode(data, palette=2, add_edges=[(0, 4)])


def test_keep_does_not_overload_a_color():
    data = psacert.encode(nx.empty_graph(6), keep=dict.fromkeys(range(6), 0), palette=3, capacity=2)
    assert sorted(psacert.decode(data).array) == [0, 0, 1, 1, 2, 2]


def test_a_spare_goes_with_a_coloring_to_keep():
    coloring = psacert.color(NETWORK, effort=0.1)
    data = psacert.encode(NETWORK, keep=coloring, spare=1, palette=2 * coloring.colors_used)
    assert dict(psacert.decode(data)) == dict(coloring)
    assert psacert.verify(data, NETWORK, min_spare=1)


def test_verify_holds_a_table_to_them():
    data = psacert.encode([("a", "b")], palette=3, keep={"a": 0, "b": 1}, avoid={"a": 2})
    assert "constraints" in psacert.verify(data, coloring={"a": 0, "b": 2}, palette=3)["checks"]
    with pytest.raises(psacert.VerificationError, match="'a'"):
        psacert.verify(data, coloring={"a": 2, "b": 1}, palette=3)


def test_the_commands_show_and_keep_them(towers, here):
    (here / "towers.psac").write_bytes(towers)
    stored = {"names": NAMES, "withdrawn": [2], "forbidden": 60, "capacity": 22, "weights": True}
    stored["together"] = 0
    assert report("info", "towers.psac")["constraints"] == stored
    run("recode", "towers.psac", "--coding", "paper", "-o", "paper.psac")
    assert psacert.load("paper.psac") == psacert.loads(towers)
    exported = psacert.export("paper.psac")["constraints"]
    assert sorted(exported["forbidden"]) == [[v, NAMES.index(name)] for v, name in FORBIDDEN]
    assert exported["weights"] == list(WEIGHTS.values())
    assert b"--names" in run("decode", "towers.psac").stderr
    assert run("decode", "towers.psac", "--names").stdout.startswith(b"0\tch")


def test_names_that_are_not_there(here):
    psacert.dump(psacert.loads(psacert.encode([(1, 2)])), "plain.psac")
    assert "stores no names" in error("decode", "plain.psac", "--names", status=2)


def test_weights_that_no_longer_count_the_groups_get_a_warning():
    sittings = [("s1", "art"), ("s1", "bio"), ("s2", "art"), ("s3", "law")]
    data = psacert.encode(sittings, project=2, weights="groups", capacity=3, palette=3)
    with pytest.warns(psacert.GraphWarning, match='1 of them .* weights="groups"'):
        psacert.update(data, [*sittings, ("s4", "law")], project=2)
    with warnings.catch_warnings(action="error"):
        psacert.update(data, sittings, project=2)
        psacert.update(data, [*sittings, ("s4", "law")], project=2, weights="groups")
