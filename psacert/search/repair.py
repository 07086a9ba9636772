"""From a coloring that is partial or wrong to one that solves the problem."""

from dataclasses import replace

import numpy as np

from psacert.model.coloring import NONE
from psacert.runtime import progress
from psacert.runtime.arrays import I64, U32
from psacert.search import mending, moves
from psacert.search.eviction import Eviction
from psacert.search.problem import Effort, Problem

_WORK = 600_000_000
_BISECTIONS = 8


def uncolored(colors: U32) -> U32:
    return np.flatnonzero(colors == NONE).astype(np.uint32)


def repaired(problem: Problem, start: U32, home: U32 | None, effort: Effort) -> U32:
    """A coloring that breaks no rule, with NONE for each vertex that the search could not place.

    It stays near `home`, if there is one; `moves.shortened` then brings it nearer.
    """
    start = problem.permitted(start)
    colors = mending.mended(problem, start, mending.clashes(problem, start).by_vertex)
    return completed(problem, colors, home, effort)


def completed(problem: Problem, colors: U32, home: U32 | None, effort: Effort) -> U32:
    """`repaired`, for a start that is mended already."""
    if not len(left := uncolored(colors)) or problem.board(colors).hopeless(left) >= 0:
        return colors
    if home is not None and NONE not in (colors := moves.inserted(problem, colors, home, effort)):
        return colors
    search = Eviction(problem, colors, effort.key(3))
    search.run(problem.work(_WORK, effort))
    return search.best


def without(problem: Problem, colors: U32, color: int, home: U32 | None, effort: Effort) -> U32:
    """Like `repaired`, from a whole coloring that loses one color."""
    problem = problem.offering(problem.offered[problem.offered != color])
    colors = mending.mended(problem, np.where(colors == color, NONE, colors))
    return completed(problem, colors, home, effort)


def evened(problem: Problem, colors: U32, home: U32 | None, effort: Effort) -> tuple[Problem, U32]:
    """A whole coloring with classes as even as it finds, and the problem that holds them so."""
    progress.say("evening out")
    offered, loads = problem.offered, problem.loads(colors)
    share, rest = divmod(int(loads.sum()), len(offered))
    exact = np.zeros(problem.span, np.int64)
    exact[offered] = share
    exact[offered[np.argsort(-loads[offered], kind="stable")[:rest]]] += 1
    fixed = np.zeros(problem.n, bool) if problem.fixed is None else problem.fixed
    given = problem.loads(np.where(fixed, colors, NONE))

    def within(capacities: I64, start: U32, effort: Effort) -> U32:
        bounded = replace(problem, capacities=np.maximum(capacities, given))
        return completed(bounded, mending.mended(bounded, start), home, effort)

    may_be_exact = problem.weights is None and (given <= exact).all()
    if may_be_exact and NONE not in (found := within(exact, colors, effort)):
        return replace(problem, capacities=exact), found
    colors = mending.leveled(problem, colors)
    low = max(int(exact.max()), 0 if problem.weights is None else int(problem.weights.max()))
    brief = effort._replace(times=effort.times / _BISECTIONS)
    for _ in range(_BISECTIONS):
        if (high := int(problem.loads(colors).max())) <= low:
            break
        middle = (low + high) // 2
        if NONE in (found := within(np.full(problem.span, middle), colors, brief)):
            low = middle + 1
        else:
            colors = mending.leveled(problem, found)
    return replace(problem, capacities=problem.loads(colors)), colors
