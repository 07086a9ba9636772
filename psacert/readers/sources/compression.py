"""Undoes gzip, bzip2, xz and zstd.

The standard library's bz2 and lzma file objects take a damaged second stream for trailing
garbage and end quietly, and zstandard's reader does not notice a cut. Either would lose edges,
so this drives the decompressors directly.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from psacert.errors import GraphError

_MOST_OUTPUT = 1 << 20


class _Compression(NamedTuple):
    magic: bytes
    start: Callable[[], tuple[Any, type[Exception]]]  # a decompressor, and its error
    # Those that cannot limit their output are fed so little that it stays under 64 MiB.
    feed: int


def _gzip() -> tuple[Any, type[Exception]]:
    import zlib

    return zlib.decompressobj(wbits=31), zlib.error


def _bzip2() -> tuple[Any, type[Exception]]:
    import bz2

    return bz2.BZ2Decompressor(), OSError


def _xz() -> tuple[Any, type[Exception]]:
    import lzma

    return lzma.LZMADecompressor(lzma.FORMAT_XZ), lzma.LZMAError


def _zstd() -> tuple[Any, type[Exception]]:
    import zstandard

    return zstandard.ZstdDecompressor(max_window_size=1 << 31).decompressobj(), zstandard.ZstdError


_COMPRESSIONS = {
    "gzip": _Compression(rb"\x1f\x8b", _gzip, 1 << 16),
    "bzip2": _Compression(rb"BZh[1-9](?:1AY&SY|\x17rE8P)", _bzip2, 1 << 16),
    "xz": _Compression(rb"\xfd7zXZ", _xz, 1 << 16),
    "zstd": _Compression(rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18", _zstd, 1 << 11),
}


def detect(start: bytes) -> str | None:
    return next((name for name, kind in _COMPRESSIONS.items() if re.match(kind.magic, start)), None)


def decompress(chunks: Iterator[bytes], name: str, file: str) -> Iterator[bytes]:
    kind = _COMPRESSIONS[name]
    stream, failure = kind.start()
    for chunk in chunks:
        for at in range(0, len(chunk), kind.feed):
            piece = chunk[at : at + kind.feed]
            while piece:
                if stream.eof:
                    # Another stream may follow, and zeros may pad the space before it.
                    if not (piece := piece.lstrip(b"\0")):
                        break
                    stream, _ = kind.start()
                try:
                    yield from _drain(stream, piece)
                except failure as error:
                    raise GraphError(f"{file}: the {name} data is damaged ({error})") from None
                piece = stream.unused_data if stream.eof else b""
    if not stream.eof:
        raise GraphError(f"{file}: the {name} data is cut short; download or copy it again")


def _drain(stream: Any, piece: bytes) -> Iterator[bytes]:
    if not hasattr(stream, "needs_input"):
        yield stream.decompress(piece)
        return
    yield stream.decompress(piece, _MOST_OUTPUT)
    while not stream.eof and not stream.needs_input:
        yield stream.decompress(b"", _MOST_OUTPUT)
