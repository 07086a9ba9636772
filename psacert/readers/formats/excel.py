"""Spreadsheets (.xlsx, .xlsb, .xls and .ods), through calamine. A sheet is read as a table."""

import io
import re
from collections.abc import Iterator, Sequence

from psacert.errors import GraphError, PsacertError
from psacert.readers.request import Request
from psacert.readers.sources.source import Source
from psacert.runtime import memory, options

_MARKS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_BYTES_PER_CELL = 40


def recognizes(source: Source, limit: int) -> bool:
    if source.peek(2) != b"PK":
        return source.peek(4) == b"\xd0\xcf\x11\xe0"
    from psacert.readers.sources import archives

    with archives.zipped(source, limit) as archive:
        return not _MARKS.isdisjoint(archive.namelist())


def cells_of(source: Source, request: Request, limit: int) -> Iterator[Sequence[object]]:
    if not source.is_binary:
        raise GraphError(f"{source.name} is text, not a spreadsheet")
    options.require_extra("python_calamine", "excel", "reading a spreadsheet")
    from python_calamine import CalamineWorkbook

    from psacert.readers.sources import archives

    if source.peek(2) == b"PK":
        _require_room(source, limit)
    data = source.whole(limit)
    try:
        with open(data, "rb") if isinstance(data, str) else io.BytesIO(data) as file:
            book = CalamineWorkbook.from_filelike(file)
        names = [name for name in book.sheet_names if request.member in (None, name)]
        if len(names) > 1:
            names = [name for name in names if book.get_sheet_by_name(name).height] or names[:1]
        if len(names) != 1:
            raise archives.no_one_member(
                names, book.sheet_names, request.member, source.name, "sheet"
            )
        yield from book.get_sheet_by_name(names[0]).to_python()
    except (PsacertError, MemoryError):
        raise
    except BaseException as error:
        # A panic in calamine's Rust is no Exception.
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        raise GraphError(f"{source.name} is damaged, or no spreadsheet ({error!s:.100})") from None


def _require_room(source: Source, limit: int) -> None:
    """Calamine holds a sheet as a full rectangle, and ends the process if that does not fit."""
    from psacert.readers.sources import archives

    what = f"the spreadsheet {source.name}"
    with archives.zipped(source, limit) as archive:
        memory.require(3 * sum(entry.file_size for entry in archive.infolist()), limit, what)
        for name in archive.namelist():
            rows, columns, tail = 0, 0, b""
            if not name.startswith("xl/") or not name.endswith(".xml"):
                continue
            for chunk in archives.unzip(archive, name, source.name):
                cells = re.findall(
                    rb"""\sr\s*=\s*["']([A-Za-z]{1,7})(\d{1,12})["']""", tail + chunk
                )
                for letters in {letters for letters, _ in cells}:
                    columns = max(
                        columns,
                        sum((code & 31) * 26**place for place, code in enumerate(letters[::-1])),
                    )
                rows, tail = max([rows, *(int(row) for _, row in cells)]), chunk[-40:]
            memory.require(rows * columns * _BYTES_PER_CELL, limit, what)
