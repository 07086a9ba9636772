"""Reasons, in a sample's values, to doubt that the first two candidates are an edge's ends."""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

from psacert.errors import option
from psacert.readers.tables import names
from psacert.readers.tables.samples import (
    Column,
    Sample,
    are_times,
    coincidences,
    column,
    counts_rows,
    is_number,
    kinship,
)

Ends = tuple[int, int]

_KIN = 0.3  # the least kinship that counts
_WIDEST = 24  # columns that are weighed


class Doubt(NamedTuple):
    reason: str
    favored: Ends
    afterthought: str = ""


def weigh(sample: Sample, candidates: list[int], last: Sequence[int]) -> Doubt | None:
    """A doubt that is worth a warning."""
    header, rows = sample.header or (), sample.spread
    if not rows or max(len(header), *map(len, rows)) < 3:
        return None
    columns = {index: Column.at(rows, index) for index in candidates[:_WIDEST]}
    (a, first), (b, second), *others = columns.items()
    if first.kind != second.kind:  # as in id, name, parent
        ids = (i for i, each in enumerate(header[:_WIDEST]) if names.plain(each) == "id")
        columns |= {index: Column.at(rows, index) for index in ids}
    strength = _strength(first, second, is_first=True)
    rivals = {
        (min(i, j), max(i, j)): _strength(x, y)
        for (i, x), (j, y) in combinations(columns.items(), 2)
        if (i, j) != (a, b)
        and x.could_be_ids
        and y.could_be_ids
        and kinship(x, y) >= (_KIN if len(rows) > 7 else 0.5)
        # Two ratings from 1 to 5 are of one kind too.
        and not (_by_chance(x, y) and 2 * x.variety < min(first.variety, second.variety))
    }
    rival = max(rivals, key=rivals.__getitem__, default=None)
    if rival and (
        first.kind == "times"
        or rivals[rival] > 2 * strength
        or _avoids_loops(columns[rival[0]], columns[rival[1]], first, second)
    ):
        return Doubt(f"columns {rival[0] + 1} and {rival[1] + 1} draw on one set of ids", rival)
    usable = [index for index, each in columns.items() if each.could_be_ids]
    for index, each in ((a, first), (b, second)):
        if not each.could_be_ids and len(usable) > 1 and strength < _KIN:
            reason = (
                f"column {index + 1} holds {each.kind}, and {usable[0] + 1} and {usable[1] + 1} "
                f"could be ids"
            )
            return Doubt(reason, (usable[0], usable[1]))
        if each.kind in ("fractions", "dates", "flags") and others and strength < _KIN:
            return Doubt(f"column {index + 1} holds {each.kind}", (a, b))
    if c := next((index for index in usable if index not in (a, b)), None):
        third = columns[c]
        if (
            not second.is_sorted
            and _is_sparse(second, third)
            and (first.is_sorted or _is_sparse(second, first))
        ):
            return Doubt(
                f"column {b + 1} has few values, as a relation or a weight does, and {a + 1} and "
                f"{c + 1} have many",
                (a, c),
            )
        if c in last and strength < 0.5:
            return Doubt(f"column {c + 1} is its index or partition, and could be an end", (c, a))
    if strength >= _KIN or (first.is_numeric and second.is_numeric and len(others) < 3):
        return None
    varied = any(each.kind == "names" and 2 * each.variety > len(rows) > 4 for _, each in others)
    if (varied or len(others) > 2) and first.counts.keys().isdisjoint(second.counts):
        return Doubt("they share no id, and other columns could be ids too", (a, b))
    return None


