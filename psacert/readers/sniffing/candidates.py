"""Tells a table's columns that may hold ids from those that only describe its rows."""

from collections.abc import Sequence

from psacert.readers.sniffing.column_names import drop_attribute_columns
from psacert.readers.sniffing.readings.matrices import is_matrix
from psacert.readers.sniffing.samples import ColumnValues, Sample, get_filled_cells
from psacert.readers.tokenizer.first_rows import measure_margin


def list_candidates(sample: Sample, index_columns: Sequence[int]) -> list[int]:
    """List the columns that have values and are not known for something else, likeliest first."""
    header, rows = sample.header, sample.top
    width = len(header) if header else min((len(row) for row in rows if len(row) > 1), default=2)
    found = [i for i in range(width) if not rows or get_filled_cells(rows, i)]
    if header:
        found = drop_attribute_columns(header, found)
    if not index_columns:
        return found
    # An index goes first only if the other columns cannot hold both ends.
    others = [i for i in found if i not in index_columns and sample.parse_column(i).could_be_ids]
    return found if len(others) > 1 else sorted(found, key=lambda i: i not in index_columns)


def rank_group_columns(sample: Sample, projected: int, members: ColumnValues) -> list[int]:
    """Return the columns that could name the members' groups, the likeliest first."""
    others = {i: sample.parse_column(i) for i in list_candidates(sample, ()) if i != projected}
    found = [index for index, each in others.items() if each.could_be_ids] or list(others)[:1]

    def only_describes(index: int) -> bool:
        """Tell whether each member has one value, as an exam has one title. That joins nothing."""
        pairs = set(zip(members.cells, others[index].cells, strict=True))
        return not members.is_key and len(pairs) <= members.variety

    found = [index for index in found if not only_describes(index)] or found
    return sorted(found, key=lambda index: (others[index].is_key, -others[index].variety))


def drop_side_columns(sample: Sample, candidates: list[int]) -> Sample:
    """Drop an empty margin, or the columns named as attributes, which may hold anything."""
    header = sample.header
    if margin := measure_margin([header or sample.top[0], *sample.top]):
        return sample.select_columns(range(margin, max(map(len, sample.rows), default=0)))
    if not header or not 2 <= len(candidates) < len(header) or is_matrix(header, sample.top):
        return sample
    may_name_rows = len(candidates) > 2 and not header[0]
    return sample.select_columns(sorted({0, *candidates} if may_name_rows else candidates))
