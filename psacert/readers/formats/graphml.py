"""GraphML. Vertices are named by their ids. No entity is expanded and nothing is fetched."""

import re
from typing import NoReturn

from psacert.errors import GraphError, LimitError, option
from psacert.readers.collector import Collector
from psacert.readers.request import Notes, Request
from psacert.readers.sources.source import MAX_LINE, Source, too_long
from psacert.runtime.texts import Texts

MAX_DEPTH = 100

_ENTITY = re.compile(rb"&(?!(?:amp|lt|gt|quot|apos);)[^\s#;&<>]{1,64};")
_STRUCTURE = ("graphml", "graph", "node", "edge")


class _Document:
    def __init__(self, name: str) -> None:
        from xml.parsers import expat

        self.name = name
        self.path: list[str] = []
        self.graphs = 0
        self.nodes: dict[bytes, None] = {}
        self.ends: list[bytes] = []
        self.has_doctype = False
        # The source has already been brought to UTF-8, whatever its declaration says.
        self.parser = expat.ParserCreate("UTF-8")
        self.parser.StartElementHandler = self.start
        self.parser.EndElementHandler = lambda tag: self.path.pop()
        self.parser.StartDoctypeDeclHandler = self.doctype
        self.parser.EntityDeclHandler = lambda *_: self.refuse("entities are not expanded")

    def doctype(self, *_: object) -> None:
        self.has_doctype = True

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        parent = self.path[-1] if self.path else None
        if parent is None and tag != "graphml":
            self.refuse(f"this XML is <{tag:.40}>, not GraphML")
        if len(self.path) >= MAX_DEPTH:
            raise LimitError(f"{self.name}: elements nest over the limit of {MAX_DEPTH}")
        # Whatever lies inside <data> and its like is somebody else's vocabulary.
        self.path.append(tag if parent is None or parent in _STRUCTURE else "")
        if self.path[-1] in ("hyperedge", "locator"):
            self.refuse(f"<{tag}> has no meaning in a simple graph")
        elif self.path[-1] == "graph" and parent == "graphml":
            self.graphs += 1
            if self.graphs > 1:
                self.refuse("a second graph; save each in a file of its own")
        elif self.path[-1] == "node":
            self.nodes[self.attribute(attributes, "id")] = None
        elif self.path[-1] == "edge":
            self.ends += [self.attribute(attributes, end) for end in ("source", "target")]

    def attribute(self, attributes: dict[str, str], name: str) -> bytes:
        if name not in attributes:
            self.refuse(f"<{self.path[-1]}> lacks its {name}")
        return attributes[name].encode()

    def refuse(self, problem: str) -> NoReturn:
        raise GraphError(f"{self.name}, line {self.parser.CurrentLineNumber}: {problem}")


def recognizes(source: Source, first: bytes) -> bool:
    return source.peek(256).lstrip().startswith((b"<?xml", b"<!--", b"<!DOCTYPE", b"<graphml"))


def read(source: Source, request: Request, collector: Collector) -> Notes:
    from xml.parsers import expat

    document = _Document(source.name)
    named: set[bytes] = set()
    fed, tail, ended = 0, b"", False
    try:
        for chunk in source.chunks():
            document.parser.Parse(chunk if fed else chunk.lstrip(), False)
            fed += len(chunk)
            # Given an outside DTD, expat drops an entity that it does not know from an id.
            if document.has_doctype and _ENTITY.search(tail + chunk):
                document.refuse("entities are not expanded")
            tail = chunk[-70:]
            if fed - max(document.parser.CurrentByteIndex, 0) > MAX_LINE:
                raise too_long(source.name)
            named.update(document.ends)
            collector.add_rows(Texts.of(document.ends))
            document.ends.clear()
        ended = True
        document.parser.Parse(b"", True)
    except expat.ExpatError as error:
        problem = (
            f"bad XML ({expat.ErrorString(error.code)}); if it is not UTF-8, give "
            f"{option('encoding')}"
        )
        raise GraphError(
            f"{source.name}, line {error.lineno}: {'the XML is cut short' if ended else problem}"
        ) from None
    # Newer versions of expat may hold back the last elements until the final call.
    named.update(document.ends)
    collector.add_rows(Texts.of(document.ends))
    if not document.graphs:
        raise GraphError(f"{source.name} has no <graph>")
    collector.add_vertices(Texts.of(document.nodes))
    unknown = len(named.difference(document.nodes))
    return Notes({}, [], [f"{unknown:,} edge ends are not declared as nodes"] if unknown else [])
