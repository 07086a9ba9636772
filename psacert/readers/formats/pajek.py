"""Pajek networks: *Vertices, then any of *Edges, *Arcs, *Edgeslist, *Arcslist and *Matrix."""

import re
from array import array

import numpy as np

from psacert.errors import GraphError
from psacert.readers.collector import Collector
from psacert.readers.formats.declared import add_graph
from psacert.readers.request import Notes, Request
from psacert.readers.sources.source import Line, Source

_VERTICES = re.compile(rb"\*\w+\s+(\d{1,18})(?:\s+(\d{1,18}))?\s*")
_VERTEX = re.compile(rb'(\d{1,18})(?:\s+(?:"([^"]*)"?|(\S+))|$)')
_RELATION = re.compile(rb"^\d+\s*:")
# In a project file these follow the network, and have *Vertices lines of their own.
_OTHER_OBJECTS = (b"partition", b"vector", b"permutation", b"cluster", b"hierarchy")


class _Network:
    def __init__(self, source: Source, collector: Collector) -> None:
        self.source = source
        self.collector = collector
        self.n = -1
        self.first_mode = 0
        self.section = b""
        self.has_edge_section = False
        self.labels: dict[int, bytes] = {}
        self.ends = array("q")
        self.cells = 0

    def start_section(self, line: Line, text: bytes) -> None:
        self.end_section()
        section = text[1:].lower().split(b":")[0].split(maxsplit=1)[:1]
        keyword = section[0] if section else b""
        if keyword == b"vertices" and self.section == b"other":
            return
        if keyword in (b"network", b"vertices") and self.n >= 0:
            raise self.source.error(line, "a second network; save each in a file of its own")
        if keyword == b"vertices":
            match = _VERTICES.fullmatch(text)
            if not match or int(match[2] or 0) > int(match[1]):
                raise self.source.error(line, "expected the number of vertices")
            self.n, self.first_mode = int(match[1]), int(match[2] or 0)
            self.collector.require_room(self.n, self.source.name)
        elif keyword in (b"edges", b"arcs", b"edgeslist", b"arcslist", b"matrix"):
            if self.n < 0:
                raise self.source.error(line, "*Vertices must come first")
            self.has_edge_section = True
        elif keyword in _OTHER_OBJECTS:
            keyword = b"other"
        elif keyword != b"network":
            raise self.source.error(line, "this is not a Pajek section that psacert knows")
        self.section = keyword

    def end_section(self) -> None:
        rows, columns = self.matrix_shape()
        if self.section == b"matrix" and self.cells != rows * columns:
            raise GraphError(
                f"{self.source.name} is cut short or damaged: a *Matrix of {rows} by {columns} "
                f"has {self.cells:,} entries"
            )
        self.cells = 0

    def matrix_shape(self) -> tuple[int, int]:
        return self.first_mode or self.n, self.n - self.first_mode

    def add_line(self, text: bytes) -> None:
        """Raises ValueError for a line that does not fit its section."""
        if self.section == b"vertices":
            if not (match := _VERTEX.match(text)) or self.place(match[1]) in self.labels:
                raise ValueError
            self.labels[self.place(match[1])] = match[2] or match[3] or b""
        elif self.section in (b"edges", b"arcs"):
            u, v = _RELATION.sub(b"", text).split()[:2]
            self.ends.extend((self.place(u), self.place(v)))
        elif self.section.endswith(b"list"):
            u, *others = _RELATION.sub(b"", text).split()
            for v in others:  # a minus sign marks a negative tie
                self.ends.extend((self.place(u), self.place(v.removeprefix(b"-"))))
        elif self.section == b"matrix":
            rows, columns = self.matrix_shape()
            for field in text.split():
                if self.cells >= rows * columns:
                    raise ValueError
                if float(field):
                    self.ends.extend(
                        (self.cells // columns, self.first_mode + self.cells % columns)
                    )
                self.cells += 1
        elif self.section != b"other":
            raise ValueError

    def place(self, field: bytes) -> int:
        if not field.isdigit() or not 1 <= int(field) <= self.n:
            raise ValueError
        return int(field) - 1


def recognizes(source: Source, first: bytes) -> bool:
    return first.lower().startswith((b"*vertices", b"*network"))


def read(source: Source, request: Request, collector: Collector) -> Notes:
    network = _Network(source, collector)
    for line in source.lines():
        text = line.text.strip(b" \t\x1a")
        if text.startswith(b"*"):
            network.start_section(line, text)
        elif text and not text.startswith((b"%", b"#")):
            try:
                network.add_line(text)
            except ValueError:
                problem = "expected *Vertices"
                if network.n >= 0:
                    problem = f"not a row of *{network.section.decode()} on {network.n} vertices"
                raise source.error(line, problem) from None
    network.end_section()
    n, labels = network.n, network.labels
    if n < 0:
        raise GraphError(f"{source.name} has no *Vertices line")
    if not network.has_edge_section and 0 < len(labels) < n:
        raise GraphError(f"{source.name} is cut short: it ends after {len(labels)} of {n} vertices")
    warnings = [] if network.has_edge_section else ["it has no section of edges"]
    if len(labels) < n:
        collector.declare(n, source.name)
        collector.add_rows(np.asarray(network.ends, np.int64) + 1)
        return Notes({}, ["vertices are named by their numbers"], warnings)
    ids = [b"%d" % number for number in range(1, n + 1)]
    remarks = add_graph(collector, ids, [labels[place] for place in range(n)], network.ends)
    return Notes({}, remarks, warnings)
