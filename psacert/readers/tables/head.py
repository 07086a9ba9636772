"""Works out a table's layout from its first lines: title, header, delimiter and columns."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from psacert.errors import option
from psacert.readers.request import DELIMITER_NAMES, WHITESPACE, Notes, Request
from psacert.readers.sources.source import Line, Source, readable
from psacert.readers.tables import _rows, columns, delimiters
from psacert.readers.tables.rows import ANY_WIDTH, Layout
from psacert.readers.tables.samples import (
    MOST_COLUMNS,
    Row,
    are_times,
    column,
    counts_rows,
    is_number,
)

_SAMPLE_ROWS = 100
_MOST_TITLE_LINES = 8


class Table(NamedTuple):
    name: str
    layout: Layout
    start: int  # the offset where rows begin
    lines_before: int
    counts: tuple[int, ...] | None  # a first row, held back because it may be "n m"
    stated_rows: int | None  # what a comment claims
    first_row: int  # its line
    comments_given: bool
    notes: Notes


class _Sample(NamedTuple):
    line: Line
    fields: Row


def survey(source: Source, request: Request) -> Table:
    marks = "#%" if request.comments is None else request.comments
    comments, lines = _head(source, marks)
    # Excel takes a first line such as "sep=;" for the delimiter.
    hint = lines.pop(0) if lines and re.fullmatch(rb"sep=[,;|\t]", lines[0].text) else None
    delimiter = request.delimiter or (hint and hint.text[-1:].decode())
    delimiter = delimiter or delimiters.detect([line.text for line in lines], source.name)
    rows = [row for row in _records(lines, delimiter, marks) if any(row.fields)]
    remarks: list[str] = []
    warnings: list[str] = []

    top = _header_at(rows, request, warnings)
    header, skipped = None, None
    if top is not None:
        header, skipped = list(rows[top].fields), rows[top].line
        remarks += [f"skipped the title on line {row.line.number}" for row in rows[:top]]
        rows = rows[top + 1 :]
    elif comments and request.header is not False:
        header = _comment_header(comments[-1], rows, delimiter, marks, request)
        skipped = comments[-1] if header else None
    body = [row.fields for row in rows]

    counts = None
    if top is None and request.header is None and len(rows) > 20:
        counts = _possible_counts(body[0], body[1:])
        if counts:
            skipped, body = rows[0].line, body[1:]
    width = min((len(row) for row in body if len(row) > 1), default=2)
    if header and len(header) == width - 1 and _has_row_names(rows, width):
        header.insert(0, "")
    if header and delimiter == WHITESPACE and len(header) > width and not request.columns:
        header = header if columns.named_ends(header[:width]) else None  # prose, not names
    if request.columns:
        ends = columns.requested(request.columns, header, source.name)
    else:
        ends = columns.choose(header, body, source.name)
    if counts and ends != (0, 1):
        counts, skipped = None, None

    ids = [field for index in ends for field in column(body, index)]
    numeric = all(is_number(field.split(" #")[0].strip()) for field in ids)
    width = max(width, len(header or ()))
    has_dicts = any(re.search(rb"\s\{.*\}\s*$", row.line.text[:4096]) for row in rows[:3])
    if has_dicts and delimiter == WHITESPACE and not header:
        width = 2
    widest = width if header and top is not None else max(width, MOST_COLUMNS)
    if request.columns:
        width = widest = ANY_WIDTH if delimiter == WHITESPACE or not header else width
    repeat = b""
    if header and skipped and top is not None and _cannot_be_edge(header, ends, numeric):
        repeat = skipped.text.strip(b" \t" if delimiter == WHITESPACE else b" ")
    two_sided = bool(comments) and re.match(rb"%+\s*bip\b", comments[0].text) is not None
    if two_sided:
        remarks.append("two id spaces, labeled left:ID and right:ID")
    if not header and skipped and not counts:
        remarks.append(f"skipped the title on line {skipped.number}")
    skipped = skipped or hint
    facts = {
        "delimiter": DELIMITER_NAMES.get(delimiter, delimiter),
        "header": [header[i] if i < len(header) else "" for i in ends] if header else None,
        "columns": [ends[0] + 1, ends[1] + 1],
    }
    return Table(
        source.name,
        Layout(delimiter, ends, marks, width, widest, repeat, numeric and "#" in marks, two_sided),
        skipped.end if skipped else 0,
        skipped.number if skipped else 0,
        counts,
        _stated_rows(comments),
        lines[0].number if lines else 0,
        request.comments is not None,
        Notes(facts, remarks, warnings),
    )


def _cannot_be_edge(header: Row, ends: tuple[int, int], numeric: bool) -> bool:
    """Whether a row just like the header must be the header again. pandas' 0,1 need not be."""
    if max(ends) >= len(header) or any(is_number(header[index]) for index in ends):
        return False
    return numeric or len(header) > 2 or columns.named_ends(header) is not None


