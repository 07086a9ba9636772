"""From files and Python objects to a `Graph` in memory."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from psacert.errors import OptionError
from psacert.model.edges import EdgesInMemory
from psacert.model.graph import Graph, assemble
from psacert.model.labels import Labels
from psacert.readers.collector import BYTES_PER_VERTEX, Chunk, Collector, Ids
from psacert.readers.formats import detection
from psacert.readers.numbering import Keyer, merged, number
from psacert.readers.request import Notes, Request, request
from psacert.readers.sources.source import Source
from psacert.runtime import files, memory, parallel
from psacert.runtime.progress import phase

_BYTES_PER_ROW = 32
_TOO_BIG = "give --method lite with --max-memory to work from disk"


class Part(NamedTuple):
    """The rows of one file, whose names have codes of their own."""

    ids: Ids
    chunks: list[Chunk]


def read_graph(
    source: Any,
    *,
    format: str | None = None,
    columns: str | Sequence[int | str] | None = None,
    delimiter: str | None = None,
    header: bool | None = None,
    encoding: str | None = None,
    comments: str | None = None,
    max_memory: int | str | None = None,
    threads: int | None = None,
) -> Graph:
    """Read a path, an open binary file, or a list of these that together are one graph.

    Each option left at None is worked out from the file; `Graph.reading` tells how.

    Args:
        format: "table", "mtx", "dimacs", "metis", "pajek", "gml", "graphml", "parquet" or "npy".
        columns: the two id columns, by name or by position from 1.
        comments: the marks that start a comment line; "#%" by default.
        max_memory: bytes, or a size such as "500M"; by default, what the machine has free.

    Raises:
        GraphError: the file is malformed or ambiguous. It names the line, or the option to give.
    """
    asked = request(format, columns, delimiter, header, encoding, comments)
    sources = sources_of(source)
    if not sources:
        raise OptionError("read_graph takes a path, a binary file, or a list of them")
    limit = memory.encoding_limit(max_memory)
    parts: list[Part] = []
    entries: list[tuple[dict[str, Any], Notes]] = []
    with parallel.using(threads), phase("reading"):
        for each in sources:
            with files.opened(each) as (file, name):
                held = sum(len(chunk.pairs) for part in parts for chunk in part.chunks)
                part, entry = _read_file(Source(file, name, asked.encoding), asked, held, limit)
            parts.append(part)
            entries.append(entry)
        del part
        return _build(parts, entries, limit)


def sources_of(source: Any) -> list[Any] | None:
    """The files that `source` names, or None if it is a graph of some other kind."""
    listed = list(source) if isinstance(source, list | tuple) else [source]
    is_file = (isinstance(each, str | os.PathLike) or hasattr(each, "read") for each in listed)
    return listed if listed and all(is_file) else None


def as_graph(source: Any, max_memory: int | str | None = None) -> Graph:
    if isinstance(source, Graph):
        return source
    if sources_of(source):
        return read_graph(source, max_memory=max_memory)
    from psacert.readers.objects import convert

    limit = memory.encoding_limit(max_memory)
    pairs = convert(source)
    chunks: list[Chunk] = []
    collector = Collector(chunks.append, limit)
    collector.add_vertices(pairs.vertices if pairs.labels is None else np.arange(len(pairs.labels)))
    collector.add_rows(pairs.ends)
    entry = {"name": None, "format": pairs.kind}, Notes({})
    return _build([Part(collector.ids(), chunks)], [entry], limit, pairs.labels)


def report_of(
    entries: Sequence[tuple[dict[str, Any], Notes]],
) -> tuple[list[dict[str, Any]], list[str]]:
    """Each file's entry in the report, and all their warnings."""
    described = [entry | notes.facts | {"notes": list(notes.remarks)} for entry, notes in entries]
    return described, [f"{e['name']}: {text}" for e, notes in entries for text in notes.warnings]


def _read_file(
    source: Source, asked: Request, held: int, limit: int
) -> tuple[Part, tuple[dict[str, Any], Notes]]:
    chunks: list[Chunk] = []
    rows = 0

    def keep(chunk: Chunk) -> None:
        nonlocal rows
        chunks.append(chunk)
        rows += len(chunk.pairs)
        # Reading runs ahead of the rows, so this errs low: it refuses early, but not wrongly.
        expected = rows * max(1, (source.size or 0) / max(source.position, 1))
        memory.require((held + expected) * _BYTES_PER_ROW, limit, "the graph", _TOO_BIG)

    collector = Collector(keep, limit)
    entry = detection.read(source, asked, collector)
    return Part(collector.ids(), chunks), entry


def _build(
    parts: list[Part],
    entries: Sequence[tuple[dict[str, Any], Notes]],
    limit: int,
    given: Labels | None = None,
) -> Graph:
    """Empties `parts`, so that their rows are freed as their keys are made."""
    ids = parts[0].ids
    if len(parts) > 1:
        everything = Collector(lambda chunk: None, limit)
        for part in parts:
            everything.absorb(part.ids)
        ids = everything.ids()
    labels, numbering, guesses = number(ids)
    rows = sum(len(chunk.pairs) for part in parts for chunk in part.chunks)
    need = rows * _BYTES_PER_ROW + len(labels) * BYTES_PER_VERTEX
    memory.require(need, limit, "the graph", _TOO_BIG)

    keyer = Keyer(numbering)
    names_of = numbering.of_part(ids) if len(parts) > 1 else lambda _: numbering.of_names
    keys, at, loops = np.empty(rows, np.uint64), 0, 0
    while parts:
        part = parts.pop()
        count = sum(len(chunk.pairs) for chunk in part.chunks)
        loops += keyer.fill(part.chunks, names_of(part.ids), keys[at : at + count])
        at += count
        part.chunks.clear()
    keys = merged(keys)
    described, warnings = report_of(entries)
    store = EdgesInMemory(keys.copy() if len(keys) < rows * 0.75 else keys)
    return assemble(
        labels if given is None else given, store,
        rows=rows, loops=loops, files=described, warnings=warnings + guesses,
    )  # fmt: skip
