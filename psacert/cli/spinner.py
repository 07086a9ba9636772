"""Progress by phase on a terminal, once the work has taken a second."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from time import monotonic

from psacert.runtime import progress

_DELAY = 1.0
_WORDS = {
    "order": "ordering",
    "budget": "setting list lengths",
    "sampling": "drawing lists",
    "conflict": "finding conflict edges",
}


@contextmanager
def showing_progress() -> Iterator[None]:
    start, done = monotonic(), threading.Event()
    phases: list[str] = []

    def watch(name: str | None) -> None:
        if name is not None:
            phases[:] = [*phases[-2:], _WORDS.get(name, name)]

    def show() -> None:
        if done.wait(_DELAY):
            return
        from rich.console import Console
        from rich.live import Live
        from rich.spinner import Spinner

        spinner = Spinner("line")
        with Live(
            spinner, console=Console(stderr=True), transient=True, auto_refresh=False,
            redirect_stdout=False, redirect_stderr=False,
        ) as live:  # fmt: skip
            while not done.is_set():
                *past, now = phases or ["starting"]
                trail = "".join(f"[dim]{name} >[/] " for name in past)
                spinner.update(text=f"{monotonic() - start:.0f} s  {trail}[bold]{now}[/]")
                live.refresh()
                done.wait(0.1)

    thread = threading.Thread(target=show, daemon=True)
    thread.start()
    try:
        with progress.watching(watch):
            yield
    finally:
        done.set()
        thread.join()