def _has_row_names(rows: Sequence[_Sample], width: int) -> bool:
    """R writes no name over its row names. But an extra column may also just lack a name."""
    if not rows or any(len(row.fields) != width for row in rows):
        return False
    names = [row.fields[0] for row in rows]
    quoted = rows[0].line.text.startswith(b'"') and len(set(names)) == len(names)
    return quoted or counts_rows(names)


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
        if len(lines) == _SAMPLE_ROWS or (lines and line.end > lines[0].end + (1 << 20)):
            break
    return comments, lines


def _records(lines: Sequence[Line], delimiter: str, marks: str) -> Iterator[_Sample]:
    """A row with a line break inside quotes counts as its last line."""
    held = b""
    for line in lines:
        if fields := _fields(held + line.text, delimiter, marks):
            yield _Sample(line._replace(text=held + line.text), fields)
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


def _header_at(rows: Sequence[_Sample], request: Request, warnings: list[str]) -> int | None:
    """Which row is the header. The rows above it are a title."""
    if request.header is False or not rows:
        return None
    table = [row.fields for row in rows]
    wanted = [name for name in request.columns or () if isinstance(name, str)]
    for index, row in enumerate(table[: _MOST_TITLE_LINES + 1]):
        if wanted and all(columns.find(name, row) is not None for name in wanted):
            return index
        ends = None if wanted else columns.named_ends(row)
        if ends and _is_title(table[:index], table[index:]):
            if request.header:
                return index
            if not _recurs(row, ends, table[index + 1 :]):
                # Names such as v1 and v2 are common ids, so what is above them may be rows.
                could_be_rows = any(sum(map(bool, each)) == len(row) for each in table[:index])
                if could_be_rows and columns.are_numbered(row, ends):
                    warnings.append(
                        f"line {rows[index].line.number} was read as a header and what is above "
                        f"it as a title; {option('header', True)} or {option('header', False)} "
                        "settles it"
                    )
                return index
            warnings.append(
                f"line {rows[index].line.number} looks like a header but was read as an edge, "
                f"because other rows have such ids; {option('header', True)} or "
                f"{option('header', False)} settles it"
            )
            return None
    # A title of one cell cannot be a row, but only a header after it shows that it is a title.
    first = next((i for i, row in enumerate(table) if sum(map(bool, row)) > 1), 0)
    first = first if first <= _MOST_TITLE_LINES and _is_title(table[:first], table[first:]) else 0
    if request.header or (len(table) > first + 1 and _heads(table[first], table[first + 1 :])):
        return first
    below = table[first + 1 :]
    if first and all(map(is_number, table[first][:2])):
        return first - 1
    headed = len(below) > 1 and not is_number(table[0][0]) and _heads(below[0], below[1:])
    if headed and len(table[0]) != len(below[0]) and _is_title(table[:1], table[1:]):
        return 1
    ids = [field for row in below for field in row[:2]]
    if len(set(ids)) < len(ids) >= 8 and not {*table[0][:2]} & {*ids} and not is_number(ids[0]):
        warnings.append(
            f"line {rows[0].line.number} was read as an edge, though its ids are in no row near "
            f"it; {option('header', True)} or {option('header', False)} settles it"
        )
    return None


