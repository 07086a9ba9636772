import io
import random
import tracemalloc

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st

import psacert
from tests.oracles import content, content_of


def read(text, **options):
    return psacert.read_graph(io.BytesIO(text.encode()), **options)


@given(
    st.lists(st.tuples(st.integers(0, 9), st.integers(0, 12)), min_size=1),
    st.sampled_from([int, "x{}".format]),
)
def test_against_networkx(rows, spell):
    rows = [(spell(student), spell(exam)) for student, exam in rows]
    both = nx.Graph((("student", student), exam) for student, exam in rows)
    network = nx.bipartite.projected_graph(both, {exam for _, exam in rows})
    frame = pd.DataFrame(rows, columns=["student", "exam"])
    halves = [io.BytesIO(frame[start::2].to_csv(index=False).encode()) for start in (0, 1)]
    for graph in (
        psacert.Graph(frame, project="exam"),
        psacert.Graph(rows, project=2),
        psacert.read_graph(halves, project="exam"),
        psacert.read_graph(io.BytesIO(frame[["exam", "student"]].to_parquet()), project="exam"),
        psacert.Graph(frame.groupby("student").exam.agg(list).to_dict(), format="groups"),
    ):
        assert content(graph) == content_of(network.edges, network)


@pytest.mark.parametrize("side", ["rows", "columns"])
@pytest.mark.parametrize("symmetric", [False, True])
def test_a_matrix_against_its_product(side, symmetric, here):
    matrix = scipy.sparse.random_array((30, 20), density=0.05, rng=1)
    matrix = matrix.tocsr()[:20] + matrix.tocsr()[:20].T if symmetric else matrix
    product = (matrix @ matrix.T if side == "rows" else matrix.T @ matrix).tocoo()
    scipy.io.mmwrite("m.mtx", matrix, symmetry="symmetric" if symmetric else "general")
    scipy.sparse.save_npz("m.npz", matrix)
    np.savetxt("m.txt", matrix.toarray())
    for first, graph in [
        (0, psacert.Graph(matrix, project=side)),
        (0, psacert.Graph(matrix.toarray(), format="matrix", project=side)),
        (0, psacert.Graph(pd.DataFrame(matrix.toarray()), format="matrix", project=side)),
        (0, psacert.read_graph("m.npz", project=side)),
        (1, psacert.read_graph("m.mtx", project=side)),
        (1, psacert.read_graph("m.txt", format="matrix", project=side)),
    ]:
        pairs = zip((product.row + first).tolist(), (product.col + first).tolist(), strict=True)
        assert content(graph) == content_of(pairs, range(first, first + product.shape[0]))
    with psacert.spill_graph("m.mtx", project=side) as spilled:
        assert spilled.fingerprint == psacert.read_graph("m.mtx", project=side).fingerprint


def test_a_jacobian_that_is_not_projected_gets_a_hint():
    with pytest.warns(psacert.GraphWarning, match='project="columns"'):
        psacert.Graph(lower := scipy.sparse.csr_array(np.tri(5)))
    assert not psacert.Graph(lower, two_mode=False).reading["warnings"]
    reading = psacert.Graph(lower + lower.T).reading
    assert not reading["warnings"] and 'project="columns"' in reading["files"][0]["notes"][0]


def test_memory_follows_the_distinct_edges():
    rng = random.Random(1)
    rows = np.array([(g, v) for g in range(1000) for v in rng.sample(range(400), 300)])
    tracemalloc.start()
    graph = psacert.Graph(rows, project=2)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert graph.m == 400 * 399 // 2
    assert peak < 1000 * 300 * 299 // 2  # under a byte for each pair of each group


def test_a_group_too_large_is_named():
    rows = "student,exam\n" + "".join(f"{v},maths\n" for v in range(5000))
    with pytest.raises(psacert.LimitError, match="group 'maths' has 5,000 members"):
        read(rows, project="student", max_memory="50M")
    with pytest.raises(psacert.LimitError, match="group on line 2 has"):
        read("1 2\n" + " ".join(map(str, range(5000))), format="groups", max_memory="50M")


def test_one_number_spelled_two_ways_is_one_group():
    assert content(read("1,a\n1.0,b\n2,c\n", project=2)) == content_of(["ab"], "c")


def test_a_column_that_is_no_end():
    with pytest.raises(psacert.OptionError, match="'student' and 'exam'"):
        read("student,exam\n1,2\n", project="year")
    with pytest.raises(psacert.OptionError, match="is dimacs"):
        read("p edge 2 1\ne 1 2\n", project=1)


def test_groups_that_differ_only_in_case_are_pointed_out():
    assert "different groups" in read("Ann,art\nann,law\n", project=2).reading["warnings"][0]


def test_the_column_that_is_shared():
    rows = "M,Algebra,ann\nP,Physics,ann\nM,Algebra,bob\nC,Chemistry,bob\n"
    assert content(read("exam,title,student\n" + rows, project="exam")) == content_of(["MP", "MC"])
    rows = "Fall,ann,M\nFall,ann,P\nFall,bob,M\nFall,bob,C\nSpring,cy,M\n"
    with pytest.raises(psacert.GraphError, match='share: columns="2,3" reads M–P'):
        read("term,student,exam\n" + rows, project="exam")


def test_a_table_of_flags_is_pointed_to_the_matrix_format():
    text = "art,law,maths\nTrue,True,False\nFalse,True,True\nTrue,False,False\nTrue,False,False\n"
    said = read(text, project="columns", header=True).reading["warnings"][0]
    assert 'format="matrix" reads art–law' in said
    graph = read(text, project="columns", format="matrix")
    assert content(graph) == content_of([("art", "law"), ("law", "maths")])
