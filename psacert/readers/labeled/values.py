"""What the second cell of a row may be, and the integer that stands for it."""

import math
import re
from collections.abc import Callable, Sequence
from decimal import Decimal, InvalidOperation
from typing import NamedTuple

from psacert.model.palette import Names
from psacert.runtime.options import MAX_PALETTE

WEIGHT_UNIT = 10**6  # weights are counted in millionths, rounded up

_COLOR = re.compile(r"[-+]?\d{1,20}(?:\.\d{0,30})?(?:[eE][-+]?\d{1,2})?")


class Kind(NamedTuple):
    """`parse` takes text or a Python value, and raises ValueError with what is wrong with it."""

    noun: str
    headers: str  # a pattern for the names of such a column
    parse: Callable[[object], int]
    # For a value that `parse` refuses in a row that is no header.
    otherwise: Callable[[object], int] | None = None
    # From all the distinct values, one that the others make ambiguous, if any.
    doubted: Callable[[Sequence[object]], str | None] = lambda values: None

    def accepts(self, value: object) -> bool:
        try:
            self.parse(value)
        except ValueError:
            return False
        return True


def colors(names: Names | None = None) -> Kind:
    headers = r"(?:time)?(?:colou?r|slot|period|channel|frequency|class|register)(?:id|no|name)?"
    return Kind("color", headers, _color if names is None else names.number)


def weights() -> Kind:
    headers = r"weight|size|seats|load|count|students|enrol+ments?|demand"
    return Kind("weight", headers, weight, doubted=_grouped_by_points)


def _grouped_by_points(values: Sequence[object]) -> str | None:
    """Where commas mark decimals, 1.200 may be over a thousand."""
    texts = [value for value in values if isinstance(value, str)]
    if not any("," in text for text in texts):
        return None
    return next((text for text in texts if re.fullmatch(r"\d{1,3}\.\d{3}", text)), None)


def weight(value: object) -> int:
    text = str(value)
    if re.fullmatch(r"\d{1,3},\d{3}", text):
        raise ValueError("its comma may group thousands or mark decimals")
    try:
        number = Decimal(text.replace(",", "."))
    except InvalidOperation:
        raise ValueError("it is no number") from None
    if not number.is_finite() or not 0 <= number < 10**12:
        raise ValueError("it is not from 0 to a trillion")
    return math.ceil(number * WEIGHT_UNIT)


def _color(value: object) -> int:
    text = str(int(value)) if isinstance(value, bool) else str(value)
    if not _COLOR.fullmatch(text) or Decimal(text) != (color := int(Decimal(text))):
        raise ValueError("it is no whole number")
    if not 0 <= color < MAX_PALETTE:
        raise ValueError("it is in no palette")
    return color