def _is_title(above: Sequence[Row], table: Sequence[Row]) -> bool:
    """Whether lines can be dropped with no fear that they are edges."""
    ids = {field for row in table for field in row}
    return not any(
        all(map(is_number, row[:2])) or (row[0] and ids.issuperset(row[:2])) for row in above
    )


def _recurs(header: Row, ends: tuple[int, int], body: Sequence[Row]) -> bool:
    """Whether a header's names, or names like them, are ids in other rows: node1, node3."""
    names = [header[index] for index in ends]
    stems = {name.rstrip("0123456789") for name in names if name[-1:].isdigit()}
    if len(header) > 2 and any(columns.is_attribute(name) for name in header if name not in names):
        return False
    return any(
        field in names or (field[-1:].isdigit() and field.rstrip("0123456789") in stems)
        for row in body
        if row != header
        for field in (row[index] for index in ends if index < len(row))
    )


def _heads(row: Row, body: Sequence[Row]) -> bool:
    """Whether `row` differs from the rows below it as a header does."""
    if len(row) > 2 and not row[0] and all(below[0] for below in body):
        return True  # the unnamed index of pandas and R
    numeric = [
        bool(values := column(body, index)) and all(map(is_number, values))
        for index in range(min(len(row), 100))
    ]
    words = [bool(field) and not is_number(field) for field in row]
    if numeric[:2] == [True, True]:
        return all(words[:2])
    if counts_rows([*row, str(len(row))]) and row[0] == "0":  # pandas' names, above text ids
        return not any(is_number(field) for below in body for field in below[:2])
    if any(field and is_number(field) for field in row):
        return False
    if row[0] and not are_times([row[0]]) and are_times([below[0] for below in body]):
        return True
    if {field for below in body for field in below[:2]}.intersection(row[:2]):
        return False
    missing = {"na", "nan", "null", "none", "inf", ""}
    word_over_numbers = any(
        is_numeric and word and columns.plain(field) not in missing
        for is_numeric, word, field in zip(numeric, words, row, strict=False)
    )
    names_attributes = len(row) > 2 and all(
        columns.is_attribute(field) and field and field not in column(body, index)
        for index, field in enumerate(row[2:100], 2)
    )
    return word_over_numbers or names_attributes


def _comment_header(
    line: Line, rows: Sequence[_Sample], delimiter: str, marks: str, request: Request
) -> list[str] | None:
    """The last comment above the rows, if it names their columns: "#node1 node2 score"."""
    text = line.text.strip(b" ").lstrip(marks.encode() + b" ")
    names = [readable(name) for name in _rows.split(text, delimiter) or ()]
    if not rows or len(names) != len(rows[0].fields):
        return None
    if request.header or any(isinstance(name, str) for name in request.columns or ()):
        return names
    ends = columns.named_ends(names)
    if delimiter == WHITESPACE:  # any sentence splits on spaces, so every word must be known
        others = [name for index, name in enumerate(names) if index not in (ends or ())]
        return names if ends and all(map(columns.is_attribute, others)) else None
    is_prose = len(names) <= MOST_COLUMNS or any(map(is_number, names))
    return names if ends or not is_prose else None


def _possible_counts(first: Row, body: Sequence[Row]) -> tuple[int, ...] | None:
    if not all(re.fullmatch("0|[1-9][0-9]{0,17}", field) for field in first):
        return None
    # Matrix Market's size line without its banner is "n n m".
    square = len(first) == 3 and first[0] == first[1]
    return tuple(map(int, first)) if len(first) == 2 or square else None


def _stated_rows(comments: Sequence[Line]) -> int | None:
    for line in comments:
        snap = re.search(rb"Edges: *(\d{1,18})\b", line.text[:200])
        if match := snap or re.fullmatch(rb"% *(\d{1,18}) \d+ \d+\s*", line.text[:200]):
            return int(match[1])
    return None
