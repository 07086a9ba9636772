"""GML: nested lists of keys and values, of which only nodes and edges matter here."""

import re
from collections.abc import Iterator

from psacert.errors import GraphError, LimitError
from psacert.readers.collector import Collector
from psacert.readers.formats.declared import add_graph
from psacert.readers.request import Notes, Request
from psacert.readers.sources.source import MAX_LINE, Source, row_error, too_long

MAX_DEPTH = 100

_TOKEN = re.compile(rb'#[^\r\n]*|"[^"]*"?|[\[\]]|[^\s\[\]"\x1a]+')
_KEY = re.compile(rb"[A-Za-z_][\w.-]*")
_ENTITY = re.compile(rb"&(?:#\d{1,7}|#x[0-9A-Fa-f]{1,6}|\w{1,32});")
_WANTED = {b"node": (b"id", b"label"), b"edge": (b"source", b"target")}


def recognizes(source: Source, first: bytes) -> bool:
    """Keys with values, such as Creator and Version, may come before "graph ["."""
    if not first[:1].isalpha():
        return False
    tokens = [token for token in _TOKEN.findall(source.peek(1 << 12)) if token[:1] != b"#"][:24]
    for key, value in zip(tokens[::2], tokens[1::2], strict=False):
        if value == b"[":
            return bool(key.lower() == b"graph")
        if not _KEY.fullmatch(key):
            break
    return False


class _Tokens:
    """The file's tokens, and the line of the latest one for messages."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.block, self.at, self.lines = b"", 0, 0

    def __iter__(self) -> Iterator[bytes]:
        held = b""
        for block in self.source.blocks():
            self.lines += _breaks(self.block[: len(self.block) - len(held)])
            self.block, held = held + block, b""
            for match in _TOKEN.finditer(self.block):
                token, self.at = match[0], match.start()
                if token[:1] == b'"' and (len(token) == 1 or token[-1:] != b'"'):
                    held = token  # a string that goes on in the next block
                elif token[:1] != b"#":
                    yield token
            if len(held) > MAX_LINE:
                raise too_long(self.source.name)
        if held:
            raise self.error("a quote is never closed")

    def error(self, problem: str) -> GraphError:
        before = self.block[: self.at]
        start = max(before.rfind(b"\n"), before.rfind(b"\r"), self.at - 40) + 1
        text = self.block[start : start + 200].splitlines()[0]
        return row_error(self.source.name, self.lines + _breaks(before) + 1, text, problem)


def read(source: Source, request: Request, collector: Collector) -> Notes:
    tokens = _Tokens(source)
    nodes: dict[bytes, bytes | None] = {}
    ends: list[bytes] = []
    for kind, record in _records(tokens):
        if kind == b"edge":
            if len(record) < 2:
                raise tokens.error("this edge lacks a source or a target")
            ends += map(_id, record.values())
        elif b"id" not in record or _id(record[b"id"]) in nodes:
            raise tokens.error("this node lacks an id, or repeats one")
        else:
            nodes[_id(record[b"id"])] = _text(record[b"label"]) if b"label" in record else None
    places = {id_: place for place, id_ in enumerate(nodes)}
    if unknown := set(ends).difference(places):
        name = min(unknown).decode(errors="replace")
        raise GraphError(f"{source.name}: an edge ends at {name!r:.60}, which no node declares")
    remarks = add_graph(collector, list(nodes), list(nodes.values()), [places[e] for e in ends])
    return Notes({}, remarks)


def _records(tokens: _Tokens) -> Iterator[tuple[bytes, dict[bytes, bytes]]]:
    path: list[bytes] = []
    record: dict[bytes, bytes] = {}
    key = None
    graphs = 0
    for token in tokens:
        in_record = len(path) == 2 and path[0] == b"graph" and path[1] in _WANTED
        if key is None and token == b"]" and path:
            if in_record:
                yield path[1], record
                record = {}
            path.pop()
        elif key is None:
            if not _KEY.fullmatch(token):
                raise tokens.error("expected a GML key")
            key = token.lower()
            continue
        elif token == b"]":
            raise tokens.error("a key has no value")
        elif token == b"[":
            graphs += key == b"graph" and not path
            if graphs > 1:
                raise tokens.error("a second graph; save each in a file of its own")
            if key in _WANTED and path != [b"graph"] and path[-1:] == [b"graph"]:
                raise tokens.error("a graph nested in another")
            path.append(key)
            if len(path) > MAX_DEPTH:
                raise LimitError(f"{tokens.source.name}: lists nest over the limit of {MAX_DEPTH}")
        elif in_record and key in _WANTED[path[1]]:
            if key in record and key != b"label":
                raise tokens.error(f"{key.decode()} is given twice")
            record[key] = token
        key = None
    if path or key:
        raise GraphError(f"{tokens.source.name} is cut short: a GML list or key is left open")
    if not graphs:
        raise GraphError(f"{tokens.source.name} has no 'graph [ ... ]'")


def _id(token: bytes) -> bytes:
    """GML's ids are integers, so 7, +7 and 007 are one."""
    return b"%d" % int(token) if re.fullmatch(rb"[-+]?\d{1,100}", token) else _text(token)


def _text(token: bytes) -> bytes:
    from html import unescape

    return _ENTITY.sub(lambda match: unescape(match[0].decode()).encode(), token.strip(b'"'))


def _breaks(text: bytes) -> int:
    return text.count(b"\n") or text.count(b"\r")
