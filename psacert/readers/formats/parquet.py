"""Reads Parquet tables through pyarrow, which is optional and so is imported where it is used."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import accumulate, islice, takewhile
from typing import TYPE_CHECKING, Any

import numpy as np

from psacert.errors import GraphError, PsacertError, spell_option
from psacert.readers.bipartite import BipartiteSink, interleave_sides
from psacert.readers.collector import Collector, narrow_ids
from psacert.readers.formats.npy import convert_to_ids
from psacert.readers.formats.table import read_rows
from psacert.readers.io.source import Source
from psacert.readers.options import ReadNotes, ReadOptions
from psacert.readers.sniffing.choice import ReadingChoice, choose_reading
from psacert.readers.sniffing.column_names import find_named_ends
from psacert.readers.sniffing.samples import SAMPLE_ROWS, Sample
from psacert.readers.tokenizer.first_rows import TOP_ROWS, Row
from psacert.readers.tokenizer.rows import FILL_DOWN_EFFECT
from psacert.runtime import parallel, progress
from psacert.runtime.arrays import Array
from psacert.runtime.options import require_extra
from psacert.runtime.texts import Texts

OPTIONS = ("columns", "two_mode", "project", "fill_down", "split")

if TYPE_CHECKING:
    from pyarrow import Array as ArrowArray
    from pyarrow import RecordBatch
    from pyarrow.parquet import FileMetaData, ParquetFile

_BATCH_ROWS = 1 << 17
_BATCH_BYTES = 1 << 23
_ROW_OVERHEAD = 64  # bytes, once a row is read
_GROUPS_PER_THREAD = 6  # the limit must have room for so many row groups, to read them in parallel
_HIVE_NULL = "__HIVE_DEFAULT_PARTITION__"


@dataclass(frozen=True)
class ParquetSurvey:
    """All that is needed to read a Parquet file, or any of its row groups.

    Attributes:
        unstored: columns that the file does not store, by name: a Hive partition's one value, or
            the range of an index that pandas left out.
        first_end: the column that has each row's first end.
        second_ends: the columns that each give the row a second end.
    """

    name: str
    choice: ReadingChoice
    row_groups: int
    unstored: dict[str, str | range]
    first_end: str
    second_ends: list[str]
    fills_down: bool


def recognizes(source: Source, limit: int) -> bool:
    return source.peek(4) == b"PAR1"


def read(source: Source, options: ReadOptions, collector: Collector) -> ReadNotes:
    data = source.load_whole(collector.limit)
    survey = survey_parquet(data, source.name, options)
    sink = survey.choice.make_sink(collector)
    scan_row_groups(data, survey, range(survey.row_groups), sink)
    return survey.choice.make_notes(sink)


def read_cells(source: Source, options: ReadOptions, limit: int) -> Iterator[Sequence[object]]:
    with _open_parquet(source.load_whole(limit), source.name) as file:
        index = [name for name in _get_pandas_index(file) if isinstance(name, str)]
        header = index + [name for name in file.schema_arrow.names if name not in index]
        if options.format == "matrix" or options.header:
            yield ["" if name in index else name for name in header]
        for batch in file.iter_batches(64, columns=header, use_threads=False):
            yield from zip(*(batch.column(name).to_pylist() for name in header), strict=True)


def survey_parquet(data: str | bytes, name: str, options: ReadOptions) -> ParquetSurvey:
    """Decide how to read a Parquet file, given as a path or as its content."""
    with _open_parquet(data, name) as file:
        stored = file.schema_arrow.names
        unstored = _find_unstored_columns(file, name)
        header = [*stored, *unstored]
        if len(header) < 2 or len(set(header)) < len(header):
            raise GraphError(f"{name} needs two columns, with different names")
        rows = [] if options.columns else _sample_rows(data, file, name, unstored)
        sample = Sample(header, rows, len(rows) == file.metadata.num_rows)
        index = _get_pandas_index(file)
        levels = [header.index(each) for each in index if each in stored and "__index" not in each]
        # As after a groupby, two levels of an index are what the other columns describe.
        if len(levels) == 2 and not options.columns and not find_named_ends(header):
            options = options._replace(columns=tuple(levels))
        index_columns = [*levels, *range(len(stored), len(header))]
        choice = choose_reading(sample, options, name, read_rows, index_columns)
        return ParquetSurvey(
            name,
            choice,
            file.num_row_groups,
            unstored,
            first_end=header[choice.ends[0]],
            second_ends=[header[column] for column in choice.node_columns or choice.ends[1:]],
            fills_down=bool(options.fill_down),
        )


def _find_unstored_columns(file: ParquetFile, name: str) -> dict[str, str | range]:
    columns = _parse_partitions(name)
    for level in _get_pandas_index(file):
        if isinstance(level, dict) and level["name"] is not None:
            numbers = range(level["start"], level["stop"], level["step"])
            # A shard of a frame carries the whole frame's range, which says nothing of its rows.
            if len(numbers) == file.metadata.num_rows:
                columns[str(level["name"])] = numbers
    return {key: value for key, value in columns.items() if key not in file.schema_arrow.names}


def _sample_rows(
    data: str | bytes, file: ParquetFile, name: str, unstored: dict[str, str | range]
) -> list[Row]:
    count = SAMPLE_ROWS if len(file.schema_arrow.names) + len(unstored) > 2 else TOP_ROWS
    return [
        [
            *row,
            *(each if isinstance(each, str) else str(each[number]) for each in unstored.values()),
        ]
        for number, row in enumerate(islice(_read_first_rows(data, file, name), count))
    ]


def scan_row_groups(
    data: str | bytes, survey: ParquetSurvey, row_groups: Sequence[int], sink: BipartiteSink
) -> None:
    """Hand the rows of these row groups to the sink."""
    stored = [
        name for name in (survey.first_end, *survey.second_ends) if name not in survey.unstored
    ]

    def read_group(group: int) -> Iterator[Array | Texts]:
        first_row = group_starts[group]
        size = min(_BATCH_ROWS, _BATCH_BYTES // row_bytes[group]) or 1
        with _open_parquet(data, survey.name, metadata) as file:  # a reader serves one thread
            for batch in file.iter_batches(size, [group], stored, use_threads=False):
                first_ends = _read_ids(batch, survey.first_end, first_row, survey)
                for name in survey.second_ends:
                    yield interleave_sides(first_ends, _read_ids(batch, name, first_row, survey))
                first_row += len(batch)

    with survey.choice.explain_errors(), _open_parquet(data, survey.name) as file:
        metadata = file.metadata
        sizes = [metadata.row_group(group).num_rows for group in range(survey.row_groups)]
        group_starts = [0, *accumulate(sizes)]
        row_bytes = {
            group: _estimate_row_bytes(data, metadata, group, survey.name, stored)
            for group in row_groups
        }
        largest = max((sizes[i] * (_ROW_OVERHEAD + row_bytes[i]) for i in row_groups), default=0)
        groups: Iterator[Iterable[Array | Texts]]
        if _GROUPS_PER_THREAD * parallel.count_threads() * largest < sink.collector.limit:
            groups = parallel.map(lambda group: list(read_group(group)), row_groups)
        else:
            groups = map(read_group, row_groups)
        for batches in progress.track(groups, len(row_groups)):
            for ids in batches:
                sink.add_rows_with_gaps(ids)


def _read_ids(
    batch: RecordBatch, column: str, first_row: int, survey: ParquetSurvey
) -> Array | Texts:
    """Return one column of a batch as ids, where a missing value is an empty id."""
    unstored = survey.unstored.get(column)
    if isinstance(unstored, range):
        return unstored.start + unstored.step * np.arange(first_row, first_row + len(batch))
    if unstored is None:
        ids = _convert_column(batch[column], survey.name)
    else:
        value = b"" if unstored == _HIVE_NULL else unstored.encode()
        ids = Texts.from_bytes([value]).take(np.zeros(len(batch), np.int64))
    if not isinstance(ids, Texts):
        return narrow_ids(ids)
    if column == survey.first_end and not survey.fills_down:
        sizes = np.diff(ids.offsets)
        if not sizes.all():
            raise GraphError(
                f"{survey.name}, row {first_row + 1 + sizes.argmin()}: column {column!r} has no "
                f"value; {spell_option('fill_down', True)} {FILL_DOWN_EFFECT}"
            )
    return ids


def _read_first_rows(data: str | bytes, file: ParquetFile, name: str) -> Iterator[Row]:
    for group in range(file.num_row_groups):
        size = _BATCH_BYTES // _estimate_row_bytes(data, file.metadata, group, name, None)
        for batch in file.iter_batches(min(size, SAMPLE_ROWS) or 1, [group], use_threads=False):
            yield from zip(*map(_spell_column, batch.columns), strict=True)


def _estimate_row_bytes(
    data: str | bytes, metadata: FileMetaData, group: int, name: str, wanted: Sequence[str] | None
) -> int:
    """Estimate the most bytes that the wanted columns, or all, take for a row of this group.

    A dictionary can make a few long values stand for many, so its longest value counts too.
    """
    # The size is that of all columns. Asked about one whose entry is damaged, pyarrow would end the
    # process, where it raises an error if the column is read.
    found = metadata.row_group(group)
    columns = [each for each in metadata.schema if wanted is None or each.path in wanted]
    total = 1 + 8 * len(columns) + max(found.total_byte_size, 0) // max(found.num_rows, 1)
    coded = [each.path for each in columns if each.physical_type == "BYTE_ARRAY"]
    if coded:
        with _open_parquet(data, name, metadata, coded) as file:
            for batch in islice(file.iter_batches(1, [group], coded, use_threads=False), 1):
                words = (each.dictionary for each in batch.columns if hasattr(each, "dictionary"))
                total += sum(
                    int(np.diff(_convert_texts(each).offsets).max(initial=0)) for each in words
                )
    return int(total)


def _get_pandas_index(file: ParquetFile) -> list[Any]:
    """Return, for each level of a frame's index, its column's name or a range's description."""
    description = file.schema_arrow.pandas_metadata or {}
    if not isinstance(description, dict):
        raise ValueError("its description of the pandas frame is no JSON object")
    return list(description.get("index_columns", ()))


