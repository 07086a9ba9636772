"""A plan: an order, and a list length for each vertex."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from psacert.model.labels import Labels
from psacert.model.provenance import Provenance
from psacert.runtime.arrays import U32, frozen, inverse


@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    """Made by `plan`, or read by `load`. It is fixed before any color is drawn.

    Attributes:
        labels: each vertex's label, by vertex number.
        palette: the number of colors, Q.
        budgets: each vertex's list length, by vertex number.
    """

    labels: Labels
    palette: int
    budgets: U32
    _ranks: U32
    _provenance: Provenance
    # None in a plan from a file, until it has been checked against its graph.
    _exposure: U32 | None = None
    _extras: tuple[tuple[int, int, bytes], ...] = ()

    def __post_init__(self) -> None:
        frozen(self.budgets)
        frozen(self._ranks)

    @property
    def n(self) -> int:
        return len(self.labels)

    @cached_property
    def order(self) -> U32:
        """The vertex numbers, from the first colored to the last."""
        return frozen(inverse(self._ranks))

    @cached_property
    def list_volume(self) -> int:
        return int(self.budgets.sum(dtype="u8"))

    @property
    def failure_bound(self) -> float:
        """An upper bound on the chance that one draw of lists fails to recover."""
        return self._provenance.failure_bound

    def __repr__(self) -> str:
        return f"<Plan n={self.n} palette={self.palette} list_volume={self.list_volume}>"
