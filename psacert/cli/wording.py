"""The phrases and the layout that reports share."""

from collections.abc import Sequence

from psacert.model.provenance import Report

INDENT = 12


def row(label: str, text: str) -> str:
    return f"{label:<{INDENT}}{text}"


def ratio(value: float | None) -> str:
    return "undefined" if value is None else f"{value:.4f}"


def count(number: int, noun: str) -> str:
    plural = "vertices" if noun == "vertex" else f"{noun}s"
    return f"{number:,} {noun if number == 1 else plural}"


def place(output: str) -> str:
    return "standard output" if output == "-" else output


def first_edges(file: Report) -> str:
    shown = (f"{str(u)[:20]}–{str(v)[:20]}" for u, v in file.get("first_edges") or ())
    return ", ".join(shown)


def table(rows: Sequence[Sequence[str]], left: int) -> list[str]:
    """The first `left` columns are aligned left, and the numbers after them right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join(
            cell.ljust(size) if index < left else cell.rjust(size)
            for index, (cell, size) in enumerate(zip(row, widths, strict=True))
        )
        for row in rows
    ]
