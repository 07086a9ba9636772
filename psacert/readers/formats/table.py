"""Edge lists and tables: a row for each edge."""

from collections.abc import Callable

import numpy as np

from psacert.errors import GraphError, option
from psacert.model.labels import IntegerLabels
from psacert.readers.collector import Collector, Ids
from psacert.readers.numbering import number
from psacert.readers.request import WHITESPACE, Notes, Request
from psacert.readers.sides import Sides
from psacert.readers.sources.source import Source
from psacert.readers.tables import rows
from psacert.readers.tables.head import Table, survey
from psacert.readers.tables.rows import Tally

OPTIONS = ("columns", "delimiter", "header", "comments", "two_mode", "project")

_FEWEST_ROWS_FOR_COUNTS = 20


def recognizes(source: Source, first: bytes) -> bool:
    return True


def read(source: Source, request: Request, collector: Collector) -> Notes:
    table = survey(source, request)
    sides = Sides(collector, table.choice.mode)
    tally = rows.scan(source.blocks(table.start), table.layout, sides.add_rows, source.name)
    return finish(table, tally, collector.ids, sides)


def finish(table: Table, tally: Tally, ids: Callable[[], Ids], sides: Sides) -> Notes:
    """Settle what only the whole file can: its faults, its first line, and its comments."""
    tally = Tally(lines=table.lines_before).then(tally)
    rows.check(tally, table.layout, table.name, table.choice.advice)
    facts, remarks, warnings, _ = table.choice.notes(sides)
    remarks, warnings = [*table.notes.remarks, *remarks], [*warnings, *table.notes.warnings]
    count = tally.rows
    if table.counts and len(table.counts) == 1:
        line = f"line {table.lines_before} ({table.counts[0]})"
        if table.counts[0] != count and not _has_vertices(ids(), table.counts[0]):
            skip = (
                f"if it is a count, the file may be cut short ({option('header', True)} skips it)"
            )
            raise GraphError(
                f"{table.name}: {line} is no edge, and counts neither the vertices nor the "
                f"{count:,} rows; {table.choice.advice or skip}"
            )
        if not table.choice.advice:
            remarks.append(f"skipped {line}: it counts the rows or the vertices")
    elif table.counts:
        line = f"line {table.lines_before} ({' '.join(map(str, table.counts))})"
        n, m = table.counts[0], table.counts[-1]
        enough = tally.rows >= _FEWEST_ROWS_FOR_COUNTS
        if enough and m == tally.rows and _has_vertices(ids(), n):
            remarks.append(f"skipped {line}: it counts the vertices and rows")
        else:
            count += 1
            sides.add_rows(np.array(table.counts[:2], np.int64))
            if enough and (m in (tally.rows, tally.rows / 2) or _outside(ids, n, m, tally.rows)):
                warnings.append(
                    f"{line} was read as an edge, since it does not match the file as counts; "
                    f"if it is one, the file may be cut short ({option('header', True)} skips it)"
                )
    in_table = table.layout.delimiter != WHITESPACE and tally.rowlike > table.first_row
    if tally.rowlike and not table.comments_given and (in_table or not table.layout.numeric):
        problem = f"line {tally.rowlike} starts like a comment but could be an edge"
        read, skip = option("comments", ""), option("comments", "#%")
        remedy = f"{read} reads such lines as edges, and {skip} skips them"
        if tally.marked or (in_table and not table.layout.numeric and not table.layout.marked_rows):
            raise GraphError(f"{table.name}: {problem}; {remedy}")
        warnings.append(f"{problem}, and was skipped; {remedy}")
    if tally.ragged and not table.choice.advice:
        warnings.append(
            f"line {tally.ragged} has more fields than others, and only two ids a row were read; "
            f"if the rest are ids, give {option('format', 'adjlist')} or "
            f"{option('format', 'groups')}"
        )
    if tally.headers:
        remarks.append(f"skipped lines that repeat the header: {tally.headers:,}")
    if table.stated_rows and count < table.stated_rows != 2 * count:
        warnings.append(
            f"a comment states {table.stated_rows:,} edges, but the rows number {count:,}"
        )
    if not count:
        warnings.append("it has no rows")
    return Notes(table.notes.facts | facts, remarks, warnings)


def _has_vertices(ids: Ids, n: int) -> bool:
    """Whether the rows name n vertices, or number them up to n with some left isolated."""
    labels = number(ids)[0]
    if n == len(labels):
        return True
    if not len(labels) or not isinstance(labels, IntegerLabels) or labels[0] < 0:
        return False
    return bool(n == labels[-1] + (labels[0] == 0))


def _outside(ids: Callable[[], Ids], n: int, m: int, count: int) -> bool:
    """Whether "n m" could be the counts of a longer file, and is unlike any other row."""
    if m <= max(count, 2 * n):
        return False
    highest = ids().integers[-2:]
    others = highest[highest != m]
    return len(others) > 0 and n >= others[-1]
