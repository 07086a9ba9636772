"""Where readers put what they find: rows of two ids, and ids that stand alone."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from psacert.readers import _ids
from psacert.runtime import memory
from psacert.runtime.arrays import I64, Array, distinct
from psacert.runtime.texts import Interner, Texts

_BITMAP_RANGE = 1 << 27
BYTES_PER_VERTEX = 80


class Ids(NamedTuple):
    """The distinct ids of some input, as typed. A name may spell one of the integers."""

    integers: I64  # ascending
    names: Texts  # by code
    # The format declares its vertices, so `2` and `2.0` must not become one.
    declared: bool = False


class Chunk(NamedTuple):
    pairs: Array  # (k, 2) integer ids, or codes of names
    named: bool


class Collector:
    """Tracks the distinct ids, and hands each chunk of rows to `keep`."""

    def __init__(self, keep: Callable[[Chunk], None], limit: int) -> None:
        self._keep = keep
        self._limit = limit
        self._bitmap = np.zeros(0, np.uint64)
        self._sparse: list[I64] = [np.empty(0, np.int64)]
        self._pending = 0
        self._names = Interner()
        self._declared = False

    def add_rows(self, ids: Array | Texts) -> None:
        """Rows as an array of integers, or as names; either way, two ids for each row in turn."""
        if not len(ids):
            return
        if isinstance(ids, Texts):
            self._keep(Chunk(self._names.add(ids).reshape(-1, 2), True))
        else:
            ids = narrowed(ids.ravel())
            self._note(ids)
            self._keep(Chunk(ids.reshape(-1, 2), False))

    def add_vertices(self, ids: Array | Texts) -> None:
        self._declared = True
        if isinstance(ids, Texts):
            self._names.add(ids)
        elif len(ids):
            self._note(narrowed(ids))

    def declare(self, n: int, file: str) -> None:
        """Vertices 1 to n."""
        self.require_room(n, file)
        self.add_vertices(np.arange(1, n + 1, dtype=np.uint32))

    def require_room(self, n: int, file: str) -> None:
        memory.require_vertices(n)
        memory.require(n * BYTES_PER_VERTEX, self._limit, f"{file}, with {n:,} vertices,")

    def absorb(self, ids: Ids) -> None:
        if len(ids.integers):
            self._note(narrowed(ids.integers))
        self._names.add(ids.names)
        self._declared |= ids.declared

    def ids(self) -> Ids:
        integers = np.empty(int(np.bitwise_count(self._bitmap).sum()), np.int64)
        _ids.marked(self._bitmap, integers)
        if any(map(len, self._sparse)):
            integers = distinct(np.concatenate([integers, *self._sparse])).copy()
        return Ids(integers, self._names.texts(), self._declared)

    def _note(self, ids: Array) -> None:
        if ids.dtype == np.uint32 and (top := int(ids.max())) < _BITMAP_RANGE:
            if top >= 64 * len(self._bitmap):
                self._bitmap = np.pad(self._bitmap, (0, top // 48 + 1 - len(self._bitmap)))
            _ids.mark(ids, self._bitmap)
            return
        self._sparse.append(ids)
        self._pending += len(ids)
        # Sorting only when as many have come as are known keeps the total near one sort's time.
        if self._pending > (1 << 22) + len(self._sparse[0]):
            merged = np.concatenate(self._sparse, dtype=np.int64)
            self._sparse, self._pending = [distinct(merged).copy()], 0


def narrowed(ids: Array) -> Array:
    """Contiguous 32-bit ids if they fit, which halves what is held or spilled; else 64-bit."""
    fits = ids.dtype == np.uint32 or not len(ids) or (ids.min() >= 0 and ids.max() < 2**32)
    return np.ascontiguousarray(ids, np.uint32 if fits else np.int64)
