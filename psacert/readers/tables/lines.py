"""A text table's first lines, cut into fields as the tokenizer will cut them."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from psacert.readers.request import DELIMITER_NAMES, WHITESPACE, Request
from psacert.readers.sources.source import BLOCK, STAND_IN, Line, Source, readable
from psacert.readers.tables import _rows, delimiters
from psacert.readers.tables.samples import SAMPLE_ROWS, TOP_ROWS, Row


class Record(NamedTuple):
    line: Line
    fields: Row


class Top(NamedTuple):
    delimiter: str  # one character
    shown: str  # its name
    marks: str
    comments: list[Line]  # those above the first row
    hint: Line | None  # Excel takes a first line such as "sep=;" for the delimiter
    records: list[Record]

    def spread(self, source: Source, body: Sequence[Record]) -> tuple[list[Row], bool]:
        """`body`, then rows from all over the first block; and whether these are all there are."""
        rows = [record.fields for record in body]
        if not body or {len(row) for row in rows} == {2}:
            return rows, len(self.records) < TOP_ROWS
        data = source.peek(max(BLOCK, body[-1].line.end + 1))
        is_whole = len(data) < BLOCK
        rest = data[body[-1].line.end :].splitlines()[: None if is_whole else -1]
        starts = tuple(mark.encode() for mark in self.marks + "\x1a")
        step = 1 + len(rest) // SAMPLE_ROWS
        # A line with an odd number of quotes is only a part of its row.
        texts = (
            text
            for text in rest[::step]
            if not text.lstrip().startswith(starts) and text.count(b'"') % 2 == 0
        )
        rows += filter(any, (_fields(text, self.delimiter, self.marks) for text in texts))
        return rows, is_whole and step == 1


def top_of(source: Source, request: Request, default_marks: str = "#%") -> Top:
    """A delimiter of several characters is replaced by one, in the source itself."""
    marks = default_marks if request.comments is None else request.comments
    comments, lines = _head(source, marks)
    hint = lines.pop(0) if lines and re.fullmatch(rb"sep=[,;|\t]", lines[0].text) else None
    delimiter = request.delimiter or (hint and hint.text[-1:].decode())
    delimiter = delimiter or delimiters.detect([line.text for line in lines], source.name)
    if len(delimiter) > 1:
        mark = delimiter.encode()
        source.rewrite(lambda block: delimiters.replaced(block, mark, STAND_IN))
        return top_of(source, request._replace(delimiter=STAND_IN.decode()), marks)._replace(
            shown=delimiter
        )
    records = [record for record in _records(lines, delimiter, marks) if any(record.fields)]
    return Top(delimiter, DELIMITER_NAMES.get(delimiter, delimiter), marks, comments, hint, records)


def _head(source: Source, marks: str) -> tuple[list[Line], list[Line]]:
    """The comments above the first row, and the first lines that are not comments."""
    comments: list[Line] = []
    lines: list[Line] = []
    starts = tuple(mark.encode() for mark in marks + "\x1a")
    for line in source.head():
        text = line.text.strip()
        if text.startswith(starts):
            if not lines:
                # The first and the last matter, and one of the first few may state counts.
                comments[20:] = [line]
        elif text:
            lines.append(line)
        if len(lines) == TOP_ROWS or (lines and line.end > lines[0].end + (1 << 20)):
            break
    return comments, lines


def _records(lines: Sequence[Line], delimiter: str, marks: str) -> Iterator[Record]:
    """A row with a line break inside quotes counts as its last line."""
    held = b""
    for line in lines:
        if fields := _fields(held + line.text, delimiter, marks):
            yield Record(line._replace(text=held + line.text), fields)
            held = b""
        else:
            held += line.text + b"\n"


def _fields(text: bytes, delimiter: str, marks: str) -> Row:
    """A line's fields as the tokenizer will see them; none if it leaves a quote open."""
    if delimiter == WHITESPACE:
        tail = re.compile(
            rb"[ \t]*[^ \t]+[ \t]+[^ \t]+.*?(?=[ \t][{%s])" % re.escape(marks).encode()
        )
        if b'"' not in text[: text.find(b"{")] and (match := tail.match(text[:4096])):
            text = match[0]
    return [readable(field) for field in _rows.split(text, delimiter) or ()]
