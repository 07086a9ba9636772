"""Graphs that are Python objects. Their libraries are recognized by shape, never imported.

Labels stay as they are given: the text "2" is not the integer 2.
"""

from array import array
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from psacert.errors import GraphError
from psacert.model.labels import Label, Labels, as_label, labels_of, sort_key
from psacert.readers.formats.npy import as_ids, edge_rows
from psacert.readers.tables import columns, samples
from psacert.runtime.arrays import Array


class Pairs(NamedTuple):
    """Edges as integer labels; or, if `labels` is given, as vertex numbers."""

    kind: str
    ends: Array
    vertices: Array = np.empty(0, np.int64)  # integer labels that may be in no edge
    labels: Labels | None = None


def pairs_of(graph: Any) -> Pairs:
    libraries = {base.__module__.partition(".")[0] for base in type(graph).__mro__}
    if "networkx" in libraries and hasattr(graph, "adj"):
        return _labeled("networkx", graph.edges(), graph)
    if "igraph" in libraries and hasattr(graph, "get_edgelist"):
        return _igraph(graph)
    if "rustworkx" in libraries and hasattr(graph, "node_indices"):
        ends = np.array(list(graph.edge_list()), np.int64)
        return Pairs("rustworkx", ends, np.array(list(graph.node_indices()), np.int64))
    if hasattr(graph, "tocoo"):
        return _sparse(graph)
    if "pandas" in libraries and hasattr(graph, "columns"):
        return _frame(graph)
    if libraries & {"dask", "polars", "pyarrow"}:
        raise GraphError("save this frame as Parquet and give the paths, or convert it to pandas")
    if isinstance(graph, np.ndarray) and np.any(getattr(graph, "mask", False)):
        raise GraphError("the array has masked entries; drop their rows")
    if isinstance(graph, Sequence) and len(graph) == 3 and _is_matrix(graph):
        raise GraphError("these rows look like an adjacency matrix; give it in sparse form")
    if isinstance(graph, np.ndarray):
        return _array("array", edge_rows(np.asarray(graph), "the array"))
    if isinstance(graph, Iterable) and not isinstance(graph, bytes | bytearray):
        if isinstance(graph, Mapping) and "networkx" not in libraries:
            raise GraphError("a mapping is ambiguous as a graph; give its edges as pairs")
        return _labeled("pairs", graph, ())
    raise GraphError(
        f"expected a graph, a path or an iterable of pairs, not {type(graph).__name__}"
    )


def _is_matrix(rows: Sequence[Sequence[object]]) -> bool:
    square = all(isinstance(row, list | tuple) and len(row) == len(rows) for row in rows)
    return square and samples.is_matrix(None, [list(map(str, row)) for row in rows])


def _igraph(graph: Any) -> Pairs:
    ends = np.array(graph.get_edgelist(), np.int64)
    if "name" not in graph.vs.attributes():
        return Pairs("igraph", ends, np.arange(graph.vcount()))
    names = graph.vs["name"]
    pairs = _labeled("igraph", ((names[u], names[v]) for u, v in ends.tolist()), names)
    if len(pairs.labels or ()) < len(names):
        raise GraphError("the igraph graph's vertex names repeat; delete its 'name' attribute")
    return pairs


def _sparse(matrix: Any) -> Pairs:
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise GraphError(f"a matrix of shape {matrix.shape} is no adjacency matrix")
    # Blocks pad themselves with zeros that nobody stored; elsewhere a stored zero is an edge.
    entries = matrix.tocoo()
    ends = np.column_stack([entries.row, entries.col])
    if getattr(matrix, "format", None) == "bsr":
        ends = ends[entries.data != 0]
    return Pairs("sparse matrix", ends, np.arange(matrix.shape[0]))


def _frame(frame: Any) -> Pairs:
    # A named index is data, as after set_index or groupby.
    if levels := [name for name in frame.index.names if name is not None and name not in frame]:
        frame = frame.reset_index(levels)
    header = [str(name) for name in frame.columns]
    if len(header) < 2:
        raise GraphError("the frame needs two columns")
    rows = [list(map(str, row)) for row in frame.head(100).itertuples(index=False)]
    try:
        ends = columns.choose(header, rows, "the frame")
    except GraphError:
        raise GraphError(
            "cannot tell which two columns of the frame are an edge's ends; "
            "pass those two alone, as frame[[a, b]]"
        ) from None
    first, second = (_untimed(frame.iloc[:, index].to_numpy()) for index in ends)
    if first.dtype == second.dtype:
        return _array("frame", np.column_stack([first, second]))
    return _labeled("frame", zip(first.tolist(), second.tolist(), strict=True), ())


def _untimed(values: Array) -> Array:
    if values.dtype.kind in "mM":  # NumPy would hand these over as integers
        raise GraphError(f"{values.dtype} values cannot be stored as labels; convert them to text")
    return values


def _array(kind: str, rows: Array) -> Pairs:
    if rows.dtype.kind in "iuf" and isinstance(ids := as_ids(rows, f"the {kind}"), np.ndarray):
        return Pairs(kind, ids)
    return _labeled(kind, _untimed(rows).tolist(), ())


def _labeled(kind: str, edges: Iterable[object], nodes: Iterable[object]) -> Pairs:
    codes: dict[Label, int] = {}

    def code(node: object) -> int:
        # The type is checked first because True and 1 are the same key.
        known = codes.get(node) if type(node) is int or type(node) is str else None
        return codes.setdefault(as_label(node), len(codes)) if known is None else known

    for node in nodes:
        code(node)
    ends = array("q")
    edge: Any
    for edge in edges:
        # A third item is a weight or a dict of attributes, as NetworkX has it.
        is_row = isinstance(edge, Sequence | np.ndarray) and not isinstance(edge, str | bytes)
        pair = tuple(edge) if is_row or isinstance(edge, set | frozenset) else ()
        if getattr(edge, "_fields", ())[:1] == ("Index",):  # from pandas' itertuples
            pair = pair[1:]
        if len(pair) != 2 and not (is_row and len(pair) == 3):
            raise GraphError(f"edge {len(ends) // 2} is {edge!r:.60}, not a pair of labels")
        ends.extend((code(pair[0]), code(pair[1])))
    ascending = sorted(codes, key=sort_key)
    vertices = np.empty(len(codes), np.int64)
    vertices[[codes[label] for label in ascending]] = np.arange(len(codes))
    return Pairs(kind, vertices[np.asarray(ends, np.int64)], labels=labels_of(ascending))
