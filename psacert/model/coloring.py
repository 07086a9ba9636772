"""A coloring, as a mapping from labels to colors."""

from __future__ import annotations

import operator
import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from psacert.errors import ColoringError, OptionError
from psacert.model.labels import Label, Labels
from psacert.runtime.arrays import U32, frozen
from psacert.runtime.options import MAX_PALETTE


@dataclass(frozen=True, eq=False, repr=False)
class Coloring(Mapping[Label, int]):
    """Maps each label to its color.

    Attributes:
        labels: each vertex's label, by vertex number.
        array: each vertex's color, by vertex number.
    """

    labels: Labels
    array: U32

    def __post_init__(self) -> None:
        frozen(self.array)

    def __getitem__(self, label: Label) -> int:
        return int(self.array[self.labels.vertices[label]])

    def __iter__(self) -> Iterator[Label]:
        return iter(self.labels)

    def __len__(self) -> int:
        return len(self.array)

    @property
    def colors_used(self) -> int:
        if self.array.max(initial=0) > len(self) + (1 << 16):
            return len(np.unique(self.array))
        seen = np.zeros(int(self.array.max(initial=0)) + 1, bool)
        seen[self.array] = True
        return int(np.count_nonzero(seen))

    def __repr__(self) -> str:
        return f"<Coloring of {len(self)} vertices with {self.colors_used} colors>"


def rows_of(given: Any, labels: Labels) -> Iterable[tuple[Any, Any]]:
    """(label, color) rows from a file, from pairs, or from a mapping to one color or several."""
    if isinstance(given, str | os.PathLike) or hasattr(given, "read"):
        from psacert.readers.colorings import read_rows

        return read_rows(given, labels)
    if isinstance(given, np.ndarray) and given.shape == (len(labels),):  # as `Coloring.array`
        return zip(labels, given.tolist(), strict=True)
    if hasattr(given, "items"):  # a mapping, or a pandas series
        return [
            (label, color)
            for label, colors in given.items()
            for color in (colors if isinstance(colors, Iterable) else [colors])
        ]
    if not isinstance(given, Iterable):
        raise OptionError(f"expected a mapping, pairs or a path, not {type(given).__name__}")
    return given


def numbered_rows(rows: Iterable[tuple[Any, Any]], labels: Labels) -> tuple[U32, U32]:
    """The vertex numbers and the colors of (label, color) rows."""
    named, colors = [], []
    for row in rows:
        try:
            label, color = row
            hash(label)
            colors.append(operator.index(color))
        except (TypeError, ValueError):
            raise ColoringError(f"{row!r:.60} is not a label and a whole-number color") from None
        if not 0 <= colors[-1] < MAX_PALETTE:
            raise ColoringError(f"vertex {label!r:.60} has the color {color}, in no palette")
        named.append(label)
    vertices = labels.locate(named)
    if len(unknown := np.flatnonzero(vertices < 0)):
        raise ColoringError(f"the certificate has no vertex {named[unknown[0]]!r:.60}")
    return vertices.astype(np.uint32), np.array(colors, np.uint32)
