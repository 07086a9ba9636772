"""Parquet tables, through pyarrow."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from psacert.errors import GraphError, PsacertError
from psacert.readers.collector import Collector
from psacert.readers.formats.npy import as_ids
from psacert.readers.request import Notes, Request
from psacert.readers.sources.source import Source
from psacert.readers.tables import columns
from psacert.runtime import options
from psacert.runtime.arrays import Array
from psacert.runtime.texts import Texts


class Columns(NamedTuple):
    file: str
    names: list[str]
    row_groups: int
    notes: Notes


def recognizes(source: Source, first: bytes) -> bool:
    return source.is_binary and source.peek(1) == b"P"


def read(source: Source, request: Request, collector: Collector) -> Notes:
    data = source.path if source.is_plain and source.path else b"".join(source.chunks())
    chosen = survey(data, source.name, request)
    scan(data, chosen, range(chosen.row_groups), collector)
    return chosen.notes


def survey(data: str | bytes, name: str, request: Request) -> Columns:
    with _opened(data, name) as file:
        header = file.schema_arrow.names
        if len(header) < 2 or len(set(header)) < len(header):
            raise GraphError(f"{name} needs two columns, with different names")
        if request.columns:
            ends = columns.requested(request.columns, header, name)
        else:
            head = next(file.iter_batches(batch_size=100), None)
            rows = [list(map(str, row.values())) for row in head.to_pylist()] if head else []
            ends = columns.choose(header, rows, name)
        names = [header[index] for index in ends]
        facts = {"header": names, "columns": [index + 1 for index in ends]}
        return Columns(name, names, file.num_row_groups, Notes(facts))


def scan(
    data: str | bytes, chosen: Columns, row_groups: Iterable[int], collector: Collector
) -> None:
    with _opened(data, chosen.file) as file:
        for group in row_groups:
            seen = 0
            for batch in file.iter_batches(1 << 17, [group], chosen.names):
                sides = []
                for name in chosen.names:
                    if (column := batch.column(name)).null_count:
                        row = seen + column.is_null().index(True).as_py() + 1
                        row += sum(file.metadata.row_group(g).num_rows for g in range(group))
                        raise GraphError(f"{chosen.file}, row {row}: column {name!r} has no value")
                    sides.append(_ids(column, chosen.file))
                collector.add_rows(_interleaved(*sides))
                seen += len(batch)


@contextmanager
def _opened(data: str | bytes, name: str) -> Iterator[Any]:
    options.require_extra("pyarrow", "parquet", "reading Parquet")
    import pyarrow
    import pyarrow.parquet

    try:
        # A file object, because pyarrow would take some paths for the address of a server.
        with pyarrow.OSFile(data) if isinstance(data, str) else pyarrow.BufferReader(data) as file:
            yield pyarrow.parquet.ParquetFile(file)
    except (PsacertError, MemoryError):
        raise
    except (pyarrow.ArrowException, OSError, ValueError) as error:
        reason = (str(error).splitlines() or [""])[0]
        raise GraphError(f"{name} is cut short or damaged as Parquet ({reason:.100})") from None


def _ids(column: Any, name: str) -> Array | Texts:
    import pyarrow

    if pyarrow.types.is_dictionary(column.type):
        column = column.dictionary_decode()
    if pyarrow.types.is_integer(column.type) or pyarrow.types.is_floating(column.type):
        return as_ids(column.to_numpy(), name)
    if not any(word in str(column.type).split("<")[0] for word in ("string", "binary", "decimal")):
        raise GraphError(f"{name} holds {column.type} values, which are not ids")
    if pyarrow.types.is_decimal(column.type):
        column = column.cast(pyarrow.string())
    column = column.cast(pyarrow.large_binary())
    _, offsets, blob = column.buffers()
    offsets = np.frombuffer(offsets, np.int64)[column.offset :][: len(column) + 1]
    blob = np.frombuffer(blob or b"", np.uint8)
    return Texts(blob[offsets[0] : offsets[-1]], offsets - offsets[0])


def _interleaved(first: Array | Texts, second: Array | Texts) -> Array | Texts:
    if not isinstance(first, Texts) and not isinstance(second, Texts):
        return np.column_stack([first, second])
    sides = [
        side if isinstance(side, Texts) else Texts.of_integers(side) for side in (first, second)
    ]
    return Texts.joined(sides).take(np.arange(2 * len(first)).reshape(2, -1).T.ravel())
