"""Reads (label, color) rows, ours or anyone's, by matching them to a certificate's labels."""

import codecs
import io
import json
import operator
import os
import re
from collections.abc import Container, Iterable, Iterator, Mapping
from typing import Any, cast

import numpy as np

from psacert.errors import ColoringError, GraphError, OptionError
from psacert.model import spelling
from psacert.model.coloring import Coloring, ColorSource, Rows
from psacert.model.labels import IntegerLabels, Label, Labels, as_label, labels_of, sort_key
from psacert.readers import plain_colorings
from psacert.runtime import files
from psacert.runtime.options import MAX_PALETTE

_RECORD = re.compile(r'(?:"((?:[^"]|"")*+)"(?=[\t,; ]))?([^\r\n]*)(?:\r{0,2}\n|\r|\Z)')
_COLOR = re.compile(r'(?:(.*)[\t,; ]|)"?([-+]?\d{1,20})(?:\.0*)?"?')

# A header that has the color first, or an unnamed index before the label.
_MISFIT = re.compile(
    r'"?colou?r"?[\t,; ]+"?[^\W\d]\w*"?\s*$|((?:"")?[\t,;])"?\w+"?[\t,;]"?[^\W\d]', re.IGNORECASE
)

_Row = tuple[str, str, Any]  # where it is, the label's name, and the color


def numbered_rows(given: ColorSource, labels: Labels, owner: str = "certificate") -> Rows:
    """From a file, from (label, color) pairs, or from a mapping to one color or several."""
    if isinstance(given, Coloring) and given.labels == labels:
        return Rows(np.arange(len(labels), dtype=np.uint32), given.array)
    if isinstance(given, str | os.PathLike) or hasattr(given, "read"):
        with files.opened(cast(files.File, given)) as (file, name), files.explained(name, "read"):
            data = file.read()
        if found := plain_colorings.read(data, labels, _starts_with_header(data, labels)):
            return found
        given = _read_rows(data, name, labels, owner)
    named, colors = [], []
    for label, color in _pairs(given, labels):
        named.append(label)
        colors.append(color)
    vertices = labels.locate(named)
    if len(unknown := np.flatnonzero(vertices < 0)):
        raise ColoringError(f"the {owner} has no vertex {named[unknown[0]]!r:.60}")
    return Rows(vertices.astype(np.uint32), np.array(colors, np.uint32))


def coloring_of(mapping: Mapping[Any, int]) -> Coloring:
    try:
        rows = {as_label(label): color for label, color in _pairs(list(mapping.items()), None)}
    except GraphError as error:
        raise ColoringError(str(error)) from None
    if len(rows) < len(mapping):
        raise ColoringError("a label has more than one color")
    ascending = sorted(rows, key=sort_key)
    return Coloring(labels_of(ascending), np.array([rows[each] for each in ascending], np.uint32))


def _pairs(given: object, labels: Labels | None) -> Iterator[tuple[Any, int]]:
    if isinstance(given, np.ndarray) and labels is not None and given.shape == (len(labels),):
        given = zip(labels, given.tolist(), strict=True)  # as `Coloring.array`
    elif hasattr(given, "items"):  # a mapping, or a pandas series
        given = [
            (label, color)
            for label, colors in given.items()
            for color in (colors if isinstance(colors, Iterable) else [colors])
        ]
    elif not isinstance(given, Iterable):
        raise OptionError(f"expected a mapping, pairs or a path, not {type(given).__name__}")
    for row in given:
        try:
            label, color = row
            hash(label)
            is_whole = isinstance(color, float | np.floating) and color.is_integer()
            color = int(color) if is_whole else operator.index(color)
        except (TypeError, ValueError):
            raise ColoringError(f"{row!r:.60} is not a label and a whole-number color") from None
        if not 0 <= color < MAX_PALETTE:
            raise ColoringError(f"vertex {label!r:.60} has the color {color}, in no palette")
        yield label, color


def _starts_with_header(data: bytes, labels: Labels) -> bool:
    first = re.match(rb"[^\r\n]{0,1000}", data.removeprefix(codecs.BOM_UTF8))
    text = first[0].decode(errors="replace") if first else ""
    return _is_header(text.strip(), labels) and not _MISFIT.match(text)