def _parse_partitions(name: str) -> dict[str, str | range]:
    """Return the columns that Hive keeps in the names of folders: year=2020/part-0.parquet."""
    from urllib.parse import unquote  # imported here for start-up time

    parts = name.replace(os.sep, "/").split("/")
    folders = takewhile(lambda part: "=" in part[1:], reversed(parts[:-1]))
    pairs = [unquote(folder).partition("=")[::2] for folder in folders]
    return dict(reversed(pairs))


def _spell_column(column: ArrowArray) -> list[str]:
    import pyarrow

    # Python's times end with the year 9999, so these get a stand-in that passes for a date.
    if pyarrow.types.is_temporal(column.type) or pyarrow.types.is_nested(column.type):
        return [f"1970-01-01 {row}" for row in range(len(column))]
    return ["" if value is None else str(value)[:200] for value in column.to_pylist()]


@contextmanager
def _open_parquet(
    data: str | bytes,
    name: str,
    metadata: FileMetaData | None = None,
    coded: list[str] | None = None,
) -> Iterator[ParquetFile]:
    """Open a path or content, and turn pyarrow's errors into `GraphError`.

    The columns in `coded` keep their dictionaries.
    """
    require_extra("pyarrow", "parquet", "reading Parquet")
    import pyarrow
    import pyarrow.parquet

    try:
        # A file object, because pyarrow would take some paths for the address of a server.
        with pyarrow.OSFile(data) if isinstance(data, str) else pyarrow.BufferReader(data) as file:
            yield pyarrow.parquet.ParquetFile(file, metadata=metadata, read_dictionary=coded)
    except (PsacertError, MemoryError):
        raise
    except (
        pyarrow.ArrowException,
        OSError,
        ValueError,
        OverflowError,
        LookupError,
        TypeError,
        RecursionError,
    ) as error:
        reason = (str(error).splitlines() or [""])[0]
        raise GraphError(f"{name} is cut short or damaged as Parquet ({reason:.100})") from None


