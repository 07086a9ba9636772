"""Chooses how to read a table, for text, Parquet, spreadsheets and frames alike.

The usual reading is an edge on each row, from the columns that are named as its ends or else from
the first two. Every other reading that the sample makes plausible is tried on the sample. One that
is plainly best is taken, and otherwise a warning or an error shows what each gives.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from psacert.errors import GraphError, OptionError, spell_option
from psacert.readers.bipartite import BipartiteSink, SideMode
from psacert.readers.collector import Collector
from psacert.readers.options import ReadFlags, ReadNotes, ReadOptions
from psacert.readers.sniffing.candidates import (
    drop_side_columns,
    list_candidates,
    rank_group_columns,
)
from psacert.readers.sniffing.column_names import (
    Ends,
    are_two_kinds,
    declare_id_spaces,
    find_column,
    find_named_ends,
    find_requested_columns,
    find_short_ends,
    format_header,
    is_node_table,
)
from psacert.readers.sniffing.offers import Offers
from psacert.readers.sniffing.readings.cell_lists import choose_list_column, choose_partner
from psacert.readers.sniffing.readings.edges import propose_akin_pairs, propose_edge_readings
from psacert.readers.sniffing.readings.gaps import fill_gaps, lacks_first_ends, propose_filling_down
from psacert.readers.sniffing.readings.lists import (
    add_mesh_reading,
    find_node_columns,
    propose_list_readings,
)
from psacert.readers.sniffing.readings.matrices import propose_matrix_readings
from psacert.readers.sniffing.readings.trial import (
    RowReader,
    Support,
    TableReading,
    make_edge_reading,
    try_reading,
)
from psacert.readers.sniffing.refusals import refuse_places, refuse_unreadable
from psacert.readers.sniffing.samples import Sample
from psacert.readers.tokenizer.first_rows import Row

_MAX_LIST_COLUMNS = 40


class ReadingChoice(NamedTuple):
    """How a table is to be read.

    Attributes:
        ends: the two id columns.
        cause: why the choice is in doubt, if it is.
        alternatives: what each reading that is still possible gives.
        names: the two id columns' names, if the table has a header.
        other_format: the flags of another format, if the table is plainly in that one.
        node_columns: all the columns whose values a projection shares, if there are several.
        list_mark: what stands between the items of the second end, if that holds lists.
        offers: the other readings, for when the finished graph looks odd.
    """

    ends: Ends
    cause: str = ""
    alternatives: str = ""
    mode: SideMode = SideMode.ONE
    names: list[str] | None = None
    other_format: ReadFlags | None = None
    node_columns: Sequence[int] = ()
    list_mark: str | None = None
    offers: Offers | None = None

    @property
    def warning(self) -> str:
        """The cause and the alternatives, or nothing if the choice is not in doubt."""
        return f"{self.cause}: {self.alternatives}" if self.cause else ""

    @contextmanager
    def explain_errors(self) -> Iterator[None]:
        """Add the warning to any `GraphError`, since a doubtful choice is its likely cause."""
        try:
            yield
        except GraphError as error:
            if not self.warning:
                raise
            raise GraphError(f"{error}; {self.warning}") from None

    def make_sink(self, collector: Collector) -> BipartiteSink:
        return BipartiteSink(collector, self.mode, self.list_mark)

    def make_notes(self, sink: BipartiteSink | None = None) -> ReadNotes:
        """Return the notes on the choice, with the warnings of the sink that took the rows."""
        columns = [end + 1 for end in self.ends]
        facts = {"header": self.names, "columns": columns, "hints": []}
        read = "columns {} and {} were read as an edge's ends".format(*columns)
        causes = {f"{read}; {self.warning}": self.cause} if self.cause else {}
        warnings = [*causes, *(sink.find_warnings(self.names) if sink else ())]
        remarks = self.mode.remarks
        if mark := self.list_mark:
            column = columns[1]
            remarks.append(f"the cells of column {column} are lists, and were cut at {mark!r}")
        return ReadNotes(facts, remarks, warnings, causes=causes, offers=self.offers)


def choose_reading(
    sample: Sample,
    options: ReadOptions,
    name: str,
    read_rows: RowReader,
    index_columns: Sequence[int] = (),
) -> ReadingChoice:
    """Choose how to read the table that a sample comes from, or raise `GraphError`.

    `read_rows` runs the trials. `index_columns` are stored after the other columns though they
    came first, as a frame's index is in Parquet.
    """
    if options.fill_down:
        sample = fill_gaps(sample)
    return _Chooser(sample, options, name, read_rows, index_columns).choose()


class _Chooser(NamedTuple):
    sample: Sample
    options: ReadOptions
    name: str
    read_rows: RowReader
    index_columns: Sequence[int]

    def choose(self) -> ReadingChoice:
        choice = self._choose_columns()
        if choice.other_format:
            return choice
        if mark := self.options.split:  # Lists come second, where an end may be empty.
            lists = choose_list_column(self.sample, mark, list(choice.ends))
            choice = choice._replace(ends=(sum(choice.ends) - lists, lists), list_mark=mark)
        header = self.sample.header
        names = (
            [header[end] if end < len(header) else "" for end in choice.ends] if header else None
        )
        choice = choice._replace(mode=self._choose_mode(choice.ends, names), names=names)
        return choice if self.options.is_trial else self._add_offers(choice)

    def _add_offers(self, choice: ReadingChoice) -> ReadingChoice:
        """Keep the other readings at hand, and warn now if one of the id columns holds lists."""
        options, header = self.options, self.sample.header or ()
        is_named = (find_named_ends(header) or find_short_ends(header)) == choice.ends
        says_ends = is_named or options.columns is not None or options.format == "table"
        is_stated = options.two_mode is not None
        is_meant = is_stated or (says_ends and options.project is None)
        offers = (choice.offers or self._make_offers(choice.ends))._replace(is_meant=is_meant)
        column = None if choice.cause or is_stated else offers.find_plain_lists()
        if column is not None and (readings := offers.list_groupings()):
            readings.append(f"{spell_option('two_mode', False)} keeps each cell as one id")
            cause = f"the cells of column {column + 1} look like lists"
            choice = choice._replace(cause=cause, alternatives="; ".join(readings))
        return choice._replace(offers=offers)

    def _make_offers(self, ends: Ends) -> Offers:
        return Offers(self.sample, self.options, self.read_rows, ends)

    def _choose_columns(self) -> ReadingChoice:
        sample, options = self.sample, self.options
        if options.columns:
            return ReadingChoice(find_requested_columns(options.columns, sample.header, self.name))
        width = max(map(len, sample.top), default=0)
        if options.split:
            return ReadingChoice(self._choose_ends_around_lists(options.split, width))
        if options.project is not None and width > 2:
            projected = find_column(options.project, sample.header or ())
            if projected is not None and projected < width:
                return self._choose_shared_columns(projected)
        if sample.top or sample.header:
            return self._compare_readings(self._propose_readings())
        return ReadingChoice((0, 1))

    def _choose_ends_around_lists(self, mark: str, width: int) -> Ends:
        sample, project = self.sample, self.options.project
        if width <= 2:
            return 0, 1
        named = find_named_ends(sample.header or ())
        lists = choose_list_column(sample, mark, list(range(min(width, _MAX_LIST_COLUMNS))))
        projected = None if project is None else find_column(project, sample.header or ())
        if projected is not None and projected != lists and projected < width:
            return min(projected, lists), max(projected, lists)
        return named if named and lists in named else choose_partner(sample, lists, mark)

    def _try(self, reading: TableReading) -> TableReading | None:
        return try_reading(reading, self.sample, self.options, self.read_rows)

    def _propose_readings(self) -> list[TableReading]:
        """Return the plausible readings, with the usual one first."""
        sample, options = self.sample, self.options
        candidates = list_candidates(sample, self.index_columns)
        usual, *other_pairs = propose_edge_readings(sample, options, candidates, self.index_columns)
        if usual.support is not Support.PLAIN:
            refuse_unreadable(sample, [] if self.index_columns else candidates, self.name)
            refuse_places(sample, usual, self.name)
        if options.is_trial:
            return [usual._replace(support=Support.LIKELY)]
        if not options.fill_down and lacks_first_ends(sample, usual):
            return propose_filling_down(sample, usual, candidates)
        if usual.support is Support.PLAIN and len(sample.header or ()) > 2:
            return [usual, *other_pairs]
        narrow = drop_side_columns(sample, candidates)
        other_formats = propose_matrix_readings(narrow, options, self.read_rows)
        if not other_formats:
            other_formats = add_mesh_reading(propose_list_readings(narrow, options), sample)
        if is_node_table(sample.header or sample.top[0]) and not usual.reason:
            usual = usual._replace(support=Support.MAYBE, reason="it looks like a table of nodes")
        return [usual, *other_formats, *other_pairs]

    def _compare_readings(self, readings: list[TableReading]) -> ReadingChoice:
        """Choose among readings, of which the first is the usual one."""
        usual, *others = readings
        assert usual.ends
        rivals = self._try_rivals(usual, others)
        if not rivals and usual.support >= Support.LIKELY:
            return ReadingChoice(usual.ends)
        offers = self._make_offers(usual.ends)._replace(rivals=tuple(rivals))
        other_formats = [each for each in rivals if not each.ends]
        best = max(other_formats, key=lambda each: each.support, default=None)
        may_switch = self.sample.text and not self.options.format
        if best and best.support is Support.PLAIN and may_switch:
            return ReadingChoice(usual.ends, other_format=best.flags)
        cause, alternatives = self._describe_doubt(usual, rivals)
        if usual.support is Support.HARDLY or (best and best.support > Support.MAYBE):
            raise GraphError(
                f"{self.name}: cannot tell how to read it, since {cause}: {alternatives}"
            )
        taken = usual if best else max([usual, *rivals], key=lambda each: each.support)
        return ReadingChoice(taken.ends or usual.ends, cause, alternatives, offers=offers)

    def _try_rivals(self, usual: TableReading, others: list[TableReading]) -> list[TableReading]:
        """Return the distinct readings that survive their trials, with the unlikely ones last."""
        distinct = {str(each.flags): each for each in others if each.flags != usual.flags}
        survivors = filter(None, map(self._try, distinct.values()))
        return sorted(survivors, key=lambda each: each.support is Support.HARDLY)

    def _describe_doubt(self, usual: TableReading, rivals: list[TableReading]) -> tuple[str, str]:
        """Return the `cause` and the `alternatives` of a `ReadingChoice`."""
        reasons = [*(each.reason for each in rivals if not each.ends), usual.reason]
        tried = filter(None, [*rivals, self._try(usual)])
        working = [str(each) for each in tried if each.first_edges or not self.sample.is_whole]
        if usual.ends and self._may_be_groups(usual.ends):
            working = [*self._make_offers(usual.ends).list_groupings(), *working]
        alternatives = "; ".join(dict.fromkeys(working)) or "no reading fits its first rows"
        if self.sample.header:
            alternatives += f"; its columns are {format_header(self.sample.header)}"
        return next(filter(None, reasons), ""), alternatives

    def _may_be_groups(self, ends: Ends) -> bool:
        """Tell whether a table that is in doubt may hold lists, or be an export of records."""
        sample = self.sample
        if self.options.project is not None or self.options.is_trial:
            return False
        if self._make_offers(ends).find_plain_lists() is not None:
            return True
        return bool(sample.header) and not propose_akin_pairs(sample, list_candidates(sample, ()))

    def _choose_shared_columns(self, projected: int) -> ReadingChoice:
        """Choose the columns whose values put those of the projected column into groups."""
        members = self.sample.parse_column(projected)
        if members.is_key and (nodes := find_node_columns(self.sample, projected)):
            return ReadingChoice((projected, nodes[0]), node_columns=nodes)
        columns = rank_group_columns(self.sample, projected, members)[:3] or [projected + 1]
        *rivals, usual = (
            make_edge_reading((min(projected, column), max(projected, column)), Support.LIKELY)
            for column in columns
        )
        if rivals:
            reason = "there are several columns that the vertices could share"
            usual = usual._replace(support=Support.HARDLY, reason=reason)
        return self._compare_readings([usual, *rivals])

    def _choose_mode(self, ends: Ends, names: Row | None) -> SideMode:
        options = self.options
        if options.project is not None:
            projected = find_column(options.project, self.sample.header or ())
            if projected is None:
                projected = {"rows": ends[0], "columns": ends[1]}.get(str(options.project))
            if projected not in ends:
                shown = map(repr, names) if names else (str(end + 1) for end in ends)
                raise OptionError(
                    f"{spell_option('project')} must be one of the two id columns of {self.name}, "
                    f"which are {' and '.join(shown)}; {spell_option('columns')} chooses others"
                )
            return SideMode.FIRST if projected == ends[0] else SideMode.SECOND
        if options.two_mode is not None or not names:
            return SideMode.TWO if options.two_mode else SideMode.ONE
        if declare_id_spaces(names):
            return SideMode.TENTATIVE
        return SideMode.WATCHED if are_two_kinds(names) else SideMode.ONE
