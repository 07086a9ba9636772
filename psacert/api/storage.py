"""Certificates and plans as files: loading, saving and describing them."""

import io
import mmap
import os
from contextlib import suppress
from typing import IO

from psacert.codec import container, content
from psacert.errors import NotACertificateError, OptionError, option
from psacert.model.certificate import Certificate
from psacert.model.plan import Plan
from psacert.model.provenance import Report
from psacert.runtime import files, memory, options, parallel

Bytes = bytes | bytearray | memoryview
CertificateSource = Certificate | Plan | Bytes | files.File


def dumps(value: Certificate | Plan, *, coding: str = "paper", threads: int | None = None) -> bytes:
    """The bytes of a certificate in the "paper" or "compact" coding, or of a plan."""
    options.one_of("coding", coding, options.CODINGS)
    if not isinstance(value, Certificate | Plan):
        raise OptionError(f"expected a Certificate or a Plan, not {type(value).__name__}")
    with parallel.using(threads):
        return content.write(value, coding)


def loads(
    data: Bytes, *, max_memory: int | str | None = None, threads: int | None = None
) -> Certificate | Plan:
    """The certificate or plan in `data`, which may be a stranger's.

    Raises:
        FormatError: the bytes are not a valid file; its subclasses tell why.
        LimitError: decoding would take more than `max_memory`, 4 GiB by default.
    """
    limit = memory.reading_limit(max_memory)
    with parallel.using(threads):
        return content.read(_view(data), limit)


def load(
    source: files.File, *, max_memory: int | str | None = None, threads: int | None = None
) -> Certificate | Plan:
    """`loads`, from a path or a binary file."""
    with files.opened(source) as (file, name), files.explained(name, "read"):
        data = _read(file, memory.reading_limit(max_memory))
    return loads(data, max_memory=max_memory, threads=threads)


def dump(
    value: Certificate | Plan,
    target: files.Target,
    *,
    coding: str = "paper",
    force: bool = True,
    threads: int | None = None,
) -> None:
    """`dumps`, to a path or a binary file. A path's old file stays until the new one is whole.

    Args:
        force: replace a file that exists.
    """
    files.write(target, [dumps(value, coding=coding, threads=threads)], force=force)


def info(source: CertificateSource, *, max_memory: int | str | None = None) -> Report:
    """The report on a file, from its bytes, path or binary file, without decoding its sections.

    The checksum and the header are checked. `max_memory` matters only for a pipe, which is read
    into memory, and for zones in the paper coding, which are checked. A Certificate is reported
    as the file it came from, or else in the paper coding.
    """
    if isinstance(source, Certificate) and source.file_report:
        return source.file_report | {
            "sections": [dict(each) for each in source.file_report["sections"]]
        }
    limit = memory.reading_limit(max_memory)
    if isinstance(source, Certificate | Plan):
        source = dumps(source)
    if isinstance(source, Bytes):
        return content.report(_view(source), limit)
    with files.opened(source) as (file, name), files.explained(name, "read"):
        data = _mapped(file) or _read(file, limit)
    return content.report(memoryview(data), limit)


def export(source: CertificateSource, *, max_memory: int | str | None = None) -> Report:
    """The content of a certificate or plan, or of its bytes, path or binary file.

    A certificate has the keys palette, labels, lists and conflict_edges; a plan has palette,
    labels, order and budgets. Edges are [earlier, later]; they and `order` hold vertex numbers.
    A zoned plan adds zones, each vertex's [first color, number of colors], and pinned.
    """
    from psacert.writers import exports

    return exports.as_data(loaded(source, max_memory))


def plot_info(
    source: CertificateSource | Report, target: files.Path, *, force: bool = True
) -> None:
    """Draw a file's bits by section beside its graph's edge list.

    Args:
        source: anything that `info` takes, or the report that it returned.
        target: a path that ends in .png, .svg or .pdf.
    """
    format = plot_format(target)
    from psacert.writers import plots

    report = source if isinstance(source, dict) else info(source)
    files.write(target, [plots.sections(report, format)], force=force)


def plot_format(target: files.Path) -> str:
    """Also checks, before any work is done, that a plot can be drawn."""
    name = os.fspath(target) if isinstance(target, str | os.PathLike) else ""
    format = os.path.splitext(name)[1][1:].lower()
    if format not in ("png", "svg", "pdf"):
        raise OptionError(f"a plot needs a path that ends in .png, .svg or .pdf, not {target!r}")
    options.require_extra("matplotlib", "plot", "a plot")
    return format


def recode(
    source: files.File, target: files.Target, coding: str, max_memory: str | None, force: bool
) -> Report:
    data = dumps(certificate_of(source, max_memory), coding=coding)
    files.write(target, [data], force=force)
    return info(data)


def write_export(value: Certificate | Plan, target: files.Target, force: bool) -> None:
    from psacert.writers import exports

    files.write(target, exports.json_chunks(value), force=force)


def loaded(source: CertificateSource, max_memory: int | str | None = None) -> Certificate | Plan:
    """A certificate or plan, from any form in which the API takes one."""
    if isinstance(source, Certificate | Plan):
        return source
    if isinstance(source, Bytes):
        return loads(source, max_memory=max_memory)
    return load(source, max_memory=max_memory)


def certificate_of(source: CertificateSource, max_memory: int | str | None) -> Certificate:
    if isinstance(value := loaded(source, max_memory), Plan):
        raise NotACertificateError(
            f"this is a plan, not a certificate; encode it with {option('plan')}"
        )
    return value


def _view(data: Bytes) -> memoryview:
    try:
        return memoryview(data).cast("B")
    except TypeError:
        raise OptionError(f"expected a file's bytes, not {type(data).__name__}") from None


def _read(file: IO[bytes], limit: int) -> bytearray:
    data = bytearray()
    while len(data) < 6 and (chunk := file.read(6 - len(data))):
        data += chunk
    container.check_start(data)
    memory.require(files.size_of(file) or 0, limit, "reading this file")
    for chunk in files.chunks(file, 1 << 20):
        data += chunk
        memory.require(len(data), limit, "reading this file")
    return data


def _mapped(file: IO[bytes]) -> mmap.mmap | None:
    # Wrappers such as GzipFile have a descriptor too, but its bytes are not theirs.
    with suppress(OSError, ValueError):
        if isinstance(file, io.BufferedReader) and file.tell() == 0:
            return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    return None
