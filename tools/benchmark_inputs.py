"""The benchmark's cases on real data: one graph in many forms, each beside its fastest peer."""

from __future__ import annotations

import os
import sys
from pathlib import Path

from tools.measuring import (
    IMPORT_IGRAPH,
    PSACERT,
    Command,
    generated,
    python,
    run,
    side_by_side,
    table,
)

_RUSTWORKX = "import rustworkx as r; {}; r.graph_greedy_color(g)"
_IGRAPH = IMPORT_IGRAPH + "; {}; g.vertex_coloring_greedy()"
_FROM_TEXT = {
    "rustworkx": _RUSTWORKX.format("g = r.PyGraph.read_edge_list({!r})"),
    "igraph": _IGRAPH.format("g = igraph.Graph.Read_Edgelist({!r}, directed=False)"),
}
_FROM_NAMES = {
    "rustworkx": _RUSTWORKX.format("g = r.PyGraph.read_edge_list({!r}, labels=True)"),
    "igraph": _IGRAPH.format("g = igraph.Graph.Read_Ncol({!r}, directed=False)"),
}


def _from_array(load: str) -> dict[str, str]:
    """Neither library reads these itself."""
    pairs = "g = r.PyGraph(); g.extend_from_edge_list(list(zip(*e.T.tolist())))"
    return {
        "rustworkx": _RUSTWORKX.format(f"{load}; {pairs}"),
        "igraph": _IGRAPH.format(f"{load}; g = igraph.Graph(edges=e)"),
    }


_READ_CSV = "import pandas; e = pandas.read_csv({!r}, sep=' ', header=None).to_numpy()"
# With no file system, pandas gives pyarrow a Python file, and pyarrow 16 at times aborts at exit.
_READ_PARQUET = (
    "import pandas, pyarrow.fs as fs; "
    "e = pandas.read_parquet({!r}, filesystem=fs.LocalFileSystem()).to_numpy()"
)
# Each case's file ending, and its peers.
_CASES = {
    "integer ids": (".edges", _FROM_TEXT),
    "text ids (`user_123`)": (".names", _FROM_NAMES),
    "hashes (32 hex digits)": (".hashes", _FROM_NAMES),
    "sparse 50-bit ids": (".sparse", _FROM_NAMES),
    "gzip": (".gz", _from_array(_READ_CSV)),
    "Parquet": (".parquet", _from_array(_READ_PARQUET)),
    "`.npy`": (".npy", _from_array("import numpy; e = numpy.load({!r})")),
    "even degrees (Erdős-Rényi)": (".even", _FROM_TEXT),
}
_FORMATS = {"GraphML": ".graphml", "GML": ".gml", "Pajek, weighted": ".net"}


def _spelled(graph: Path, suffix: str) -> Path:
    if not (path := graph.with_suffix(suffix)).exists():
        draft = path.with_name("draft" + suffix)
        run([sys.executable, "-m", "tools.spellings", graph, draft])
        os.replace(draft, path)
    return path


def _encode(path: Path) -> Command:
    return [PSACERT, "encode", path, "-f", "--seed", 1, "-o", path.with_name("spelled.psac")]


def forms(graph: Path, n: int, rounds: int) -> str:
    generated(graph.with_suffix(".even"), f"shuffled(erdos_renyi({n}, {5 * n}, 1), 2)")
    paths = {case: _spelled(graph, suffix) for case, (suffix, _) in _CASES.items()}
    ours = side_by_side({case: _encode(path) for case, path in paths.items()}, rounds)
    rows = []
    for case, (_, peers) in _CASES.items():
        path, ratio = paths[case], ours[case].seconds / ours["integer ids"].seconds
        cost, peer = min(
            (run(python(code.format(str(path)))), name) for name, code in peers.items()
        )
        rows.append(
            (case, f"{path.stat().st_size / 1e6:.0f}", ours[case], f"{ratio:.2f}", f"{peer} {cost}")
        )
    return table(("Input", "MB", "encode", "over integer ids", "fastest peer"), rows)


def formats(work: Path, n: int, rounds: int) -> str:
    graph = generated(
        work / f"formats-{n}.edges", f"shuffled(preferential_attachment({n}, 5, 1), 2)"
    )
    rows = []
    for name, suffix in _FORMATS.items():
        path = _spelled(graph, suffix)
        read = f"{IMPORT_IGRAPH}; igraph.read({str(path)!r})"
        costs = side_by_side({"ours": _encode(path), "igraph": python(read)}, rounds)
        rows.append((name, f"{path.stat().st_size / 1e6:.0f}", *costs.values()))
    return table(("Format", "MB", "encode", "igraph, reading alone"), rows)
