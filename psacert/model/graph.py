"""A simple undirected graph whose vertices are numbered in label order."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from psacert.model import edges
from psacert.model.edges import EdgeStore
from psacert.model.labels import Labels
from psacert.runtime.arrays import U32, U64, frozen


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Graph:
    """A simple undirected graph. Loops are dropped and repeats merged on the way in.

    `Graph(source)` takes a path, a NetworkX, igraph or rustworkx graph, a SciPy sparse matrix,
    a pandas frame, an (m, 2) array or an iterable of pairs.

    Attributes:
        labels: each vertex's label, by vertex number.
        degrees: each vertex's degree, by vertex number.
        reading: how the input was read; the `input` key of the command line's JSON.
    """

    labels: Labels
    degrees: U32
    fingerprint: int
    reading: dict[str, Any]
    _store: EdgeStore

    def __init__(self, source: Any) -> None:
        # The readers build graphs, so importing them at the top would be a cycle.
        from psacert.readers.building import as_graph

        vars(self).update(vars(as_graph(source)))

    @property
    def n(self) -> int:
        return len(self.labels)

    @property
    def m(self) -> int:
        return len(self._store)

    @property
    def max_degree(self) -> int:
        return int(self.degrees.max(initial=0))

    @property
    def edges(self) -> U32:
        """An (m, 2) array of vertex numbers u < v, in ascending order."""
        shares: Iterator[list[U64]] = self._store.fold(list)
        blocks = [block for share in shares for block in share]
        return edges.pairs_of(np.concatenate([np.empty(0, np.uint64), *blocks]))

    def __repr__(self) -> str:
        return f"<Graph n={self.n} m={self.m}>"


def assemble(
    labels: Labels,
    store: EdgeStore,
    *,
    rows: int,
    loops: int,
    files: list[dict[str, Any]],
    warnings: list[str],
    partitions: int | None = None,
) -> Graph:
    """The graph on `store`, whose keys are what was left of `rows` pairs of vertices."""
    degrees = np.zeros(len(labels), np.uint32)
    fingerprint = int.from_bytes(hashlib.sha256(labels.canonical()).digest()[:8])
    for counts, total in store.fold(edges.survey, len(labels)):
        degrees += counts
        fingerprint += total
    reading = {
        "files": files,
        "rows": rows,
        "loops": loops,
        "repeats": rows - loops - len(store),
        "partitions": partitions,
        "warnings": warnings,
    }
    graph = object.__new__(Graph)
    vars(graph).update(
        labels=labels,
        degrees=frozen(degrees),
        fingerprint=fingerprint % 2**64,
        reading=reading,
        _store=store,
    )
    return graph
