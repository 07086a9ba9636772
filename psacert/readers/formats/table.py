"""Edge lists and tables: a row for each edge."""

from collections.abc import Callable

import numpy as np

from psacert.errors import GraphError, option
from psacert.model.labels import IntegerLabels
from psacert.readers.collector import Collector, Ids
from psacert.readers.numbering import number
from psacert.readers.request import WHITESPACE, Notes, Request
from psacert.readers.sources.source import Source
from psacert.readers.tables import rows
from psacert.readers.tables.head import Table, survey
from psacert.readers.tables.rows import Tally
from psacert.runtime.texts import Texts

_FEWEST_ROWS_FOR_COUNTS = 20


def recognizes(source: Source, first: bytes) -> bool:
    return True


def read(source: Source, request: Request, collector: Collector) -> Notes:
    table = survey(source, request)
    tally = rows.scan(source.blocks(table.start), table.layout, collector, source.name)
    return finish(table, tally, collector.ids, collector)


def finish(table: Table, tally: Tally, ids: Callable[[], Ids], collector: Collector) -> Notes:
    """Settle what only the whole file can: its faults, its first line, and its comments."""
    tally = rows.check(Tally(lines=table.lines_before).then(tally), table.layout, table.name)
    remarks, warnings = list(table.notes.remarks), list(table.notes.warnings)
    count = tally.rows
    if table.counts:
        line = f"line {table.lines_before} ({' '.join(map(str, table.counts))})"
        n, m = table.counts[0], table.counts[-1]
        enough = tally.rows >= _FEWEST_ROWS_FOR_COUNTS
        if enough and m == tally.rows and _has_vertices(ids(), n):
            remarks.append(f"skipped {line}: it counts the vertices and rows")
        else:
            count += 1
            collector.add_rows(_held_row(table))
            if enough and (m in (tally.rows, tally.rows / 2) or _outside(ids, n, m, tally.rows)):
                warnings.append(
                    f"{line} was read as an edge, since it does not match the file as counts; "
                    f"if it is one, the file may be cut short ({option('header', True)} skips it)"
                )
    if tally.rowlike and not table.comments_given and not table.layout.inline_comments:
        problem = f"line {tally.rowlike} starts like a comment but could be an edge"
        read, skip = option("comments", ""), option("comments", "#%")
        remedy = f"{read} reads such lines as edges, and {skip} skips them"
        in_table = table.layout.delimiter != WHITESPACE and tally.rowlike > table.first_row
        if tally.marked or in_table:
            raise GraphError(f"{table.name}: {problem}; {remedy}")
        warnings.append(f"{problem}, and was skipped; {remedy}")
    if tally.ragged:
        warnings.append(
            f"line {tally.ragged} has more fields than others; only two ids a row were read"
        )
    if tally.headers:
        remarks.append(f"skipped lines that repeat the header: {tally.headers:,}")
    if table.stated_rows and count < table.stated_rows != 2 * count:
        warnings.append(
            f"a comment states {table.stated_rows:,} edges, but the rows number {count:,}"
        )
    if not count:
        warnings.append("it has no rows")
    return Notes(table.notes.facts, remarks, warnings)


def _held_row(table: Table) -> Texts | np.ndarray:
    assert table.counts
    u, v = table.counts[:2]
    if table.layout.two_sided:
        return Texts.of([b"left:%d" % u, b"right:%d" % v])
    return np.array([u, v], np.int64)


def _has_vertices(ids: Ids, n: int) -> bool:
    """Whether the rows name n vertices, or number them up to n with some left isolated."""
    labels = number(ids)[0]
    if n == len(labels):
        return True
    if not isinstance(labels, IntegerLabels) or labels[0] < 0:
        return False
    return bool(n == labels[-1] + (labels[0] == 0))


def _outside(ids: Callable[[], Ids], n: int, m: int, count: int) -> bool:
    """Whether "n m" could be the counts of a longer file, and is unlike any other row."""
    if m <= max(count, 2 * n):
        return False
    integers = ids().integers
    others = integers[integers != m]
    return len(others) > 0 and n >= others[-1]
