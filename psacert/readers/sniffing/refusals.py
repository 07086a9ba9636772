"""Refuses the tables that are plainly no graph as they stand, and says what to do about it."""

import re

from psacert.errors import GraphError, spell_option
from psacert.readers.places import make_places_error
from psacert.readers.sniffing.column_names import (
    find_place_columns,
    format_header,
    is_column_word,
    lacks_an_end,
    normalize_name,
)
from psacert.readers.sniffing.readings.trial import TableReading
from psacert.readers.sniffing.samples import MAX_EDGE_COLUMNS, Sample
from psacert.readers.tokenizer.first_rows import is_number


def refuse_unreadable(sample: Sample, candidates: list[int], name: str) -> None:
    """Raise `GraphError` for a table that no option would read as it was meant."""
    header, top = sample.header, sample.top
    if header:
        if lacks_an_end([header[index] for index in candidates[:2]]):
            raise GraphError(
                f"{name}: one of two named ends is missing; its columns are {format_header(header)}"
            )
    elif len(top) == 2 and len(top[0]) == len(top[1]) > MAX_EDGE_COLUMNS:
        if all(map(is_number, [*top[0], *top[1]])):
            raise GraphError(
                f"{name}: it looks like one row of sources above one of targets; transpose it"
            )
    elif all(re.fullmatch(r"[(\[]+[^()\[\]]*", row[0]) for row in top) and not any(top[0][2:]):
        raise GraphError(f"{name}: it looks like printed pairs; remove the brackets")


def refuse_places(sample: Sample, usual: TableReading, name: str) -> None:
    """Raise `GraphError` for a table of places, unless its first columns are edges."""
    header = sample.header or ()
    columns = find_place_columns(header)
    if not columns or not usual.ends:
        return
    first, second = map(sample.parse_column, usual.ends)
    has_a_row_each = usual.ends[0] not in columns and first.is_key
    is_read_as_id = not set(columns).isdisjoint(usual.ends)
    # Columns called x and y may as well be the two ends of an edge.
    are_letters = all(len(normalize_name(header[each])) == 1 for each in columns)
    if are_letters and all(sample.parse_column(each).kind != "fractions" for each in columns):
        names_rows = first.kind == "names" or is_column_word(header[usual.ends[0]])
        is_places = has_a_row_each and is_read_as_id and names_rows
    else:
        is_places = is_read_as_id or (has_a_row_each and not first.count_shared(second))
    if is_places:
        remedy = f"; if its rows are edges, give {spell_option('columns')}"
        raise make_places_error(name, "places", remedy)
