"""The coloring files that programs write, read at the speed of an edge list.

Whatever is unusual or wrong gives None, and is left to `colorings`, which is lenient and explains.
"""

import codecs
import io
import re

import numpy as np

from psacert.model.coloring import Rows
from psacert.model.labels import IntegerLabels, Labels, TextLabels
from psacert.readers import _ids
from psacert.readers.ids import read_numbers
from psacert.readers.sides import halves
from psacert.readers.sources.source import whole_lines
from psacert.readers.tables import rows
from psacert.runtime.arrays import I64, Array
from psacert.runtime.options import MAX_PALETTE
from psacert.runtime.texts import Texts

_NO_NUMBER = -(2**63)


def read(data: bytes, labels: Labels, has_header: bool) -> Rows | None:
    parts = _npy(data) if data.startswith(b"\x93NUMPY") else _table(data, has_header)
    if not parts:
        return None
    named, colored = zip(*map(halves, parts), strict=True)
    colors = np.concatenate(list(map(_numbers, colored)))
    if isinstance(labels, IntegerLabels):
        numbers = np.concatenate(list(map(_numbers, named)))
        vertices = np.where(numbers == _NO_NUMBER, -1, labels.search(numbers))
    elif isinstance(labels, TextLabels):
        texts = Texts.joined(list(map(Texts.of_ids, named)))
        if np.any(texts.blob[texts.offsets[:-1]] == ord("'")):  # which may guard a formula
            return None
        vertices = labels.search(texts)
    else:
        return None
    if min(vertices.min(), colors.min()) < 0 or colors.max() >= MAX_PALETTE:
        return None
    return Rows(vertices.astype(np.uint32), colors.astype(np.uint32))


def _table(data: bytes, has_header: bool) -> list[Array | Texts]:
    start = len(codecs.BOM_UTF8) * data.startswith(codecs.BOM_UTF8)
    start = data.find(b"\n") + 1 if has_header else start
    # The mark before the first color is the delimiter.
    first = re.match(rb"[^\r\n]*([\t,; ])[\d.eE+]+(?:[\r\n]|\Z)", data[start : start + 1000])
    if not first:
        return []
    parts: list[Array | Texts] = []
    layout = rows.Layout(first[1].decode(), comments="", width=2, widest=2)
    chunks = (data[at : at + (1 << 20)] for at in range(start, len(data), 1 << 20))
    tally = rows.scan(whole_lines(chunks, "the coloring"), layout, parts.append, "the coloring")
    return [] if tally.fault else [part for part in parts if len(part)]


def _npy(data: bytes) -> list[Array | Texts]:
    try:
        array = np.load(io.BytesIO(data), allow_pickle=False)
    except Exception:  # NumPy evaluates the header as Python, which fails in many ways
        return []
    return [array] if array.shape[1:] == (2,) and array.dtype.kind == "i" and len(array) else []


def _numbers(ids: Array | Texts) -> I64:
    if not isinstance(ids, Texts):
        return ids.astype(np.int64)
    kinds, values = read_numbers(ids)
    return np.where(kinds == _ids.WHOLE, values, _NO_NUMBER)
