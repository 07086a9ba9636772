"""Colorings as files: TSV, CSV, JSON and .npy."""

from __future__ import annotations

import io
import json
import os
from collections.abc import Iterator
from typing import Any

import numpy as np

from psacert.errors import ColoringError, OptionError
from psacert.model import spelling
from psacert.model.coloring import Coloring
from psacert.model.labels import IntegerLabels, TextLabels
from psacert.runtime import _texts, files, options, parallel
from psacert.runtime.progress import phase
from psacert.runtime.texts import Texts

_ROWS = 1 << 16


def write_coloring(
    coloring: Coloring, target: Any, *, format: str | None = None, force: bool = True
) -> None:
    """Write a row for each vertex to a path or a binary file.

    Args:
        format: "tsv", "csv", "json" or "npy". By default the path's extension, or else "tsv".
        force: replace a file that exists.
    """
    if not isinstance(coloring, Coloring):
        raise OptionError(f"expected a Coloring, not {type(coloring).__name__}")
    format = format_of(target, format)
    chunks: Iterator[bytes | memoryview]
    if format == "npy":
        files.refuse_terminal(target)
        chunks = _npy(coloring)
    elif format == "json":
        chunks = _json(coloring)
    else:
        chunks = _table(coloring, "," if format == "csv" else "\t", files.is_terminal(target))
    with phase("writing"):
        files.write(target, chunks, force=force)


def format_of(target: Any, format: str | None) -> str:
    if format is not None:
        return options.one_of("--output-format", format, options.COLORING_FORMATS)
    name = os.fspath(target) if isinstance(target, str | os.PathLike) else ""
    suffix = os.path.splitext(name)[1][1:].lower()
    if f".{suffix}" in (*options.COMPRESSED_SUFFIXES, ".xlsx", ".xls", ".parquet", ".npz", ".zip"):
        raise OptionError(f"a coloring is written as .tsv, .csv, .json or .npy, not as .{suffix}")
    return suffix if suffix in options.COLORING_FORMATS else "tsv"


def _table(coloring: Coloring, separator: str, on_terminal: bool) -> Iterator[memoryview]:
    labels = coloring.labels

    def cells(span: slice) -> Texts:
        if isinstance(labels, IntegerLabels):
            return Texts.of_integers(labels.values[span])
        if isinstance(labels, TextLabels) and not on_terminal:
            texts = labels.texts.part(span)
            if spelling.are_plain(texts, separator):
                return texts
        spelled = (spelling.cell(name, separator) for name in spelling.names(labels, span))
        return Texts.of((files.printable(s) if on_terminal else s).encode() for s in spelled)

    def rows(span: slice) -> memoryview:
        texts = cells(span)
        out = np.empty(len(texts.blob) + 12 * len(texts), np.uint8)
        colors = coloring.array[span]
        return out[: _texts.spell_rows(texts.blob, texts.offsets, colors, ord(separator), out)].data

    return parallel.map(rows, parallel.spans(len(coloring), _ROWS))


def _json(coloring: Coloring) -> Iterator[bytes]:
    yield b"{"
    for span in parallel.spans(len(coloring), _ROWS):
        rows = zip(
            spelling.names(coloring.labels, span), coloring.array[span].tolist(), strict=True
        )
        yield (", " * (span.start > 0) + json.dumps(dict(rows))[1:-1]).encode()
    yield b"}\n"


def _npy(coloring: Coloring) -> Iterator[bytes]:
    """An (n, 2) array of integers, or n records of a text label and a color."""
    labels, n = coloring.labels, len(coloring)
    if isinstance(labels, IntegerLabels):
        yield _npy_header(np.dtype(np.int64), (n, 2))
        for span in parallel.spans(n, _ROWS):
            yield np.column_stack([labels.values[span], coloring.array[span]]).tobytes()
        return
    names = spelling.names(labels, slice(None))
    if any(name.endswith("\0") for name in names):
        raise ColoringError("a label ends in NUL, which .npy drops; choose another format")
    record = np.dtype([("label", "U", max(1, *map(len, names))), ("color", np.int64)])
    yield _npy_header(record, (n,))
    for span in parallel.spans(n, max(1, (1 << 22) // record.itemsize)):
        rows = zip(names[span], coloring.array[span].tolist(), strict=True)
        yield np.array(list(rows), record).tobytes()


def _npy_header(dtype: np.dtype[Any], shape: tuple[int, ...]) -> bytes:
    header = io.BytesIO()
    fields = {"descr": np.lib.format.dtype_to_descr(dtype), "fortran_order": False, "shape": shape}
    np.lib.format.write_array_header_1_0(header, fields)
    return header.getvalue()
