"""Decides which two columns are an edge's ends, for text, Parquet, spreadsheets and frames alike.

More than two columns are read quietly only on evidence: the names of the ends; or that the first
two could be ids, no other pair is plainly likelier, and the rest pass for weights, times and types.
Without it the first two are read, with a warning. They are refused where they can hardly be right.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import combinations
from typing import Any, NamedTuple

from psacert.errors import GraphError, OptionError, flags, option
from psacert.readers.request import Notes, Request
from psacert.readers.sides import Mode, Sides
from psacert.readers.tables import names, shapes
from psacert.readers.tables.samples import (
    Column,
    Row,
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


class Choice(NamedTuple):
    ends: Ends
    mode: Mode
    names: list[str] | None
    doubt: str = ""

    @property
    def advice(self) -> str:
        """The doubt, if it would explain rows of different widths."""
        return self.doubt if self.doubt.startswith("it looks like") else ""

    @contextmanager
    def explaining(self) -> Iterator[None]:
        """A value that is no id is more likely the fault of the choice, if that was in doubt."""
        try:
            yield
        except GraphError as error:
            raise (GraphError(f"{error}; {self.doubt}") if self.doubt else error) from None

    def notes(self, sides: Sides | None = None) -> Notes:
        """`sides` is where the rows went."""
        facts: dict[str, Any] = {"header": self.names, "columns": [end + 1 for end in self.ends]}
        warnings = [self.doubt] if self.doubt else []
        if self.names and sides and (shared := sides.shared()):
            warnings.append(
                f"{self.names[0]!r:.40} and {self.names[1]!r:.40} seem to be two kinds of thing, "
                f"but each number that both use ({shared:,}) was read as one vertex; give "
                f"{option('two_mode', True)} to keep them apart, or {option('two_mode', False)} if "
                f"they are one kind"
            )
        return Notes(facts, self.mode.remarks, warnings)


class _Doubt(NamedTuple):
    reason: str
    favored: Ends
    afterthought: str = ""


def choose(sample: Sample, request: Request, name: str, last: Sequence[int] = ()) -> Choice:
    """`last` are columns stored after the others that were first, as a frame's index is."""
    header, doubt = sample.header, ""
    if request.columns:
        ends = names.requested(request.columns, header, name)
    else:
        ends, doubt = _find(sample, name, last)
    pair = [header[end] if end < len(header) else "" for end in ends] if header else None
    return Choice(ends, _mode(request, header, ends, pair, name), pair, doubt)


def doubt_of(sample: Sample) -> str:
    """For rows whose first two items are the ends by convention, and so are never refused."""
    doubt = _weigh(sample, [0, 1, 2], ())
    return _warning(doubt, (0, 1)) if doubt else ""


def _mode(request: Request, header: Row | None, ends: Ends, pair: Row | None, name: str) -> Mode:
    if request.project is not None:
        sides: dict[object, int] = {"rows": ends[0], "columns": ends[1]}
        kept = names.find(request.project, header or ())
        kept = sides.get(request.project) if kept is None else kept
        if kept not in ends:
            shown = [repr(each) for each in pair] if pair else [str(end + 1) for end in ends]
            raise OptionError(
                f"{option('project')} must be one of the two id columns of {name}, which are "
                f"{' and '.join(shown)}; {option('columns')} chooses others"
            )
        return Mode.FIRST if kept == ends[0] else Mode.SECOND
    if request.two_mode is not None or not pair:
        return Mode.TWO if request.two_mode else Mode.ONE
    if names.declare_spaces(pair):
        return Mode.TENTATIVE
    return Mode.WATCHED if names.are_two_kinds(pair) else Mode.ONE


def _find(sample: Sample, name: str, last: Sequence[int]) -> tuple[Ends, str]:
    header = sample.header
    listing = f"; its columns are {names.listed(header)}" if header else ""

    def refusal(doubt: _Doubt) -> GraphError:
        return GraphError(
            f"{name}: cannot tell which two columns are an edge's ends: {doubt.reason}. Give "
            f"{_flag(doubt.favored)}, or whichever two are{doubt.afterthought}{listing}"
        )

    if header and (ends := names.named_ends(header)):
        rival = names.named_ends(header[: min(ends)], numbered_only=True)
        if rival and not names.are_numbered(header, ends):
            raise refusal(_Doubt("two pairs of names could be", rival))
        if names.has_third(header, ends) and shapes.other_shape(sample):
            return ends, _instead(
                f"a group on each row; give {flags(format='groups', header=True)}", ends
            )
        return ends, ""
    if header and (ends := names.short_ends(header)):
        return ends, ""
    candidates = _candidates(sample, last)
    is_numbered = _is_numbered([column(sample.top, index) for index in candidates[:3]])
    candidates = candidates[is_numbered:]
    ends = (candidates[0], candidates[1]) if len(candidates) > 1 else (0, 1)
    fatal = None if is_numbered or last or len(candidates) < 2 else _fatal(sample, candidates, ends)
    weighed = sample
    if header and 2 <= len(candidates) < len(header) and not shapes.is_matrix(header, sample.top):
        kept = sorted({*candidates, *([0] if not header[0] else [])})
        weighed = _narrowed(sample, kept if len(candidates) > 2 else candidates)
    if shape := shapes.other_shape(weighed):
        if shape.is_sure or fatal:
            favored = fatal.favored if fatal else ends
            raise GraphError(f"{name}: {_instead(shape.advice, favored)}")
        return ends, _instead(shape.advice, ends)
    doubt = _weigh(sample, candidates, last) if len(candidates) > 1 else None
    if fatal:
        raise refusal(
            fatal._replace(favored=doubt.favored) if doubt and doubt.favored != ends else fatal
        )
    return ends, _warning(doubt, ends) + listing if doubt else ""


