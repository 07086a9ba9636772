"""Finds a table's two id columns, from their names and from a sample of its rows."""

from __future__ import annotations

import re
from collections.abc import Sequence

from psacert.errors import GraphError

Row = Sequence[str]

_NUMBER = re.compile(r"[-+]?(?:\d+[.,]?\d*|\.\d+)(?:[eE][-+]?\d+)?")
_ENDS = (
    ("source", "target"), ("src", "dst"), ("from", "to"), ("src", "dest"), ("src", "tgt"),
    ("src", "trg"), ("src", "target"), ("source", "destination"), ("source", "dest"),
    ("origin", "destination"), ("origin", "dest"), ("sender", "receiver"),
    ("sender", "recipient"), ("parent", "child"), ("citing", "cited"), ("follower", "followee"),
    ("startnode", "endnode"), ("startid", "endid"), ("head", "tail"),
)  # fmt: skip
_NUMBERED = (("1", "2"), ("a", "b"), ("0", "1"), ("u", "v"), ("i", "j"))
_THING = re.compile(
    r"(?:.*(?:node|vertex|protein|gene|interactor|symbol|user|person|author|character|entity|item"
    r"|name|page|city|actor))?(?:id|s)?|v|x|var|col|column"
)
_INDEX = re.compile(r"|unnamed\d*|index(?:level0)?|idx|(?:row|edge)?(?:s|id|no|nr|names?|num)?|x")
_ATTRIBUTE = re.compile(
    r"(?:edge)?(?:weights?|w|value|score|rating|count|cost|length|distance|capacity|sign|type|kind"
    r"|label|relation|interaction|key|time|timestamp|date|year|directed|color|amount|note|comment)"
)


def is_number(field: str) -> bool:
    return _NUMBER.fullmatch(field) is not None


def plain(name: str) -> str:
    return re.sub(r"[\W_]+", "", name).casefold()


def is_attribute(name: str) -> bool:
    return bool(_ATTRIBUTE.fullmatch(plain(name)) or _INDEX.fullmatch(plain(name)))


def column(rows: Sequence[Row], index: int) -> list[str]:
    return [row[index] for row in rows if index < len(row) and row[index]]


def named_ends(header: Row) -> tuple[int, int] | None:
    """The columns whose names say that they are an edge's two ends."""
    names = [plain(name[:100]) for name in header[:1000]]
    places = {name: index for index, name in reversed(list(enumerate(names)))}
    found = []
    for rank, (one, other) in enumerate(_ENDS + _NUMBERED):
        for name, index in (place for place in places.items() if one in place[0]):
            for rest, partner in (
                (name.removeprefix(one), other + name.removeprefix(one)),
                (name.removesuffix(one), name.removesuffix(one) + other),
            ):
                if rest == name or partner not in places or _ATTRIBUTE.fullmatch(rest):
                    continue
                thing = bool(_THING.fullmatch(rest))
                if rank < len(_ENDS) or (thing and rest and name.endswith(one)):
                    # "source" before "source_id" before "source_name" before "source_port".
                    merit = (not thing, rank, bool(rest), not rest.endswith("id"), index)
                    found.append((merit, (index, places[partner])))
    return min(found)[1] if found else None


def requested(wanted: Sequence[int | str], header: Row | None, name: str) -> tuple[int, int]:
    first, second = (find(each, header or ()) for each in wanted)
    for each, index in zip(wanted, (first, second), strict=True):
        if index is None or (header and index >= len(header)):
            has = f"its columns are {listed(header)}" if header else "it has no header"
            shown = each + 1 if isinstance(each, int) else repr(each)
            raise GraphError(f"{name} has no column {shown}; {has}")
    if first == second:
        raise GraphError(f"--columns names one column of {name} twice")
    assert first is not None and second is not None
    return first, second


def find(wanted: int | str, header: Row) -> int | None:
    if isinstance(wanted, int):
        return wanted
    if wanted in header:
        return header.index(wanted)
    names = list(map(plain, header))
    return names.index(plain(wanted)) if plain(wanted) and plain(wanted) in names else None