def span(sample: Sample, ends: Ends, others: list[int]) -> Doubt | None:
    """Whether columns named as from and to, or x1 and x2, hold times or places, and others ids."""
    if len(others) < 2:
        return None
    named, found = (
        [Column.at(sample.spread, index) for index in each] for each in (ends, others[:2])
    )
    are_years = all(each.is_numeric and 1800 <= each.low <= each.high <= 2100 for each in named)
    are_places = (sample.header or ())[ends[0]].lower() in ("x1", "x0") and any(
        name.lower() in ("y1", "y0") for name in sample.header or ()
    )
    are_ids = all(each.could_be_ids for each in named) and not are_years and not are_places
    if are_ids or not all(each.could_be_ids for each in found) or others[1] > max(ends) + 2:
        return None
    if not any(each.kind == "dates" for each in named) and kinship(*found) < _KIN:
        return None
    reason = f"they may hold times or places, and {others[0] + 1} and {others[1] + 1} could be ids"
    return Doubt(reason, (others[0], others[1]))


def _is_sparse(few: Column, many: Column) -> bool:
    return 3 * few.variety <= many.variety and 4 * few.variety <= len(few.cells)


def _by_chance(a: Column, b: Column) -> bool:
    seen, chance = coincidences(a, b)
    return seen > chance / 3


def _avoids_loops(x: Column, y: Column, first: Column, second: Column) -> bool:
    """Whether x and y never agree, as chance would have them and as the first two columns do."""
    seen, chance = coincidences(x, y)
    if seen or chance < 1:
        return False
    # A clock that counts from 0 runs through the ids' range, but does not keep to it.
    is_clock = (
        first.is_sorted
        and first.is_numeric
        and x.is_numeric
        and first.high > 1.2 * max(x.high, y.high)
    )
    return _by_chance(first, second) or (is_clock and x is not first)


def _strength(a: Column, b: Column, *, is_first: bool = False) -> float:
    """Kinship, less if the pair would make as many loops as unrelated columns do."""
    kin = kinship(a, b)
    if is_first and a.kind == b.kind == "numbers" and not (a.is_ticking or b.is_ticking):
        # The top of a sorted list has only the lowest ids in one column. A bipartite graph may
        # number one side after the other.
        for low, high in ((a, b), (b, a)):
            near = high.low - low.high <= high.high - high.low and low.high <= high.high
            if near and (low.is_sorted or (low is a and not _is_sparse(low, high))):
                kin = max(kin, _KIN)
    return kin * 0.4 if _by_chance(a, b) else kin


def fatal(sample: Sample, candidates: list[int], ends: Ends) -> Doubt | None:
    """Why the first two candidates can hardly be the ends, to judge by the first rows."""
    values = [column(sample.top, index) for index in candidates[:3]]
    known = [sample.header[index] for index in candidates] if sample.header else []
    ids = [
        i for i, name in zip(candidates, known, strict=False) if names.plain(name).endswith("id")
    ]
    if len(ids) >= 2 and ids != candidates[:2]:
        return Doubt("other columns are named as ids", (ids[-2], ids[-1]))
    if len(values) < 3:
        return None
    first, second, third = map(set, values)
    outer, later = (candidates[0], candidates[2]), (candidates[1], candidates[2])
    if len(third) > 1 and all(value.isdecimal() for value in third):
        # A path counts its rows too, without being an index.
        if counts_rows(values[0]) and values[1][:-1] != values[0][1:]:
            lists = f" (or they are lists of neighbors: {option('format', 'adjlist')})"
            return Doubt("its first column may number the rows", later, "" if known else lists)
        if known and len(first) == len(values[0]) > 2 and len(second & third) > len(second & first):
            return Doubt("its first column may identify the rows", later)
    if first & second or not third:
        return None
    if len(known) > 4:
        return Doubt("no names say which", ends)
    if any(not is_number(value) for value in third & (first | second)):
        return Doubt("its third column holds ids too", outer if third & first else later)
    if [are_times(each) for each in values] == [True, False, False]:
        return Doubt("its first column holds times", later)
    if {value.lower() for value in second} <= {"true", "false"}:
        return Doubt("its second column holds flags", outer)
    is_relation = not any(map(is_number, second)) and third & first
    if len(second) < len(third) and (is_relation or all(value[0].isalpha() for value in third)):
        return Doubt("its third column varies as ids do", outer)
    return None
