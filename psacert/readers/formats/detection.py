"""The graph formats, and which of them a file is: by content first and by name second."""

from __future__ import annotations

import re
from collections.abc import Callable
from importlib import import_module
from types import ModuleType
from typing import Any, NamedTuple

from psacert.errors import GraphError, OptionError
from psacert.readers.collector import Collector
from psacert.readers.request import Notes, Request
from psacert.readers.sources.source import Source


class _Format(NamedTuple):
    module: str  # has `read`, and is imported on use: most runs need only one
    # Given the file and its first line that is neither blank nor a comment.
    recognizes: Callable[[Source, bytes], Any]


def _module(name: str) -> ModuleType:
    return import_module(f"psacert.readers.formats.{name}")


def _is_dimacs(source: Source, line: bytes) -> bool:
    return line.startswith((b"c", b"p")) and _module("dimacs").recognizes(source)


def _is_gml(source: Source, line: bytes) -> bool:
    return line[:1].isalpha() and _module("gml").recognizes(source)


def _is_metis(source: Source, line: bytes) -> bool:
    return line[:1].isdigit() and _module("metis").recognizes(source)


def _has_banner(source: Source, line: bytes) -> bool:
    return source.peek(64).lstrip(b"% \t\r\n").lower().startswith(b"matrixmarket ")


_XML = (b"<?xml", b"<!--", b"<!DOCTYPE", b"<graphml")
_FORMATS = {
    "parquet": _Format("parquet", lambda source, _: source.is_binary and source.peek(1) == b"P"),
    "npy": _Format("npy", lambda source, _: source.is_binary),
    "mtx": _Format("mtx", _has_banner),
    "graphml": _Format("graphml", lambda source, _: source.peek(256).lstrip().startswith(_XML)),
    "pajek": _Format("pajek", lambda _, line: line.lower().startswith((b"*vertices", b"*network"))),
    "gml": _Format("gml", _is_gml),
    "dimacs": _Format("dimacs", _is_dimacs),
    "metis": _Format("metis", _is_metis),
    "table": _Format("table", lambda source, line: True),
}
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


def detect(source: Source, request: Request) -> str:
    name = request.format or _recognized(source, request)
    table_flags = (request.delimiter, request.header, request.comments)
    if name != "table" and any(flag is not None for flag in table_flags):
        raise OptionError(
            f"{source.name} is {name}, but --delimiter, --header and --comments are for tables"
        )
    if request.columns and name not in ("table", "parquet", "npy"):
        raise OptionError(f"{source.name} is {name}, but --columns is for tables")
    return name


def read(source: Source, request: Request, collector: Collector) -> tuple[dict[str, Any], Notes]:
    name = detect(source, request)
    return describe(name, source), _module(_FORMATS[name].module).read(source, request, collector)


def describe(name: str, source: Source) -> dict[str, Any]:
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
    if not source.is_binary and not _FORMATS["graphml"].recognizes(source, line):
        lines = (line.text.strip() for line in source.head())
        line = next((text for text in lines if text[:1] not in (b"", b"#", b"%")), b"")
    name = next(name for name, format in _FORMATS.items() if format.recognizes(source, line))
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
            f"{source.name} looks like SIF; if each row has one target, give --columns 1,3"
        )
    if foreign:
        raise GraphError(
            f"{source.name} looks like {foreign}, which psacert does not read; convert it to an "
            "edge list, or give --format table if it is one"
        )
    if source.suffix in _BY_SUFFIX and (not line or len(words) < 2):
        return _BY_SUFFIX[source.suffix]
    return name
