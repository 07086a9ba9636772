"""Tells when a table is a graph, but has no row for each edge."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import combinations, pairwise
from typing import Any, NamedTuple

from psacert.errors import flags, option
from psacert.readers.tables.samples import (
    MOST_COLUMNS,
    Column,
    Row,
    Sample,
    coincidences,
    counts_rows,
    is_number,
    kinship,
    value_of,
)

_FLAGS = {"True": 1, "TRUE": 1, "true": 1, "False": 0, "FALSE": 0, "false": 0}
_WIDEST = 40  # columns that are looked at


class Shape(NamedTuple):
    advice: str  # goes on from "it looks like"; empty for a matrix, which `as_matrix` advises on
    is_sure: bool = False
    may_be_edges: bool = True  # whether two of its columns could be read as they are


def other_shape(sample: Sample) -> Shape | None:
    header, top, rows, _ = sample
    if is_matrix(header, top):
        return Shape("", True)
    if top and not header:
        if len(top) == 2 and len(top[0]) > MOST_COLUMNS and all(map(is_number, [*top[0], *top[1]])):
            lists = f", or {_as_lists(sample)}"
            is_even = len(top[0]) == len(top[1])
            return Shape(
                "one row of sources above one of targets; transpose it" + lists
                if is_even
                else _as_lists(sample),
                True,
            )
        if all(re.fullmatch(r"[(\[]+[^()\[\]]*", row[0]) for row in top):
            return Shape("printed pairs; remove the brackets", True, False)
        if all(re.match(r"\w+:(?: |$)", row[0]) for row in top):
            return Shape(f"an adjacency list; give {option('format', 'adjlist')}", True)
    if has_packed_lists(top):
        return Shape(f"lists of neighbors in one cell; give {option('format', 'adjlist')}")
    if len(rows) < 2 or (max(map(len, rows)) < 3 and min(map(len, rows)) > 1):
        return None
    cells = [[value_of(field) for field in row[:_WIDEST]] for row in rows]
    if _is_dense(sample, cells):
        return Shape("")
    if _is_sif(cells):
        return Shape(f"SIF; give {option('format', 'sif')}")
    return Shape(_as_lists(sample)) if _are_lists(rows, cells) else None


def is_matrix(header: Row | None, rows: Sequence[Row]) -> bool:
    """Whether the rows can only be the top of a square of numbers, perhaps with names beside it."""
    if len(rows) < 2 or len({len(row) for row in rows}) > 1:
        return False
    if is_labeled(header, rows):
        named, rows = not is_number(rows[0][0]), [row[1:] for row in rows]
        if (named and len(rows[0]) >= len(rows)) or len(rows) > MOST_COLUMNS:
            return all(is_number(field) for field in rows[0] if field)
    # A long sample is only the top of its file.
    if len(rows) < 3 or (len(rows[0]) != len(rows) and not len(rows[0]) > len(rows) >= 10):
        return False
    square = [[value_of(field) for field in row[: len(rows)]] for row in rows]
    if not all(isinstance(value, int | float) for row in square for value in row):
        return False
    hollow = not any(row[index] for index, row in enumerate(square))
    is_binary = {value for row in square for value in row} <= {0, 1}
    return is_binary or (hollow and _is_symmetric(square))


def is_labeled(header: Row | None, rows: Sequence[Row]) -> bool:
    """Whether the rows start with the names of the columns."""
    names = [row[0] for row in rows]
    above = list((header or ())[1 - len(rows[0]) :])
    in_any_order = (
        len(set(names)) == len(names) > 2
        and set(names) <= set(above)
        and not any(map(is_number, names))
    )
    return bool(header) and (above[: len(rows)] == names or in_any_order)


def unpacked(cell: str) -> list[str]:
    """The ids in a cell such as a,b or ['a', 'b']."""
    pieces = re.split("[,;|]", cell.strip(" []{}()"))
    return [bare for piece in pieces if (bare := piece.strip(" ").strip("'"))]


def has_packed_lists(rows: Sequence[Row]) -> bool:
    """Whether the second of two cells lists ids such as the first holds."""
    if not rows or max(map(len, rows)) != 2 or any(re.search("[,;|]", row[0]) for row in rows):
        return False
    heads = {row[0] for row in rows}
    lists = [items for row in rows if len(row) > 1 and len(items := unpacked(row[1])) > 1]
    return (
        len(heads) == len(rows)
        and 4 * len(lists) >= len(rows)
        and any(heads.intersection(items) for items in lists)
    )


def _is_symmetric(square: Sequence[list[Any]]) -> bool:
    return list(square) == list(map(list, zip(*square, strict=True)))


def _has_labels(sample: Sample) -> bool:
    first = Column.at(sample.spread, 0)
    return first.is_key and (not first.is_numeric or bool(sample.header and not sample.header[0]))


def _is_dense(sample: Sample, cells: list[list[Any]]) -> bool:
    """Whether it is a block of numbers that is square, or too full of zeros to start with ids."""
    skip = _has_labels(sample)
    width = len(sample.spread[0]) - skip
    block = [[_FLAGS.get(value, value) for value in row[skip:]] for row in cells]
    values = [value for row in block for value in row]
    if width < 3 - skip or len(set(map(len, sample.spread))) > 1 or str in set(map(type, values)):
        return False
    if sample.is_whole and len(block) == width > 2 and None not in values:
        diagonal = {row[index] for index, row in enumerate(block[: _WIDEST - 1])}
        if width > MOST_COLUMNS or diagonal == {0} or (width > 3 and _is_symmetric(block)):
            return True
    if set(values) <= {0, 1, None}:
        return len(block) > 2 and 1 in values
    ends = [row[:2] for row in block]
    if not any(Column(side).could_be_ids for side in zip(*ends, strict=True)):
        return Column(values).kind == "fractions" and width > 2
    empty = sum(not any(pair) for pair in ends)
    zeros = [sum(not row[index] for row in block) for index in range(len(block[0]))]
    return (
        len(block) > 2
        and (5 * empty >= len(block) or width > MOST_COLUMNS)
        and 4 * min(zeros[:2]) >= len(block)
        and 3 * sum(zeros) >= len(values)
    )


def as_matrix(sample: Sample, is_projected: bool) -> str:
    first, header = sample.spread[0], sample.header or ()
    labeled = _has_labels(sample) or is_labeled(header, sample.top)
    labeled = (
        labeled
        or any(name.startswith("__index") for name in header[-1:])
        or value_of(first[-1]) in set(header) - {""}
    )
    rows, columns = len(sample.spread), len(first) - labeled
    # pandas numbers a frame's columns from 0.
    numbered = (
        {"header": True} if not header and rows == columns + 1 and counts_rows(list(first)) else {}
    )
    if is_projected or numbered or rows == columns or (not sample.is_whole and rows < columns):
        return (
            f"{'a' if is_projected else 'an adjacency'} matrix; give "
            f"{flags(format='matrix', **numbered)}"
        )
    return f"a matrix of two kinds of thing; give {flags(format='matrix', two_mode=True)}"


def _is_sif(cells: list[list[Any]]) -> bool:
    """Whether rows of any length have a relation's name in second place."""
    rows = [[value for value in row if value is not None] for row in cells]
    relations = {row[1] for row in rows if len(row) > 1}
    nodes = {value for row in rows for value in row[:1] + row[2:]}
    widths = set(map(len, rows))
    if len(widths) < 2 or 2 in widths or relations & nodes or 2 * len(relations) > len(rows):
        return False
    return all(isinstance(relation, str) for relation in relations)


