"""Works out a table's layout from its first lines: title, header, delimiter and columns."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from psacert.errors import option
from psacert.readers.request import WHITESPACE, Notes, Request
from psacert.readers.sides import Mode
from psacert.readers.sources.source import Line, Source
from psacert.readers.tables import evidence, headers, lines, names
from psacert.readers.tables.evidence import Choice
from psacert.readers.tables.lines import Record
from psacert.readers.tables.rows import ANY_WIDTH, Layout
from psacert.readers.tables.samples import MOST_COLUMNS, Row, Sample, column, is_number


class Table(NamedTuple):
    name: str
    layout: Layout
    choice: Choice
    start: int  # the offset where rows begin
    lines_before: int
    counts: tuple[int, ...] | None  # a first row, held back because it may be "n m" or "m"
    stated_rows: int | None  # what a comment claims
    first_row: int  # its line
    comments_given: bool
    notes: Notes


def survey(source: Source, request: Request) -> Table:
    top = lines.top_of(source, request)
    delimiter, shown, marks, comments, hint, rows = top
    remarks: list[str] = []
    warnings: list[str] = []

    at = headers.header_at(rows, request, warnings)
    header, skipped, counts = None, None, None
    if at is not None:
        header, skipped = list(rows[at].fields), rows[at].line
        remarks += [f"skipped the title on line {row.line.number}" for row in rows[:at]]
        rows = rows[at + 1 :]
        header = header if len(header) > 1 else None
    elif comments and request.header is not False:
        header = headers.in_comment(comments[-1], rows, delimiter, marks, request)
        skipped = comments[-1] if header else None
    if at is None and request.header is None and (counts := _possible_counts(rows)):
        skipped, rows = rows[0].line, rows[1:]
    body = [row.fields for row in rows]

    width = min((len(row) for row in body if len(row) > 1), default=2)
    if header and len(header) == width - 1 and headers.has_row_names(rows, width):
        header.insert(0, "")
    if header and delimiter == WHITESPACE and len(header) > width and not request.columns:
        header = header if names.named_ends(header[:width]) else None  # prose, not names
    if comments and re.match(rb"%+\s*bip\b", comments[0].text) and request.two_mode is None:
        request = request._replace(two_mode=True)
    spread, is_whole = (body, False) if request.columns else top.spread(source, rows)
    choice = evidence.choose(Sample(header, body, spread, is_whole), request, source.name)
    if shown == "::" and not header and request.two_mode is None and choice.mode is Mode.ONE:
        choice = choice._replace(mode=Mode.WATCHED)  # as MovieLens has its users and movies
    if not request.columns and top.records and names.are_of_nodes(top.records[0].fields):
        warnings.append(
            f"it looks like a table of nodes and their labels, not of edges; leave it out, or give "
            f"{option('columns')} if two of its columns are an edge's ends"
        )
    ends = choice.ends
    if counts and len(counts) > 1 and ends != (0, 1):
        counts, skipped = None, None

    ids = [field for index in ends for field in column(body, index)]
    numeric = all(is_number(field.split(" #")[0].strip()) for field in ids)
    width = max(width, len(header or ()))
    has_dicts = any(re.search(rb"\s\{.*\}\s*$", row.line.text[:4096]) for row in rows[:3])
    if has_dicts and delimiter == WHITESPACE and not header:
        width = 2
    widest = width if header and at is not None else max(width, MOST_COLUMNS)
    # A mark in a first cell that holds no id is more likely a tag than a comment.
    marked_rows = 0 not in ends and delimiter != WHITESPACE and request.comments is None
    if request.columns:
        widest = ANY_WIDTH if delimiter == WHITESPACE or not header else width
        width = width if marked_rows else widest
    repeat = b""
    if header and skipped and at is not None and _cannot_be_edge(header, ends, numeric):
        repeat = skipped.text.strip(b" \t" if delimiter == WHITESPACE else b" ")
    if not header and skipped and not counts:
        remarks.append(f"skipped the title on line {skipped.number}")
    skipped = skipped or hint
    return Table(
        source.name,
        Layout(delimiter, ends, marks, width, widest, repeat, numeric, marked_rows),
        choice,
        skipped.end if skipped else 0,
        skipped.number if skipped else 0,
        counts,
        _stated_rows(comments),
        top.records[0].line.number if top.records else 0,
        request.comments is not None,
        Notes({"delimiter": shown}, remarks, warnings),
    )


def _cannot_be_edge(header: Row, ends: tuple[int, int], numeric: bool) -> bool:
    """Whether a row just like the header must be the header again. pandas' 0,1 need not be."""
    if max(ends) >= len(header) or any(is_number(header[index]) for index in ends):
        return False
    return numeric or len(header) > 2 or names.named_ends(header) is not None


def _possible_counts(rows: Sequence[Record]) -> tuple[int, ...] | None:
    first = [field for field in rows[0].fields if field] if len(rows) > 1 else [""]
    if not all(re.fullmatch("0|[1-9][0-9]{0,17}", field) for field in first):
        return None
    if len(first) == 1:
        return (int(first[0]),) if all(rows[0].fields[:1]) else None
    # Matrix Market's size line without its banner is "n n m".
    fits = len(first) == 2 or (len(first) == 3 and first[0] == first[1])
    return tuple(map(int, first)) if fits and len(rows) > 20 and all(rows[0].fields) else None


def _stated_rows(comments: Sequence[Line]) -> int | None:
    for line in comments:
        snap = re.search(rb"Edges: *(\d{1,18})\b", line.text[:200])
        if match := snap or re.fullmatch(rb"% *(\d{1,18}) \d+ \d+\s*", line.text[:200]):
            return int(match[1])
    return None
