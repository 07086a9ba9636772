"""What the user said about how to read a graph, and what a reader says back."""

import codecs
from collections.abc import Sequence
from typing import Any, NamedTuple

from psacert.errors import OptionError, option
from psacert.runtime import options

WHITESPACE = " "  # as a delimiter: any run of spaces and tabs
DELIMITER_NAMES = {WHITESPACE: "space", "\t": "tab", ",": "comma", ";": "semicolon", "|": "pipe"}


class Request(NamedTuple):
    """None leaves a choice to the reader."""

    format: str | None = None
    columns: tuple[int | str, ...] | None = None  # names, or positions from 0
    delimiter: str | None = None
    header: bool | None = None
    encoding: str | None = None
    comments: str | None = None
    as_text: bool = False  # keep ids as typed, even if all are numbers


class Notes(NamedTuple):
    """How one file was read."""

    facts: dict[str, Any]
    remarks: Sequence[str] = ()
    warnings: Sequence[str] = ()


Entry = tuple[dict[str, Any], Notes]  # a file's name and format, and how it was read


def request(
    format: str | None = None,
    columns: str | Sequence[int | str] | None = None,
    delimiter: str | None = None,
    header: bool | None = None,
    encoding: str | None = None,
    comments: str | None = None,
) -> Request:
    if format is not None:
        options.one_of("format", format, options.GRAPH_FORMATS)
    if delimiter is not None:
        by_name = {name: mark for mark, name in DELIMITER_NAMES.items()}
        delimiter = (by_name | {"\\t": "\t", "whitespace": WHITESPACE}).get(delimiter, delimiter)
        if len(delimiter) != 1 or not _is_mark(delimiter):
            raise OptionError(
                f"{option('delimiter')} must be one punctuation mark, space or tab, not "
                f"{delimiter!r}"
            )
    if encoding is not None:
        try:
            "".encode(encoding)
            encoding = codecs.lookup(encoding).name
        except (LookupError, ValueError):
            raise OptionError(
                f"{option('encoding', encoding)} is not a known text encoding"
            ) from None
    if comments is not None and not all(_is_mark(mark) and mark > " " for mark in comments):
        raise OptionError(
            f"{option('comments')} must be punctuation marks such as '#%', not {comments!r}"
        )
    return Request(format, _columns(columns), delimiter, header, encoding, comments)


def _is_mark(character: str) -> bool:
    is_ascii_mark = " " <= character <= "~" and not character.isalnum()
    return character == "\t" or (is_ascii_mark and character != '"')


def _columns(columns: str | Sequence[int | str] | None) -> tuple[int | str, ...] | None:
    if columns is None:
        return None
    if not isinstance(columns, Sequence):
        columns = [columns]
    chosen: list[int | str] = []
    for column in columns.split(",") if isinstance(columns, str) else columns:
        # In a list, text is always a name, so that a column can be called "0".
        if isinstance(column, str) and not (
            isinstance(columns, str) and column.strip().isdecimal()
        ):
            chosen.append(column.strip())
        else:
            position = int(column) if isinstance(column, str) else column
            chosen.append(options.whole_number("columns", position, 1, 1 << 20) - 1)
    if len(chosen) != 2 or chosen[0] == chosen[1] or "" in chosen:
        raise OptionError(
            f"{option('columns')} takes two different columns, as names or numbers: 1,2"
        )
    return tuple(chosen)
