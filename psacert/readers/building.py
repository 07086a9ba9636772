"""From files and Python objects to a `Graph` in memory."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from psacert.errors import option
from psacert.model.edges import EdgesInMemory
from psacert.model.graph import Graph, assemble
from psacert.model.labels import Labels
from psacert.readers.collector import BYTES_PER_VERTEX, Chunk, Collector, Ids
from psacert.readers.formats import detection
from psacert.readers.numbering import Keyer, merged, number
from psacert.readers.request import Entry, Notes, Request
from psacert.readers.sources.source import Source
from psacert.runtime import files, memory
from psacert.runtime.progress import phase

_BYTES_PER_ROW = 32


class Part(NamedTuple):
    """The rows of one file, whose names have codes of their own."""

    ids: Ids
    chunks: list[Chunk]


def read(sources: Sequence[files.File], asked: Request, limit: int) -> Graph:
    parts: list[Part] = []
    entries: list[Entry] = []
    with phase("reading"):
        for each in sources:
            with files.opened(each) as (file, name):
                held = sum(len(chunk.pairs) for part in parts for chunk in part.chunks)
                part, entry = _read_file(Source(file, name, asked.encoding), asked, held, limit)
            parts.append(part)
            entries.append(entry)
        del part
        return _build(parts, entries, limit, as_text=asked.as_text)


def convert(source: object, limit: int) -> Graph:
    from psacert.readers.objects import pairs_of

    pairs = pairs_of(source)
    chunks: list[Chunk] = []
    collector = Collector(chunks.append, limit)
    collector.add_vertices(pairs.vertices if pairs.labels is None else np.arange(len(pairs.labels)))
    collector.add_rows(pairs.ends)
    entry = {"name": None, "format": pairs.kind}, Notes({})
    return _build([Part(collector.ids(), chunks)], [entry], limit, pairs.labels)


def report_of(entries: Sequence[Entry]) -> tuple[list[dict[str, Any]], list[str]]:
    """Each file's entry in the report, and all their warnings."""
    described = [entry | notes.facts | {"notes": list(notes.remarks)} for entry, notes in entries]
    return described, [f"{e['name']}: {text}" for e, notes in entries for text in notes.warnings]


def _read_file(source: Source, asked: Request, held: int, limit: int) -> tuple[Part, Entry]:
    chunks: list[Chunk] = []
    rows = 0

    def keep(chunk: Chunk) -> None:
        nonlocal rows
        chunks.append(chunk)
        rows += len(chunk.pairs)
        # Reading runs ahead of the rows, so this errs low: it refuses early, but not wrongly.
        expected = rows * max(1, (source.size or 0) / max(source.position, 1))
        _require((held + expected) * _BYTES_PER_ROW, limit)

    collector = Collector(keep, limit)
    entry = detection.read(source, asked, collector)
    return Part(collector.ids(), chunks), entry


def _require(need: float, limit: int) -> None:
    remedy = f"give {option('method', 'lite')} with {option('max_memory')} to work from disk"
    memory.require(need, limit, "the graph", remedy)


def _build(
    parts: list[Part],
    entries: Sequence[Entry],
    limit: int,
    given: Labels | None = None,
    as_text: bool = False,
) -> Graph:
    """Empties `parts`, so that their rows are freed as their keys are made."""
    ids = parts[0].ids
    if len(parts) > 1:
        everything = Collector(lambda chunk: None, limit)
        for part in parts:
            everything.absorb(part.ids)
        ids = everything.ids()
    labels, numbering, guesses = number(ids, as_text)
    rows = sum(len(chunk.pairs) for part in parts for chunk in part.chunks)
    _require(rows * _BYTES_PER_ROW + len(labels) * BYTES_PER_VERTEX, limit)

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
