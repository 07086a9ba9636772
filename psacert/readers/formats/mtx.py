"""Matrix Market. Every stored entry off the diagonal is an edge, whatever its value."""

import re

import numpy as np

from psacert.errors import GraphError
from psacert.readers.collector import Collector
from psacert.readers.request import Notes, Request
from psacert.readers.sources.source import Line, Source
from psacert.readers.tables import rows

_BANNER = re.compile(rb"\s*%%?\s?MatrixMarket\s", re.IGNORECASE)


def recognizes(source: Source, first: bytes) -> bool:
    return source.peek(64).lstrip(b"% \t\r\n").lower().startswith(b"matrixmarket ")


def read(source: Source, request: Request, collector: Collector) -> Notes:
    banner: list[bytes] = []
    for line in source.head():
        if _BANNER.match(line.text) and not banner:
            banner = line.text.lower().split()
        elif line.text.strip() and not line.text.lstrip().startswith(b"%"):
            break
    else:
        raise GraphError(f"{source.name} is cut short: it has no Matrix Market size line")
    dense = b"array" in banner
    sizes = re.fullmatch(rb"\s*(\d{1,18})\s+(\d{1,18})(?:\s+(\d{1,18}))?\s*", line.text)
    if not sizes or (sizes[3] is None) != dense:
        expected = "rows and columns" if dense else "rows, columns and entries"
        raise source.error(line, f"expected the numbers of {expected}")
    n = int(sizes[1])
    if n != int(sizes[2]):
        raise source.error(
            line,
            f"the matrix is rectangular ({n} by {int(sizes[2])}), so it is no adjacency matrix",
        )
    collector.declare(n, source.name)
    if dense:
        return _read_array(source, line, n, banner, collector)
    layout = rows.Layout(comments="%", bounds=(1, n), count_zeros=True)
    tally = rows.scan_rest(source, line, layout, collector)
    _check_count(source, tally.rows, int(sizes[3]))
    zeros = [f"{tally.zeros:,} stored zeros were read like any entry"] if tally.zeros else []
    return Notes({"stored_zeros": tally.zeros}, zeros)


def _read_array(
    source: Source, sizes: Line, n: int, banner: list[bytes], collector: Collector
) -> Notes:
    """The dense form stores every entry, column by column, so there only nonzeros are edges."""
    each = 2 if b"complex" in banner else 1
    nonzero = bytearray()
    for line in source.lines():
        if line.number > sizes.number and not line.text.lstrip().startswith(b"%"):
            try:
                nonzero.extend(float(field) != 0 for field in line.text.split())
            except ValueError:
                raise source.error(line, "expected a number") from None
    skew = b"skew-symmetric" in banner
    general = not skew and b"symmetric" not in banner and b"hermitian" not in banner
    _check_count(source, len(nonzero) / each, n * n if general else n * (n + 1 - 2 * skew) // 2)
    entries = np.frombuffer(nonzero, bool).reshape(-1, each).any(axis=1)
    if general:
        pairs = np.argwhere(entries.reshape(n, n))
    else:
        pairs = np.column_stack(np.triu_indices(n, skew))[entries]
    collector.add_rows(pairs + 1)
    return Notes({}, ["a dense array, whose nonzero entries are the edges"])


def _check_count(source: Source, found: float, declared: int) -> None:
    if found != declared:
        state = "is cut short" if found < declared else "is damaged"
        raise GraphError(
            f"{source.name} {state}: it declares {declared:,} entries and has {found:,.0f}"
        )
