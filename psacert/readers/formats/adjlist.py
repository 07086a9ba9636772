"""Adjacency lists: on each row a vertex, and then its neighbors."""

import re
from itertools import chain, islice

import numpy as np

from psacert.readers.collector import Collector
from psacert.readers.request import WHITESPACE, Notes, Request
from psacert.readers.sides import Sides, matrix_mode
from psacert.readers.sources.source import Source
from psacert.readers.tables import cells, lines, shapes
from psacert.runtime.texts import Texts

OPTIONS = ("delimiter", "header", "comments", "two_mode", "project")

_SPACES = bytes.maketrans(b",;:|[]", b"      ")


def recognizes(source: Source, first: bytes) -> bool:
    return source.suffix == ".adjlist"


def read(source: Source, request: Request, collector: Collector) -> Notes:
    top = _top(source, request)
    reader = cells.Reader(source, request, top, cells.header_of_lists(top, request))
    sides = Sides(collector, matrix_mode(request))
    is_packed = shapes.has_packed_lists([record.fields for record in top.records])
    for block in reader:
        block = _unpacked(block) if is_packed else block
        if len(empty := np.flatnonzero(np.diff(block.texts.offsets)[block.starts] == 0)):
            raise block.error(source.name, empty[0], "the row starts with no vertex")
        block = block.filled()
        firsts = block.texts.blob[block.texts.offsets[:-1]]
        if len(dicts := np.flatnonzero(firsts == ord("{"))) and top.delimiter == WHITESPACE:
            problem = "an edge's attributes have no place in an adjacency list; write an edge list"
            raise block.error(source.name, block.rows[dicts[0]], problem)
        heads = block.starts[block.rows]
        others = np.flatnonzero(heads != np.arange(len(heads)))
        sides.add_vertices(block.texts.take(block.starts), 0)
        sides.add_rows(block.texts.take(np.column_stack([heads[others], others]).ravel()))
    return reader.notes(*sides.mode.remarks)


def _unpacked(block: cells.Cells) -> cells.Cells:
    fields, rows = iter(block.texts.tolist()), []
    for width in block.widths.tolist():
        head, *rest = islice(fields, width)
        # Latin-1 carries any bytes there and back.
        rows.append(
            [
                head,
                *(
                    item.encode("latin-1")
                    for cell in rest
                    for item in shapes.unpacked(cell.decode("latin-1"))
                ),
            ]
        )
    return cells.Cells(
        Texts.of(chain(*rows)), np.array(list(map(len, rows)), np.int64), block.lines
    )


def _top(source: Source, request: Request) -> lines.Top:
    """The vertex may be set off from its neighbors by a mark of its own: "1: 2, 3"."""
    sample = [
        text
        for line in source.peek(1 << 14).splitlines()
        if (text := line.strip())[:1] not in b"#%"
    ]
    if request.delimiter or not sample:
        return lines.top_of(source, request)
    if (
        all(re.fullmatch(rb"[\d\s,;:|\[\]]+", text) for text in sample)
        and len(set(re.findall(rb"[\t,;:|\[]", b"".join(sample)))) > 1
    ):
        source.rewrite(lambda block: block.translate(_SPACES))
        return lines.top_of(source, request._replace(delimiter=WHITESPACE))
    if all(re.match(rb"[^:,]+:(?:\s|$)", text) for text in sample[:-1] or sample):
        mark = b"," if any(b"," in text for text in sample) else b" "
        source.rewrite(lambda block: re.sub(rb"(?m)^([^:\r\n]+):(?!\S)", rb"\1" + mark, block))
        request = request._replace(delimiter=mark.decode())
    return cells.top_of_lists(source, request)
