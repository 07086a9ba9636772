"""A certificate's or a plan's content as plain data, for other solvers."""

import json
from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np

from psacert.model.certificate import Certificate
from psacert.model.lists import Lists
from psacert.model.plan import Plan
from psacert.model.provenance import Report
from psacert.runtime import parallel
from psacert.runtime.arrays import I64, Array, spans_by_volume

_BATCH = 1 << 16


def as_data(value: Certificate | Plan) -> Report:
    content = {"palette": value.palette, "labels": value.labels.tolist()}
    if value.presets is not None:
        content["presets"] = value.presets.tolist()
    if isinstance(value, Plan):
        return content | {key: array.tolist() for key, array in _plan_arrays(value).items()}
    lists = _split(value.lists, value.lists.offsets)
    return content | {"lists": lists, "conflict_edges": value.conflict_edges.tolist()}


def json_chunks(value: Certificate | Plan) -> Iterator[bytes]:
    """`export` as JSON, a batch at a time: as Python objects it would take ten times the memory."""
    labels = map(value.labels.tolist, parallel.spans(value.n, _BATCH))
    arrays = {"labels": _joined(labels)}
    if value.presets is not None:
        arrays["presets"] = _items(value.presets)
    if isinstance(value, Plan):
        arrays |= {key: _items(array) for key, array in _plan_arrays(value).items()}
    else:
        arrays |= {"lists": _lists(value.lists), "conflict_edges": _items(value.conflict_edges)}
    yield b'{"palette": %d' % value.palette
    for key, items in arrays.items():
        yield f', "{key}": ['.encode()
        yield from items
        yield b"]"
    yield b"}\n"


def _plan_arrays(plan: Plan) -> dict[str, Array]:
    arrays: dict[str, Array] = {"order": plan.order, "budgets": plan.budgets}
    if zones := plan.zones:
        ranges = np.column_stack([zones.starts, zones.sizes])[zones.of]
        arrays |= {"zones": ranges, "pinned": zones.pinned}
    return arrays


def _joined(batches: Iterable[list[object]]) -> Iterator[bytes]:
    """The batches' items, with commas between."""
    for index, batch in enumerate(batches):
        yield ((", " if index > 0 else "") + json.dumps(batch)[1:-1]).encode()


def _items(array: Array) -> Iterator[bytes]:
    return _joined(array[span].tolist() for span in parallel.spans(len(array), _BATCH))


def _split(lists: Lists, offsets: I64) -> list[list[int]]:
    """The lists that lie between these offsets."""
    colors = lists.colors[offsets[0] : offsets[-1]].tolist()
    return [colors[start:stop] for start, stop in pairwise((offsets - offsets[0]).tolist())]


def _lists(lists: Lists) -> Iterator[bytes]:
    for span in spans_by_volume(lists.offsets):
        # A span's last list may be of any length, so it goes out in batches of its own.
        short = _split(lists, lists.offsets[span])
        yield ((", " if span.start > 0 else "") + json.dumps([*short, []])[1:-2]).encode()
        yield from _items(lists[span.stop - 1])
        yield b"]"