def _warning(doubt: _Doubt, ends: Ends) -> str:
    other = "" if doubt.favored == ends else f"{_flag(doubt.favored)} to read those, or "
    return (
        f"columns {ends[0] + 1} and {ends[1] + 1} were read as an edge's ends, but {doubt.reason}; "
        f"give {other}{_flag(ends)} if they are right"
    )


def _instead(advice: str, ends: Ends) -> str:
    return f"it looks like {advice}. If each row is one edge, give {_flag(ends)}"


def _flag(ends: Ends) -> str:
    return option("columns", f"{ends[0] + 1},{ends[1] + 1}")


def _narrowed(sample: Sample, kept: list[int]) -> Sample:
    header, top, spread = (
        [[row[index] if index < len(row) else "" for index in kept] for row in rows]
        for rows in ([sample.header or ()], sample.top, sample.spread)
    )
    return Sample(header[0], top, spread, sample.is_whole)


def _candidates(sample: Sample, last: Sequence[int]) -> list[int]:
    """The columns that have values and are not known for something else, the likeliest first."""
    header, rows = sample.header, sample.top
    width = len(header) if header else min((len(row) for row in rows if len(row) > 1), default=2)
    found = [
        index
        for index in range(width)
        if not rows or any(row[index:] and row[index] for row in rows)
    ]
    if header:
        found = names.unnamed(header, found)
    if last:
        usable = [i for i in found if i not in last and Column.at(rows, i).could_be_ids]
        return found if len(usable) > 1 else sorted(found, key=lambda index: index not in last)
    return found


def _is_numbered(values: list[list[str]]) -> bool:
    """Whether the first of three columns counts the rows, and the others are not numbers."""
    if len(values) < 3 or not counts_rows(values[0]):
        return False
    return not any(all(map(is_number, each)) for each in values[1:])


def _weigh(sample: Sample, candidates: list[int], last: Sequence[int]) -> _Doubt | None:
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
        return _Doubt(f"columns {rival[0] + 1} and {rival[1] + 1} draw on one set of ids", rival)
    usable = [index for index, each in columns.items() if each.could_be_ids]
    for index, each in ((a, first), (b, second)):
        if not each.could_be_ids and len(usable) > 1 and strength < _KIN:
            reason = (
                f"column {index + 1} holds {each.kind}, and {usable[0] + 1} and {usable[1] + 1} "
                f"could be ids"
            )
            return _Doubt(reason, (usable[0], usable[1]))
        if each.kind in ("fractions", "dates", "flags") and others and strength < _KIN:
            return _Doubt(f"column {index + 1} holds {each.kind}", (a, b))
    if c := next((index for index in usable if index not in (a, b)), None):
        third = columns[c]
        if (
            not second.is_sorted
            and _is_sparse(second, third)
            and (first.is_sorted or _is_sparse(second, first))
        ):
            return _Doubt(
                f"column {b + 1} has few values, as a relation or a weight does, and {a + 1} and "
                f"{c + 1} have many",
                (a, c),
            )
        if c in last and strength < 0.5:
            return _Doubt(f"column {c + 1} is its index or partition, and could be an end", (c, a))
    if strength >= _KIN or (first.is_numeric and second.is_numeric and len(others) < 3):
        return None
    varied = any(each.kind == "names" and 2 * each.variety > len(rows) > 4 for _, each in others)
    if (varied or len(others) > 2) and first.counts.keys().isdisjoint(second.counts):
        return _Doubt("they share no id, and other columns could be ids too", (a, b))
    return None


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


def _fatal(sample: Sample, candidates: list[int], ends: Ends) -> _Doubt | None:
    """Why the first two candidates can hardly be the ends, to judge by the first rows."""
    values = [column(sample.top, index) for index in candidates[:3]]
    known = [sample.header[index] for index in candidates] if sample.header else []
    ids = [
        i for i, name in zip(candidates, known, strict=False) if names.plain(name).endswith("id")
    ]
    if len(ids) >= 2 and ids != candidates[:2]:
        return _Doubt("other columns are named as ids", (ids[-2], ids[-1]))
    if names.lacks_an_end(known[:2]):
        return _Doubt("one end is named, and the other seems to be missing", ends)
    if len(values) < 3:
        return None
    first, second, third = map(set, values)
    outer, later = (candidates[0], candidates[2]), (candidates[1], candidates[2])
    if len(third) > 1 and all(value.isdecimal() for value in third):
        # A path counts its rows too, without being an index.
        if counts_rows(values[0]) and values[1][:-1] != values[0][1:]:
            lists = f" (or they are lists of neighbors: {option('format', 'adjlist')})"
            return _Doubt("its first column may number the rows", later, "" if known else lists)
        if known and len(first) == len(values[0]) > 2 and len(second & third) > len(second & first):
            return _Doubt("its first column may identify the rows", later)
    if first & second or not third:
        return None
    if len(known) > 4:
        return _Doubt("no names say which", ends)
    if any(not is_number(value) for value in third & (first | second)):
        return _Doubt("its third column holds ids too", outer if third & first else later)
    if [are_times(each) for each in values] == [True, False, False]:
        return _Doubt("its first column holds times", later)
    if {value.lower() for value in second} <= {"true", "false"}:
        return _Doubt("its second column holds flags", outer)
    is_relation = not any(map(is_number, second)) and third & first
    if len(second) < len(third) and (is_relation or all(value[0].isalpha() for value in third)):
        return _Doubt("its third column varies as ids do", outer)
    return None
