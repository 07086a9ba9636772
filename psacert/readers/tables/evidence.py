"""Decides which two columns are an edge's ends, for text, Parquet, spreadsheets and frames alike.

More than two columns are read quietly only on evidence: the names of the ends; or that the first
two could be ids, no other pair is plainly likelier, and the rest pass for weights, times and types.
Without it the first two are read, with a warning. They are refused where they can hardly be right.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

from psacert.errors import GraphError, OptionError, flags, option
from psacert.readers.request import Notes, Request
from psacert.readers.sides import Mode, Sides
from psacert.readers.tables import doubts, names, shapes
from psacert.readers.tables.doubts import Doubt, Ends
from psacert.readers.tables.samples import Column, Row, Sample, column, counts_rows, is_number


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
        if sides and (shared := sides.shared()):
            both = "{!r:.40} and {!r:.40}".format(*self.names) if self.names else "the two columns"
            warnings.append(
                f"{both} seem to be two kinds of thing, "
                f"but each number that both use ({shared:,}) was read as one vertex; give "
                f"{option('two_mode', True)} to keep them apart, or {option('two_mode', False)} if "
                f"they are one kind"
            )
        return Notes(facts, self.mode.remarks, warnings)


def choose(sample: Sample, request: Request, name: str, last: Sequence[int] = ()) -> Choice:
    """`last` are columns stored after the others that were first, as a frame's index is."""
    header, doubt = sample.header, ""
    kept = None if request.project is None else names.find(request.project, header or ())
    if request.columns:
        ends = names.requested(request.columns, header, name)
    elif kept is not None and (partner := _partner(sample, kept, name)) is not None:
        ends = min(kept, partner), max(kept, partner)
    elif header and (named := names.named_ends(header) or names.short_ends(header)):
        ends, doubt = named, _doubt_in_names(sample, named, name)
    else:
        ends, doubt = _by_values(sample, request, name, last)
    pair = [header[end] if end < len(header) else "" for end in ends] if header else None
    return Choice(ends, _mode(request, header, ends, pair, name), pair, doubt)


def doubt_of(sample: Sample) -> str:
    """For rows whose first two items are the ends by convention, and so are never refused."""
    doubt = doubts.weigh(sample, [0, 1, 2], ())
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


def _partner(sample: Sample, kept: int, name: str) -> int | None:
    """The column whose values group those of `kept`. None if there is nothing to choose."""
    if not sample.spread or not kept < len(sample.header or sample.spread[0]) > 2:
        return None
    members = Column.at(sample.spread, kept)
    others = {i: Column.at(sample.spread, i) for i in _candidates(sample, ()) if i != kept}
    found = [index for index, each in others.items() if each.could_be_ids]
    # A column that only describes the member, as an exam's title does, joins nothing.
    found = [
        index
        for index in found
        if members.is_key
        or len(set(zip(members.cells, others[index].cells, strict=True))) > members.variety
    ] or found
    if len(found) > 1:
        found.sort(key=lambda index: (others[index].is_key, -others[index].variety))
        first, second = ((min(kept, index), max(kept, index)) for index in found[:2])
        raise GraphError(
            f"{name}: cannot tell which column the vertices are to share. Give {_flag(first)}, or "
            f"{_flag(second)}, or whichever two are meant{_listing(sample)}"
        )
    return found[0] if found else None


def _doubt_in_names(sample: Sample, ends: Ends, name: str) -> str:
    header = sample.header or ()
    rival = names.named_ends(header[: min(ends)], numbered_only=True)
    if rival and names.named_ends(header) and not names.are_numbered(header, ends):
        raise _refusal(Doubt("two pairs of names could be", rival), sample, name)
    if names.has_third(header, ends) and shapes.other_shape(sample):
        return _instead(f"a group on each row; give {flags(format='groups', header=True)}", ends)
    others = [index for index in _candidates(sample, ()) if index not in ends]
    doubt = doubts.span(sample, ends, others)
    return _warning(doubt, ends) + _listing(sample) if doubt else ""


def _by_values(
    sample: Sample, request: Request, name: str, last: Sequence[int]
) -> tuple[Ends, str]:
    candidates = _candidates(sample, last)
    is_numbered = _is_numbered([column(sample.top, index) for index in candidates[:3]])
    candidates = candidates[is_numbered:]
    has_two = len(candidates) > 1
    ends = (candidates[0], candidates[1]) if has_two else (0, 1)
    if (
        sample.header
        and not last
        and names.lacks_an_end([sample.header[i] for i in candidates[:2]])
    ):
        raise GraphError(
            f"{name}: one end is named, and the other seems to be missing; add it, or name both "
            f"with {option('columns')}{_listing(sample)}"
        )
    fatal = (
        doubts.fatal(sample, candidates, ends) if has_two and not (is_numbered or last) else None
    )
    if shape := shapes.other_shape(_narrowed(sample, candidates)):
        advice = shape.advice or shapes.as_matrix(sample, request.project is not None)
        advice = _instead(
            advice, (fatal.favored if fatal else ends) if shape.may_be_edges else None
        )
        if shape.is_sure or fatal:
            raise GraphError(f"{name}: {advice}")
        return ends, advice
    doubt = doubts.weigh(sample, candidates, last) if has_two else None
    if fatal:
        favored = doubt.favored if doubt and doubt.favored != ends else fatal.favored
        raise _refusal(fatal._replace(favored=favored), sample, name)
    # Two kinds of thing share no ids, so that another pair does says little.
    if doubt and not (
        request.two_mode
        and sample.header
        and names.are_two_kinds([sample.header[end] for end in ends])
        and doubt.favored[0] == ends[0]
    ):
        return ends, _warning(doubt, ends) + _listing(sample)
    return ends, ""


def _listing(sample: Sample) -> str:
    return f"; its columns are {names.listed(sample.header)}" if sample.header else ""


def _refusal(doubt: Doubt, sample: Sample, name: str) -> GraphError:
    return GraphError(
        f"{name}: cannot tell which two columns are an edge's ends: {doubt.reason}. Give "
        f"{_flag(doubt.favored)}, or whichever two are{doubt.afterthought}{_listing(sample)}"
    )


def _warning(doubt: Doubt, ends: Ends) -> str:
    other = "" if doubt.favored == ends else f"{_flag(doubt.favored)} to read those, or "
    return (
        f"columns {ends[0] + 1} and {ends[1] + 1} were read as an edge's ends, but {doubt.reason}; "
        f"give {other}{_flag(ends)} if they are right"
    )


def _instead(advice: str, ends: Ends | None) -> str:
    return f"it looks like {advice}" + (
        f". If each row is one edge, give {_flag(ends)}" if ends else ""
    )


def _flag(ends: Ends) -> str:
    return option("columns", f"{ends[0] + 1},{ends[1] + 1}")


def _narrowed(sample: Sample, candidates: list[int]) -> Sample:
    """Without the columns that are named as attributes, which may have any shape."""
    names = sample.header
    if not names or not 2 <= len(candidates) < len(names) or shapes.is_matrix(names, sample.top):
        return sample
    kept = sorted({*candidates, *([0] if len(candidates) > 2 and not names[0] else [])})
    header, top, spread = (
        [[row[index] if index < len(row) else "" for index in kept] for row in rows]
        for rows in ([names], sample.top, sample.spread)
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
