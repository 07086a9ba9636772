"""Names the phase that is running, for whoever watches: a terminal or a benchmark."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_watcher: ContextVar[Callable[[str | None], None] | None] = ContextVar("watcher", default=None)
_phase: ContextVar[str | None] = ContextVar("phase", default=None)


@contextmanager
def phase(name: str) -> Iterator[None]:
    """Mark a phase. One that starts inside another counts as part of the outer one."""
    watcher = _watcher.get()
    if watcher is None or _phase.get() is not None:
        yield
        return
    token = _phase.set(name)
    watcher(name)
    try:
        yield
    finally:
        _phase.reset(token)
        watcher(None)


@contextmanager
def watching(watcher: Callable[[str | None], None]) -> Iterator[None]:
    """Call `watcher` with each phase's name as it starts, and with None as it ends."""
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)
