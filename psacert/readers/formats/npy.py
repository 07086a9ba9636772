"""NumPy's .npy edge arrays. Nothing is unpickled."""

import io
import math
import warnings

import numpy as np

from psacert.errors import GraphError, option
from psacert.readers.collector import Collector
from psacert.readers.request import Notes, Request
from psacert.readers.sources.source import Source
from psacert.readers.tables import columns
from psacert.runtime import parallel
from psacert.runtime.arrays import Array
from psacert.runtime.texts import Texts


def recognizes(source: Source, first: bytes) -> bool:
    return source.is_binary


def read(source: Source, request: Request, collector: Collector) -> Notes:
    array = _load(source)
    if request.columns and array.ndim == 2:
        names = [""] * array.shape[1]
        ends = list(columns.requested(request.columns, names, source.name))
    else:
        array, ends = edge_rows(array, source.name), [0, 1]
    for span in parallel.spans(len(array), 1 << 18):
        collector.add_rows(as_ids(array[span][:, ends].ravel(), source.name))
    return Notes({"columns": [end + 1 for end in ends]})


def edge_rows(array: Array, name: str) -> Array:
    """An (m, 2) array as it is, or a (2, m) edge index turned."""
    if array.shape == (0,):
        return array.reshape(0, 2)
    if array.ndim != 2 or 2 not in array.shape:
        raise GraphError(
            f"{name} has the shape {array.shape}, not (m, 2); keep two columns (in a file, with "
            f"{option('columns')}), or give an adjacency matrix in sparse form"
        )
    return array if array.shape[1] == 2 else array.T


def as_ids(values: Array, name: str) -> Array | Texts:
    """A typed column of a file, as the ids that the same column in text would give."""
    kind = values.dtype.kind
    if kind == "f":
        exact = np.abs(values) <= min(2.0 ** (np.finfo(values.dtype).nmant + 1), 2.0**62)
        if not (whole := exact & (values == np.floor(values))).all():
            raise GraphError(
                f"{name}: {values[~whole][0]} is no id: a float must be an exact whole number"
            )
    if kind in "if" or (kind == "u" and values.max(initial=0) < 2**63):
        return values.astype(np.int64)
    if kind not in "uUS":
        raise GraphError(f"{name} holds {values.dtype} values, which are not ids")
    try:
        return Texts.of(values.tolist() if kind == "S" else (str(v).encode() for v in values))
    except (ValueError, SystemError):
        raise GraphError(f"{name} holds text that is not valid Unicode") from None


def _load(source: Source) -> Array:
    stream = io.BytesIO(source.peek(1 << 14))
    try:
        with warnings.catch_warnings(action="ignore"):
            first = np.lib.format.read_magic(stream) == (1, 0)
            formats = np.lib.format
            read_header = formats.read_array_header_1_0 if first else formats.read_array_header_2_0
            shape, fortran, dtype = read_header(stream)
    except Exception:  # NumPy evaluates the header as Python, which fails in many ways
        raise GraphError(f"{source.name} has a damaged .npy header") from None
    if dtype.kind not in "iufUS" or not dtype.itemsize:
        raise GraphError(f"{source.name} holds {dtype} values; save integers or fixed-width text")
    if len(shape) > 2 or any(type(side) is not int or not 0 <= side < 2**40 for side in shape):
        raise GraphError(f"{source.name} has the shape {shape}, not (m, 2)")
    size, start = math.prod(shape) * dtype.itemsize, stream.tell()
    data: Array
    if source.is_plain and source.path and size:
        data = np.memmap(source.path, np.uint8, "r")[start:]
    else:
        data = np.frombuffer(b"".join(source.chunks(start)), np.uint8)
    if len(data) != size:
        state = "is cut short" if len(data) < size else "holds more than one array"
        raise GraphError(f"{source.name} {state}: {len(data):,} bytes of data, not {size:,}")
    return data.view(dtype).reshape(shape, order="F" if fortran else "C")
