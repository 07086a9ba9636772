"""What the values in a table's first rows say about it."""

import re
from collections.abc import Sequence

Row = Sequence[str]

MOST_COLUMNS = 4  # of a bare edge list: two ids, a weight and a time

_NUMBER = re.compile(r"[-+]?(?:\d+[.,]?\d*|\.\d+)(?:[eE][-+]?\d+)?")


def is_number(field: str) -> bool:
    return _NUMBER.fullmatch(field) is not None


def column(rows: Sequence[Row], index: int) -> list[str]:
    return [row[index] for row in rows if index < len(row) and row[index]]


def counts_rows(values: list[str]) -> bool:
    counts = [str(number) for number in range(len(values) + 1)]
    return len(values) >= 3 and values in (counts[:-1], counts[1:])


def could_be_ids(values: list[str]) -> bool:
    return len(set(values)) > 1 and all(value.isdecimal() for value in values)


def are_times(values: list[str]) -> bool:
    """Dates, or Unix seconds."""
    return all(re.match(r"\d{4}-\d\d-\d\d|1\d{9}$", value) for value in values)


def doubt(*columns: list[str]) -> str | None:
    """Why the first two of three columns may not be the ends."""
    first, second, third = map(set, columns)
    if first & second or not third:
        return None
    if any(not is_number(value) for value in third & (first | second)):
        return "its third column holds ids too"
    if [are_times(values) for values in columns] == [True, False, False]:
        return "its first column holds times"
    if {value.lower() for value in second} <= {"true", "false"}:
        return "its second column holds flags"
    is_relation = not any(map(is_number, second)) and third & first
    if len(second) < len(third) and (is_relation or all(value[0].isalpha() for value in third)):
        return "its third column varies as ids do"
    return None


def other_shape(header: Row | None, rows: Sequence[Row]) -> str | None:
    """What the table is, with a remedy, if it is a graph but has no row for each edge."""
    if is_matrix(header, rows):
        return "an adjacency matrix; save it as Matrix Market"
    if header or not rows:
        return None
    if len(rows) == 2 and len(rows[0]) > MOST_COLUMNS and all(map(is_number, [*rows[0], *rows[1]])):
        return "one row of sources above one of targets; transpose it"
    if all(re.fullmatch(r"[(\[]+[^()\[\]]*", row[0]) for row in rows):
        return "printed pairs; remove the brackets"
    if all(re.match(r"\w+:(?: |$)", row[0]) for row in rows):
        return "an adjacency list; write a row for each edge"
    return None


def is_matrix(header: Row | None, rows: Sequence[Row]) -> bool:
    """Whether the rows are the top of a square of numbers, perhaps with names along two sides."""
    if len(rows) < 3 or len({len(row) for row in rows}) > 1:
        return False
    names = [row[0] for row in rows]
    if header and list(header[1 - len(rows[0]) :][: len(rows)]) == names:
        rows = [row[1:] for row in rows]
        if not is_number(names[0]) or len(rows) > MOST_COLUMNS:
            return all(is_number(field) for field in rows[0] if field)
    # A long sample is only the top of its file.
    if len(rows[0]) != len(rows) and not len(rows[0]) > len(rows) >= 10:
        return False
    cells = [row[: len(rows)] for row in rows]
    if not all(is_number(field) for row in cells for field in row):
        return False
    square = [[float(field.replace(",", ".")) for field in row] for row in cells]
    symmetric = square == list(map(list, zip(*square, strict=True)))
    hollow = not any(row[index] for index, row in enumerate(square))
    return (symmetric and hollow) or {value for row in square for value in row} <= {0, 1}
