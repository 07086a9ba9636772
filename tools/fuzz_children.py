"""Lets a fuzzer read many spreadsheets in one child process, where psacert starts one for each."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, Self

from psacert.runtime import children

_start_child = children.start_child
_REPEATER = str(Path(__file__).with_name("fuzz_repeater.py"))


class ReusedChild:
    """Stands in for `start_child`. It keeps a child that has finished with a workbook."""

    def __init__(self) -> None:
        self._stack = ExitStack()
        self._child: children.Child | None = None
        self._is_idle = False

    @contextmanager
    def start(self, program: str, library: str) -> Iterator[Self]:
        if not self._is_idle:
            self._stack.close()
            self._child = self._stack.enter_context(_start_child(_REPEATER, library))
            self._child.ask(program)
        yield self

    def ask(self, question: object) -> Any:
        assert self._child
        self._is_idle = False
        answer = self._child.ask(question)
        is_last_batch = answer == [] and isinstance(question, tuple)
        self._is_idle = is_last_batch or isinstance(answer, str)
        return answer
