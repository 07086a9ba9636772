import io
import random
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import psacert
from tests import oracles
from tools import generators

EXTREMES = {
    "empty": nx.empty_graph(0),
    "one vertex": nx.empty_graph(1),
    "only loops": nx.Graph([(1, 1), (5, 5)]),
    "one edge": nx.path_graph(2),
    "clique": nx.complete_graph(65),
    **{f"star of {n}": nx.star_graph(n - 1) for n in (3, 4, 5, 255, 256, 257)},
}


@pytest.mark.parametrize("choices", [{}, {"best": True}, {"method": "lite", "budgets": "exact"}])
@pytest.mark.parametrize("name", EXTREMES)
def test_extreme_graphs(name, choices):
    network = EXTREMES[name]
    data = psacert.encode(network, seed=1, **choices)
    coloring = psacert.decode(data)
    assert set(coloring) == set(network)
    assert oracles.is_proper(network.edges, coloring)
    report = psacert.verify(data, network)
    assert (report["real_ratio"] is None) == (report["ideal_ratio"] is None) == (report["m"] == 0)


@pytest.mark.parametrize("choices", [{}, {"best": True}, {"method": "apst", "alpha": 0.1}])
def test_a_star_with_a_million_leaves(choices):
    edges = np.column_stack([np.zeros(10**6, int), np.arange(1, 10**6 + 1)])
    colors = psacert.decode(psacert.encode(edges, seed=1, **choices)).array
    assert len(colors) == 10**6 + 1
    assert colors[0] not in colors[1:]


def test_a_triangle_is_under_200_bytes():
    assert len(psacert.encode(nx.cycle_graph(3), seed=2**64 - 1)) < 200


@given(oracles.graphs(), st.randoms(), st.sampled_from(["{}", "v{}", "-{}000000000007"]))
def test_line_order_direction_and_repeats_change_no_byte(network, rng, spelling):
    def encode(edges):
        text = "".join(f"{spelling.format(u + 1)} {spelling.format(v + 1)}\n" for u, v in edges)
        return psacert.encode(psacert.read_graph(io.BytesIO(text.encode()), header=False), seed=1)

    rows = [
        edge[:: rng.choice([1, -1])] for edge in network.edges for _ in range(rng.randint(1, 2))
    ]
    rng.shuffle(rows)
    assert encode(rows) == encode(network.edges)


@pytest.mark.parametrize("choices", [{}, {"best": True}, {"method": "lite", "palette": "min"}])
def test_bytes_do_not_depend_on_threads(choices):
    generators.write_text([generators.preferential_attachment(250_000, 5, 1)], file := io.BytesIO())
    results = {
        psacert.encode(io.BytesIO(file.getvalue()), seed=1, threads=threads, **choices)
        for threads in (1, 2, 5)
    }
    assert len(results) == 1


def test_several_threads_at_once_get_the_same_results(edge_file, hubs):
    shared = psacert.loads(psacert.encode(hubs, seed=0))

    def job(seed):
        data = psacert.encode(
            random.Random(seed).choice([hubs, edge_file]), best=seed % 2, seed=seed
        )
        picked = psacert.recover(shared, pick="random", seed=seed)
        return data, dict(psacert.decode(data)), psacert.verify(data, hubs), dict(picked)

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(job, range(24))) == list(map(job, range(24)))


def test_without_a_seed_one_is_drawn_and_recorded(hubs):
    first, second = psacert.encode(hubs), psacert.encode(hubs)
    assert first != second
    assert psacert.encode(hubs, seed=psacert.info(first)["seed"]) == first


def test_a_saved_plan_gives_the_same_certificate_and_fits_no_other_graph(hubs, tmp_path):
    psacert.dump(psacert.plan(hubs, best=True), path := tmp_path / "hubs.psap")
    direct = psacert.encode(hubs, best=True, seed=1)
    assert psacert.encode(hubs, plan=path, best=True, seed=1) == direct
    with pytest.raises(psacert.OptionError, match="made with delta="):
        psacert.encode(hubs, plan=path, delta=0.1)
    with pytest.raises(psacert.PlanError, match="not a certificate"):
        psacert.encode(hubs, plan=direct)
    cycle = psacert.plan(nx.cycle_graph(6))
    for other in (nx.cycle_graph([0, 2, 1, 3, 4, 5]), nx.cycle_graph(range(1, 7))):
        with pytest.raises(psacert.PlanError, match="another graph"):
            psacert.sample(other, psacert.loads(psacert.dumps(cycle)))


@pytest.mark.parametrize(
    "choice",
    [
        {"method": "fast"}, {"budgets": 1}, {"coding": "zip"}, {"delta": 0}, {"delta": 1},
        {"delta": float("nan")}, {"alpha": -1}, {"alpha": float("inf")}, {"palette": 0},
        {"palette": 2**32}, {"palette": 3.5}, {"seed": -1}, {"seed": 2**64}, {"seed": True},
        {"threads": 0}, {"attempts": 0}, {"max_memory": "lots"}, {"plan_seed": "x"},
    ],
    ids=str,
)  # fmt: skip
def test_a_bad_option_is_named(choice):
    with pytest.raises(psacert.OptionError, match=next(iter(choice)) + "="):
        psacert.encode([(1, 2)], **choice)


def modules_after(code):
    script = f"import sys, psacert\n{code}\nprint(*sys.modules)"
    return subprocess.check_output([sys.executable, "-c", script], text=True).split()


def test_what_is_imported():
    assert "numpy" not in modules_after("from psacert import cli; cli.main(['encode', '--help'])")
    decoding = modules_after(f"psacert.decode({psacert.encode([(1, 2)])!r})")
    assert not [name for name in decoding if name.startswith(("psacert.read", "psacert.planning"))]
    others = {"networkx", "igraph", "rustworkx", "scipy", "pandas", "rich", "matplotlib", "dask"}
    others |= {"psacert.planning.forecasts", "psacert.planning.zones.candidates"}
    assert not others.intersection(modules_after("psacert.encode([(1, 2)])"))


def test_every_public_name_exists_and_is_documented():
    assert all(getattr(psacert, name).__doc__ for name in psacert.__all__)
