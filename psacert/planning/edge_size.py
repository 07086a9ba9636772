"""Forecasts the compact coding's `edges` section more closely than the closed form can.

Its size depends on how the edges cluster among the vertex numbers. So the real coder is run on a
stand-in for the conflict edges: those whose hash falls under their ρ. No list is drawn.
"""

from collections.abc import Iterable

import numpy as np

from psacert.codec.edge_codecs import write_places
from psacert.model import edges
from psacert.model.graph import Graph
from psacert.model.plan import Plan
from psacert.planning.expectation import Expectation, falling_logs
from psacert.runtime.arrays import U32, U64, distinct, offsets_of

# Beyond this many, the stand-in would take the memory of a large certificate.
_MOST_EDGES = 1 << 22


def compact_edge_bits(graph: Graph, plan: Plan, expected: Expectation) -> float:
    closed_form = expected.conflict_edges * expected.edge_bits("compact")
    if expected.conflict_edges > _MOST_EDGES or plan.list_volume >= 2**31:
        return closed_form
    keys = np.concatenate(list(graph.store.fold(_thinned, plan.budgets, plan.palette)))
    if not len(keys):
        return closed_form
    gaps = edges.directed_keys(edges.directed_by(keys, plan.ranks), ordered=False)
    streams = (gaps, _in_buckets(keys, gaps & np.uint64(1), plan))
    each = min(8 * len(write_places(stream)) / len(stream) for stream in streams)
    return expected.conflict_edges * min(each, expected.edge_bits("paper"))


def _thinned(blocks: Iterable[U64], lengths: U32, palette: int) -> U64:
    falling = falling_logs(lengths, palette)
    kept = [np.empty(0, np.uint64)]
    for keys in blocks:
        x, y = lengths[edges.pairs_of(keys)].T.astype(np.int64)
        log_apart = falling[np.minimum(x + y, palette)] - falling[x] - falling[y]
        log_apart[x + y > palette] = -np.inf
        kept.append(keys[_fraction(keys) >= np.exp(log_apart)])
    return np.concatenate(kept)


def _in_buckets(keys: U64, downward: U64, plan: Plan) -> U64:
    """Give each edge one of its lower end's slots, in a bucket of evenly spread vertices."""
    u, v = edges.pairs_of(keys).T
    offsets = offsets_of(plan.budgets)
    slot = offsets[u] + (_fraction(~keys) * plan.budgets[u]).astype(np.int64)
    color = np.floor(_fraction(slot.view(np.uint64)) * plan.palette)
    lower = ((color * plan.list_volume + slot) / plan.palette).astype(np.uint64)
    upper = lower + ((offsets[v] - offsets[u]) // plan.palette + 1).astype(np.uint64)
    places: U64 = lower << np.uint64(33) | upper << np.uint64(1) | downward
    return distinct(places)


def _fraction(values: U64) -> np.ndarray:
    """A hash from 0 to 1."""
    for _ in range(3):
        values = (values ^ values >> np.uint64(32)) * np.uint64(0x9E3779B97F4A7C15)
    return (values >> np.uint64(11)) / 2**53