def _read_rows(data: bytes, name: str, labels: Labels, owner: str) -> list[tuple[Label, Any]]:
    plain: dict[str, Label] = {}
    if not isinstance(labels, IntegerLabels):
        plain = dict(zip(spelling.names(labels, slice(None)), labels, strict=True))
    try:
        rows = list(_rows(data, plain))
    except ValueError as error:
        raise ColoringError(f"{name}: {error}") from None
    guarded = {spelling.guarded(text): label for text, label in plain.items()}
    # A whole file is spelled one way. JSON, .npy and other programs put no guard on a formula.
    is_table = bool(rows) and rows[0][0].startswith("line")
    known = plain | guarded if is_table and all(r[1] in guarded for r in rows) else guarded | plain
    texts = [text for _, text, _ in rows]
    found = (
        [known.get(text, text) for text in texts] if plain else spelling.labels_named(texts, labels)
    )
    if len(unknown := np.flatnonzero(labels.locate(found) < 0)):
        place, text, _ = rows[unknown[0]]
        raise ColoringError(f"{name}, {place}: the {owner} has no vertex {text!r:.60}")
    return [(label, color) for label, (_, _, color) in zip(found, rows, strict=True)]


def _rows(data: bytes, names: Container[str]) -> Iterator[_Row]:
    if data.startswith(b"\x93NUMPY"):
        return _npy(data)
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = data.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError:
        raise ValueError("it is not UTF-8 text, JSON or .npy") from None
    if text.lstrip().startswith(("{", "[")) and text.rstrip().endswith(("}", "]")):
        return _json(text)
    return _table(text, names)


def _table(text: str, names: Container[str]) -> Iterator[_Row]:
    """The color is the last field, so no delimiter has to be guessed."""
    line, first = 1, True
    for record in _RECORD.finditer(text):
        quoted, rest = record[1], record[2].strip(" \t")
        place, line = f"line {line}", line + max(1, record[0].count("\n"))
        row = _COLOR.fullmatch(rest)
        if first and quoted is None and rest in (",0", "0") and record[2][:1] in ",\t":
            first = False  # the header of a pandas series
            continue
        if first and (misfit := _MISFIT.match(record[0])):
            raise ValueError(
                f"{place}: {rest!r:.60} is not the header of a label and then a color"
                + ("; write it without the index" if misfit[1] else "")
            )
        if row and quoted is not None and not (row[1] or "").strip(" \t,;"):
            yield place, quoted.replace('""', '"'), int(row[2])
        elif row and quoted is None and row[1]:
            name = row[1].rstrip(" \t")
            if rest[len(name)] == " " and name.endswith((",", ";")):  # as in "a, 3"
                name = name[:-1].rstrip(" ")
            yield place, name, int(row[2])
        elif quoted is None and (not rest.strip(",;") or rest.startswith("#")):
            continue
        elif not (first and _is_header(record[0].strip(), names)):
            raise ValueError(f"{place}: {record[0].strip()!r:.60} is not a label and a color")
        first = False  # only the first row may be a header


def _is_header(row: str, names: Container[str]) -> bool:
    """Whether it ends in a word, and does not start with a vertex whose color is misspelled."""
    if not (cells := re.fullmatch(r'(?:(.*)[\t,; ])?"?([^\W\d]\w*)"?', row)):
        return False
    label = (cells[1] or row).strip('" ')
    return cells[2].lower() == "color" or not (label in names or spelling.INTEGER.fullmatch(label))


def _json(text: str) -> Iterator[_Row]:
    """An object from label to a color or several, or an array of [label, color]."""
    try:
        entries = json.loads(text, object_pairs_hook=list)
        for number, (label, colors) in enumerate(entries, 1):
            name = label if isinstance(label, str) else spelling.mixed_name(label)
            for color in colors if isinstance(colors, list) else [colors]:
                yield f"entry {number}", name, color
    except (ValueError, TypeError, RecursionError) as error:
        raise ValueError(f"it is not JSON of labels and colors ({error})") from None


def _npy(data: bytes) -> Iterator[_Row]:
    try:
        rows = np.load(io.BytesIO(data), allow_pickle=False).tolist()
        return iter([(f"row {i}", str(label), color) for i, (label, color) in enumerate(rows, 1)])
    except Exception:  # NumPy evaluates the header as Python, which fails in many ways
        raise ValueError("it is not a whole .npy array of (label, color) rows") from None
