import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import psacert
from tests import oracles, processes


@given(
    oracles.graphs(25).filter(len),
    st.randoms(use_true_random=False),
    st.sampled_from([None, "min", 60]),
)
def test_every_coloring_keeps_the_presets(network, rng, palette):
    proper = nx.greedy_color(network)
    preset = {v: proper[v] for v in rng.sample(sorted(network), rng.randint(1, len(network)))}
    certificate = psacert.loads(psacert.encode(network, preset=preset, palette=palette, seed=1))
    assert {v: certificate.lists[v].tolist() for v in preset} == {v: [c] for v, c in preset.items()}
    psacert.verify(certificate, network)
    assert oracles.is_proper(network.edges, psacert.recover(certificate))


@pytest.mark.parametrize(
    ("options", "error", "problem"),
    [
        ({"preset": {"a": 1, "b": 1}}, psacert.PlanError, "'a' and 'b' are neighbors"),
        ({"preset": [("a", 1), ("a", 0)]}, psacert.PlanError, "'a' is preset to both 0 and 1"),
        ({"preset": {"c": 5}, "palette": 4}, psacert.PlanError, "'c' is preset to the color 5"),
        ({"preset": {"z": 0}}, psacert.ColoringError, "no vertex 'z'"),
        ({"preset": {"a": 0}, "spare": 1}, psacert.OptionError, "spare"),
    ],
)
def test_refusals(options, error, problem):
    with pytest.raises(error, match=problem):
        psacert.encode(nx.path_graph("abc"), **options)


def test_a_saved_plan_holds_its_presets(edge_file, here):
    (here / "fixed.csv").write_text("0,7\n599,7\n1,3\n")
    processes.run("plan", edge_file, "--preset", "fixed.csv", "-o", "plan")
    coloring = psacert.decode(psacert.encode(edge_file, plan="plan"))
    assert [coloring[v] for v in (0, 599, 1)] == [7, 7, 3]