def _convert_column(column: ArrowArray, name: str) -> Array | Texts:
    import pyarrow

    if column.null_count:  # no value is an empty id
        is_there = np.array(column.is_valid().to_pylist())
        found = (
            _convert_column(column.drop_null(), name) if is_there.any() else Texts.from_bytes([])
        )
        return Texts.concatenate([Texts.from_bytes([b""]), Texts.from_ids(found)]).take(
            np.cumsum(is_there) * is_there
        )
    if str(column.type) == "extension<arrow.uuid>":
        return Texts.from_bytes(str(value).encode() for value in column.to_pylist())
    if pyarrow.types.is_dictionary(column.type):
        column = column.dictionary_decode()
    if pyarrow.types.is_integer(column.type) or pyarrow.types.is_floating(column.type):
        # `to_numpy` would import pandas, which takes longer than reading most files.
        kind = "f" if pyarrow.types.is_floating(column.type) else str(column.type)[0]
        values = np.frombuffer(
            column.buffers()[1], f"{kind}{column.type.byte_width}", column.offset + len(column)
        )
        return convert_to_ids(values[column.offset :], name)
    if not any(word in str(column.type).split("<")[0] for word in ("string", "binary", "decimal")):
        raise GraphError(f"{name} holds {column.type} values, which are not ids")
    if pyarrow.types.is_decimal(column.type):
        column = column.cast(pyarrow.string())
    return _convert_texts(column)


def _convert_texts(column: ArrowArray) -> Texts:
    import pyarrow

    column = column.cast(pyarrow.large_binary())
    _, offsets, blob = column.buffers()
    offsets = np.frombuffer(offsets, np.int64)[column.offset :][: len(column) + 1]
    blob = np.frombuffer(blob or b"", np.uint8)
    return Texts(blob[offsets[0] : offsets[-1]], offsets - offsets[0])
