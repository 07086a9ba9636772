"""Certificates and plans as files: loading, saving, describing and decoding them."""

from __future__ import annotations

import io
import mmap
from contextlib import suppress
from typing import IO, Any

from psacert.codec import container, content
from psacert.codec.outline import outline
from psacert.model.certificate import Certificate
from psacert.model.coloring import Coloring
from psacert.model.plan import Plan
from psacert.recovery.greedy import recover
from psacert.runtime import files, memory, parallel

_BYTES = (bytes, bytearray, memoryview)
_CHUNK = 1 << 20


def decode(
    source: Any,
    *,
    pick: str = "smallest",
    seed: int | None = None,
    avoid: Any = None,
    max_memory: int | str | None = None,
    threads: int | None = None,
) -> Coloring:
    """A proper coloring from a certificate's bytes, path or binary file: `load`, then `recover`."""
    with parallel.using(threads):
        certificate = content.as_certificate(loaded(source, max_memory))
        return recover(certificate, pick=pick, seed=seed, avoid=avoid)


def load(
    source: Any, *, max_memory: int | str | None = None, threads: int | None = None
) -> Certificate | Plan:
    """`loads`, from a path or a binary file."""
    with files.opened(source) as (file, name), files.explained(name, "read"):
        data = _read(file, memory.reading_limit(max_memory))
    return content.loads(data, max_memory=max_memory, threads=threads)


def dump(
    value: Certificate | Plan,
    target: Any,
    *,
    coding: str = "paper",
    force: bool = True,
    threads: int | None = None,
) -> None:
    """`dumps`, to a path or a binary file. A path's old file stays until the new one is whole.

    Args:
        force: replace a file that exists.
    """
    files.write(target, [content.dumps(value, coding=coding, threads=threads)], force=force)


def info(source: Any, *, max_memory: int | str | None = None) -> dict[str, Any]:
    """The report on a file, from its bytes, path or binary file, without decoding its sections.

    The checksum and the header are checked. `max_memory` matters only for a pipe, which is read
    into memory. A Certificate is reported as the file it came from, or else in the paper coding.
    """
    if isinstance(source, Certificate) and source._file:
        return source._file | {"sections": [dict(each) for each in source._file["sections"]]}
    if isinstance(source, Certificate | Plan):
        source = content.dumps(source)
    if isinstance(source, _BYTES):
        return outline(content.view_of(source)).report
    with files.opened(source) as (file, name), files.explained(name, "read"):
        data = _mapped(file) or _read(file, memory.reading_limit(max_memory))
    return outline(memoryview(data)).report


def loaded(source: Any, max_memory: int | str | None = None) -> Certificate | Plan:
    """A certificate or plan, from any form in which the API takes one."""
    if isinstance(source, Certificate | Plan):
        return source
    read = content.loads if isinstance(source, _BYTES) else load
    return read(source, max_memory=max_memory)


def _read(file: IO[bytes], limit: int) -> bytearray:
    data = bytearray()
    while len(data) < 6 and (chunk := file.read(6 - len(data))):
        data += chunk
    container.check_start(data)
    memory.require(files.size_of(file) or 0, limit, "reading this file")
    for chunk in files.chunks(file, _CHUNK):
        data += chunk
        memory.require(len(data), limit, "reading this file")
    return data


def _mapped(file: IO[bytes]) -> mmap.mmap | None:
    # Wrappers such as GzipFile have a descriptor too, but its bytes are not theirs.
    with suppress(OSError, ValueError):
        if isinstance(file, io.BufferedReader) and file.tell() == 0:
            return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    return None
