"""A coloring, as a mapping from labels to colors."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from psacert.model.labels import Label, Labels
from psacert.runtime.arrays import U32, frozen
from psacert.runtime.files import File

NONE = np.uint32(2**32 - 1)  # in an array of colors, a vertex that has none


@dataclass(frozen=True, eq=False, repr=False)
class Coloring(Mapping[Label, int]):
    """Maps each label to its color.

    Attributes:
        labels: each vertex's label, by vertex number.
        array: each vertex's color, by vertex number.
        changed: how many vertices differ from the coloring that was to be kept, if one was.
    """

    labels: Labels
    array: U32
    changed: int | None = None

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


# A mapping from label to a color or to several, (label, color) pairs, an array, or a file of rows.
ColorSource = File | Iterable[object]


class Rows(NamedTuple):
    """Vertex numbers, each with a color."""

    vertices: U32
    colors: U32

    def by_vertex(self, n: int) -> tuple[U32, int | None]:
        """Each vertex's color or NONE, and a vertex that was given two, if there is one."""
        colors = np.full(n, NONE)
        colors[self.vertices] = self.colors
        twice = self.vertices[colors[self.vertices] != self.colors]
        return colors, int(twice[0]) if len(twice) else None
