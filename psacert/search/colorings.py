"""Plain colorings of a graph, whose classes can be pinned: with few colors, or cheap to store.

Every search stops after a counted amount of work, so its result depends on the graph alone.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from psacert.model.coloring import NONE
from psacert.model.lists import SEARCH_STREAM, random_words
from psacert.runtime import parallel
from psacert.runtime.arrays import U32, Mask, inverse, stable_ranks
from psacert.search import _colorings
from psacert.search.orders import Orders

# The limits on work, in steps of about a nanosecond.
_CLIQUE_WORK = 8_000_000
_TABU_WORK = 80_000_000
_TABU_MOVES = 30_000, 100_000  # for each number of colors: 300 a vertex, within these
_REORDER_EDGES = 10_000_000  # in all rounds together
_REORDER_ROUNDS = 100
_ONE_WORD = 63  # the most colors at which DSATUR is at its fastest
_MOST_CELLS = 1 << 25  # in a table by vertex and color


def greedy(orders: Orders, order: U32, start: U32 | None = None) -> U32:
    """First-fit in `order`, keeping the colors of `start`."""
    colors = np.full(orders.graph.n, NONE) if start is None else start
    marks = np.zeros(orders.graph.max_degree + 2, np.uint32)
    _colorings.first_fit(*orders.adjacency, order, marks, colors)
    return colors


def count_of(colors: U32) -> int:
    return int(colors.max()) + 1 if len(colors) else 0


def largest_first(colors: U32) -> U32:
    """The same classes, numbered from the largest."""
    sizes = np.bincount(colors).astype(np.uint32)
    return stable_ranks(sizes.max(initial=0) - sizes)[colors]


def ascending(keys: U32) -> U32:
    """The vertices by key. With a coloring for the keys, first-fit takes no more colors than it."""
    return inverse(stable_ranks(keys))


def clique_size(orders: Orders, enough: int) -> int:
    """The size of some clique of the graph, and so a number of colors that it needs."""
    ranks, common = orders.peel.ranks, np.empty(orders.graph.max_degree + 1, np.uint32)
    return _colorings.clique(*orders.adjacency, inverse(ranks), ranks, common, enough, _CLIQUE_WORK)


def head_start(orders: Orders) -> Callable[[], U32 | None] | None:
    """Where the search is likely to need the whole graph, start its DSATUR on a spare thread."""
    graph = orders.graph
    if graph.m < 1 << 20 or np.count_nonzero(graph.degrees >= graph.m / graph.n) < 0.9 * graph.n:
        return None
    _ = orders.adjacency  # computed once, before the threads ask for it
    return parallel.ahead(partial(_by_saturation, orders, _ONE_WORD))


def improved(
    orders: Orders, colors: U32, enough: int, started: Callable[[], U32 | None] | None
) -> U32:
    """A coloring with as few colors as the search finds, down to `enough`.

    Only the k-core can need more than k colors, so the search looks at nothing else.
    """
    if count_of(colors) <= enough:
        return colors
    core, members = _core(orders, enough)
    best = largest_first(colors[members])
    if not started or core is not orders or count_of(best) > _ONE_WORD:
        started = partial(_by_saturation, core, count_of(best))
    if (other := started()) is not None:
        best = min(largest_first(other), best, key=_merit)
    best, work, found = _reordered(core, best, enough), _TABU_WORK, True
    while found:
        start = np.full(len(members), NONE)
        start[members] = best
        colors = best if core is orders else greedy(orders, inverse(orders.peel.ranks), start)
        if (k := count_of(colors) - 1) < max(enough, 3):  # DSATUR finds 2 wherever 2 will do
            break
        core, members = _core(orders, k)
        best = largest_first(colors[members])
        found, work = _tabu(core, best, k, work)
    return colors


def skewed(orders: Orders, colors: U32, limit: int) -> U32 | None:
    """A coloring within `limit`, as `colors` is, whose first classes are as large as may be.

    First-fit by ascending degree makes them largest, but leaves the hubs no color. So the hubs keep
    their classes, moved to the top, and they are ever more until the rest fits. None if the graph
    is too large for even one round.
    """
    if not (rounds := _REORDER_EDGES // (2 * orders.graph.m + 1)):
        return None
    degrees = orders.graph.degrees
    order = ascending(degrees)
    marks, least = np.zeros(limit + 1, np.uint32), orders.graph.max_degree + 1
    for _ in range(rounds):
        hubs = degrees >= least
        weights = np.bincount(colors[hubs], degrees[hubs], limit)
        moved = inverse(np.argsort(weights, kind="stable").astype(np.uint32))
        start = np.where(hubs, moved[colors], NONE)
        marks[:] = 0
        if (stuck := _colorings.first_fit(*orders.adjacency, order, marks, start)) < 0:
            colors = start
            break
        least = min(int(degrees[stuck]), max(least * 7 // 8, limit))
    return greedy(orders, ascending(largest_first(colors)))


def _core(orders: Orders, k: int) -> tuple[Orders, Mask]:
    members = orders.core_numbers >= k
    members |= np.count_nonzero(members) > 0.9 * len(members)  # not worth a copy
    return orders.induced(members), members


def _merit(colors: U32) -> tuple[int, int]:
    """Fewer colors, and then a smaller last class."""
    sizes = np.bincount(colors)
    return len(sizes), int(sizes.min(initial=len(colors)))


def _by_saturation(orders: Orders, limit: int) -> U32 | None:
    n, words = orders.graph.n, limit // 64
    if n * words > _MOST_CELLS:
        return None
    states, colors = np.zeros((n, 4 + words), np.uint64), np.empty(n, np.uint32)
    tops, flags = np.zeros((limit + 1, 4096), np.uint32), np.zeros((limit + 1, 65), np.uint64)
    done = _colorings.by_saturation(*orders.adjacency, limit, states, tops, flags, colors)
    return colors if done else None


def _reordered(orders: Orders, colors: U32, enough: int) -> U32:
    """Culberson's iterated greedy: first-fit again, with the classes in another order."""
    best = colors
    for round_ in range(min(_REORDER_ROUNDS, _REORDER_EDGES // (2 * orders.graph.m + 1))):
        if (count := count_of(colors)) <= enough:
            break
        if round_ % 3 == 0:
            colors = np.uint32(count - 1) - colors
        elif round_ % 3 == 1:
            colors = largest_first(colors)
        else:
            colors = np.argsort(random_words(count, round_, SEARCH_STREAM)).astype(np.uint32)[
                colors
            ]
        colors = greedy(orders, ascending(colors))
        best = min(best, colors, key=_merit)
    return best


def _tabu(orders: Orders, colors: U32, k: int, work: int) -> tuple[bool, int]:
    """Try to do with the first k colors, in place; and the work that is left."""
    n, strays = orders.graph.n, int(np.count_nonzero(colors >= k))
    # Each stray takes a move or more, and each move looks at every clash.
    if n * k > _MOST_CELLS or strays * strays * k + (setup := 10 * orders.graph.m) > work:
        return False, work
    moves = int(np.clip(300 * n, *_TABU_MOVES))
    beside, barred = np.zeros((2, n, k), np.uint32)
    key = int(random_words(1, k, SEARCH_STREAM)[0])
    return _colorings.tabu(
        *orders.adjacency, beside, barred, np.full((2, n + 1), NONE), key, moves,
        work - setup, colors,
    )  # fmt: skip
