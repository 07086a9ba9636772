"""What a budget rule works with, and the failure that it may spend."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

from psacert.model.graph import Graph

# Two logarithms this close, relatively, are too close for floats to rank.
TOO_CLOSE = 1e-10


class Goal(NamedTuple):
    graph: Graph
    palette: int
    delta: float
    alpha: float
    coding: str

    @property
    def allowance(self) -> Allowance:
        return Allowance(max(self.graph.n, 1), self.delta, self.alpha)

    @property
    def total_risk(self) -> float:
        """A hair under δ, so that rounding cannot tip the true bound over it."""
        return self.graph.n * math.exp(-self.allowance.depth) * (1 - 1e-9)


class Allowance(NamedTuple):
    """A vertex's share of failure, η = (δ/n)^α. In λ, that puts α inside the ceiling."""

    n: int
    delta: float
    alpha: float = 1.0

    @property
    def depth(self) -> float:
        """log(1/η), kept finite."""
        return min(self.alpha * (math.log(self.n) - math.log(self.delta)), 1e200)

    def admits(self, depth: float, exactly: Callable[[], tuple[int, int]]) -> bool:
        """Whether a chance of exp(-depth) is at most η. Close calls use the chance's fraction."""
        if self.alpha != 1 or abs(depth - self.depth) > TOO_CLOSE * self.depth:
            return depth >= self.depth
        from fractions import Fraction

        numerator, denominator = exactly()
        delta = Fraction(repr(self.delta))
        return numerator * self.n * delta.denominator <= denominator * delta.numerator
