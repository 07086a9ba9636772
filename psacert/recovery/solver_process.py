"""The program that runs the SAT solver: a pickled question in, and a pickled answer out, in turn.

It is run by its path, and imports nothing of psacert, so that it starts quickly.
"""

import pickle
import sys
from array import array
from time import monotonic
from typing import Any

_MOST_SHRUNK = 60


def answer(clauses: bytes, asks: list[int], seconds: float) -> tuple[bool | None, Any]:
    """(True, a byte for each variable), (False, asks that cannot all hold), or (None, None)."""
    from pycryptosat import Solver

    deadline, solver = monotonic() + seconds, Solver()
    solver.add_clauses(array("i", clauses))

    def solve(assumptions: list[int]) -> tuple[bool | None, Any]:
        left = deadline - monotonic()
        return solver.solve(assumptions, time_limit=left) if left > 0 else (None, None)

    holds, model = solve(asks)
    if holds is not False:
        return holds, model and bytes(map(bool, model))
    asks = sorted(map(abs, solver.get_conflict()))
    if len(asks) <= _MOST_SHRUNK:  # few enough to see that none is needless
        for each in list(asks):
            if each in asks and solve([other for other in asks if other != each])[0] is False:
                asks = sorted(map(abs, solver.get_conflict()))
    return False, asks


if __name__ == "__main__":
    sys.path[:] = pickle.load(sys.stdin.buffer)
    while True:  # until it is killed, or its parent is gone and the pipe ends
        pickle.dump(answer(*pickle.load(sys.stdin.buffer)), sys.stdout.buffer)
        sys.stdout.buffer.flush()
