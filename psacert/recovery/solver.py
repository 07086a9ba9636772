"""CryptoMiniSat, in a process of its own.

While it solves, it takes over Ctrl-C for the whole process, prints on standard output and goes on.
A child in its own session never gets that signal, and can be ended at once.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from psacert.errors import LimitError
from psacert.runtime.arrays import Array

# From clauses that lie end to end, each closed by a 0, as `solver_process.answer` has it.
Ask = Callable[[Array, list[int], float], tuple[bool | None, Any]]


@contextmanager
def started() -> Iterator[Ask]:
    program = os.path.join(os.path.dirname(__file__), "solver_process.py")
    child = subprocess.Popen(
        [sys.executable, "-P", "-S", program],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    )
    questions, answers = child.stdin, child.stdout
    assert questions and answers

    def ask(clauses: Array, asks: list[int], seconds: float) -> Any:
        try:
            pickle.dump((clauses.astype("i").tobytes(), asks, seconds), questions)
            questions.flush()
            return pickle.load(answers)
        except (OSError, EOFError, pickle.UnpicklingError):
            raise LimitError(
                f"the solver ended with the status {child.wait()}, perhaps for lack of memory"
            ) from None

    try:
        pickle.dump(sys.path, questions)
        yield ask
    finally:
        child.kill()
        child.wait()
        answers.close()
        with suppress(OSError):
            questions.close()
