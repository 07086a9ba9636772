"""What runs the steps: this process, or (in `cluster`) Dask."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Protocol, TypeVar

from psacert.runtime import parallel

_R = TypeVar("_R")


class Runner(Protocol):
    def shards(self, size: int) -> int:
        """Into how many ranges to cut a file of this many bytes."""

    def width(self) -> int:
        """Into how many shares to cut a pass over the edges."""

    def map(self, step: Callable[..., _R], jobs: Iterable[object], *shared: object) -> Iterator[_R]:
        """`step(job, *shared)` for each job, in order."""

    def fold(
        self, step: Callable[..., _R], shares: Sequence[Iterable[object]], *shared: object
    ) -> Iterator[_R]:
        """`map`, for steps that use no threads of their own and may all run at once."""


class InProcess:
    """One job at a time, which bounds memory; the threads work inside each job."""

    def shards(self, size: int) -> int:
        return 1

    def width(self) -> int:
        return min(parallel.threads(), 4)  # each share keeps a counter for every vertex

    def map(self, step: Callable[..., _R], jobs: Iterable[object], *shared: object) -> Iterator[_R]:
        return (step(job, *shared) for job in jobs)

    def fold(
        self, step: Callable[..., _R], shares: Sequence[Iterable[object]], *shared: object
    ) -> Iterator[_R]:
        return parallel.fold(lambda share: step(share, *shared), shares)
