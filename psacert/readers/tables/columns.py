"""Finds a table's two id columns, from their names and from a sample of its rows."""

import re
from collections.abc import Sequence

from psacert.errors import GraphError, option
from psacert.readers.tables import samples
from psacert.readers.tables.samples import Row, column, is_number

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


def plain(name: str) -> str:
    return re.sub(r"[\W_]+", "", name).casefold()


def is_attribute(name: str) -> bool:
    return bool(_ATTRIBUTE.fullmatch(plain(name)) or _INDEX.fullmatch(plain(name)))


def named_ends(header: Row, *, numbered_only: bool = False) -> tuple[int, int] | None:
    """The columns whose names say that they are an edge's two ends."""
    names = [plain(name[:100]) for name in header[:1000]]
    places = {name: index for index, name in reversed(list(enumerate(names)))}
    found = []
    for rank, (one, other) in list(enumerate(_ENDS + _NUMBERED))[len(_ENDS) * numbered_only :]:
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


def are_numbered(header: Row, ends: tuple[int, int]) -> bool:
    """Whether the ends are named as node1 and node2 are, and not as source and target."""
    return named_ends(header, numbered_only=True) == ends


def requested(wanted: Sequence[int | str], header: Row | None, name: str) -> tuple[int, int]:
    first, second = (find(each, header or ()) for each in wanted)
    for each, index in zip(wanted, (first, second), strict=True):
        if index is None or (header and index >= len(header)):
            has = f"its columns are {listed(header)}" if header else "it has no header"
            shown = each + 1 if isinstance(each, int) else repr(each)
            raise GraphError(f"{name} has no column {shown}; {has}")
    if first == second:
        raise GraphError(f"{option('columns')} names one column of {name} twice")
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
    """The id columns of a table whose user named none. Refuses what is ambiguous."""

    def refusal(doubt: str) -> GraphError:
        shown = f" Its columns are {listed(header)}." if header else ""
        return GraphError(
            f"{name}: cannot tell which two columns are an edge's ends: {doubt}. Give "
            f"{option('columns')}, such as {option('columns', '1,2')} or "
            f"{option('columns', '2,3')}.{shown}"
        )

    if header and (ends := named_ends(header)):
        if not are_numbered(header, ends) and named_ends(header[: min(ends)], numbered_only=True):
            raise refusal("two pairs of names could be")
        return ends
    if shape := samples.other_shape(header, rows):
        raise GraphError(
            f"{name} looks like {shape}, or give {option('columns')} if each row is one edge"
        )
    candidates = _candidates(header, rows)
    if len(candidates) < 2:
        return 0, 1
    values = [column(rows, index) for index in candidates[:3]]
    if len(values) == 3 and samples.counts_rows(values[0]):
        if not any(all(map(is_number, each)) for each in values[1:]):
            return candidates[1], candidates[2]
        is_path = values[1][:-1] == values[0][1:]  # which counts its rows without being an index
        if samples.could_be_ids(values[2]) and not is_path:
            raise refusal("its first column may number the rows")
    doubt = (
        _doubt_in_names([plain(header[index]) for index in candidates], values) if header else None
    )
    if doubt := doubt or (samples.doubt(*values) if len(values) == 3 else None):
        raise refusal(doubt)
    return candidates[0], candidates[1]


def _candidates(header: Row | None, rows: Sequence[Row]) -> list[int]:
    """The columns that have values, less those named as an attribute or an index."""
    width = len(header) if header else min(map(len, rows), default=2)
    filled = [index for index in range(width) if column(rows, index) or not rows]
    if not header:
        return filled
    unnamed = [index for index in filled if not is_attribute(header[index])]
    if len(unnamed) < 2:
        unnamed = [i for i in filled if not _ATTRIBUTE.fullmatch(plain(header[i]))]
        unnamed = [i for i in unnamed if plain(header[i])] if len(unnamed) > 2 else unnamed
    return unnamed if len(unnamed) >= 2 else filled


def _doubt_in_names(names: list[str], values: list[list[str]]) -> str | None:
    """Why the first two of these columns may not be the ends."""
    ids = [name for name in names if name.endswith("id")]
    if len(ids) >= 2 and ids != names[:2]:
        return "other columns are named as ids"
    if any(name in pair for name in names[:2] for pair in _ENDS[:3]) and any(
        map(_ATTRIBUTE.fullmatch, names[:2])
    ):
        return "one end is named, and the other seems to be missing"
    if len(values) < 3:
        return None
    first, second, third = map(set, values)
    if len(names) > 4 and not first & second:
        return "no names say which"
    is_key = len(first) == len(values[0]) > 2 and samples.could_be_ids(values[2])
    if is_key and len(second & third) > len(second & first):
        return "its first column may identify the rows"
    return None


def listed(header: Row) -> str:
    shown = ", ".join(f"{index} {name!r:.40}" for index, name in enumerate(header[:20], 1))
    return shown + (f" and {len(header) - 20} more" if len(header) > 20 else "")
