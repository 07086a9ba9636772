"""Decides where a graph's edges are kept while it is worked on: in memory, or on disk."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple

from psacert.errors import OptionError
from psacert.model.edges import EdgesInMemory
from psacert.model.graph import Graph
from psacert.readers.building import as_graph, read_graph, sources_of


class Placement(NamedTuple):
    max_memory: int | str | None = None
    temp_dir: Any = None
    scheduler: Any = None

    def must_spill(self, source: Any) -> bool:
        if self.temp_dir is None and self.scheduler is None:
            return isinstance(source, Graph) and not isinstance(source._store, EdgesInMemory)
        if not sources_of(source):
            raise OptionError("--temp-dir and --scheduler are for graphs that are read from files")
        return True

    def may_spill(self, source: Any) -> bool:
        """Whether the edges go to disk, provided that the work needs only passes over them."""
        return self.must_spill(source) or (self.max_memory is not None and bool(sources_of(source)))

    @contextmanager
    def graph(self, source: Any, reading: Mapping[str, Any], *, spill: bool) -> Iterator[Graph]:
        if not sources_of(source):
            yield as_graph(source, self.max_memory)
        elif spill:
            from psacert.partitioned.building import spill_graph

            with spill_graph(source, **reading, **self._asdict()) as graph:
                yield graph
        else:
            yield read_graph(source, **reading, max_memory=self.max_memory)