def choose(header: Row | None, rows: Sequence[Row], name: str) -> tuple[int, int]:
    """The id columns of a table that came with no --columns. Refuses what is ambiguous."""
    if header and (ends := named_ends(header)):
        return ends
    if _is_matrix(header, rows):
        raise GraphError(
            f"{name} looks like an adjacency matrix, not a list of edges; save it as Matrix "
            "Market, or give --columns if it is a list"
        )
    width = len(header) if header else min(map(len, rows), default=2)
    candidates = [index for index in range(width) if column(rows, index) or not rows]
    if header:
        unnamed = [index for index in candidates if not is_attribute(header[index])]
        if len(unnamed) < 2:
            unnamed = [i for i in candidates if not _ATTRIBUTE.fullmatch(plain(header[i]))]
            unnamed = [i for i in unnamed if plain(header[i])] if len(unnamed) > 2 else unnamed
        candidates = unnamed if len(unnamed) >= 2 else candidates
    if len(candidates) < 2:
        return 0, 1
    if len(candidates) == 2:
        return candidates[0], candidates[1]

    first, second, third = (column(rows, index) for index in candidates[:3])
    doubt = None
    if counts_rows(first):
        numbers = [all(map(is_number, values)) for values in (second, third)]
        if not any(numbers):
            return candidates[1], candidates[2]
        if all(numbers) and _could_be_ids(third) and not _follows(second, first):
            doubt = "its first column may number the rows"
    elif not set(first) & set(second):
        if any(not is_number(value) for value in set(third) & {*first, *second}):
            doubt = "its third column holds ids too"
        elif _are_times(first) and not _are_times(second) and not _are_times(third):
            doubt = "its first column holds times"
        elif len(set(second)) < len(set(third)) and all(value[0].isalpha() for value in third):
            doubt = "its third column varies as ids do"
        elif header and len(candidates) > 4:
            doubt = "no names say which"
    if doubt:
        shown = f" Its columns are {listed(header)}." if header else ""
        raise GraphError(
            f"{name}: cannot tell which two columns are an edge's ends: {doubt}. "
            f"Give --columns, such as --columns 1,2 or --columns 2,3.{shown}"
        )
    return candidates[0], candidates[1]


def listed(header: Row) -> str:
    shown = ", ".join(f"{index} {name!r:.40}" for index, name in enumerate(header[:20], 1))
    return shown + (f" and {len(header) - 20} more" if len(header) > 20 else "")


def counts_rows(values: list[str]) -> bool:
    counts = [str(number) for number in range(len(values) + 1)]
    return len(values) >= 3 and values in (counts[:-1], counts[1:])


def _is_matrix(header: Row | None, rows: Sequence[Row]) -> bool:
    """Whether the rows are the top of a square of numbers, perhaps with names along two sides."""
    if len(rows) < 3 or len({len(row) for row in rows}) > 1:
        return False
    names = [row[0] for row in rows]
    if header and list(header[1 - len(rows[0]) :][: len(rows)]) == names:
        return all(is_number(field) for field in rows[0][1:] if field)
    cells = [row[: len(rows)] for row in rows]
    # A long sample is only the top of its file.
    if len(rows[0]) != len(rows) and not len(rows[0]) > len(rows) >= 10:
        return False
    if not all(is_number(field) for row in cells for field in row):
        return False
    square = [[float(field.replace(",", ".")) for field in row] for row in cells]
    symmetric = square == list(map(list, zip(*square, strict=True)))
    hollow = not any(row[index] for index, row in enumerate(square))
    return (symmetric and hollow) or {value for row in square for value in row} <= {0, 1}


def _are_times(values: list[str]) -> bool:
    """Dates, or Unix seconds."""
    return all(re.match(r"\d{4}-\d\d-\d\d|1\d{9}$", value) for value in values)


def _could_be_ids(values: list[str]) -> bool:
    return len(set(values)) > 1 and all(value.isdecimal() for value in values)


def _follows(second: list[str], counter: list[str]) -> bool:
    """Whether the rows spell a path, which counts its rows without being an index."""
    return second[:-1] == counter[1:]
