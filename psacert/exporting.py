"""A certificate's or a plan's content as plain data, for other solvers."""

from __future__ import annotations

import json
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from psacert import parallel
from psacert.arrays import Array, spans_by_volume
from psacert.certificate import Certificate
from psacert.decoding import loaded
from psacert.lists import Lists
from psacert.plans import Plan

_Batches = Iterator[list[Any]]


def export(source: Any, *, max_memory: int | str | None = None) -> dict[str, Any]:
    """The content of a certificate or plan, or of its bytes, path or binary file.

    A certificate has the keys palette, labels, lists and conflict_edges; a plan has palette,
    labels, order and budgets. Edges are [earlier, later]; they and `order` hold vertex numbers.
    """
    value = loaded(source, max_memory)
    arrays = {key: [x for batch in batches for x in batch] for key, batches in _arrays(value)}
    return {"palette": value.palette, **arrays}


def json_chunks(value: Certificate | Plan) -> Iterator[bytes]:
    """`export` as JSON, a batch at a time: as Python objects it would take ten times the memory."""
    yield b'{"palette": %d' % value.palette
    for key, batches in _arrays(value):
        yield f', "{key}": ['.encode()
        for index, batch in enumerate(batches):
            yield (", " * (index > 0) + json.dumps(batch)[1:-1]).encode()
        yield b"]"
    yield b"}\n"


def _arrays(value: Certificate | Plan) -> list[tuple[str, _Batches]]:
    labels = ("labels", map(value.labels.tolist, parallel.spans(value.n, 1 << 16)))
    if isinstance(value, Plan):
        return [labels, ("order", _batches(value.order)), ("budgets", _batches(value.budgets))]
    edges = _batches(value.conflict_edges)
    return [labels, ("lists", _list_batches(value.lists)), ("conflict_edges", edges)]


def _batches(array: Array) -> _Batches:
    return (array[span].tolist() for span in parallel.spans(len(array), 1 << 16))


def _list_batches(lists: Lists) -> _Batches:
    for span in spans_by_volume(lists.offsets):
        offsets = lists.offsets[span.start : span.stop + 1]
        colors = lists.colors[offsets[0] : offsets[-1]].tolist()
        yield [colors[start:stop] for start, stop in pairwise((offsets - offsets[0]).tolist())]