def _are_lists(rows: Sequence[Row], cells: list[list[Any]]) -> bool:
    """Whether the cells after the second hold ids of the same kind as the first two."""
    filled = [[value for value in row if value is not None] for row in cells]
    widths = Counter(map(len, filled))
    early = Column([value for row in filled for value in row[:2]])
    later = Column([value for row in filled for value in row[2:]])
    if not later.values:
        return 4 * widths[1] >= len(rows) > 2
    if not later.could_be_ids or later.kind != early.kind:
        return False
    if not later.is_numeric and not all(isinstance(value, str) for value in later.counts):
        return False
    if len(widths) > 2 or (len(widths) > 1 and max(widths) > MOST_COLUMNS) or widths[1]:
        return True
    columns = [
        Column([row[i] if i < len(row) else None for row in cells]) for i in range(max(widths))
    ]
    ascend = (
        later.is_numeric
        and early.is_numeric
        and all(a < b for row in filled for a, b in pairwise(row))
    )
    if any(_is_apart(columns[i], columns[1 - i], columns[2], ascend) for i in (0, 1)):
        return False
    if not later.is_numeric:
        shared = len(later.counts.keys() & early.counts.keys())
        return (shared > 1 and 4 * shared >= later.variety) or kinship(early, later) >= 0.3
    if any(
        re.fullmatch(r"0\d+", field) and len(field) == len(row[0])
        for row in rows
        for field in row[2:3]
    ):
        return True
    counted = [coincidences(a, b) for a, b in combinations(columns[:8], 2)]
    counted = counted[counted[0][0] == len(rows) :]  # a point is its own nearest neighbor
    seen, chance = map(sum, zip(*counted, strict=True))
    if seen > chance / 10:
        return False
    if len(rows) > 2 and ascend:
        is_dense = later.high - early.low < 4 * (early.variety + later.variety)
        if min(widths) > MOST_COLUMNS or (is_dense and min(widths) > 3):
            return True
        if len(rows) > 3 and kinship(columns[1], columns[2]) >= 0.15:
            return True
    span = early.high - early.low
    kin = max(kinship(early, later), kinship(columns[1], columns[2]) * (min(widths) > 3))
    if kin < 0.3 or not -0.15 * span <= later.high - early.high <= 0.3 * span + 1:
        return False
    return bool(
        (chance >= 1.5 and len(rows) > 5) or min(widths) > 3 or later.high > 100 or later.low > 10
    )


