"""Array types, and the sorting that every stage leans on."""

from __future__ import annotations

from typing import Any, TypeAlias, TypeVar

import numpy as np

from psacert import _arrays, parallel

Array: TypeAlias = np.ndarray[Any, np.dtype[Any]]
U8: TypeAlias = np.ndarray[Any, np.dtype[np.uint8]]
U32: TypeAlias = np.ndarray[Any, np.dtype[np.uint32]]
U64: TypeAlias = np.ndarray[Any, np.dtype[np.uint64]]
I64: TypeAlias = np.ndarray[Any, np.dtype[np.int64]]
F64: TypeAlias = np.ndarray[Any, np.dtype[np.float64]]

_A = TypeVar("_A", bound=Array)


def frozen(array: _A) -> _A:
    """Make `array` read-only, so that a check made once holds for every later kernel."""
    array.flags.writeable = False
    return array


def offsets_of(lengths: Array) -> I64:
    """Where each piece starts when pieces of these lengths lie end to end, and the total."""
    offsets = np.empty(len(lengths) + 1, np.int64)
    offsets[0] = 0
    offsets[1:] = lengths
    return np.cumsum(offsets, out=offsets)


def sort(values: Array) -> None:
    """Sort in place, on several threads and in steps short enough to interrupt."""

    def halve(piece: Array) -> list[Array]:
        piece.partition(len(piece) // 2)
        return [piece[: len(piece) // 2], piece[len(piece) // 2 :]]

    pieces = [values]
    while len(pieces[0]) > (1 << 20 if len(pieces) < parallel.threads() else 1 << 24):
        pieces = [half for halves in parallel.map(halve, pieces) for half in halves]
    parallel.run(np.ndarray.sort, pieces)


def distinct(values: _A) -> _A:
    """The distinct 64-bit `values` in ascending order. Reuses, and so spoils, its argument."""
    sort(values)
    return values[: _arrays.drop_repeats(values.view(np.uint64))]  # type: ignore[return-value]


def stable_ranks(keys: U32) -> U32:
    """Where each key would land in a stable ascending sort."""
    ranks = np.empty(len(keys), np.uint32)
    bound = int(keys.max(initial=0)) + 1
    if bound <= len(keys) + (1 << 16):
        _arrays.counting_ranks(keys, np.zeros(bound, np.uint32), ranks)
    else:
        ranks[np.argsort(keys, kind="stable")] = np.arange(len(keys), dtype=np.uint32)
    return ranks


def inverse(permutation: U32) -> U32:
    """Turn an order into each vertex's rank, or ranks into the order."""
    result = np.empty_like(permutation)
    result[permutation] = np.arange(len(permutation), dtype=np.uint32)
    return result
