"""Readings of a table that names a first end once, and leaves the cells below it empty."""

from psacert.readers.options import ReadFlags
from psacert.readers.sniffing.readings.edges import propose_akin_pairs
from psacert.readers.sniffing.readings.trial import Support, TableReading
from psacert.readers.sniffing.samples import Sample, get_filled_cells
from psacert.readers.tokenizer.first_rows import Row, measure_margin


def lacks_first_ends(sample: Sample, usual: TableReading) -> bool:
    """Tell whether the first row has a first end, and some later row leaves it empty."""
    column = usual.ends[0] if usual.ends else 0
    has_gaps = any(column < len(row) and not row[column] and any(row) for row in sample.top[1:])
    return has_gaps and bool(get_filled_cells(sample.top[:1], column))


def propose_filling_down(
    sample: Sample, usual: TableReading, candidates: list[int]
) -> list[TableReading]:
    fill_down: ReadFlags = {"fill_down": True}
    pairs = []
    if usual.support < Support.PLAIN:
        pairs = propose_akin_pairs(fill_gaps(sample), candidates)
    filling = [each._replace(flags=fill_down | each.flags) for each in pairs]
    unfilled = usual._replace(support=Support.HARDLY, reason="some rows have no first end")
    return [unfilled, *(filling or [usual._replace(flags=fill_down)])]


def fill_gaps(sample: Sample) -> Sample:
    """Give each empty cell at a row's start the value above it."""
    rows: list[Row] = []
    for row in sample.rows:
        gap = measure_margin([row]) if rows else 0
        rows.append([*rows[-1][:gap], *row[gap:]] if gap else row)
    return sample._replace(rows=rows)