def _is_apart(odd: Column, a: Column, b: Column, ascend: bool) -> bool:
    """Whether two columns hold ids, and the odd one a time, a weight or a relation."""
    if kinship(a, b) < 0.3:
        return False
    if not odd.is_numeric and odd.counts.keys().isdisjoint({*a.counts, *b.counts}):
        return len(a.counts.keys() & b.counts.keys()) > 1
    if odd.kind != b.kind or not odd.is_numeric:
        return odd.kind != b.kind or 3 * odd.variety <= b.variety
    slack = (b.high - b.low + 2) / (1 if ascend else 2)
    inside = sum(b.low - slack <= value <= b.high for value in odd.counts)
    is_sparse = 3 * odd.variety <= b.variety and (
        odd.variety <= 1 + (b.variety > 9) or not (odd.is_sorted or ascend)
    )
    return 2 * inside < odd.variety or is_sparse or odd.is_ticking


def _as_lists(sample: Sample) -> str:
    rows = sample.spread
    heads, everything = (
        Column.at(rows, 0),
        Column([value_of(field) for row in rows[1:] for field in row[:_WIDEST]]),
    )
    if not sample.is_whole and not heads.is_sorted and _start_as_metis(rows, everything):
        return f"METIS; give {option('format', 'metis')}"
    header = {"header": True} if sample.header else {}
    adjlist, groups = (flags(format=format, **header) for format in ("adjlist", "groups"))
    if heads.is_key and (len(rows) >= 20 or heads.is_sorted or 2 * len(rows) >= everything.variety):
        return f"an adjacency list; give {adjlist} (or {groups}, if each row is a clique)"
    return (
        f"a group on each row; give {groups} (or {adjlist}, if rows are a vertex and its neighbors)"
    )


def _start_as_metis(rows: Sequence[Row], below: Column) -> bool:
    if (
        not 2 <= len(rows[0]) <= 3
        or not all(map(str.isdecimal, rows[0]))
        or below.kind != "numbers"
    ):
        return False
    n, m = (value_of(field) for field in rows[0][:2])
    return bool(
        isinstance(n, int)
        and isinstance(m, int)
        and below.low >= 1
        and max(below.high, len(rows)) <= n <= 2 * m
    )
