"""Decides with a SAT solver whether the lists allow a coloring, where greedy recovery is stuck.

A vertex with more free colors than neighbors can always be colored last. Such vertices are peeled
off, the solver gets what is left, and greedy recovery puts them back in reverse.
"""

from contextlib import suppress
from time import monotonic

import numpy as np

from psacert.errors import NoColoringError, TimeLimitError, option
from psacert.model.certificate import Certificate
from psacert.model.coloring import NONE, Coloring
from psacert.recovery import _exact, greedy
from psacert.recovery.wishes import Wishes, adjacency, redirected
from psacert.runtime import memory
from psacert.runtime.arrays import U8, U32, Array, Mask, stable_ranks
from psacert.runtime.progress import phase

_SLICE_SECONDS = 0.5  # the solver does not notice Ctrl-C, so it runs for this long at a time
_MOST_NAMED = 12
_MOST_SHRUNK = 60
_BYTES_PER_CLAUSE = 60
_BYTES_PER_VARIABLE = 400


def solve(certificate: Certificate, wishes: Wishes, seconds: float, limit: int) -> Coloring:
    with phase("solving"):
        certificate = wishes.joined(certificate)
        n, taken, rows = certificate.n, wishes.struck(certificate), adjacency(certificate)
        free = np.add.reduceat(taken == 0, certificate.lists.offsets[:-1], dtype=np.int64)
        if not free.all():
            raise _impossible(certificate, [int(free.argmin())])
        removed = np.empty(n, np.uint32)
        removed = removed[: _exact.peel(*rows, np.diff(rows[0]) - free, removed)]
        lateness = np.zeros(n, np.uint32)
        lateness[removed] = np.arange(len(removed), 0, -1)
        colors = np.full(n, NONE) if wishes.keep is None else wishes.keep.copy()
        if (is_left := lateness == 0).any():
            colors[is_left] = _Problem(certificate, is_left, taken, seconds, limit).solve(
                colors, free
            )
        ordered = redirected(certificate, certificate.conflict_edges, stable_ranks(lateness))
        return greedy.in_order(ordered, wishes, taken, colors)


class _Problem:
    """A variable for each free color of each vertex, and one that asks for the vertex's color."""

    def __init__(
        self, certificate: Certificate, is_left: Mask, taken: U8, seconds: float, limit: int
    ) -> None:
        from pycryptosat import Solver

        self._certificate, self._seconds, self._deadline = (
            certificate,
            seconds,
            monotonic() + seconds,
        )
        lists, pairs = certificate.lists, certificate.conflict_edges
        owners = np.repeat(np.arange(certificate.n, dtype=np.uint32), lists.lengths())
        self._slots = np.flatnonzero(is_left[owners] & (taken == 0))
        self._owners, self._vertices = owners[self._slots], np.flatnonzero(is_left)
        count = len(self._slots)
        memory.require(count * _BYTES_PER_VARIABLE, limit, "solving")
        self._variables = np.zeros(certificate.list_volume, np.int32)
        self._variables[self._slots] = np.arange(1, count + 1)
        self._asks = count + 1 + np.arange(len(self._vertices), dtype=np.int32)

        given = pairs[is_left[pairs].all(axis=1)], lists.offsets, lists.colors, self._variables
        clauses = _exact.clashes(*given, np.zeros((0, 3), np.int32))
        memory.require(clauses * _BYTES_PER_CLAUSE + count * _BYTES_PER_VARIABLE, limit, "solving")
        _exact.clashes(*given, apart := np.zeros((clauses, 3), np.int32))
        # The solver takes clauses end to end, each closed by a 0.
        ends = np.repeat(np.searchsorted(self._owners, self._vertices, side="right"), 2)
        closings = np.column_stack([-self._asks, np.zeros_like(self._asks)]).ravel()
        self._solver = Solver()
        self._solver.add_clauses(np.insert(self._variables[self._slots], ends, closings))
        if clauses:
            self._solver.add_clauses(apart.ravel())

    def solve(self, keep: U32, free: Array) -> U32:
        """The colors of the vertices that are left, with as many of `keep` as it can."""
        asks = self._asks.tolist()
        if (model := self._ask(asks)) is None:
            raise _impossible(self._certificate, self._witnesses())
        lists = self._certificate.lists
        positions = lists.positions(self._vertices.astype(np.uint32), keep[self._vertices])
        wanted = [each for each in self._variables[positions[positions >= 0]].tolist() if each]
        if wanted:
            self._solver.add_clauses([[each] for each in asks])
            model = self._closest(wanted, model, free)
        # A vertex may have several colors that would do. The last one written is the one it gets.
        true = np.flatnonzero(np.array(model[1 : len(self._slots) + 1], bool))[::-1]
        true = np.concatenate([true, [each - 1 for each in wanted if model[each]]]).astype(np.int64)
        colors = np.empty(len(keep), np.uint32)
        colors[self._owners[true]] = lists.colors[self._slots[true]]
        return colors[self._vertices]

    def _closest(self, wanted: list[int], model: list[bool], free: Array) -> list[bool]:
        """Give up one wish of each conflict, then take back each that turns out to fit."""
        held, dropped = dict.fromkeys(wanted), []
        with suppress(TimeLimitError):  # a coloring is in hand, if not the closest
            while (found := self._ask(list(held))) is None:
                conflict = map(abs, self._solver.get_conflict())
                dropped.append(max(conflict, key=lambda each: free[self._owners[each - 1]]))
                del held[dropped[-1]]
            model = found
            for each in dropped:
                if (found := self._ask([*held, each])) is not None:
                    held[each], model = None, found
        return model

    def _witnesses(self) -> list[int]:
        """Vertices that cannot all be colored; if they are few, none of them is needless."""
        asks = sorted(map(abs, self._solver.get_conflict()))
        with suppress(TimeLimitError):
            for each in asks[: _MOST_SHRUNK * (len(asks) <= _MOST_SHRUNK)]:
                if each in asks and self._ask([other for other in asks if other != each]) is None:
                    asks = sorted(map(abs, self._solver.get_conflict()))
        return [int(self._vertices[each - self._asks[0]]) for each in asks]

    def _ask(self, assumptions: list[int]) -> list[bool] | None:
        while (left := self._deadline - monotonic()) > 0:
            answer, model = self._solver.solve(assumptions, time_limit=min(left, _SLICE_SECONDS))
            if answer is not None:
                return list(model) if answer else None
        raise TimeLimitError(
            f"undecided: in {self._seconds:g} s the solver neither colored the "
            f"{len(self._vertices):,} vertices that peeling leaves nor proved that it cannot; "
            f"raise {option('time_limit')}"
        )


def _impossible(certificate: Certificate, vertices: list[int]) -> NoColoringError:
    names = ", ".join(map(certificate.labels.show, vertices[:_MOST_NAMED]))
    more = f" and {len(vertices) - _MOST_NAMED:,} more" * (len(vertices) > _MOST_NAMED)
    cause = f"these {len(vertices):,} vertices cannot all be colored: {names}{more}"
    if len(vertices) == 1:
        cause = f"vertex {names} has no color left"
    error = NoColoringError(f"no coloring exists within the lists: {cause}")
    error.vertices = [certificate.labels[vertex] for vertex in vertices]
    return error
