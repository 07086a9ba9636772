"""The graph formats, and which of them a file is: by content first and by name second."""

import re
from importlib import import_module
from types import ModuleType

from psacert.errors import GraphError, OptionError, option
from psacert.model.provenance import Report
from psacert.readers.collector import Collector
from psacert.readers.request import Entry, Request
from psacert.readers.sources.source import Source
from psacert.runtime import options

# A file with one of these names and no sign of the format is damaged, not a table.
_BY_SUFFIX = {".parquet": "parquet", ".npy": "npy", ".graphml": "graphml", ".gml": "gml"}
# What could pass for a table, and is not one: by name, and by how it starts.
_FOREIGN = {
    ".sif": "SIF",
    ".adjlist": "an adjacency list",
    ".g6": "graph6",
    ".s6": "sparse6",
    ".tgf": "TGF",
    ".lgl": "LGL",
}
_FOREIGN_STARTS = {
    rb"nodedef> *name": "GDF",
    rb"dl[\s,]+n *= *\d": "UCINET's DL",
    rb"\*node data": "NetDraw's VNA",
    rb"LEDA\.GRAPH": "LEDA",
    rb"\(tlp ": "Tulip's TLP",
    rb"[^\r\n]*\|[^\r\n]*[\r\n]+[| :]*---[- :]*\|[-| :]*[\r\n]": "a Markdown table",
}


def _module(name: str) -> ModuleType:
    return import_module(f"psacert.readers.formats.{name}")


def detect(source: Source, request: Request) -> str:
    name = request.format or _recognized(source, request)
    table_flags = (request.delimiter, request.header, request.comments)
    if name != "table" and any(flag is not None for flag in table_flags):
        raise OptionError(
            f"{source.name} is {name}, but {option('delimiter')}, {option('header', True)} and "
            f"{option('comments')} are for tables"
        )
    if request.columns and name not in ("table", "parquet", "npy"):
        raise OptionError(f"{source.name} is {name}, but {option('columns')} is for tables")
    return name


def read(source: Source, request: Request, collector: Collector) -> Entry:
    name = detect(source, request)
    return describe(name, source), _module(name).read(source, request, collector)


def describe(name: str, source: Source) -> Report:
    """The start of a file's entry in the report; `Notes` complete it."""
    return {
        "name": source.name,
        "format": name,
        "compression": source.compression,
        "encoding": source.encoding,
        **dict.fromkeys(("delimiter", "header", "columns")),
    }


def _recognized(source: Source, request: Request) -> str:
    line = b""
    if not source.is_binary and not _module("graphml").recognizes(source, line):
        lines = (line.text.strip() for line in source.head())
        line = next((text for text in lines if text[:1] not in (b"", b"#", b"%")), b"")
    name = next(name for name in options.GRAPH_FORMATS if _module(name).recognizes(source, line))
    said_table = any(flag is not None for flag in request[1:4])
    if name == "metis" and said_table:
        return "table"
    if name != "table" or said_table:
        return name
    words = line[:100].lower().split()
    if line.startswith(b"version https://git-lfs."):
        raise GraphError(f"{source.name} is a Git LFS pointer; fetch the file with 'git lfs pull'")
    start = source.peek(1024)[:1024].lstrip()
    kinds = (kind for sign, kind in _FOREIGN_STARTS.items() if re.match(sign, start, re.IGNORECASE))
    foreign = next(kinds, _FOREIGN.get(source.suffix))
    if line[:1] in (b"{", b"[") and (source.suffix == ".json" or line[1:2] in b'"[{'):
        foreign = "JSON"
    elif words[:1] in ([b"graph"], [b"digraph"], [b"strict"]) and b"{" in source.peek(1024)[:200]:
        foreign = "DOT"
    elif words[:1] in ([b"e"], [b"c"]) and source.suffix in (".col", ".clq", ".dimacs", ".gr"):
        return "dimacs"
    if foreign == "SIF":
        raise GraphError(
            f"{source.name} looks like SIF; if each row has one target, give "
            f"{option('columns', '1,3')}"
        )
    if foreign:
        raise GraphError(
            f"{source.name} looks like {foreign}, which psacert does not read; convert it to an "
            f"edge list, or give {option('format', 'table')} if it is one"
        )
    if source.suffix in _BY_SUFFIX and (not line or len(words) < 2):
        return _BY_SUFFIX[source.suffix]
    return name
