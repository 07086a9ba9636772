import csv
import json

import pytest

import psacert


def test_every_file_in_the_manifest(public):
    with open(public / "MANIFEST.tsv", encoding="utf-8") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    assert rows
    for row in rows:
        path, columns = public / row["path"], "5,15" if "BIOGRID" in row["path"] else None
        if row["n"] == "NA":
            with pytest.raises(psacert.GraphError, match=r"rectangular|cut short"):
                psacert.read_graph(path)
            continue
        graph = psacert.read_graph(path, columns=columns)
        counts = [graph.n, graph.m, graph.max_degree]
        assert counts == [int(row[key]) for key in ("n", "m", "max_degree")], path
        assert not graph.reading["warnings"], path
        with psacert.spill_graph(path, columns=columns, max_memory="6M") as spilled:
            psacert.verify(psacert.encode(graph, best=True, seed=1), spilled)


def test_a_wide_table_with_no_telling_names_asks_for_columns(public):
    with pytest.raises(psacert.GraphError, match="columns="):
        psacert.read_graph(next(public.glob("tsv/BIOGRID*")))


def test_every_small_case(public, tmp_path):
    cases = json.loads((public / "small-cases.json").read_text(encoding="utf-8"))
    assert cases
    for case in cases:
        (path := tmp_path / case["name"]).write_bytes(case["text"].encode(case["encoding"]))
        if case["n"] is None:
            with pytest.raises(psacert.GraphError, match=r"line \d"):
                psacert.read_graph(path)
        else:
            graph = psacert.read_graph(path)
            assert (graph.n, graph.m) == (case["n"], case["m"]), case["why"]
