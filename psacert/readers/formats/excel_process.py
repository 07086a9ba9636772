"""The program that runs calamine. It imports nothing of psacert; `excel` asks the questions."""

import io
import os
import pickle
import sys
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

_INTERPRETER = 24 << 20
_BATCH = 1 << 18  # cells, or characters


def answers() -> Iterator[Any]:
    """The sheets; perhaps which of some have cells; and then one's rows, a batch at a time."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    data, limit = pickle.load(sys.stdin.buffer)
    with suppress(ImportError, ValueError, OverflowError):  # a system without it, or a lower cap
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_DATA, (limit + _INTERPRETER,) * 2)
    with open(data, "rb") if isinstance(data, str) else io.BytesIO(data) as file:
        book = CalamineWorkbook.from_filelike(file)
    shown = (each for each in book.sheets_metadata if each.visible == SheetVisibleEnum.Visible)
    yield book.sheet_names, [each.name for each in shown] or book.sheet_names
    if isinstance(question := pickle.load(sys.stdin.buffer), list):
        yield [name for name in question if book.get_sheet_by_name(name).height]
        question = pickle.load(sys.stdin.buffer)
    for batch in _batches(book.get_sheet_by_name(question[0]), question[1]):
        yield batch
        pickle.load(sys.stdin.buffer)
    yield []


def _batches(sheet: Any, has_margin: bool) -> Iterator[list[list[object]]]:
    if not sheet.height:
        return
    # The rows above the first cell are there, but not the columns to its left.
    margin = [""] * sheet.start[1] if has_margin else []
    batch, size = [], 0
    for row in sheet.iter_rows():
        is_empty = row.count("") == len(row)
        batch.append([] if is_empty else margin + row[-sheet.width :])
        size += 1 if is_empty else sum(8 + len(cell) if type(cell) is str else 8 for cell in row)
        if size > _BATCH:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch


def _send(answer: object) -> None:
    pickle.dump(answer, sys.stdout.buffer)
    sys.stdout.buffer.flush()


if __name__ == "__main__":
    sys.path[:] = pickle.load(sys.stdin.buffer)
    try:
        for each in answers():
            _send(each)
    except MemoryError:
        os._exit(1)
    except BaseException as error:  # a panic in calamine's Rust is no Exception
        if "limit exceeded" in str(error):  # its own cap on cells has no class of error
            os._exit(1)
        _send(str(error))
